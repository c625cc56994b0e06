type t = int

let zero = 0
let of_cents cents = cents
let add = ( + )
let is_positive amount = amount > 0

(* Not in the interface, so it may vanish. *)
let split amount = (abs amount / 100, abs amount mod 100)

let to_string amount =
  let whole, cents = split amount in
  Printf.sprintf "%s%d.%02d" (if amount < 0 then "-" else "") whole cents
