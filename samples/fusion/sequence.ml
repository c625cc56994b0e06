(* An endless Seq, cut short by a function of our own, and read as a list. *)

let rec take count seq () =
  if count = 0 then Seq.Nil
  else match seq () with Seq.Nil -> Seq.Nil | Seq.Cons (x, rest) -> Seq.Cons (x, take (count - 1) rest)

let () =
  let n = read_int () in
  Seq.unfold (fun state -> Some (state land 1023, ((state * 75) + 74) mod 65537)) 1
  |> Seq.filter (fun x -> x mod 3 <> 0)
  |> Seq.flat_map (fun x -> Seq.cons x (Seq.return (x / 2)))
  |> take n |> Seq.fold_left max 0 |> Printf.printf "%d\n"
