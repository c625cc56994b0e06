(* Lists as a program generator writes them: polymorphic variants, with everything recursive. *)

let rec count lo hi = if lo > hi then `Nil else `Cons (lo, count (lo + 1) hi)
let rec apply f xs = match xs with `Nil -> `Nil | `Cons (x, rest) -> `Cons (f x, (apply f) rest)

let rec select p xs =
  match xs with `Nil -> `Nil | `Cons (x, rest) -> if p x then `Cons (x, (select p) rest) else (select p) rest

let rec reduce f acc xs = match xs with `Nil -> acc | `Cons (x, rest) -> ((reduce f) ((f acc) x)) rest
let rec result n = ((reduce (fun a -> fun x -> a lxor x)) 0) ((apply (fun x -> x * x)) ((select (fun x -> x mod 5 > 1)) (count 1 n)))
let () = Printf.printf "%d\n" (result (read_int ()))
