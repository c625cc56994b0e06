(* Known constructors, a match on a match, constants and dead code. *)

let seconds_per_day = 24 * 60 * 60

let safe_ratio a b =
  let unused = a * a in
  match if b = 0 then None else Some (a / b, a mod b) with
  | Some (quotient, _) -> (fun x -> x + 0) quotient
  | None -> seconds_per_day

let () = Printf.printf "%d %d\n" (safe_ratio 17 5) (safe_ratio 1 0)
