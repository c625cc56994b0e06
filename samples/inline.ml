(* A state monad dissolves: the state becomes an argument, and no closure is built. *)

let return x state = (x, state)
let ( let* ) step next state = match step state with x, state -> next x state
let fresh state = (state, state + 1)

type tree = Leaf | Node of tree * int * tree

let rec number = function
  | Leaf -> return Leaf
  | Node (left, _, right) ->
      let* left = number left in
      let* label = fresh in
      let* right = number right in
      return (Node (left, label, right))

let () =
  let leaf = Node (Leaf, 0, Leaf) in
  let _, used = number (Node (leaf, 0, leaf)) 0 in
  Printf.printf "%d\n" used
