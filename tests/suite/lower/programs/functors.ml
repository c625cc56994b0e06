module type ORDERED = sig type t val compare : t -> t -> int end
module type SET = sig type elt type t val empty : t val add : elt -> t -> t val to_list : t -> elt list end

module Sorted (Key : ORDERED) : SET with type elt = Key.t = struct
  type elt = Key.t
  type t = Nil | Cons of elt * t
  let empty = Nil
  let before a b = Key.compare a b < 0
  let rec add x = function
    | Cons (y, rest) when before y x -> Cons (y, add x rest)
    | later -> Cons (x, later)
  let rec to_list = function Nil -> [] | Cons (x, rest) -> x :: to_list rest
end

module Pair (A : ORDERED) (B : ORDERED) = struct
  type t = A.t * B.t
  let compare (a, b) (c, d) = match A.compare a c with 0 -> B.compare b d | order -> order
end

module Box (X : sig type t end) = struct
  type t = Box of X.t
  let unbox (Box x) = x
end

module Seen (Key : ORDERED) = struct
  module Keys = Set.Make (Key)
  let distinct keys = Keys.cardinal (Keys.of_list keys)
end

module Extend (Key : ORDERED) = struct
  include Key
  let equal a b = compare a b = 0
end

module Twice (F : functor (K : ORDERED) -> ORDERED with type t = K.t) (K : ORDERED) = F (F (K))
module Reversed (K : ORDERED) = struct type t = K.t let compare a b = K.compare b a end

type colour = Red | Green
module Numbers = Sorted (struct type t = int let compare = compare end)
module Points = Sorted (Pair (Int) (String))
module Colours = Sorted (struct type t = colour let compare = compare end)
module First = Box (Int)
module Second = Box (Int)
module Boxed = Box (Float)
module Words = Seen (struct type t = string let compare = compare end)
module Equal = Extend (Int)
module Same = Twice (Reversed) (Int)
include Reversed (Char)

let () =
  List.iter print_int Numbers.(to_list (add 2 (add 3 (add 1 empty))));
  Points.(empty |> add (1, "b") |> add (1, "a") |> to_list) |> List.iter (fun (_, s) -> print_string s);
  print_int (List.length (Colours.to_list (Colours.add Green (Colours.add Red Colours.empty))));
  print_int (Second.unbox (First.Box 4));
  print_float (Boxed.unbox (Boxed.Box 1.5));
  print_int (Words.distinct [ "a"; "b"; "a" ]);
  Printf.printf "%b %d %d\n" (Equal.equal 1 1) (Same.compare 1 2) (compare 'a' 'b')
