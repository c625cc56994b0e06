(* A tree with lists of children is mapped, flattened and folded. *)
type 'a rose = Rose of 'a * 'a rose list

let rec grow depth seed =
  let child i = grow (depth - 1) (((seed * 31) + (i * 7) + 1) mod 10007) in
  Rose (seed mod 1000, if depth = 0 then [] else List.init (2 + (seed mod 3)) child)

let rec map f (Rose (x, children)) = Rose (f x, List.map (map f) children)
let rec flatten (Rose (x, children)) = x :: List.concat_map flatten children
let rec fold f (Rose (x, children)) = f x (List.map (fold f) children)
let height tree = fold (fun _ heights -> 1 + List.fold_left max 0 heights) tree

let weight k tree =
  tree |> map (fun x -> x * k) |> flatten |> List.filter (fun x -> x land 3 = 0) |> List.fold_left ( + ) 0

let () =
  let tree = grow 7 5 and total = ref 0 in
  for k = 1 to read_int () do total := !total + weight k tree + height tree done;
  Printf.printf "%d\n" !total
