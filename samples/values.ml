(* The analysis follows [tax] through a list, and sees that no [Refund] reaches [amount]. *)

type entry = Sale of int | Refund of int

let[@inline never] amount = function Sale price -> price | Refund price -> -price
let rec apply_all price = function [] -> price | rule :: rules -> apply_all (rule price) rules
let tax price = price + (price / 5)
let rec repeated count = if count = 0 then [] else tax :: repeated (count - 1)
let () = Printf.printf "%d\n" (apply_all (amount (Sale 1000)) (repeated 3))
