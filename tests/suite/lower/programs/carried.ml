type person = { name : string; age : int }
type pet = { name : string; legs : int }

let log format = Format.printf format
let take n = n + 1
let position = { Lexing.dummy_pos with pos_lnum = 3 }
let pending = ref (None : Lexing.position option)
let size spec = match spec with Arg.Int _ -> 1 | Arg.Tuple parts when parts <> [] -> List.length parts
let where f = try f () with Match_failure (_, line, column) | Assert_failure (_, line, column) -> (line * 1000) + column
let checked = object method positive n = assert (n > 0); n end
let owner (who : person) = Format.(asprintf "%s@ %d" who.name who.age)
module rec Even : sig val holds : int -> bool end = struct let holds n = n = 0 || Odd.holds (n - 1) end
and Odd : sig val holds : int -> bool end = struct let holds n = n <> 0 && Even.holds (n - 1) end

let () =
  log (if Random.int 1 = 0 then "%d@." else "%x@.") (List.fold_left ( + ) 0 (List.map succ [ 1; 2; 3 ]));
  List.map succ [ 4; 5 ] |> List.length |> Format.printf "%d@.";
  let pp_sep = Format.pp_print_space in
  Format.printf "%a@." (Format.pp_print_list ~pp_sep (fun out pet -> Format.pp_print_int out pet.legs)) [ { name = "Rex"; legs = 4 } ];
  Format.printf "%d %d %d@." position.pos_lnum position.Lexing.pos_cnum (size (Arg.Tuple [ Arg.Int ignore ]));
  Format.printf "%d %d@." (where (fun () -> size (Arg.Unit ignore))) (where (fun () -> checked#positive 0));
  Format.printf "%s %d %b@." (owner { name = "Ada"; age = 36 }) List.(take (length [ 1 ])) (!pending = None && Even.holds 4)

open List

let () = print_int (take (length [ 1; 2 ]))

let concat a b = a ^ b

open Filename

let twice x = concat x x
let () = print_endline (twice "a"); Stdlib.print_int (Stdlib.List.length (Stdlib.List.map Stdlib.succ [ 1 ]))
