let () =
  let open Option in
  let all = [none; some 1; some 2] in
  on1 "value" (value ~default:9) all; on1 "get" get all; on1 "bind" (fun o -> bind o half) all;
  on1 "join" join (None :: List.map some all); on1 "map" (map next) all; on1 "fold" (fold ~none:9 ~some:next) all;
  on1 "iter" (iter skip) all; on1 "is_none" is_none all; on1 "is_some" is_some all; on1 "to_list" to_list all;
  on1 "to_result" (to_result ~none:9) all; on1 "to_seq" (fun o -> drain (to_seq o)) all;
  on2 "equal" (equal below) all all; on2 "compare" (compare minus) all all

let () =
  let open Result in
  let all = [ok 1; ok 2; error 1; error 3] in
  on1 "value" (value ~default:9) all; on1 "get_ok" get_ok all; on1 "get_error" get_error all;
  on1 "bind" (fun r -> bind r (spy error)) all; on1 "join" join (Error 4 :: List.map ok all);
  on1 "map" (map next) all; on1 "map_error" (map_error next) all; on1 "fold" (fold ~ok:next ~error:abs) all;
  on1 "iter" (iter skip) all; on1 "iter_error" (iter_error skip) all; on1 "is_ok" is_ok all; on1 "is_error" is_error all;
  on1 "to_option" to_option all; on1 "to_list" to_list all; on1 "to_seq" (fun r -> drain (to_seq r)) all;
  on2 "equal" (equal ~ok:below ~error:( = )) all all; on2 "compare" (compare ~ok:minus ~error:( + )) all all

let () =
  let open Either in
  let all = [left 1; left 2; right 1; right 3] in
  on1 "is_left" is_left all; on1 "is_right" is_right all; on1 "find_left" find_left all; on1 "find_right" find_right all;
  on1 "map_left" (map_left next) all; on1 "map_right" (map_right next) all; on1 "map" (map ~left:next ~right:odd) all;
  on1 "fold" (fold ~left:next ~right:abs) all; on1 "iter" (iter ~left:skip ~right:ignore) all;
  on1 "for_all" (for_all ~left:odd ~right:(( = ) 3)) all;
  on2 "equal" (equal ~left:below ~right:( = )) all all; on2 "compare" (compare ~left:minus ~right:( + )) all all

let () =
  let open Seq in
  let through name f = on1 name (fun l -> let seq = f (noisy l) in note "built"; drain seq) lists in
  through "append" (fun s -> append s (cons 8 (return 9))); through "empty" (append empty);
  through "map" (map next); through "filter" (filter odd); through "filter_map" (filter_map half);
  through "concat" (fun s -> concat (map (fun x -> noisy [x; 0]) s));
  through "flat_map" (flat_map (spy (fun x -> noisy [x; 0]))); through "concat_map" (concat_map (spy return));
  on1 "fold_left" (fun l -> fold_left minus 9 (noisy l)) lists; on1 "iter" (fun l -> iter skip (noisy l)) lists;
  on1 "unfold" (fun n -> drain (unfold (spy (fun n -> if n > 0 then Some (n, n - 1) else None)) n)) ints

let () =
  let open Fun in
  on1 "id" id ints; on2 "const" const ints [0]; on2 "flip" (flip minus) ints [1]; on1 "negate" (negate odd) ints;
  let actions = [skip; (fun () -> failwith "no"); (fun () -> raise Exit)] in
  let guarded finally work = try protect ~finally work with Finally_raised Exit -> () | Finally_raised e -> raise e in
  on2 "protect" guarded actions actions

let () =
  let open Lazy in
  let twice name make =
    on0 name (fun () -> let l = make () in note (is_val l); note (force l); (is_val l, force_val l))
  in
  let pending () = from_fun (spy (fun () -> 4)) in
  twice "from_fun" pending; twice "from_val" (fun () -> from_val 4); twice "map" (fun () -> map next (from_val 4));
  twice "map_val" (fun () -> map_val next (from_val 4)); twice "map_val" (fun () -> map_val next (pending ()));
  let rec circular = lazy (force circular + 1) and failing = lazy (note 1; raise Not_found) in
  on1 "force" force [circular; failing; failing]

let () =
  let open Char in
  let all = List.init 256 unsafe_chr in
  on1 "code" code all; on1 "chr" chr [-1; 0; 255; 256]; on1 "escaped" escaped all;
  on1 "lowercase_ascii" lowercase_ascii all; on1 "uppercase_ascii" uppercase_ascii all;
  on2 "equal" equal ['a'; 'z'] ['a'; 'c']; on2 "compare" compare ['a'; 'z'] ['a'; 'c']

let () =
  let open Bool in
  let all = [false; true] in
  on1 "not" not all; on2 "and" ( && ) all all; on2 "or" ( || ) all all; on2 "equal" equal all all;
  on2 "compare" compare all all; on1 "to_int" to_int all; on1 "to_float" to_float all; on1 "to_string" to_string all

let () =
  let open Sys in
  is "sizes" (word_size, int_size, max_array_length, max_string_length, Array.length argv);
  is "time" (time () >= 0.); on1 "opaque_identity" opaque_identity ints

let () =
  let exception Own of int * string * float * int list * char in
  on1 "to_string" (fun e -> print_string (Printexc.to_string e))
    [Not_found; Exit; Failure "a\"b"; Stack_overflow; Out_of_memory; Match_failure ("f", 1, 2); Assert_failure ("f", 1, 2);
     Own (-1, "s", 1.5, [1], 'c'); Queue.Empty]
