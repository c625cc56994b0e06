(* Streams whose tails are explicit lazy values. *)

type 'a stream = Stop | Next of 'a * 'a stream Lazy.t

let rec from i = Next (i, lazy (from (i + 1)))
let rec map f = function Stop -> Stop | Next (x, rest) -> Next (f x, lazy (map f (Lazy.force rest)))

let rec until stop = function
  | Next (x, rest) when not (stop x) -> Next (x, lazy (until stop (Lazy.force rest)))
  | Stop | Next _ -> Stop

let rec total acc = function Stop -> acc | Next (x, rest) -> total (acc + x) (Lazy.force rest)

let () =
  let n = read_int () in
  Printf.printf "%d\n" (total 0 (map (fun x -> x * x mod 11) (until (fun x -> x > n) (from 0))))
