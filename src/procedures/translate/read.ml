(* The next integer of the input, or 0 at its end. *)
let[@inline never] read () =
  let next () = try Char.code (input_char stdin) with End_of_file -> -1 in
  let is_blank code = code = 32 || (code >= 9 && code <= 13) in
  let rec digits value code =
    if code < 48 || code > 57 then failwith "the input is not an integer"
    else
      let value = (10 * value) + code - 48 in
      let code = next () in
      if code < 0 || is_blank code then value else digits value code
  in
  let rec start code =
    if code < 0 then 0
    else if is_blank code then start (next ())
    else if code = 45 then -digits 0 (next ())
    else digits 0 (if code = 43 then next () else code)
  in
  flush stdout;
  start (next ())
