(* The balanced trees under Set and Map; a set binds its elements to (). This text opens both modules.
   Sibling heights differ by at most two. *)
[@@@inline never]
type ('k, 'v) tree = Tip | Fork of ('k, 'v) tree * 'k * 'v * ('k, 'v) tree * int [@@fopt.private]

module type OrderedType = sig
  type t
  val compare : t -> t -> int
end

let height tree = match tree with Tip -> 0 | Fork (_, _, _, _, h) -> h [@@fopt.private]
let fork left k v right = Fork (left, k, v, right, 1 + Int.max (height left) (height right)) [@@fopt.private]

let lean_right left k v right =
  match left with
  | Fork (outer, lk, lv, Fork (a, ik, iv, b, h), _) when h > height outer ->
    fork (fork outer lk lv a) ik iv (fork b k v right)
  | Fork (outer, lk, lv, inner, _) -> fork outer lk lv (fork inner k v right)
  | Tip -> fork left k v right
[@@fopt.private]

let lean_left left k v right =
  match right with
  | Fork (Fork (a, ik, iv, b, h), rk, rv, outer, _) when h > height outer ->
    fork (fork left k v a) ik iv (fork b rk rv outer)
  | Fork (inner, rk, rv, outer, _) -> fork (fork left k v inner) rk rv outer
  | Tip -> fork left k v right
[@@fopt.private]

let balance left k v right =
  let tilt = height left - height right in
  if tilt > 2 then lean_right left k v right else if tilt < -2 then lean_left left k v right else fork left k v right
[@@fopt.private]

(* Like `fork`, for sides of any heights. *)
let rec link left k v right =
  match left, right with
  | Fork (a, lk, lv, b, h), _ when height right = 0 || h > height right + 2 -> balance a lk lv (link b k v right)
  | _, Fork (a, rk, rv, b, h) when height left = 0 || h > height left + 2 -> balance (link left k v a) rk rv b
  | _ -> fork left k v right
[@@fopt.private]

let rec first_where holds tree best =
  match tree with
  | Tip -> best
  | Fork (left, k, v, right, _) -> if holds k then first_where holds left (Some (k, v)) else first_where holds right best
[@@fopt.private]

let rec last_where holds tree best =
  match tree with
  | Tip -> best
  | Fork (left, k, v, right, _) -> if holds k then last_where holds right (Some (k, v)) else last_where holds left best
[@@fopt.private]

let least tree = first_where (fun _ -> true) tree None [@@fopt.private]
let greatest tree = last_where (fun _ -> true) tree None [@@fopt.private]
let found result = match result with Some x -> x | None -> raise Not_found [@@fopt.private]

let rec drop_least tree =
  match tree with
  | Fork (Tip, _, _, right, _) -> right
  | Fork (left, k, v, right, _) -> balance (drop_least left) k v right
  | Tip -> Tip
[@@fopt.private]

(* Puts two trees together with `combine`, which is `balance` or `link`. *)
let glue combine left right =
  match left, least right with
  | Tip, _ -> right
  | _, None -> left
  | _, Some (k, v) -> combine left k v (drop_least right)
[@@fopt.private]

let link_if left k binding right =
  match binding with Some v -> link left k v right | None -> glue link left right
[@@fopt.private]

let rec locate order key tree =
  match tree with
  | Tip -> None
  | Fork (left, k, v, right, _) ->
    let c = order key k in
    if c = 0 then Some (k, v) else locate order key (if c < 0 then left else right)
[@@fopt.private]

(* Rebinds a key as `change` says. The same tree comes back if the binding stays as it is. *)
let rec revise order key change tree =
  match tree with
  | Tip -> (match change None with Some v -> fork Tip key v Tip | None -> Tip)
  | Fork (left, k, v, right, h) ->
    let c = order key k in
    if c = 0 then
      match change (Some v) with
      | Some w -> if w == v then tree else Fork (left, key, w, right, h)
      | None -> glue balance left right
    else if c < 0 then (let side = revise order key change left in if side == left then tree else balance side k v right)
    else (let side = revise order key change right in if side == right then tree else balance left k v side)
[@@fopt.private]

let rec divide order key tree =
  match tree with
  | Tip -> (Tip, None, Tip)
  | Fork (left, k, v, right, _) ->
    let c = order key k in
    if c = 0 then (left, Some v, right)
    else if c < 0 then (let below, here, above = divide order key left in (below, here, link above k v right))
    else (let below, here, above = divide order key right in (link left k v below, here, above))
[@@fopt.private]

let rec fold_up f tree acc =
  match tree with Tip -> acc | Fork (left, k, v, right, _) -> fold_up f right (f k v (fold_up f left acc))
[@@fopt.private]

let rec fold_down f tree acc =
  match tree with Tip -> acc | Fork (left, k, v, right, _) -> fold_down f left (f k v (fold_down f right acc))
[@@fopt.private]

let rec any holds tree =
  match tree with Tip -> false | Fork (left, k, v, right, _) -> holds k v || any holds left || any holds right
[@@fopt.private]

let rec sift f tree =
  match tree with
  | Tip -> Tip
  | Fork (left, k, v, right, _) ->
    let left = sift f left in
    let binding = f k v in
    link_if left k binding (sift f right)
[@@fopt.private]

let count tree = fold_up (fun _ _ n -> n + 1) tree 0 [@@fopt.private]
let pairs tree = fold_down (fun k v rest -> (k, v) :: rest) tree [] [@@fopt.private]

let rec keep holds tree =
  match tree with
  | Tip -> Tip
  | Fork (left, k, v, right, _) ->
    let kept_left = keep holds left in
    let stays = holds k v in
    let kept_right = keep holds right in
    if stays && kept_left == left && kept_right == right then tree
    else link_if kept_left k (if stays then Some v else None) kept_right
[@@fopt.private]

let rec sort_out holds tree =
  match tree with
  | Tip -> (Tip, Tip)
  | Fork (left, k, v, right, _) ->
    let left_yes, left_no = sort_out holds left in
    let yes, no = if holds k v then (Some v, None) else (None, Some v) in
    let right_yes, right_no = sort_out holds right in
    (link_if left_yes k yes right_yes, link_if left_no k no right_no)
[@@fopt.private]

let rec rising tree later () =
  match tree with
  | Tip -> later ()
  | Fork (left, k, v, right, _) -> rising left (Seq.cons (k, v) (rising right later)) ()
[@@fopt.private]

let rec falling tree later () =
  match tree with
  | Tip -> later ()
  | Fork (left, k, v, right, _) -> falling right (Seq.cons (k, v) (falling left later)) ()
[@@fopt.private]

let rising_from order key tree =
  let _, _, above = divide order key tree in
  Seq.append (Option.to_seq (locate order key tree)) (rising above Seq.empty)
[@@fopt.private]
