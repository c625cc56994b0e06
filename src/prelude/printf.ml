(* Each native returns a function that collects the format's arguments, and acts when the last arrives. *)
[@@@inline never]

external kfprintf : (out_channel -> 'd) -> out_channel -> ('a, out_channel, unit, 'd) format4 -> 'a = "fopt_format_to"
external kbprintf : (Buffer.t -> 'd) -> Buffer.t -> ('a, Buffer.t, unit, 'd) format4 -> 'a = "fopt_format_to"
external ksprintf : (string -> 'd) -> ('a, unit, string, 'd) format4 -> 'a = "fopt_format_string"
external kprintf : (string -> 'd) -> ('a, unit, string, 'd) format4 -> 'a = "fopt_format_string"
external ikfprintf : ('b -> 'd) -> 'b -> ('a, 'b, 'c, 'd) format4 -> 'a = "fopt_format_nothing"

let finish _ = () [@@fopt.private]
let same (text : string) = text [@@fopt.private]
let fprintf channel format = kfprintf finish channel format
let printf format = kfprintf finish stdout format
let eprintf format = kfprintf finish stderr format
let bprintf buffer format = kbprintf finish buffer format
let sprintf format = ksprintf same format
let ifprintf channel format = ikfprintf finish channel format
