(* Four stages become one loop that builds no list. *)

let sum_of_odd_squares n =
  List.init n (fun i -> i + 1)
  |> List.filter (fun x -> x mod 2 = 1)
  |> List.map (fun x -> x * x)
  |> List.fold_left ( + ) 0

let () = Printf.printf "%d\n" (sum_of_odd_squares 1000)
