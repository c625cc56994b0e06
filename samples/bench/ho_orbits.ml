(* Integrates orbits with vector combinators and a stepper that is passed its force. *)

type vec = { x : float; y : float }

let map f v = { x = f v.x; y = f v.y }
let zip f a b = { x = f a.x b.x; y = f a.y b.y }
let ( +| ) = zip ( +. )
let ( *| ) k = map (( *. ) k)
let dot a b = (a.x *. b.x) +. (a.y *. b.y)

let gravity p =
  let d = dot p p in
  (-1.0 /. (d *. sqrt d)) *| p

let leapfrog force dt (p, v) =
  let half = v +| ((dt /. 2.0) *| force p) in
  let p = p +| (dt *| half) in
  (p, half +| ((dt /. 2.0) *| force p))

let rec iterate n step state = if n = 0 then state else iterate (n - 1) step (step state)
let energy (p, v) = (dot v v /. 2.0) -. (1.0 /. sqrt (dot p p))

let () =
  let total = ref 0.0 in
  for k = 1 to read_int () do
    let start = ({ x = 1.0; y = 0.0 }, { x = 0.0; y = 0.8 +. (float_of_int (k mod 30) /. 100.0) }) in
    total := !total +. energy (iterate 10_000 (leapfrog gravity 0.001) start)
  done;
  Printf.printf "energy %.6f\n" !total
