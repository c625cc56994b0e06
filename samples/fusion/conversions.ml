(* The same numbers pass through a list, an array, a list again and a sequence. *)

let () =
  let n = read_int () in
  List.init n (fun i -> i * i)
  |> Array.of_list
  |> Array.mapi (fun i x -> x - i)
  |> Array.to_list
  |> List.filter (fun x -> x land 3 = 0)
  |> List.to_seq
  |> Seq.fold_left (fun h x -> ((h * 31) + x) land 0xffffff) 0
  |> Printf.printf "%d\n"
