(* A chain of links, so that an iteration sees what is added while it runs, as in the real library. *)
[@@@inline never]
type 'a link = { item : 'a; mutable behind : 'a link option } [@@fopt.private]
type 'a t = { mutable size : int; mutable front : 'a link option; mutable back : 'a link option } [@@fopt.abstract]

exception Empty

let create () = { size = 0; front = None; back = None }
let clear queue = queue.size <- 0; queue.front <- None; queue.back <- None
let length queue = queue.size
let is_empty queue = queue.size = 0

let attach queue front back count =
  (match queue.back with None -> queue.front <- front | Some link -> link.behind <- front);
  queue.back <- back;
  queue.size <- queue.size + count
[@@fopt.private]

let add item queue = let link = Some { item; behind = None } in attach queue link link 1
let push item queue = add item queue
let transfer source target = if source.size > 0 then (attach target source.front source.back source.size; clear source)
let peek queue = match queue.front with None -> raise Empty | Some link -> link.item
let top queue = peek queue

let take queue =
  match queue.front with
  | None -> raise Empty
  | Some link ->
    if queue.size = 1 then clear queue else (queue.front <- link.behind; queue.size <- queue.size - 1);
    link.item

let pop queue = take queue
let peek_opt queue = if is_empty queue then None else Some (peek queue)
let take_opt queue = if is_empty queue then None else Some (take queue)
let to_seq queue = Seq.unfold (Option.map (fun link -> (link.item, link.behind))) queue.front
let iter f queue = Seq.iter f (to_seq queue)
let fold f acc queue = Seq.fold_left f acc (to_seq queue)
let add_seq queue seq = Seq.iter (fun item -> add item queue) seq
let of_seq seq = let queue = create () in add_seq queue seq; queue
let copy queue = of_seq (to_seq queue)
