(* A tree is flattened with appends, and a range is built from its far end. *)

type tree = Leaf | Node of tree * int * tree

let rec balanced lo hi =
  if lo > hi then Leaf
  else
    let middle = (lo + hi) / 2 in
    Node (balanced lo (middle - 1), middle * 7 mod 101, balanced (middle + 1) hi)

let rec labels = function Leaf -> [] | Node (left, x, right) -> labels left @ (x :: labels right)

let range lo hi =
  let rec down i acc = if i < lo then acc else down (i - 1) (i :: acc) in
  down hi []

let digest = List.fold_left (fun h x -> ((h * 31) + x) land 0xffffff) 0

let () =
  let n = read_int () in
  let of_tree = labels (balanced 1 n) |> List.filter (fun x -> x > 5) |> digest in
  Printf.printf "%d %d\n" of_tree (digest (List.map (fun x -> x * x) (range 3 n)))
