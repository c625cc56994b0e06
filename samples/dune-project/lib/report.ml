let total amounts = List.fold_left ( + ) 0 amounts

let spent ?(from = 1) category entries =
  entries
  |> List.filter (fun (entry : Entry.t) -> entry.category = category && entry.day >= from)
  |> List.map (fun entry -> entry.Entry.cents)
  |> List.filter (fun cents -> cents > 0)
  |> total
  |> Money.of_cents
