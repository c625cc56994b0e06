(* Tail-recursive list functions, each of which collects its result backwards and reverses it. *)

let upto n =
  let rec go acc i = if i >= n then List.rev acc else go (i :: acc) (i + 1) in
  go [] 0

let map f xs = List.rev (List.rev_map f xs)

let rec keep wanted acc = function
  | [] -> List.rev acc
  | x :: rest -> if wanted x then keep wanted (x :: acc) rest else keep wanted acc rest

let () =
  let n = read_int () in
  let xs = upto n |> map (fun x -> x * 7 mod 101) |> keep (fun x -> x > 20) [] in
  Printf.printf "%d\n" (List.fold_left (fun h x -> ((h * 13) + x) land 0xfffff) 0 xs)
