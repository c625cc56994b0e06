(* [insert] is copied for its ordering, which is then inlined and compares integers directly. *)

let rec insert before x = function
  | y :: rest when not (before x y) -> y :: insert before x rest
  | sorted -> x :: sorted

let rec sort before = function [] -> [] | x :: rest -> insert before x (sort before rest)
let by_last_digit a b = a mod 10 < b mod 10
let () = List.iter (Printf.printf "%d\n") (sort by_last_digit [ 38; 21; 47; 90; 15 ])
