(* Two generated lists are combined, and the pairs are summed in reverse. *)

let () =
  let n = read_int () in
  let prices = List.init n (fun i -> 100 + (i mod 13)) in
  let amounts = List.init n (fun i -> i land 7) in
  List.combine prices amounts
  |> List.filter_map (fun (price, amount) -> if amount > 0 then Some (price * amount) else None)
  |> List.rev |> List.fold_left ( + ) 0 |> Printf.printf "%d\n"
