(* boxed.ml follows this file. *)
[@@@inline never]
type t = nativeint

let name = "Nativeint" [@@fopt.private]
let size = 64
let zero = 0n
let max_int = 0x7FFFFFFFFFFFFFFFn
let of_int32 n = Int64.to_nativeint (Int64.of_int32 n)
let to_int32 n = Int64.to_int32 (Int64.of_nativeint n)
