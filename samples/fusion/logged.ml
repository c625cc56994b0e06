(* One stage in each pipeline has effects: the first, one in the middle, the last. *)

let seed = ref 1
let seen = ref 0

let random _ =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  !seed lsr 16

let counted x = incr seen; x
let sum = List.fold_left ( + ) 0

let () =
  let n = read_int () in
  let noise = List.init n random |> List.filter (fun x -> x land 1 = 0) |> sum in
  let squares = List.init n (fun i -> i * i) in
  print_endline "made the squares";
  let total = squares |> List.map counted |> sum in
  Printf.printf "%d %d %d\n" noise total !seen;
  List.init n succ |> List.filter (fun x -> x mod 997 = 0) |> List.iter (fun x -> print_int x; print_newline ())
