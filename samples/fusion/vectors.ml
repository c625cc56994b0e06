(* Vector arithmetic on arrays that exist only for one dot product. *)

let scale k = Array.map (fun x -> k * x)
let dot u v = Array.map2 ( * ) u v |> Array.fold_left ( + ) 0

let () =
  let n = read_int () in
  let ramp = Array.init n (fun i -> i mod 100) in
  let wave = Array.init (Array.length ramp) (fun i -> (i * i mod 17) - 8) in
  Printf.printf "%d\n" (dot (scale 3 ramp) wave)
