[@@@inline never]

external opaque_identity : 'a -> 'a = "%opaque"
external time : unit -> float = "fopt_time"
external arguments : unit -> string array = "fopt_arguments" [@@fopt.private]

let argv = arguments ()
let word_size = 64
let int_size = 63
let max_array_length = 18014398509481983
let max_string_length = 144115188075855863
