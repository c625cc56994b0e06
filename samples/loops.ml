(* A float accumulator is boxed at each call, but stays in a register in a [while] loop. *)

let harmonic n =
  let rec add k total = if k > n then total else add (k + 1) (total +. (1.0 /. float_of_int k)) in
  add 1 0.0

let () = Printf.printf "%.6f\n" (harmonic 1000)
