[@@@inline never]
type t = int

external neg : int -> int = "%negint"
external add : int -> int -> int = "%addint"
external sub : int -> int -> int = "%subint"
external mul : int -> int -> int = "%mulint"
external div : int -> int -> int = "%divint"
external rem : int -> int -> int = "%modint"
external succ : int -> int = "%succint"
external pred : int -> int = "%predint"
external logand : int -> int -> int = "%andint"
external logor : int -> int -> int = "%orint"
external logxor : int -> int -> int = "%xorint"
external shift_left : int -> int -> int = "%lslint"
external shift_right : int -> int -> int = "%asrint"
external shift_right_logical : int -> int -> int = "%lsrint"
external to_float : int -> float = "%floatofint"
external of_float : float -> int = "%intoffloat"
external to_string : int -> string = "fopt_integer_to_string"

let zero = 0
let one = 1
let minus_one = -1
let max_int = Stdlib.max_int
let min_int = Stdlib.min_int
let abs n = Stdlib.abs n
let lognot n = lnot n
let equal (a : int) (b : int) = a = b
let compare (a : int) (b : int) = Stdlib.compare a b
let min (a : int) (b : int) = if b < a then b else a
let max (a : int) (b : int) = if b > a then b else a
