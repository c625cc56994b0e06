[@@@inline never]
type t = char

external code : char -> int = "fopt_char_code"
external unsafe_chr : int -> char = "fopt_char_of_code"
external escaped : char -> string = "fopt_char_escaped"

let chr n = if n land 255 = n then unsafe_chr n else invalid_arg "Char.chr"
let lowercase_ascii c = if 'A' <= c && c <= 'Z' then unsafe_chr (code c lor 32) else c
let uppercase_ascii c = if 'a' <= c && c <= 'z' then unsafe_chr (code c lxor 32) else c
let equal (a : char) (b : char) = a = b
let compare a b = code a - code b
