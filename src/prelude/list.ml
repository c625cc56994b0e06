(* Each function recurses as plainly as it can, which is the form that fusion works on. *)
type 'a t = 'a list

let length xs =
  let rec count n xs = match xs with [] -> n | _ :: rest -> count (n + 1) rest in
  count 0 xs

let rec compare_lengths xs ys =
  match xs with
  | [] -> (match ys with [] -> 0 | _ :: _ -> -1)
  | _ :: xs -> (match ys with [] -> 1 | _ :: ys -> compare_lengths xs ys)

let rec compare_length_with xs n =
  match xs with
  | [] -> Stdlib.compare 0 n
  | _ :: rest -> if n > 0 then compare_length_with rest (n - 1) else 1

let cons x xs = x :: xs
let hd xs = match xs with x :: _ -> x | [] -> failwith "hd"
let tl xs = match xs with _ :: rest -> rest | [] -> failwith "tl"

let nth xs n =
  let rec skip xs n = match xs with [] -> failwith "nth" | x :: rest -> if n = 0 then x else skip rest (n - 1) in
  if n < 0 then invalid_arg "List.nth" else skip xs n

let nth_opt xs n =
  let rec skip xs n = match xs with [] -> None | x :: rest -> if n = 0 then Some x else skip rest (n - 1) in
  if n < 0 then invalid_arg "List.nth" else skip xs n

let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys
let rec rev_append xs acc = match xs with [] -> acc | x :: rest -> rev_append rest (x :: acc)
let rev xs = rev_append xs []
let rec concat xss = match xss with [] -> [] | xs :: rest -> xs @ concat rest
let rec flatten xss = match xss with [] -> [] | xs :: rest -> xs @ flatten rest

let init n f =
  let rec init_from i = if i >= n then [] else let x = f i in x :: init_from (i + 1) in
  if n < 0 then invalid_arg "List.init" else init_from 0
[@@fopt.constant_stack]

let rec iter (f : 'a -> unit) xs = match xs with [] -> () | x :: rest -> f x; iter f rest

let iteri (f : int -> 'a -> unit) xs =
  let rec iteri_from i xs = match xs with [] -> () | x :: rest -> f i x; iteri_from (i + 1) rest in
  iteri_from 0 xs

let rec map f xs = match xs with [] -> [] | x :: rest -> let y = f x in y :: map f rest

let mapi f xs =
  let rec mapi_from i xs = match xs with [] -> [] | x :: rest -> let y = f i x in y :: mapi_from (i + 1) rest in
  mapi_from 0 xs

let rev_map f xs =
  let rec onto acc xs = match xs with [] -> acc | x :: rest -> onto (f x :: acc) rest in
  onto [] xs

let rec filter keep xs = match xs with [] -> [] | x :: rest -> if keep x then x :: filter keep rest else filter keep rest
[@@fopt.constant_stack]

let find_all keep xs = filter keep xs

let filteri keep xs =
  let rec filteri_from i xs =
    match xs with [] -> [] | x :: rest -> if keep i x then x :: filteri_from (i + 1) rest else filteri_from (i + 1) rest
  in
  filteri_from 0 xs
[@@fopt.constant_stack]

let rec filter_map f xs =
  match xs with
  | [] -> []
  | x :: rest -> (match f x with None -> filter_map f rest | Some y -> y :: filter_map f rest)
[@@fopt.constant_stack]

let rec concat_map f xs = match xs with [] -> [] | x :: rest -> let ys = f x in ys @ concat_map f rest
[@@fopt.constant_stack]

let rec fold_left f acc xs = match xs with [] -> acc | x :: rest -> fold_left f (f acc x) rest
let rec fold_right f xs acc = match xs with [] -> acc | x :: rest -> f x (fold_right f rest acc)

let fold_left_map f acc xs =
  let rec step acc mapped xs =
    match xs with [] -> (acc, rev mapped) | x :: rest -> let acc, y = f acc x in step acc (y :: mapped) rest
  in
  step acc [] xs

let rec iter2 (f : 'a -> 'b -> unit) xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> f x y; iter2 f xs ys
  | [], [] -> ()
  | _ -> invalid_arg "List.iter2"

let rec map2 f xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> let z = f x y in z :: map2 f xs ys
  | [], [] -> []
  | _ -> invalid_arg "List.map2"

let rev_map2 f xs ys =
  let rec onto acc xs ys =
    match xs, ys with
    | x :: xs, y :: ys -> onto (f x y :: acc) xs ys
    | [], [] -> acc
    | _ -> invalid_arg "List.rev_map2"
  in
  onto [] xs ys

let rec fold_left2 f acc xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> fold_left2 f (f acc x y) xs ys
  | [], [] -> acc
  | _ -> invalid_arg "List.fold_left2"

let rec fold_right2 f xs ys acc =
  match xs, ys with
  | x :: xs, y :: ys -> f x y (fold_right2 f xs ys acc)
  | [], [] -> acc
  | _ -> invalid_arg "List.fold_right2"

let rec for_all holds xs = match xs with [] -> true | x :: rest -> holds x && for_all holds rest
let rec exists holds xs = match xs with [] -> false | x :: rest -> holds x || exists holds rest

let rec for_all2 holds xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> holds x y && for_all2 holds xs ys
  | [], [] -> true
  | _ -> invalid_arg "List.for_all2"

let rec exists2 holds xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> holds x y || exists2 holds xs ys
  | [], [] -> false
  | _ -> invalid_arg "List.exists2"

let rec mem wanted xs = match xs with [] -> false | x :: rest -> Stdlib.compare x wanted = 0 || mem wanted rest
let rec memq wanted xs = match xs with [] -> false | x :: rest -> x == wanted || memq wanted rest
let rec find holds xs = match xs with [] -> raise Not_found | x :: rest -> if holds x then x else find holds rest
let rec find_opt holds xs = match xs with [] -> None | x :: rest -> if holds x then Some x else find_opt holds rest

let rec find_map f xs =
  match xs with [] -> None | x :: rest -> (match f x with None -> find_map f rest | Some y -> Some y)

let partition holds xs =
  let rec sort_out yes no xs =
    match xs with
    | [] -> (rev yes, rev no)
    | x :: rest -> if holds x then sort_out (x :: yes) no rest else sort_out yes (x :: no) rest
  in
  sort_out [] [] xs

let partition_map f xs =
  let rec sort_out lefts rights xs =
    match xs with
    | [] -> (rev lefts, rev rights)
    | x :: rest ->
      (match f x with
       | Either.Left y -> sort_out (y :: lefts) rights rest
       | Either.Right y -> sort_out lefts (y :: rights) rest)
  in
  sort_out [] [] xs

let rec assoc key pairs =
  match pairs with [] -> raise Not_found | (k, v) :: rest -> if Stdlib.compare k key = 0 then v else assoc key rest

let rec assoc_opt key pairs =
  match pairs with [] -> None | (k, v) :: rest -> if Stdlib.compare k key = 0 then Some v else assoc_opt key rest

let rec assq key pairs = match pairs with [] -> raise Not_found | (k, v) :: rest -> if k == key then v else assq key rest
let rec assq_opt key pairs = match pairs with [] -> None | (k, v) :: rest -> if k == key then Some v else assq_opt key rest
let mem_assoc key pairs = exists (fun (k, _) -> Stdlib.compare k key = 0) pairs
let mem_assq key pairs = exists (fun (k, _) -> k == key) pairs

let rec remove_first holds xs =
  match xs with [] -> [] | x :: rest -> if holds x then rest else x :: remove_first holds rest
[@@fopt.private]

let remove_assoc key pairs = remove_first (fun (k, _) -> Stdlib.compare k key = 0) pairs [@@inline never]
let remove_assq key pairs = remove_first (fun (k, _) -> k == key) pairs [@@inline never]

let rec split pairs =
  match pairs with [] -> ([], []) | (x, y) :: rest -> let xs, ys = split rest in (x :: xs, y :: ys)

let rec combine xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> (x, y) :: combine xs ys
  | [], [] -> []
  | _ -> invalid_arg "List.combine"

let rec merge order xs ys =
  match xs, ys with
  | x :: later_xs, y :: later_ys ->
    if order x y <= 0 then x :: merge order later_xs ys else y :: merge order xs later_ys
  | [], _ -> ys
  | _ -> xs

(* A top-down merge sort whose levels alternate between rising and falling, so that each merge is a
   loop. A program can watch the comparisons, so they are the real library's, down to the decision
   trees for two and three elements. *)
let merge_sort unique order xs =
  let in_order rising c = (c <= 0) = rising in
  let two rising a b =
    let c = order a b in
    if unique && c = 0 then [a] else if in_order rising c then [a; b] else [b; a]
  in
  let three rising a b x =
    let first = order a b in
    if unique && first = 0 then two rising b x
    else
      let low, high = if in_order rising first then (a, b) else (b, a) in
      let second = order high x in
      if unique && second = 0 then [low; high]
      else if in_order rising second then [low; high; x]
      else
        let third = order low x in
        if unique && third = 0 then [low; high] else if in_order rising third then [low; x; high] else [x; low; high]
  in
  let rec weave rising xs ys acc =
    match xs, ys with
    | x :: later_xs, y :: later_ys ->
      let c = order x y in
      if unique && c = 0 then weave rising later_xs later_ys (x :: acc)
      else if in_order rising c then weave rising later_xs ys (x :: acc)
      else weave rising xs later_ys (y :: acc)
    | [], rest | rest, [] -> rev_append rest acc
  in
  let rec sort_prefix rising count xs =
    match xs with
    | a :: b :: rest when count = 2 -> (two rising a b, rest)
    | a :: b :: x :: rest when count = 3 -> (three rising a b x, rest)
    | _ ->
      let front, rest = sort_prefix (not rising) (count / 2) xs in
      let back, rest = sort_prefix (not rising) (count - count / 2) rest in
      (weave (not rising) front back [], rest)
  in
  let count = length xs in
  if count < 2 then xs else fst (sort_prefix true count xs)
[@@fopt.private] [@@fopt.constant_stack]

let sort order xs = merge_sort false order xs [@@inline never] [@@fopt.constant_stack]
let stable_sort order xs = merge_sort false order xs [@@inline never] [@@fopt.constant_stack]
let fast_sort order xs = merge_sort false order xs [@@inline never] [@@fopt.constant_stack]
let sort_uniq order xs = merge_sort true order xs [@@inline never] [@@fopt.constant_stack]

let rec to_seq xs () = match xs with [] -> Seq.Nil | x :: rest -> Seq.Cons (x, to_seq rest)

let rec of_seq (seq : 'a Seq.t) = match seq () with Seq.Nil -> [] | Seq.Cons (x, rest) -> x :: of_seq rest
[@@fopt.constant_stack]

let rec equal (same : 'a -> 'a -> bool) xs ys =
  match xs, ys with x :: xs, y :: ys -> same x y && equal same xs ys | [], [] -> true | _ -> false

let rec compare (order : 'a -> 'a -> int) xs ys =
  match xs, ys with
  | x :: xs, y :: ys -> let c = order x y in if c = 0 then compare order xs ys else c
  | [], [] -> 0
  | [], _ -> -1
  | _ -> 1
