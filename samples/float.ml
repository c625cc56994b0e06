(* Invariant work leaves the loop, and [penalty] moves into the one branch that uses it. *)

let total_fare base distance riders =
  let rec add rider total =
    if rider > riders then total
    else
      let fare = base + (distance * distance / 40) in
      let penalty = rider * rider / 3 in
      add (rider + 1) (if rider > 4 then total + fare + penalty else total + fare)
  in
  add 1 0

let () = Printf.printf "%d\n" (total_fare 3 25 6)
