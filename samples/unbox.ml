(* The record that the loop carries becomes three arguments, and is built once, at the end. *)

type range = { low : int; high : int; count : int }

let rec survey range = function
  | [] -> range
  | x :: rest ->
      let low = if x < range.low then x else range.low in
      let high = if x > range.high then x else range.high in
      survey { low; high; count = range.count + 1 } rest

let () =
  let { low; high; count } = survey { low = max_int; high = min_int; count = 0 } [ 4; 9; 2; 7; 5 ] in
  Printf.printf "%d values from %d to %d\n" count low high
