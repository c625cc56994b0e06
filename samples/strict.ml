(* A lazy program: [total] is surely needed, so it is evaluated at once and no thunks pile up. *)

let rec sum_to n total = if n = 0 then total else sum_to (n - 1) (total + n)
;;
sum_to 10000 0
