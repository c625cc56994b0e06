(* `scanf` and `sscanf`, for numbers, characters, words and sets of characters. *)
[@@@inline never]
type channel [@@fopt.private]
type token [@@fopt.private]
type source = { look : unit -> char option; skip : unit -> unit; mutable read : int } [@@fopt.private]

exception Scan_failure of string

external peek_char : in_channel -> char option = "fopt_peek_char" [@@fopt.private]
external disguise : 'a -> 'b = "fopt_disguise" [@@fopt.private]

let advance source = source.skip (); source.read <- source.read + 1 [@@fopt.private]
let current source = match source.look () with Some c -> c | None -> raise End_of_file [@@fopt.private]
let is_blank c = c = ' ' || c = '\t' || c = '\n' || c = '\r' [@@fopt.private]
let is_digit c = '0' <= c && c <= '9' [@@fopt.private]

let take source width wanted =
  let rec gather taken width =
    match source.look () with
    | Some c when width > 0 && wanted c -> advance source; gather (c :: taken) (width - 1)
    | _ -> String.of_seq (List.to_seq (List.rev taken))
  in
  gather [] width
[@@fopt.private]

let expect source wanted =
  if wanted = '\n' && current source = '\r' then advance source;
  let found = current source in
  if found = wanted then advance source else failwith (Printf.sprintf "looking for %C, found %C" wanted found)
[@@fopt.private]

let one_of source characters = take source 1 (String.contains characters) [@@fopt.private]
let digits source width = take source width (fun c -> is_digit c || c = '_') [@@fopt.private]

let integer source width =
  let sign = one_of source "+-" in
  let first = current source in
  if is_digit first then sign ^ digits source (width - String.length sign)
  else failwith (Printf.sprintf "character %C is not a decimal digit" first)
[@@fopt.private]

let decimal source =
  ignore (current source);
  let signed () = let sign = one_of source "+-" in sign ^ digits source max_int in
  let whole = signed () in
  let fraction = if one_of source "." = "" then "" else "." ^ digits source max_int in
  float_of_string (whole ^ fraction ^ if one_of source "eE" = "" then "" else "e" ^ signed ())
[@@fopt.private]

(* The members of a set such as `a-z_`. *)
let rec is_member set c =
  match set with
  | low :: '-' :: high :: rest -> (low <= c && c <= high) || is_member rest c
  | only :: rest -> c = only || is_member rest c
  | [] -> false
[@@fopt.private]

let rec split_set members format =
  match format with
  | ']' :: rest when members <> [] -> (List.rev members, rest)
  | c :: rest -> split_set (c :: members) rest
  | [] -> invalid_arg "scanf: a set of characters does not end"
[@@fopt.private]

(* Reads a string, which `@c` in the format ends at the character c. *)
let text source width wanted ~is_word format : token * char list =
  match format with
  | '@' :: stop :: rest ->
    let taken = take source width (fun c -> c <> stop && (is_word || wanted c)) in
    if source.look () <> None then expect source stop;
    (disguise taken, rest)
  | _ -> (disguise (take source width wanted), format)
[@@fopt.private]

let rec conversion source width format : token * char list =
  let limit = if width = 0 then max_int else width in
  match format with
  | c :: rest when is_digit c -> conversion source ((10 * width) + Char.code c - Char.code '0') rest
  | ('d' | 'i' | 'u') :: rest -> (disguise (int_of_string (integer source limit)), rest)
  | 'l' :: 'd' :: rest -> (disguise (Int32.of_string (integer source limit)), rest)
  | 'L' :: 'd' :: rest -> (disguise (Int64.of_string (integer source limit)), rest)
  | ('f' | 'e' | 'g') :: rest when width = 0 -> (disguise (decimal source), rest)
  | 'c' :: rest when width = 0 -> let c = current source in advance source; (disguise c, rest)
  | 's' :: rest -> text source limit (fun c -> not (is_blank c)) ~is_word:true rest
  | '[' :: '^' :: rest ->
    let set, rest = split_set [] rest in
    text source limit (fun c -> not (is_member set c)) ~is_word:false rest
  | '[' :: rest -> let set, rest = split_set [] rest in text source limit (is_member set) ~is_word:false rest
  | _ -> invalid_arg "scanf: fopt's interpreter lacks this conversion"
[@@fopt.private]

let rec tokens source format =
  match format with
  | [] -> []
  | ' ' :: rest -> ignore (take source max_int is_blank); tokens source rest
  | '%' :: ',' :: rest -> tokens source rest
  | '%' :: '!' :: rest -> if source.look () = None then tokens source rest else failwith "end of input not found"
  | '%' :: '_' :: rest -> tokens source (snd (conversion source 0 rest))
  | '%' :: (('%' | '@') as c) :: rest -> expect source c; tokens source rest
  | '%' :: rest -> let token, rest = conversion source 0 rest in token :: tokens source rest
  | c :: rest -> expect source c; tokens source rest
[@@fopt.private]

let rec feed (receiver : token) (found : token list) : token =
  match found with
  | [] -> receiver
  | [last] -> disguise receiver last
  | first :: rest -> feed (disguise receiver first) rest
[@@fopt.private]

let scan source (format : ('a, channel, 'b, 'c, 'a -> 'd, 'd) format6) : 'c =
  disguise (fun receiver ->
      match tokens source (List.of_seq (String.to_seq (string_of_format format))) with
      | found -> feed receiver found
      | exception Failure why ->
        raise (Scan_failure (Printf.sprintf "scanf: bad input at char number %d: %s" source.read why)))
[@@fopt.private]

let standard = { look = (fun () -> peek_char stdin); skip = (fun () -> ignore (input_char stdin)); read = 0 }
[@@fopt.private]

let scanf format = scan standard format

let sscanf input format =
  let next = ref 0 in
  let look () = if !next < String.length input then Some input.[!next] else None in
  scan { look; skip = (fun () -> incr next); read = 0 } format
