(* [try_from] moves to the top level, so [is_prime] no longer builds a closure for it. *)

let is_prime n =
  let rec try_from d = d * d > n || (n mod d <> 0 && try_from (d + 1)) in
  n > 1 && try_from 2

let () = Printf.printf "%b %b\n" (is_prime 91) (is_prime 97)
