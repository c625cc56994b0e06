type ('a, 'b) outcome = Done of 'a | Failed of 'b | Skipped
type cell = Empty | Full of { key : int; mutable hits : int }
type side = L of int | R of int

let map f = function Done x -> Done (f x) | (Failed _ | Skipped) as other -> other
let widen = function [] as none -> none | first :: _ -> [ string_of_int first ]
let guarded = function (x, _ | _, x) when x > 0 -> x | _ -> -1
let whole a b = match (a, b) with (0, _) | (_, 0) -> (0, 0) | pair -> pair
let hit = function Full ({ key = 0; _ } as cell) -> cell.hits <- cell.hits + 1; cell.hits | Full { key; hits } -> key + hits | Empty -> 0
let kind = function 'a' .. 'z' | 'A' .. 'Z' -> "letter" | '0' .. '9' -> "digit" | _ -> "other"
let rec zip a b = match (a, b) with `Nil, _ | _, `Nil -> 0 | `Cons (x, a), `Cons (y, b) -> (x * y) + zip a b
let cross = function true, `A -> 1 | false, `B -> 2
let both = match fun x -> x with id -> (id 1, id "one")
let low, (Some high | Some high) = (1, Some 2)
let first :: rest = [ 1; 2; 3 ]
let arrays = function [||] -> 0 | [| (L x | R x) |] -> x | [| L a; R b |] -> a - b | _ -> -1

(* A decision tree for this would double with each component. *)
let sides ((L a | R a), (L b | R b), (L c | R c), (L d | R d), (L e | R e), (L f | R f), (L g | R g), (L h | R h),
           (L i | R i), (L j | R j), (L k | R k), (L l | R l)) =
  a + b + c + d + e + f + g + h + i + j + k + l

let pairs = function
  | 1, 1, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _ -> 1
  | _, _, 1, 1, _, _, _, _, _, _, _, _, _, _, _, _, _, _ -> 2
  | _, _, _, _, 1, 1, _, _, _, _, _, _, _, _, _, _, _, _ -> 3
  | _, _, _, _, _, _, 1, 1, _, _, _, _, _, _, _, _, _, _ -> 4
  | _, _, _, _, _, _, _, _, 1, 1, _, _, _, _, _, _, _, _ -> 5
  | _, _, _, _, _, _, _, _, _, _, 1, 1, _, _, _, _, _, _ -> 6
  | _, _, _, _, _, _, _, _, _, _, _, _, 1, 1, _, _, _, _ -> 7
  | _, _, _, _, _, _, _, _, _, _, _, _, _, _, 1, 1, _, _ -> 8
  | _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, _, 1, n when n > 0 -> 9
  | _ -> 0

let staged (Some x) y = x + y
let where f = try f () with Match_failure (_, line, column) -> (line * 1000) + column

let () =
  List.iter (Printf.printf "%d ")
    [ (match map string_of_int (Failed 3) with Failed n -> n | _ -> 0); List.length (widen []); guarded (0, 5);
      fst (whole 1 2); hit (Full { key = 0; hits = 1 }); hit (Full { key = 2; hits = 1 }); String.length (kind 'Q');
      zip (`Cons (2, `Nil)) (`Cons (3, `Cons (4, `Nil))); where (fun () -> cross (true, `B)); fst both; low + high;
      first + List.length rest; arrays [| L 5; R 2 |]; arrays [| R 7 |];
      sides (L 1, R 1, L 1, R 1, L 1, R 1, L 1, R 1, L 1, R 1, L 1, R 1);
      pairs (1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0, 1, 1); pairs (1, 0, 1, 0, 1, 0, 1, 1, 1, 0, 1, 0, 1, 0, 1, 0, 1, 0);
      where (fun () -> let _ = staged None in 0); where (fun () -> let Some x = None and y = 1 in x + y);
      where (fun () -> (fun _ (Done x) -> x) 1 Skipped) ]
