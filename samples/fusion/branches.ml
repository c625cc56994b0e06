(* The producer is chosen at run time, and the consumer stops early. *)

let rec rising i n = if i > n then [] else i :: rising (i + 1) n
let rec falling i = if i < 1 then [] else i :: falling (i - 1)

let first_large upward n =
  let numbers = if upward then rising 1 n else List.map (fun x -> n - x) (falling n) in
  List.find_opt (fun x -> x * 10 > n * 9) numbers

let () =
  let n = read_int () in
  let show = function Some x -> print_int x; print_newline () | None -> print_endline "none" in
  show (first_large (n land 1 = 0) n);
  show (first_large (n land 1 = 1) n)
