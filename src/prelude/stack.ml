[@@@inline never]
type 'a t = { mutable items : 'a list; mutable size : int } [@@fopt.abstract]

exception Empty

let create () = { items = []; size = 0 }
let clear stack = stack.items <- []; stack.size <- 0
let copy stack = { items = stack.items; size = stack.size }
let length stack = stack.size
let is_empty stack = stack.size = 0
let push x stack = stack.items <- x :: stack.items; stack.size <- stack.size + 1
let top stack = match stack.items with [] -> raise Empty | x :: _ -> x
let pop stack = let x = top stack in stack.items <- List.tl stack.items; stack.size <- stack.size - 1; x
let top_opt stack = if is_empty stack then None else Some (top stack)
let pop_opt stack = if is_empty stack then None else Some (pop stack)
let iter f stack = List.iter f stack.items
let fold f acc stack = List.fold_left f acc stack.items
let to_seq stack = List.to_seq stack.items
let add_seq stack seq = Seq.iter (fun x -> push x stack) seq
let of_seq seq = let stack = create () in add_seq stack seq; stack
