(* What strings do not share with bytes; text.ml follows this file. *)
type t = string

external length : string -> int = "%string_length"
external get : string -> int -> char = "%string_safe_get"
external unsafe_get : string -> int -> char = "%string_unsafe_get"
external slice : string -> int -> int -> string = "fopt_string_slice" [@@fopt.private]
external concat : string -> string list -> string = "fopt_string_join"
external cat : string -> string -> string = "fopt_string_append"
external escaped : string -> string = "fopt_string_escaped"
external of_bytes : bytes -> string = "fopt_bytes_to_string"
external to_bytes : string -> bytes = "fopt_bytes_of_string"

let empty = ""
let make n c = Bytes.unsafe_to_string (Bytes.make n c) [@@inline never]
let init n f = Bytes.unsafe_to_string (Bytes.init n f)
let blit source from target start count = Bytes.blit_string source from target start count [@@inline never]
