open Printf

let each formats values = List.iter (fun format -> List.iter (printf (format ^^ "|")) values; printf "\n%!") formats

let () =
  each ["%d"; "%i"; "%5d"; "%-5d"; "%05d"; "%+d"; "% d"; "%+05d"; "%.3d"; "%6.3d"; "%u"; "%x"; "%X"; "%#x"; "%#08x"; "%o"; "%#o"; "%#d"]
    [0; 7; -42; 1234567; max_int; min_int];
  each ["%ld"; "%lx"; "%12lu"] [0l; -1l]; each ["%Ld"; "%LX"; "%Lo"] [5L; -1L]; each ["%nd"; "%nx"] [5n; -1n];
  each ["%f"; "%.0f"; "%.2f"; "%9.3f"; "%-9.1f"; "%+09.2f"; "%e"; "%.2E"; "%g"; "%G"; "%.3g"; "%.17g"; "%F"; "%.3F"; "%h"; "%H"] floats;
  each ["%.0h"; "%.1h"; "%.3H"; "%.13h"; "%.20h"; "%#.2F"] (1.96875 :: 1.03125 :: 1.09375 :: floats);
  each ["%s"; "%5s"; "%-5s"; "%S"; "%8S"] [""; "ab"; "a\"\n\200"]; each ["%c"; "%C"] ['a'; '\''; '\n'];
  each ["%b"; "%B"; "%6b"] [true; false];
  printf "%*d|%-*d|%*s|%.*f|%*.*f|100%%|%@|@ @.%,\n" 4 1 4 2 (-4) "s" 2 0.5 7 1 2.25;
  let later = printf "%d then %s\n" 1 in
  print_string "first "; later "a"; later "b";
  fprintf stdout "%a %t\n" (fun out n -> fprintf out "<%d>" n) 1 (fun out -> output_string out "t");
  eprintf "%d\n" 1; ifprintf stdout "%d %a" 1 (fun _ () -> note "never") ();
  print_endline (sprintf "%a %t" (fun () -> sprintf "<%d>") 1 (fun () -> "t"));
  is "ksprintf" (ksprintf String.length "%d" 100, kprintf String.length "none");
  is "kfprintf" (kfprintf (fun _ -> 1) stdout "%d" 2, ikfprintf (fun n -> n + 1) 1 "%d" 2);
  let buffer = Buffer.create 1 in
  bprintf buffer "%d %a" 1 Buffer.add_string "a"; is "kbprintf" (kbprintf Buffer.contents buffer "%c" 'c')
