(* An expression is generated, rewritten and evaluated, and never exists. *)

type expr = Literal of int | Sum of expr * expr | Scaled of int * expr | Negated of expr

let rec generate size =
  if size <= 1 then Literal size
  else if size mod 3 = 0 then Scaled (size mod 7, generate (size - 1))
  else if size mod 5 = 0 then Negated (generate (size - 1))
  else Sum (generate (size / 2), generate (size - (size / 2)))

let rec without_negation = function
  | Literal k -> Literal k
  | Sum (a, b) -> Sum (without_negation a, without_negation b)
  | Scaled (k, e) -> Scaled (k, without_negation e)
  | Negated e -> Scaled (-1, without_negation e)

let rec value = function
  | Literal k -> k
  | Sum (a, b) -> (value a + value b) mod 10007
  | Scaled (k, e) -> k * value e mod 10007
  | Negated e -> -value e

let () = Printf.printf "%d\n" (value (without_negation (generate (read_int ()))))
