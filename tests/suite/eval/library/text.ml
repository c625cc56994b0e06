
let texts = List.map of_text [""; "a"; "b,a,,"; " \tHello, a\n"; "\"\\\001\233'"]
let chars = ['a'; ','; 'z']
let shift = spy (fun c -> Char.chr (Char.code c lxor 1))
let small = spy (fun c -> c >= 'a')

let () =
  is "empty" empty; on1 "length" length texts; on2 "get" get texts ints; on0 "unsafe_get" (fun () -> unsafe_get (of_text "ab") 1);
  on1 "make" (fun n -> make n 'x') ints; on1 "init" (fun n -> init n (spy (fun i -> Char.chr (65 + i)))) ints;
  on2 "cat" cat texts texts; on2 "concat" concat texts [[]; [of_text "x"]; texts]; on3 "sub" sub texts ints ints;
  on1 "map" (map shift) texts; on1 "mapi" (mapi (spy2 (fun _ c -> c))) texts;
  on1 "iter" (iter skip) texts; on1 "iteri" (iteri skip2) texts;
  on1 "fold_left" (fold_left (spy2 (fun a c -> c :: a)) []) texts;
  on1 "fold_right" (fun s -> fold_right (spy2 (fun c a -> c :: a)) s []) texts;
  on1 "for_all" (for_all small) texts; on1 "exists" (exists small) texts;
  on1 "to_seq" (fun s -> drain (to_seq s)) texts; on1 "to_seqi" (fun s -> drain (to_seqi s)) texts;
  on1 "of_seq" (fun l -> of_seq (noisy l)) [[]; chars];
  on2 "index" index texts chars; on2 "index_opt" index_opt texts chars;
  on2 "rindex" rindex texts chars; on2 "rindex_opt" rindex_opt texts chars;
  on3 "index_from" index_from texts ints chars; on3 "index_from_opt" index_from_opt texts ints chars;
  on3 "rindex_from" rindex_from texts ints chars; on3 "rindex_from_opt" rindex_from_opt texts ints chars;
  on2 "contains" contains texts chars; on3 "contains_from" contains_from texts ints chars;
  on3 "rcontains_from" rcontains_from texts ints chars; on2 "split_on_char" split_on_char chars texts;
  on2 "starts_with" (fun prefix s -> starts_with ~prefix s) texts texts;
  on2 "ends_with" (fun suffix s -> ends_with ~suffix s) texts texts;
  on1 "trim" trim texts; on1 "escaped" escaped texts; on2 "equal" equal texts texts; on2 "compare" compare texts texts;
  on1 "uppercase_ascii" uppercase_ascii texts; on1 "lowercase_ascii" lowercase_ascii texts;
  on1 "capitalize_ascii" capitalize_ascii texts; on1 "uncapitalize_ascii" uncapitalize_ascii (of_text "AB" :: texts)
