open List

let pairs = [[]; [(1, 2)]; [(2, 1); (1, 5); (2, 7)]]

let () =
  on1 "length" length lists; on1 "hd" hd lists; on1 "tl" tl lists; on1 "rev" rev lists;
  on2 "compare_lengths" compare_lengths lists lists; on2 "compare_length_with" compare_length_with lists ints;
  on2 "cons" cons ints lists; on2 "nth" nth lists ints; on2 "nth_opt" nth_opt lists ints;
  on2 "append" append lists lists; on2 "rev_append" rev_append lists lists;
  on1 "concat" concat [[]; lists]; on1 "flatten" flatten [[]; lists];
  on1 "init" (fun n -> init n next) ints;
  on1 "iter" (iter skip) lists; on1 "iteri" (iteri skip2) lists;
  on1 "map" (map next) lists; on1 "mapi" (mapi minus) lists; on1 "rev_map" (rev_map next) lists;
  on1 "filter" (filter odd) lists; on1 "find_all" (find_all odd) lists; on1 "filteri" (filteri below) lists;
  on1 "filter_map" (filter_map half) lists; on1 "concat_map" (concat_map (spy (fun x -> [x; -x]))) lists;
  on1 "fold_left" (fold_left minus 9) lists; on1 "fold_right" (fun l -> fold_right minus l 9) lists;
  on1 "fold_left_map" (fold_left_map (spy2 (fun a x -> (a + x, a))) 9) lists;
  on2 "iter2" (iter2 skip2) lists lists; on2 "map2" (map2 minus) lists lists; on2 "rev_map2" (rev_map2 minus) lists lists;
  on2 "fold_left2" (fold_left2 (spy3 (fun a x y -> a + (x * y))) 9) lists lists;
  on2 "fold_right2" (fun a b -> fold_right2 (spy3 (fun x y a -> a + (x * y))) a b 9) lists lists;
  on1 "for_all" (for_all odd) lists; on1 "exists" (exists odd) lists;
  on2 "for_all2" (for_all2 below) lists lists; on2 "exists2" (exists2 below) lists lists;
  on2 "mem" mem ints lists; on2 "memq" memq ints lists; on1 "mem" (mem nan) [floats];
  on1 "find" (find odd) lists; on1 "find_opt" (find_opt odd) lists; on1 "find_map" (find_map half) lists;
  on1 "partition" (partition odd) lists;
  on1 "partition_map" (partition_map (fun x -> if odd x then Either.Left x else Either.Right (-x))) lists;
  on2 "assoc" assoc ints pairs; on2 "assoc_opt" assoc_opt ints pairs; on2 "mem_assoc" mem_assoc ints pairs;
  on2 "assq" assq ints pairs; on2 "assq_opt" assq_opt ints pairs; on2 "mem_assq" mem_assq ints pairs;
  on2 "remove_assoc" remove_assoc ints pairs; on2 "remove_assq" remove_assq ints pairs;
  on1 "split" split pairs; on2 "combine" combine lists lists; on2 "merge" (merge minus) lists lists;
  on1 "sort" (sort by_tens) jumbles; on1 "stable_sort" (stable_sort by_tens) jumbles;
  on1 "fast_sort" (fast_sort by_tens) jumbles; on1 "sort_uniq" (sort_uniq by_tens) jumbles;
  on1 "to_seq" (fun l -> drain (to_seq l)) lists; on1 "of_seq" (fun l -> of_seq (noisy l)) lists;
  on2 "equal" (equal below) lists lists; on2 "compare" (compare minus) lists lists
