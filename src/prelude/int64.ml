(* boxed.ml follows this file. *)
[@@@inline never]
type t = int64

external bits_of_float : float -> int64 = "fopt_double_bits"
external float_of_bits : int64 -> float = "fopt_float_of_bits"
external resize : 'a -> 'b -> 'a = "fopt_convert" [@@fopt.private]

let name = "Int64" [@@fopt.private]
let zero = 0L
let max_int = 0x7FFFFFFFFFFFFFFFL
let of_int32 (n : int32) = resize 0L n
let to_int32 (n : int64) = resize 0l n
let of_nativeint (n : nativeint) = resize 0L n
let to_nativeint (n : int64) = resize 0n n
