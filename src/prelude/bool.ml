[@@@inline never]
type t = bool

external not : bool -> bool = "%boolnot"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"

let equal (a : bool) (b : bool) = a = b
let compare (a : bool) (b : bool) = Stdlib.compare a b
let to_int b = if b then 1 else 0
let to_float b = float_of_int (to_int b)
let to_string b = string_of_bool b
