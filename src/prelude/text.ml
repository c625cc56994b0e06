
(* The part that String and Bytes have in common, on their `t`, `length`, `unsafe_get`, `init` and `slice`. *)

let map f s = init (length s) (fun i -> f (unsafe_get s i))
let mapi f s = init (length s) (fun i -> f i (unsafe_get s i))

let iter (f : char -> unit) s =
  let rec iter_from i = if i < length s then (f (unsafe_get s i); iter_from (i + 1)) in
  iter_from 0

let iteri (f : int -> char -> unit) s =
  let rec iteri_from i = if i < length s then (f i (unsafe_get s i); iteri_from (i + 1)) in
  iteri_from 0

let fold_left f acc s =
  let rec fold_left_from i acc = if i < length s then fold_left_from (i + 1) (f acc (unsafe_get s i)) else acc in
  fold_left_from 0 acc

let fold_right f s acc =
  let rec down i acc = if i >= 0 then down (i - 1) (f (unsafe_get s i) acc) else acc in
  down (length s - 1) acc

let for_all holds s =
  let rec for_all_from i = i >= length s || (holds (unsafe_get s i) && for_all_from (i + 1)) in
  for_all_from 0

let exists holds s =
  let rec exists_from i = i < length s && (holds (unsafe_get s i) || exists_from (i + 1)) in
  exists_from 0

let to_seq s =
  let rec from i () = if i < length s then Seq.Cons (unsafe_get s i, from (i + 1)) else Seq.Nil in
  from 0

let to_seqi s =
  let rec from i () = if i < length s then Seq.Cons ((i, unsafe_get s i), from (i + 1)) else Seq.Nil in
  from 0

let of_seq seq = let chars = Array.of_seq seq in init (Array.length chars) (fun i -> chars.(i)) [@@inline never]

let sub s start count =
  if start >= 0 && count >= 0 && count <= length s - start then slice s start count
  else invalid_arg "String.sub / Bytes.sub"
[@@inline never]

(* The first index, from `i` in steps of `step`, whose character is wanted. *)
let rec search wanted s i step =
  if i < 0 || i >= length s then None else if wanted (unsafe_get s i) then Some i else search wanted s (i + step) step
[@@fopt.private]

let refuse name = invalid_arg ("String." ^ name ^ " / Bytes." ^ name) [@@fopt.private]
let forward name s i c = if i < 0 || i > length s then refuse name else search (fun x -> x = c) s i 1 [@@fopt.private]
let backward name s i c = if i < -1 || i >= length s then refuse name else search (fun x -> x = c) s i (-1) [@@fopt.private]
let found result = match result with Some i -> i | None -> raise Not_found [@@fopt.private]
let index_opt s c = search (fun x -> x = c) s 0 1 [@@inline never]
let rindex_opt s c = search (fun x -> x = c) s (length s - 1) (-1) [@@inline never]
let index s c : int = found (index_opt s c) [@@inline never]
let rindex s c : int = found (rindex_opt s c) [@@inline never]
let index_from s i c : int = found (forward "index_from" s i c) [@@inline never]
let index_from_opt s i c = forward "index_from_opt" s i c [@@inline never]
let rindex_from s i c : int = found (backward "rindex_from" s i c) [@@inline never]
let rindex_from_opt s i c = backward "rindex_from_opt" s i c [@@inline never]
let contains s c = Option.is_some (index_opt s c) [@@inline never]
let contains_from s i c = Option.is_some (forward "contains_from" s i c) [@@inline never]

let rcontains_from s i c =
  if i < 0 then refuse "rcontains_from" else Option.is_some (backward "rcontains_from" s i c)
[@@inline never]

let starts_with ~(prefix : t) s = length prefix <= length s && slice s 0 (length prefix) = prefix [@@inline never]

let ends_with ~(suffix : t) s = length suffix <= length s && slice s (length s - length suffix) (length suffix) = suffix
[@@inline never]

let split_on_char separator s =
  let rec up_to stop parts =
    match search (fun x -> x = separator) s (stop - 1) (-1) with
    | None -> slice s 0 stop :: parts
    | Some i -> up_to i (slice s (i + 1) (stop - i - 1) :: parts)
  in
  up_to (length s) []
[@@inline never]

let trim s =
  let visible c = not (c = ' ' || c = '\t' || c = '\n' || c = '\r' || c = '\012') in
  match search visible s 0 1, search visible s (length s - 1) (-1) with
  | Some first, Some last -> slice s first (last - first + 1)
  | _ -> empty
[@@inline never]

let uppercase_ascii s = map Char.uppercase_ascii s [@@inline never]
let lowercase_ascii s = map Char.lowercase_ascii s [@@inline never]
let capitalize_ascii s = mapi (fun i c -> if i = 0 then Char.uppercase_ascii c else c) s [@@inline never]
let uncapitalize_ascii s = mapi (fun i c -> if i = 0 then Char.lowercase_ascii c else c) s [@@inline never]
let equal (a : t) (b : t) = a = b [@@inline never]
let compare (a : t) (b : t) = Stdlib.compare a b [@@inline never]
