(* `init` is the one builder, and the consumers recurse on an index, so fusion has few shapes to know. *)
type 'a t = 'a array

external length : 'a array -> int = "%array_length"
external get : 'a array -> int -> 'a = "%array_safe_get"
external set : 'a array -> int -> 'a -> unit = "%array_safe_set"
external unsafe_get : 'a array -> int -> 'a = "%array_unsafe_get"
external unsafe_set : 'a array -> int -> 'a -> unit = "%array_unsafe_set"
external make : int -> 'a -> 'a array = "fopt_array_make"
let create_float n = make n 0.0 [@@inline never]

let init n f =
  if n < 0 then invalid_arg "Array.init"
  else if n = 0 then [||]
  else begin
    let cells = make n (f 0) in
    for i = 1 to n - 1 do unsafe_set cells i (f i) done;
    cells
  end

let map f a = init (length a) (fun i -> f (unsafe_get a i))
let mapi f a = init (length a) (fun i -> f i (unsafe_get a i))

let map2 f a b =
  if length a <> length b then invalid_arg "Array.map2: arrays must have the same length"
  else init (length a) (fun i -> f (unsafe_get a i) (unsafe_get b i))

let iter (f : 'a -> unit) a =
  let rec iter_from i = if i < length a then (f (unsafe_get a i); iter_from (i + 1)) in
  iter_from 0

let iteri (f : int -> 'a -> unit) a =
  let rec iteri_from i = if i < length a then (f i (unsafe_get a i); iteri_from (i + 1)) in
  iteri_from 0

let iter2 (f : 'a -> 'b -> unit) a b =
  let rec iter2_from i = if i < length a then (f (unsafe_get a i) (unsafe_get b i); iter2_from (i + 1)) in
  if length a <> length b then invalid_arg "Array.iter2: arrays must have the same length" else iter2_from 0

let fold_left f acc a =
  let rec fold_left_from i acc = if i < length a then fold_left_from (i + 1) (f acc (unsafe_get a i)) else acc in
  fold_left_from 0 acc

let fold_right f a acc =
  let rec down i acc = if i >= 0 then down (i - 1) (f (unsafe_get a i) acc) else acc in
  down (length a - 1) acc

let fold_left_map f acc a =
  let acc = ref acc in
  let mapped = map (fun x -> let next, y = f !acc x in acc := next; y) a in
  (!acc, mapped)
[@@inline never]

let for_all holds a =
  let rec for_all_from i = i >= length a || (holds (unsafe_get a i) && for_all_from (i + 1)) in
  for_all_from 0

let exists holds a =
  let rec exists_from i = i < length a && (holds (unsafe_get a i) || exists_from (i + 1)) in
  exists_from 0

let for_all2 holds a b =
  let rec for_all2_from i = i >= length a || (holds (unsafe_get a i) (unsafe_get b i) && for_all2_from (i + 1)) in
  if length a <> length b then invalid_arg "Array.for_all2" else for_all2_from 0

let exists2 holds a b =
  let rec exists2_from i = i < length a && (holds (unsafe_get a i) (unsafe_get b i) || exists2_from (i + 1)) in
  if length a <> length b then invalid_arg "Array.exists2" else exists2_from 0

let mem wanted a = exists (fun x -> compare x wanted = 0) a
let memq wanted a = exists (fun x -> x == wanted) a

let find_map f a =
  let rec find_map_from i =
    if i >= length a then None else match f (unsafe_get a i) with None -> find_map_from (i + 1) | Some y -> Some y
  in
  find_map_from 0

let find_opt holds a = find_map (fun x -> if holds x then Some x else None) a

let to_list a =
  let rec to_list_from i = if i >= length a then [] else let x = unsafe_get a i in x :: to_list_from (i + 1) in
  to_list_from 0
[@@fopt.constant_stack]

let of_list xs =
  match xs with
  | [] -> [||]
  | first :: _ ->
    let cells = make (List.length xs) first in
    List.iteri (fun i x -> unsafe_set cells i x) xs;
    cells
[@@inline never]

let to_seq a =
  let rec from i () = if i < length a then Seq.Cons (unsafe_get a i, from (i + 1)) else Seq.Nil in
  from 0

let to_seqi a =
  let rec from i () = if i < length a then Seq.Cons ((i, unsafe_get a i), from (i + 1)) else Seq.Nil in
  from 0

let of_seq seq = of_list (List.of_seq seq) [@@inline never]

let make_matrix rows columns x =
  let matrix = make rows [||] in
  for i = 0 to rows - 1 do unsafe_set matrix i (make columns x) done;
  matrix
[@@inline never]

let copy a = init (length a) (fun i -> unsafe_get a i) [@@inline never]

let append a b =
  let n = length a in
  init (n + length b) (fun i -> if i < n then unsafe_get a i else unsafe_get b (i - n))
[@@inline never]

let concat arrays = of_list (List.concat_map to_list arrays) [@@inline never] [@@fopt.constant_stack]
let split pairs = (map fst pairs, map snd pairs) [@@inline never]
let combine a b = if length a <> length b then invalid_arg "Array.combine" else map2 (fun x y -> (x, y)) a b [@@inline never]
let has_range a start count = start >= 0 && count >= 0 && count <= length a - start [@@fopt.private]

let sub a start count =
  if has_range a start count then init count (fun i -> unsafe_get a (start + i)) else invalid_arg "Array.sub"
[@@inline never]

let fill a start count x =
  if has_range a start count then for i = start to start + count - 1 do unsafe_set a i x done
  else invalid_arg "Array.fill"
[@@inline never]

let blit source from target start count =
  if has_range source from count && has_range target start count then
    iteri (fun i x -> unsafe_set target (start + i) x) (sub source from count)
  else invalid_arg "Array.blit"
[@@inline never]

(* A bottom-up heap sort on a ternary heap. It is not stable, so where equal elements end up
   depends on making the real library's comparisons. *)
let sort (order : 'a -> 'a -> int) a =
  let largest_child size parent =
    let first = (3 * parent) + 1 in
    let better best other = if other < size && order a.(best) a.(other) < 0 then other else best in
    if first < size then Some (better (better first (first + 1)) (first + 2)) else None
  in
  let rec sink size hole x =
    match largest_child size hole with
    | Some child when order a.(child) x > 0 -> a.(hole) <- a.(child); sink size child x
    | _ -> a.(hole) <- x
  in
  let rec hole_at_leaf size hole =
    match largest_child size hole with Some child -> a.(hole) <- a.(child); hole_at_leaf size child | None -> hole
  in
  let rec rise hole x =
    let parent = (hole - 1) / 3 in
    if hole > 0 && order a.(parent) x < 0 then (a.(hole) <- a.(parent); rise parent x) else a.(hole) <- x
  in
  let n = length a in
  for i = ((n + 1) / 3) - 1 downto 0 do sink n i a.(i) done;
  for size = n - 1 downto 1 do
    let x = a.(size) in
    a.(size) <- a.(0);
    rise (hole_at_leaf size 0) x
  done
[@@inline never] [@@fopt.constant_stack]

(* A merge sort that does the back half first and inserts in runs of up to five, as the real one does. *)
let stable_sort (order : 'a -> 'a -> int) a =
  let rec insert x falling =
    match falling with y :: rest when order y x > 0 -> y :: insert x rest | _ -> x :: falling
  in
  let rec weave xs ys acc =
    match xs, ys with
    | x :: later_xs, y :: later_ys ->
      if order x y <= 0 then weave later_xs ys (x :: acc) else weave xs later_ys (y :: acc)
    | [], rest | rest, [] -> List.rev_append acc rest
  in
  let rec sorted start count =
    if count <= 5 then List.rev (fold_left (fun falling x -> insert x falling) [] (sub a start count))
    else
      let back = sorted (start + (count / 2)) (count - (count / 2)) in
      weave (sorted start (count / 2)) back []
  in
  List.iteri (fun i x -> unsafe_set a i x) (sorted 0 (length a))
[@@inline never] [@@fopt.constant_stack]

let fast_sort order a = stable_sort order a [@@inline never] [@@fopt.constant_stack]
