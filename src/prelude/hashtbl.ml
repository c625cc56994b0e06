(* Programs print tables in the order of iteration, so this one keeps the real one's geometry: a power
   of two of buckets, at least 16, doubled past two bindings a bucket, with the newest binding first. *)
[@@@inline never]
type ('a, 'b) t = { mutable count : int; mutable buckets : ('a * 'b) list array; first_size : int } [@@fopt.abstract]

external seeded_hash_param : int -> int -> int -> 'a -> int = "fopt_hash"

let hash_param meaningful total x = seeded_hash_param meaningful total 0 x
let seeded_hash seed x = seeded_hash_param 10 100 seed x
let hash x = seeded_hash_param 10 100 0 x

let create ?(random : bool option) wanted : ('a, 'b) t =
  let rec size n = if n >= wanted then n else size (2 * n) in
  ignore random;
  { count = 0; buckets = Array.make (size 16) []; first_size = size 16 }

let length table = table.count
let empty_out table size = table.count <- 0; table.buckets <- Array.make size [] [@@fopt.private]
let clear table = empty_out table (Array.length table.buckets)
let reset table = empty_out table table.first_size
let copy table = { table with buckets = Array.copy table.buckets }
let iter (f : 'a -> 'b -> unit) table = Array.iter (List.iter (fun (key, x) -> f key x)) table.buckets
let fold f table acc = Array.fold_left (List.fold_left (fun acc (key, x) -> f key x acc)) acc table.buckets
let to_seq table = Seq.flat_map List.to_seq (Array.to_seq table.buckets)
let to_seq_keys table = Seq.map fst (to_seq table)
let to_seq_values table = Seq.map snd (to_seq table)

let filter_map_inplace f table =
  let revise (key, x) =
    match f key x with Some y -> Some (key, y) | None -> table.count <- table.count - 1; None
  in
  Array.iteri (fun i bucket -> table.buckets.(i) <- List.filter_map revise bucket) table.buckets

(* The operations on keys, for any hash function and equality. *)

let slot hash table key = hash key land (Array.length table.buckets - 1) [@@fopt.private]

let insert hash table i key x =
  let old = table.buckets in
  old.(i) <- (key, x) :: old.(i);
  table.count <- table.count + 1;
  if table.count > 2 * Array.length old then begin
    let grown = Array.make (2 * Array.length old) [] in
    table.buckets <- grown;
    let move binding = let i = slot hash table (fst binding) in grown.(i) <- binding :: grown.(i) in
    Array.iter (List.iter move) old;
    Array.iteri (fun i bucket -> grown.(i) <- List.rev bucket) grown
  end
[@@fopt.private]

let rec first_bound same key bucket =
  match bucket with [] -> None | (k, x) :: rest -> if same key k then Some x else first_bound same key rest
[@@fopt.private]

(* Puts `bindings` in place of the key's first binding, and says whether it had one. *)
let splice same table i key bindings =
  let rec search passed bucket =
    match bucket with
    | [] -> false
    | ((k, _) as binding) :: rest ->
      if same k key then (table.buckets.(i) <- List.rev_append passed (bindings @ rest); true)
      else search (binding :: passed) rest
  in
  search [] table.buckets.(i)
[@@fopt.private]

let look_up hash same table key = first_bound same key table.buckets.(slot hash table key) [@@fopt.private]

let look_up_all hash same table key =
  List.filter_map (fun (k, x) -> if same k key then Some x else None) table.buckets.(slot hash table key)
[@@fopt.private]

let delete hash same table key = if splice same table (slot hash table key) key [] then table.count <- table.count - 1
[@@fopt.private]

let rebind hash same table key x =
  let i = slot hash table key in
  if not (splice same table i key [(key, x)]) then insert hash table i key x
[@@fopt.private]

let found result = match result with Some x -> x | None -> raise Not_found [@@fopt.private]
let same a b = compare a b = 0 [@@fopt.private]

module type HashedType = sig
  type t
  val equal : t -> t -> bool
  val hash : t -> int
end

module Make (Key : HashedType) = struct
  type key = Key.t
  type nonrec 'a t = (key, 'a) t

  let create wanted : 'a t = create wanted
  let length = length
  let clear = clear
  let reset = reset
  let copy = copy
  let iter = iter
  let fold = fold
  let filter_map_inplace = filter_map_inplace
  let to_seq = to_seq
  let to_seq_keys = to_seq_keys
  let to_seq_values = to_seq_values
  let add table key x = insert Key.hash table (slot Key.hash table key) key x
  let replace table key x = rebind Key.hash Key.equal table key x
  let remove table key = delete Key.hash Key.equal table key
  let find_opt table key = look_up Key.hash Key.equal table key
  let find table key = found (find_opt table key)
  let find_all table key = look_up_all Key.hash Key.equal table key
  let mem table key = Option.is_some (look_up Key.hash (Fun.flip Key.equal) table key)
  let add_seq table seq = Seq.iter (fun (key, x) -> add table key x) seq
  let replace_seq table seq = Seq.iter (fun (key, x) -> replace table key x) seq
  let of_seq seq = let table = create 16 in replace_seq table seq; table
end

let add table key x = insert hash table (slot hash table key) key x
let replace table key x = rebind hash same table key x
let remove table key = delete hash same table key
let find_opt table key = look_up hash same table key
let find table key = found (find_opt table key)
let find_all table key = look_up_all hash same table key
let mem table key = Option.is_some (find_opt table key)
let add_seq table seq = Seq.iter (fun (key, x) -> add table key x) seq
let replace_seq table seq = Seq.iter (fun (key, x) -> replace table key x) seq
let of_seq seq = let table = create 16 in replace_seq table seq; table
