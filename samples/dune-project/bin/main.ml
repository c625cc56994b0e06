open Ledger

let entries = Entry.year ()
let line name amount = Printf.printf "%-8s%10s\n" name (Money.to_string amount)

let () =
  let add total category =
    let amount = Report.spent category entries in
    if Money.is_positive amount then line (Entry.category_name category) amount;
    Money.add total amount
  in
  line "total" (List.fold_left add Money.zero [ Entry.Food; Entry.Rent; Entry.Travel ]);
  line "december" (Report.spent ~from:335 Entry.Food entries)
