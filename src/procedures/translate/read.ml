let[@inline never] read_byte () = try Char.code (input_char stdin) with End_of_file -> -1
let[@inline never] is_blank byte = byte = 32 || (byte >= 9 && byte <= 13)

let[@inline never] rec read_digits value byte =
  if byte < 48 || byte > 57 then failwith "the input is not an integer"
  else
    let value = (10 * value) + byte - 48 in
    let byte = read_byte () in
    if byte < 0 || is_blank byte then value else read_digits value byte

(* The next integer of the input, or 0 at its end. *)
let[@inline never] rec read () =
  flush stdout;
  match read_byte () with
  | -1 -> 0
  | 43 -> read_digits 0 (read_byte ())
  | 45 -> -read_digits 0 (read_byte ())
  | byte -> if is_blank byte then read () else read_digits 0 byte
