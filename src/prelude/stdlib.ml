(* The names that every program starts with; maths.ml follows this file. *)
type ('a, 'b) result = Ok of 'a | Error of 'b
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
type in_channel
type out_channel
type ('a, 'b, 'c, 'd, 'e, 'f) format6
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4

external raise : exn -> 'a = "%raise"
external raise_notrace : exn -> 'a = "%raise_notrace"
let failwith message = raise (Failure message) [@@inline never]
let invalid_arg message = raise (Invalid_argument message) [@@inline never]

external ( = ) : 'a -> 'a -> bool = "%equal"
external ( <> ) : 'a -> 'a -> bool = "%notequal"
external ( < ) : 'a -> 'a -> bool = "%lessthan"
external ( > ) : 'a -> 'a -> bool = "%greaterthan"
external ( <= ) : 'a -> 'a -> bool = "%lessequal"
external ( >= ) : 'a -> 'a -> bool = "%greaterequal"
external compare : 'a -> 'a -> int = "%compare"
external ( == ) : 'a -> 'a -> bool = "%eq"
external ( != ) : 'a -> 'a -> bool = "%noteq"
let min x y = if x <= y then x else y
let max x y = if x >= y then x else y

external not : bool -> bool = "%boolnot"
external ( && ) : bool -> bool -> bool = "%sequand"
external ( & ) : bool -> bool -> bool = "%sequand"
external ( || ) : bool -> bool -> bool = "%sequor"
external ( or ) : bool -> bool -> bool = "%sequor"
external ( |> ) : 'a -> ('a -> 'b) -> 'b = "%revapply"
external ( @@ ) : ('a -> 'b) -> 'a -> 'b = "%apply"
external ignore : 'a -> unit = "%ignore"
external ref : 'a -> 'a ref = "%makemutable"
external ( ! ) : 'a ref -> 'a = "%field0"
external ( := ) : 'a ref -> 'a -> unit = "%setfield0"
external incr : int ref -> unit = "%incr"
external decr : int ref -> unit = "%decr"
let fst (first, _) = first
let snd (_, second) = second
let rec ( @ ) xs ys = match xs with [] -> ys | x :: rest -> x :: (rest @ ys)

external ( ~- ) : int -> int = "%negint"
external ( ~+ ) : int -> int = "%identity"
external succ : int -> int = "%succint"
external pred : int -> int = "%predint"
external ( + ) : int -> int -> int = "%addint"
external ( - ) : int -> int -> int = "%subint"
external ( * ) : int -> int -> int = "%mulint"
external ( / ) : int -> int -> int = "%divint"
external ( mod ) : int -> int -> int = "%modint"
external ( land ) : int -> int -> int = "%andint"
external ( lor ) : int -> int -> int = "%orint"
external ( lxor ) : int -> int -> int = "%xorint"
external ( lsl ) : int -> int -> int = "%lslint"
external ( lsr ) : int -> int -> int = "%lsrint"
external ( asr ) : int -> int -> int = "%asrint"
let abs n = if n < 0 then -n else n [@@inline never]
let lnot n = -1 - n [@@inline never]
let max_int = 4611686018427387903 [@@inline never]
let min_int = -4611686018427387903 - 1 [@@inline never]

external ( ~-. ) : float -> float = "%negfloat"
external ( ~+. ) : float -> float = "%identity"
external ( +. ) : float -> float -> float = "%addfloat"
external ( -. ) : float -> float -> float = "%subfloat"
external ( *. ) : float -> float -> float = "%mulfloat"
external ( /. ) : float -> float -> float = "%divfloat"
external float : int -> float = "%floatofint"
external float_of_int : int -> float = "%floatofint"
external truncate : float -> int = "%intoffloat"
external int_of_float : float -> int = "%intoffloat"
external ( ** ) : float -> float -> float = "fopt_pow"
external copysign : float -> float -> float = "fopt_copysign"
external mod_float : float -> float -> float = "fopt_fmod"
external abs_float : float -> float = "fopt_fabs"
let modf x = Float.modf x [@@inline never]
let classify_float x = Float.classify_float x [@@inline never]
external float_of_bits : int64 -> float = "fopt_float_of_bits" [@@fopt.private]
let infinity = float_of_bits 0x7FF0000000000000L [@@inline never]
let neg_infinity = -.infinity [@@inline never]
let nan = float_of_bits 0x7FF0000000000001L [@@inline never]
let max_float = 1.7976931348623157e308 [@@inline never]
let min_float = 2.2250738585072014e-308 [@@inline never]
let epsilon_float = 2.220446049250313e-16 [@@inline never]

external ( ^ ) : string -> string -> string = "fopt_string_append"
external int_of_char : char -> int = "fopt_char_code"
external string_of_int : int -> string = "fopt_integer_to_string"
external string_of_float : float -> string = "fopt_float_to_string"
external parse_integer : int -> string -> int option = "fopt_parse_integer" [@@fopt.private]
external float_of_string_opt : string -> float option = "fopt_parse_float"
let int_of_string_opt text = parse_integer 0 text [@@inline never]
let int_of_string text = match parse_integer 0 text with Some n -> n | None -> failwith "int_of_string" [@@inline never]
let float_of_string text = match float_of_string_opt text with Some x -> x | None -> failwith "float_of_string"
[@@inline never]
let char_of_int n = if n land 255 = n then Char.unsafe_chr n else invalid_arg "char_of_int" [@@inline never]
let string_of_bool b = if b then "true" else "false" [@@inline never]
let bool_of_string_opt text = if text = "true" || text = "false" then Some (text = "true") else None [@@inline never]
let bool_of_string text = match bool_of_string_opt text with Some b -> b | None -> invalid_arg "bool_of_string"
[@@inline never]

external string_of_format : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> string = "fopt_cast"
external format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6 = "fopt_cast"
external ( ^^ ) :
  ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('f, 'b, 'c, 'e, 'g, 'h) format6 -> ('a, 'b, 'c, 'd, 'g, 'h) format6
  = "fopt_format_append"

(* A channel is its file descriptor. *)
external channel : int -> 'a = "fopt_cast" [@@fopt.private]
let stdin : in_channel = channel 0 [@@inline never]
let stdout : out_channel = channel 1 [@@inline never]
let stderr : out_channel = channel 2 [@@inline never]
external output_string : out_channel -> string -> unit = "fopt_output"
external output_char : out_channel -> char -> unit = "fopt_output"
external flush : out_channel -> unit = "fopt_flush"
external input_char : in_channel -> char = "fopt_input_char"
external input_line : in_channel -> string = "fopt_input_line"
let flush_all () = flush stdout; flush stderr [@@inline never]
let output_bytes out data = output_string out (Bytes.to_string data) [@@inline never]
let output_byte out n = output_char out (Char.unsafe_chr (n land 255)) [@@inline never]
let input_byte source = int_of_char (input_char source) [@@inline never]
let really_input_string source count = String.init count (fun _ -> input_char source) [@@inline never]
let print_string text = output_string stdout text [@@inline never]
let print_char c = output_char stdout c [@@inline never]
let print_bytes data = output_bytes stdout data [@@inline never]
let print_int n = output_string stdout (string_of_int n) [@@inline never]
let print_float x = output_string stdout (string_of_float x) [@@inline never]
let print_newline () = output_char stdout '\n'; flush stdout [@@inline never]
let print_endline text = output_string stdout text; print_newline () [@@inline never]
let prerr_string text = output_string stderr text [@@inline never]
let prerr_char c = output_char stderr c [@@inline never]
let prerr_bytes data = output_bytes stderr data [@@inline never]
let prerr_int n = output_string stderr (string_of_int n) [@@inline never]
let prerr_float x = output_string stderr (string_of_float x) [@@inline never]
let prerr_newline () = output_char stderr '\n'; flush stderr [@@inline never]
let prerr_endline text = output_string stderr text; prerr_newline () [@@inline never]
let read_line () = flush stdout; input_line stdin [@@inline never]
let read_int () = int_of_string (read_line ()) [@@inline never]
let read_int_opt () = int_of_string_opt (read_line ()) [@@inline never]
let read_float () = float_of_string (read_line ()) [@@inline never]
let read_float_opt () = float_of_string_opt (read_line ()) [@@inline never]

(* The handlers are ordinary state, so that the analyses see that `exit` may run any of them. *)
external at_end : (unit -> unit) -> unit = "fopt_at_end" [@@fopt.private]
external stop : int -> 'a = "fopt_stop" [@@fopt.private]
let exit_handlers : (unit -> unit) list ref = ref [] [@@fopt.private]
let rec run_exit_handlers () =
  match !exit_handlers with
  | [] -> ()
  | handler :: earlier -> exit_handlers := earlier; handler (); run_exit_handlers ()
[@@fopt.private]
let at_exit handler = exit_handlers := handler :: !exit_handlers; at_end run_exit_handlers [@@inline never]
let exit status = run_exit_handlers (); stop status [@@inline never]
