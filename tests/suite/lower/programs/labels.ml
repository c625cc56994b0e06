let note name value = print_string name; value
let between ~low ~high x = low <= x && x <= high
let join ?(separator = ",") ?(last = separator) a b c = a ^ separator ^ b ^ last ^ c
let three a ~b c = (a * 100) + (b * 10) + c
let rec count ?(from = 0) ~upto () = if from > upto then 0 else 1 + skip ~upto ~from:(from + 1)
and skip ~from ~upto = count ~upto ~from:(from + 1) ()
let apply ~f x = f ~scale:2 x
let all = List.fold_left ( && ) true
let ( let+ ) x f = Option.map f x
let ( and+ ) a b = match (a, b) with Some a, Some b -> Some (a, b) | _ -> None

let () =
  Printf.printf "%b %b\n" (between 1 3 2) (5 |> between ~high:(note "h" 9) ~low:(note "l" 1));
  print_endline (join "a" "b" "c" ~last:"&" ^ (join ?separator:(Some ";") @@ "x") "y" "z");
  let later = three (note "a" 1) (note "c" 3) in
  print_int (later ~b:2 + later ~b:4 + count ~upto:9 () + apply ~f:(fun ~scale x -> scale * x) 4);
  print_endline (String.concat "" (List.map (fun f -> f "2" "3") (List.map join [ "0"; "1" ])));
  Printf.printf "%b %d\n" (all [ true; false ])
    (Option.get (let+ a = note "a" (Some 1) and+ b = note "b" (Some 2) and+ c = note "c" (Some 3) in a + b + c))
