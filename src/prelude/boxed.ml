
(* The part that Int32, Int64 and Nativeint have in common. `convert` and `parse` give a number of the
   same kind as their first argument. *)

external convert : 'a -> 'b -> 'a = "fopt_convert" [@@fopt.private]
external parse : t -> string -> t option = "fopt_parse_integer" [@@fopt.private]
external to_string : t -> string = "fopt_integer_to_string"
external add : t -> t -> t = "fopt_boxed_add"
external sub : t -> t -> t = "fopt_boxed_sub"
external mul : t -> t -> t = "fopt_boxed_mul"
external div : t -> t -> t = "fopt_boxed_div"
external rem : t -> t -> t = "fopt_boxed_rem"
external unsigned_div : t -> t -> t = "fopt_boxed_unsigned_div"
external logand : t -> t -> t = "fopt_boxed_and"
external logor : t -> t -> t = "fopt_boxed_or"
external logxor : t -> t -> t = "fopt_boxed_xor"
external shift_left : t -> int -> t = "fopt_boxed_shift_left"
external shift_right : t -> int -> t = "fopt_boxed_shift_right"
external shift_right_logical : t -> int -> t = "fopt_boxed_shift_right_logical"

let of_int (n : int) = convert zero n
let to_int (n : t) = convert 0 n
let of_float (x : float) = convert zero x
let to_float (n : t) = convert 0.0 n
let of_string_opt text = parse zero text
let of_string text = match parse zero text with Some n -> n | None -> failwith (name ^ ".of_string")
let one = of_int 1
let minus_one = of_int (-1)
let min_int = add max_int one
let neg n = sub zero n
let succ n = add n one
let pred n = sub n one
let abs n = if n < zero then neg n else n
let lognot n = sub minus_one n
let unsigned_rem a b = sub a (mul b (unsigned_div a b))
let equal (a : t) (b : t) = a = b
let compare (a : t) (b : t) = Stdlib.compare a b
let unsigned_compare a b = compare (logxor a min_int) (logxor b min_int)
let min (a : t) (b : t) = if b < a then b else a
let max (a : t) (b : t) = if b > a then b else a
