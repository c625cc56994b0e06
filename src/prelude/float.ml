(* maths.ml follows this file. *)
[@@@inline never]
type t = float

external neg : float -> float = "%negfloat"
external add : float -> float -> float = "%addfloat"
external sub : float -> float -> float = "%subfloat"
external mul : float -> float -> float = "%mulfloat"
external div : float -> float -> float = "%divfloat"
external of_int : int -> float = "%floatofint"
external to_int : float -> int = "%intoffloat"
external to_string : float -> string = "fopt_float_to_string"
external of_string_opt : string -> float option = "fopt_parse_float"
external rem : float -> float -> float = "fopt_fmod"
external copy_sign : float -> float -> float = "fopt_copysign"
external abs : float -> float = "fopt_fabs"
external pow : float -> float -> float = "fopt_pow"
external cbrt : float -> float = "fopt_cbrt"
external exp2 : float -> float = "fopt_exp2"
external log2 : float -> float = "fopt_log2"
external trunc : float -> float = "fopt_trunc"
external round : float -> float = "fopt_round"

let zero = 0.0
let one = 1.0
let minus_one = -1.0
let pi = 3.141592653589793
let infinity = Stdlib.infinity
let neg_infinity = Stdlib.neg_infinity
let nan = Stdlib.nan
let max_float = Stdlib.max_float
let min_float = Stdlib.min_float
let epsilon = epsilon_float
let of_string text = float_of_string text
let is_nan (x : float) = x <> x
let is_finite x = abs x < infinity
let is_infinite x = abs x = infinity
let is_integer x = is_finite x && trunc x = x
let sign_bit x = copy_sign 1.0 x < 0.0
let modf x = (copy_sign (if is_infinite x then 0.0 else x -. trunc x) x, trunc x)

let classify_float x =
  if is_nan x then FP_nan
  else if is_infinite x then FP_infinite
  else if x = 0.0 then FP_zero
  else if abs x < min_float then FP_subnormal
  else FP_normal

let below x y = x < y || (sign_bit x && not (sign_bit y)) [@@fopt.private]
let min x y = if is_nan x then x else if is_nan y then y else if below x y then x else y
let max x y = if is_nan x then x else if is_nan y then y else if below x y then y else x
let compare (a : float) (b : float) = Stdlib.compare a b
let equal a b = compare a b = 0
