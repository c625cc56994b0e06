(* A list comprehension three levels deep: the right triangles whose sides are at most a bound. *)

let range lo hi = List.init (max 0 (hi - lo + 1)) (fun i -> lo + i)
let ( let* ) choices next = List.concat_map next choices

let triples bound =
  let* a = range 1 bound in
  let* b = range a bound in
  let* c = range b bound in
  if (a * a) + (b * b) = c * c then [ (a, b, c) ] else []

let () =
  triples (read_int () / 50)
  |> List.fold_left (fun perimeters (a, b, c) -> perimeters + a + b + c) 0
  |> Printf.printf "%d\n"
