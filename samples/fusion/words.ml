(* The letters of a text, by way of a sequence and a list. *)

let letters text = text |> String.to_seq |> List.of_seq |> List.filter (fun c -> c <> ' ')
let weight text = letters text |> List.mapi (fun i c -> i * Char.code c) |> List.fold_left ( + ) 0

let () =
  let text = String.init (read_int ()) (fun i -> "the quick brown fox".[i mod 19]) in
  Printf.printf "%d\n" (weight text)
