type shape = Dot | Line of int | Blank | Box of { side : float; tags : [ `Plain | `Named of string ] list }
type place = { across : float; down : float }

let order all =
  List.iter (fun f -> on2 "order" f all all) [( = ); ( <> ); ( < ); ( > ); ( <= ); ( >= )];
  on2 "compare" compare all all; on2 "min" min all all; on2 "max" max all all

let () =
  order [0.; -0.; 1.; nan]; order [""; "b"; "ab"; "\200"]; order lists; order [[|2|]; [||]; [|1; 1|]];
  order [(nan, 1); (nan, 2); (1., 0)]; order [{ across = 1.; down = 2. }; { across = 1.; down = nan }];
  order [Dot; Blank; Line 1; Box { side = 1.; tags = [`Plain] }; Box { side = 1.; tags = [`Named "n"] }];
  order [Not_found; Division_by_zero; Failure "a"; Invalid_argument "a"];
  on0 "functions" (fun () -> (1, succ) = (1, pred)); on0 "unreached" (fun () -> (1, succ) < (2, pred));
  let cell = ref 1 in
  is "same" (cell == cell, cell == ref 1, cell != cell); incr cell; incr cell; decr cell; cell := !cell * 5; is "ref" cell;
  on1 "raise" (fun f -> f Exit) [raise; raise_notrace]; on1 "fail" (fun f -> f "why") [failwith; invalid_arg];
  List.iter (fun f -> on2 "logic" f [true; false] [true; false]) [( && ); ( & ); ( || ); ( or )];
  is "plumbing" (not true, 1 |> succ, pred @@ 1, ignore 1, fst (1, 2), snd (1, 2), [1] @ [2], "a" ^ "b");
  let all = max_int :: min_int :: ints in
  List.iter (fun f -> on2 "arithmetic" f all all) [( + ); ( - ); ( * ); ( / ); ( mod ); ( land ); ( lor ); ( lxor )];
  List.iter (fun f -> on2 "shift" f all [0; 1; 62]) [( lsl ); ( lsr ); ( asr )];
  List.iter (fun f -> on1 "unary" f all) [( ~- ); ( ~+ ); abs; lnot];
  is "constants" [infinity; neg_infinity; nan; max_float; min_float; epsilon_float];
  List.iter (fun f -> on2 "binary" f floats floats) [( +. ); ( -. ); ( *. ); ( /. ); ( ** ); atan2; hypot; copysign; mod_float];
  List.iter (fun f -> on1 "function" f floats)
    [( ~-. ); ( ~+. ); sqrt; exp; expm1; log; log10; log1p; cos; sin; tan; acos; asin; atan; cosh; sinh; tanh; ceil; floor;
     abs_float];
  on1 "parts" (fun x -> (frexp x, ldexp x 3, modf x, classify_float x, truncate x, int_of_float x)) floats;
  on1 "float" (fun n -> (float n, float_of_int n, string_of_int n)) all; on1 "string_of_float" string_of_float floats;
  on1 "char_of_int" (fun n -> int_of_char (char_of_int n)) all; on1 "string_of_bool" string_of_bool [true; false];
  on1 "int_of_string" int_of_string numerals; on1 "float_of_string" float_of_string numerals;
  on1 "bool_of_string" bool_of_string numerals;
  on1 "optional" (fun s -> (int_of_string_opt s, float_of_string_opt s, bool_of_string_opt s)) numerals;
  is "formats" (string_of_format (format_of_string "%d" ^^ "%s"))

let () =
  let data = Bytes.of_string "data" in
  print_string "s"; print_char 'c'; print_bytes data; print_int (-1); print_float 1.; print_newline (); print_endline "e";
  prerr_string "s"; prerr_char 'c'; prerr_bytes data; prerr_int (-1); prerr_float 1.; prerr_newline (); prerr_endline "e";
  output_string stderr "s"; output_char stdout 'c'; output_bytes stdout data; output_byte stdout 321;
  flush stdout; flush_all ();
  on0 "read_int" read_int; on0 "read_int_opt" read_int_opt; on0 "read_float" read_float;
  on0 "read_float_opt" read_float_opt; on0 "read_line" read_line; on1 "input_char" input_char [stdin];
  on1 "input_byte" input_byte [stdin]; on1 "really_input_string" (really_input_string stdin) [2; 0];
  on1 "input_line" input_line [stdin; stdin]; on1 "input_char" input_char [stdin];
  at_exit (fun () -> note 1); at_exit (fun () -> note 2);
  exit 0
