let () =
  let open Buffer in
  let after name change = on0 name (fun () -> let b = create 2 in add_string b "abc"; change b; (contents b, length b)) in
  after "clear" clear; after "reset" reset; after "add_char" (fun b -> add_char b 'd');
  after "add_bytes" (fun b -> add_bytes b (to_bytes b)); after "add_buffer" (fun b -> add_buffer b b);
  after "add_seq" (fun b -> add_seq b (noisy ['x'; 'y'])); after "output_buffer" (output_buffer stdout);
  after "to_seq" (fun b -> note (drain (to_seq b))); is "of_seq" (contents (of_seq (noisy ['x'; 'y'])));
  ints |> List.iter (fun i ->
      after "truncate" (fun b -> truncate b i); after "nth" (fun b -> note (nth b i)); after "sub" (fun b -> note (sub b i 2));
      after "add_substring" (fun b -> add_substring b "xyz" i 2);
      after "add_subbytes" (fun b -> add_subbytes b (to_bytes b) 1 i))

let () =
  let open Stack in
  let after name f = on1 name (fun l -> let s = of_seq (noisy l) in note (f s); (drain (to_seq s), length s)) lists in
  after "push" (push 9); after "pop" pop; after "pop_opt" pop_opt; after "top" top; after "top_opt" top_opt;
  after "clear" clear; after "copy" (fun s -> pop_opt (copy s)); after "is_empty" is_empty; after "iter" (iter skip);
  after "fold" (fold minus 9); after "add_seq" (fun s -> add_seq s (noisy [7; 8])); is "create" (length (create ()))

let () =
  let open Queue in
  let after name f = on1 name (fun l -> let q = of_seq (noisy l) in note (f q); add 0 q; (drain (to_seq q), length q)) lists in
  after "push" (push 9); after "pop" pop; after "take" take; after "take_opt" take_opt; after "peek" peek; after "top" top;
  after "peek_opt" peek_opt; after "clear" clear; after "copy" (fun q -> take_opt (copy q)); after "is_empty" is_empty;
  after "iter" (iter skip); after "iter" (fun q -> iter (fun x -> if odd x then add (x + 1) q) q);
  after "fold" (fold minus 9); after "add_seq" (fun q -> add_seq q (noisy [7; 8]));
  after "transfer" (fun q -> let other = create () in add 7 other; transfer q other; transfer other q; length other)

let () =
  let open Hashtbl in
  let bindings = List.map (List.mapi (fun i key -> (key, i))) [[]; [1; 2; 1]; scrambled 20; List.init 140 (fun i -> i mod 100)] in
  let after name f =
    on1 name (fun l -> let t = create 1 in add_seq t (List.to_seq l); note (f t); iter skip2 t; length t) bindings
  in
  after "add" (fun t -> add t 1 9); after "replace" (fun t -> replace t 1 9); after "remove" (fun t -> remove t 1);
  after "find" (fun t -> find t 1); after "find_opt" (fun t -> find_opt t 1); after "find_all" (fun t -> find_all t 1);
  after "mem" (fun t -> mem t 1); after "copy" (fun t -> remove (copy t) 1); after "fold" (fun t -> fold (spy3 (fun k v a -> k + v - a)) t 0);
  after "clear" (fun t -> clear t; replace_seq t (List.to_seq (List.nth bindings 2)));
  after "reset" (fun t -> reset t; replace_seq t (List.to_seq (List.nth bindings 2)));
  after "filter_map_inplace" (filter_map_inplace (fun _ v -> half v));
  after "to_seq" (fun t -> (drain (to_seq (of_seq (to_seq t))), drain (to_seq_keys t), drain (to_seq_values t)));
  on1 "hash" (fun s -> print_int (hash s); seeded_hash 7 s) numerals; on1 "hash" hash jumbles; on1 "hash" hash floats;
  is "hash" (hash (`Tag 1, `Other, [|1.; 2.|], -1l, -1L, -1n, Not_found, Failure "f", 'c', Lazy.from_val 3), hash_param 2 3 jumbles);
  is "seeded_hash_param" (seeded_hash_param 3 20 1 jumbles)

module Residues = Hashtbl.Make (struct
    type t = int
    let equal = spy2 (fun a b -> a mod 7 = b mod 7)
    let hash = spy (fun n -> n mod 7 * 16)
  end)

let () =
  let open Residues in
  let t = of_seq (List.to_seq (List.map (fun n -> (n, n)) (scrambled 12))) in
  on1 "keyed" (fun n -> add t n 0; remove t (n + 1); (mem t 3, find_opt t 4, find_all t 5, find t n)) (scrambled 40);
  iter skip2 t

module Tens = struct
  type t = int
  let compare a b = compare (a / 2) (b / 2)
end

module Numbers = Set.Make (Tens)
module Table = Map.Make (Tens)

let keys = [-1; 11; 33; 50; 90]
let large = spy (fun n -> n > 40)
let little = spy (fun n -> n < 40)

let () =
  let open Numbers in
  let sets = empty :: singleton 11 :: List.map (fun n -> of_list (scrambled n)) [3; 9; 30] in
  let shaped set = (elements set, exists (spy (fun _ -> false)) set) in
  let gives name f = on1 name (fun s -> shaped (f s)) sets and members name f = on2 name (fun a b -> elements (f a b)) sets sets in
  on2 "add" (fun k s -> shaped (add k s)) keys sets; on2 "remove" (fun k s -> shaped (remove k s)) keys sets;
  on2 "mem" mem keys sets; on2 "find" find keys sets; on2 "find_opt" find_opt keys sets;
  on2 "split" (fun k s -> let low, here, high = split k s in (shaped low, here, shaped high)) keys sets;
  on1 "is_empty" is_empty sets; on1 "cardinal" cardinal sets; on1 "iter" (iter skip) sets;
  on1 "fold" (fun s -> fold minus s 9) sets; on1 "for_all" (for_all little) sets; gives "filter" (filter odd);
  on1 "partition" (fun s -> let yes, no = partition odd s in (shaped yes, shaped no)) sets;
  on1 "map" (fun s -> elements (map (spy (fun n -> -2 * n)) s)) sets;
  on1 "filter_map" (fun s -> elements (filter_map (spy (fun n -> if n > 20 then Some (-2 * n) else None)) s)) sets;
  members "union" union; members "inter" inter; members "diff" diff;
  on2 "disjoint" disjoint sets sets; on2 "subset" subset sets sets; on2 "equal" equal sets sets; on2 "compare" compare sets sets;
  List.iter (fun f -> on1 "pick" f sets) [min_elt; max_elt; choose; find_first large; find_last little];
  List.iter (fun f -> on1 "pick" f sets) [min_elt_opt; max_elt_opt; choose_opt; find_first_opt large; find_last_opt little];
  List.iter (fun f -> on1 "seq" (fun s -> drain (f s)) sets) [to_seq; to_rev_seq; to_seq_from 33];
  gives "add_seq" (add_seq (noisy keys)); gives "of_seq" (fun s -> of_seq (to_seq s))

let () =
  let open Table in
  let numbered n = of_seq (List.to_seq (List.mapi (fun i k -> (k, i)) (scrambled n))) in
  let maps = empty :: singleton 11 0 :: List.map numbered [3; 9; 30] in
  let shaped map = (bindings map, exists (spy2 (fun _ _ -> false)) map) in
  let gives name f = on1 name (fun m -> shaped (f m)) maps in
  keys |> List.iter (fun k ->
      gives "add" (add k 99); gives "remove" (remove k); gives "update" (update k (spy (function None -> Some 1 | Some n -> half n)));
      on1 "mem" (mem k) maps; on1 "find" (find k) maps; on1 "find_opt" (find_opt k) maps;
      on1 "split" (fun m -> let low, here, high = split k m in (shaped low, here, shaped high)) maps);
  on1 "is_empty" is_empty maps; on1 "cardinal" cardinal maps; on1 "iter" (iter skip2) maps;
  on1 "fold" (fun m -> fold (spy3 (fun k v a -> k + v - a)) m 9) maps; on1 "for_all" (for_all (fun k _ -> little k)) maps;
  gives "map" (map next); gives "mapi" (mapi minus); gives "filter" (filter (fun _ -> odd)); gives "filter_map" (filter_map (fun _ -> half));
  on1 "partition" (fun m -> let yes, no = partition (fun _ -> odd) m in (shaped yes, shaped no)) maps;
  on2 "merge" (fun a b -> shaped (merge (spy3 (fun _ x y -> if x = None then y else None)) a b)) maps maps;
  on2 "union" (fun a b -> shaped (union (spy3 (fun _ x y -> half (x + y))) a b)) maps maps;
  on2 "equal" (equal (spy2 ( = ))) maps maps; on2 "compare" (compare minus) maps maps;
  List.iter (fun f -> on1 "pick" f maps) [min_binding; max_binding; choose; find_first large; find_last little];
  List.iter (fun f -> on1 "pick" f maps) [min_binding_opt; max_binding_opt; choose_opt; find_first_opt large; find_last_opt little];
  List.iter (fun f -> on1 "seq" (fun m -> drain (f m)) maps) [to_seq; to_rev_seq; to_seq_from 33];
  gives "add_seq" (add_seq (noisy [(1, 2); (33, 4)]))
