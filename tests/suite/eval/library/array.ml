open Array

let arrays = List.map of_list lists
let changed change a = let a = copy a in change a; a

let () =
  on1 "length" length arrays; on2 "get" get arrays ints; on2 "set" (fun a i -> changed (fun a -> set a i 9) a) arrays ints;
  on0 "unsafe_get" (fun () -> unsafe_get [|4; 5|] 1); on0 "unsafe_set" (fun () -> changed (fun a -> unsafe_set a 1 9) [|4; 5|]);
  on1 "make" (fun n -> make n 'x') (max_int :: ints); on1 "init" (fun n -> init n next) ints;
  on1 "create_float" (fun n -> length (create_float n)) [0; 3]; on2 "make_matrix" (fun r c -> make_matrix r c 0.5) ints ints;
  on1 "map" (map next) arrays; on1 "mapi" (mapi minus) arrays; on2 "map2" (map2 minus) arrays arrays;
  on1 "iter" (iter skip) arrays; on1 "iteri" (iteri skip2) arrays; on2 "iter2" (iter2 skip2) arrays arrays;
  on1 "fold_left" (fold_left minus 9) arrays; on1 "fold_right" (fun a -> fold_right minus a 9) arrays;
  on1 "fold_left_map" (fold_left_map (spy2 (fun a x -> (a + x, a))) 9) arrays;
  on1 "for_all" (for_all odd) arrays; on1 "exists" (exists odd) arrays;
  on2 "for_all2" (for_all2 below) arrays arrays; on2 "exists2" (exists2 below) arrays arrays;
  on2 "mem" mem ints arrays; on2 "memq" memq ints arrays;
  on1 "find_map" (find_map half) arrays; on1 "find_opt" (find_opt odd) arrays;
  on1 "to_list" to_list arrays; on1 "of_seq" (fun l -> of_seq (noisy l)) lists;
  on1 "to_seq" (fun a -> drain (to_seq a)) arrays; on1 "to_seqi" (fun a -> drain (to_seqi a)) arrays;
  on2 "append" append arrays arrays; on1 "concat" concat [[]; arrays];
  on2 "combine" combine arrays arrays; on1 "split" split [[||]; [|(1, 'a'); (2, 'b')|]];
  on3 "sub" sub arrays ints ints; on2 "fill" (fun i n -> changed (fun a -> fill a i n 9) [|1; 2; 3|]) ints ints;
  on3 "blit" (fun i j n -> changed (fun a -> blit a i a j n) [|1; 2; 3; 4|]) ints ints ints;
  on1 "sort" (fun l -> changed (sort by_tens) (of_list l)) jumbles;
  on1 "stable_sort" (fun l -> changed (stable_sort by_tens) (of_list l)) jumbles;
  on1 "fast_sort" (fun l -> changed (fast_sort by_tens) (of_list l)) jumbles
