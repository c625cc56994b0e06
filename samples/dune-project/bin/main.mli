(* An executable exports nothing. *)
