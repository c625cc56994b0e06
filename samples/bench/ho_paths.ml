(* Shortest paths in random grids, with a heap functor and a semiring passed as a record. *)

module Heap (Order : sig
  type t

  val compare : t -> t -> int
end) =
struct
  type t = Empty | Node of Order.t * t * t

  let rec merge a b =
    match (a, b) with
    | Empty, h | h, Empty -> h
    | Node (x, l, r), Node (y, l', r') ->
        if Order.compare x y <= 0 then Node (x, merge r b, l) else Node (y, merge r' a, l')

  let push x h = merge (Node (x, Empty, Empty)) h
  let pop = function Empty -> None | Node (x, l, r) -> Some (x, merge l r)
end

module Frontier = Heap (struct
  type t = int * int

  let compare = compare
end)

type 'a algebra = { zero : 'a; extend : 'a -> 'a -> 'a; better : 'a -> 'a -> bool }

let shortest = { zero = max_int; extend = ( + ); better = ( < ) }
let smoothest = { zero = max_int; extend = max; better = ( < ) }
let side = 60

let neighbours cell visit acc =
  let row = cell / side and column = cell mod side in
  let only_if test next acc = if test then visit acc next else acc in
  acc
  |> only_if (row > 0) (cell - side)
  |> only_if (row < side - 1) (cell + side)
  |> only_if (column > 0) (cell - 1)
  |> only_if (column < side - 1) (cell + 1)

let search algebra weights =
  let best = Array.make (side * side) algebra.zero in
  let relax cost frontier next =
    let cost = algebra.extend cost weights.(next) in
    if algebra.better cost best.(next) then (
      best.(next) <- cost;
      Frontier.push (cost, next) frontier)
    else frontier
  in
  let rec drain frontier =
    match Frontier.pop frontier with
    | None -> best.((side * side) - 1)
    | Some ((cost, cell), rest) -> drain (neighbours cell (relax cost) rest)
  in
  drain (relax 0 Frontier.Empty 0)

let () =
  let seed = ref 5 and total = ref 0 in
  let random _ =
    seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
    1 + ((!seed lsr 12) mod 99)
  in
  for _ = 1 to read_int () do
    let weights = Array.init (side * side) random in
    total := !total + search shortest weights + search smoothest weights
  done;
  Printf.printf "total %d\n" !total
