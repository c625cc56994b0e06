(* Fits a line by gradient descent, with vectors as arrays and the usual combinators over them. *)

let scale k = Array.map (fun x -> k *. x)
let add = Array.map2 ( +. )
let sub u v = Array.mapi (fun i x -> x -. v.(i)) u
let dot u v = Array.fold_left ( +. ) 0.0 (Array.map2 ( *. ) u v)

let features = 12
let truth = Array.init features (fun j -> float_of_int (j + 1) /. 4.0)

let samples =
  Array.init 40 (fun i ->
      let input = Array.init features (fun j -> float_of_int (((i + 3) * (j + 7) * (i + j)) mod 11 - 5) /. 5.0) in
      (input, dot truth input))

let gradient weights =
  Array.fold_left
    (fun total (input, wanted) -> add total (scale (dot weights input -. wanted) input))
    (Array.make features 0.0) samples

let rec descend weights steps =
  if steps = 0 then weights else descend (sub weights (scale 0.005 (gradient weights))) (steps - 1)

let () =
  let weights = descend (Array.make features 0.0) (read_int ()) in
  Array.iter (Printf.printf "%.3f\n") weights
