open Scanf

let inputs = [""; "12 -3"; " +1_0\n 2.5e1x"; "ab,cd e"; "7:8"; "-"; "99999999999999999999 1"; "a\r\nb"]

let each name scan =
  on1 name (fun input -> try note (scan input) with Scan_failure why -> print_string why) inputs

let () =
  each "numbers" (fun s -> sscanf s " %d %d" (fun a b -> (a, b)));
  each "float" (fun s -> sscanf s " %Ld %f" (fun a b -> (a, b)));
  each "width" (fun s -> sscanf s "%2d%2s" (fun a b -> (a, b)));
  each "words" (fun s -> sscanf s " %s %s" (fun a b -> (a, b)));
  each "until" (fun s -> sscanf s "%s@,%c" (fun a b -> (a, b)));
  each "sets" (fun s -> sscanf s "%[a-c0-9]%[^ \n]" (fun a b -> (a, b)));
  each "literal" (fun s -> sscanf s "%_d:%d%!" succ);
  each "line" (fun s -> sscanf s "%c\n" Char.code);
  let rec sum total = scanf " %s" (fun word -> if word = "" then total else sum (total + String.length word)) in
  is "scanf" (scanf " %d %c" (fun n c -> (n, c, sum 0)))
