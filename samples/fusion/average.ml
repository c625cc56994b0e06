(* Three folds read one list; they become one, and then the list is not needed. *)

let () =
  let n = read_int () in
  let scores = List.init n (fun i -> i * 37 mod 101) |> List.filter (fun x -> x > 9) in
  let best = List.fold_left (fun best x -> if x > best then x else best) 0 scores in
  let mean = List.fold_left ( + ) 0 scores / List.length scores in
  Printf.printf "%d %d\n" best mean
