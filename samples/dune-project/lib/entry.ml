(* This module has no interface, so all that it defines stays. *)

type category = Food | Rent | Travel
type t = { day : int; category : category; cents : int }

let category_name = function Food -> "food" | Rent -> "rent" | Travel -> "travel"

let on_day day =
  let category = if day mod 30 = 0 then Rent else if day mod 7 = 0 then Travel else Food in
  { day; category; cents = (day * 7919 mod 5000) - 500 }

let year () = List.init 365 (fun index -> index + 1) |> List.map on_day

(* fopt makes one loop of this, and builds none of the lists in between. *)
let cents_paid ~from category entries =
  entries
  |> List.filter (fun entry -> entry.category = category && entry.day >= from)
  |> List.map (fun entry -> entry.cents)
  |> List.filter (fun cents -> cents > 0)
  |> List.fold_left ( + ) 0
