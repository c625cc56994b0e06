(* boxed.ml follows this file. *)
[@@@inline never]
type t = int32

external bits_of_float : float -> int32 = "fopt_single_bits"
external float_of_bits : int32 -> float = "fopt_float_of_bits"

let name = "Int32" [@@fopt.private]
let zero = 0l
let max_int = 0x7FFFFFFFl
