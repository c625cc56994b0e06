(* What bytes do not share with strings; text.ml follows this file. *)
type t = bytes

external length : bytes -> int = "fopt_bytes_length"
external get : bytes -> int -> char = "fopt_bytes_get"
external unsafe_get : bytes -> int -> char = "fopt_bytes_get"
external set : bytes -> int -> char -> unit = "fopt_bytes_set"
external unsafe_set : bytes -> int -> char -> unit = "fopt_bytes_set"
external create : int -> bytes = "fopt_bytes_create"
external slice : bytes -> int -> int -> bytes = "fopt_bytes_slice" [@@fopt.private]
external to_string : bytes -> string = "fopt_bytes_to_string"
external of_string : string -> bytes = "fopt_bytes_of_string"
external unsafe_to_string : bytes -> string = "fopt_bytes_share"
external unsafe_of_string : string -> bytes = "fopt_bytes_share"

let empty = create 0 [@@inline never]

let init n f =
  let data = create n in
  for i = 0 to n - 1 do unsafe_set data i (f i) done;
  data

let make n c = init n (fun _ -> c) [@@inline never]
let copy data = slice data 0 (length data) [@@inline never]
let cat a b = of_string (to_string a ^ to_string b) [@@inline never]
let concat glue parts = of_string (String.concat (to_string glue) (List.map to_string parts)) [@@inline never]
let escaped data = of_string (String.escaped (to_string data)) [@@inline never]
let sub_string data start count = String.sub (to_string data) start count [@@inline never]
let fits size start count = start >= 0 && count >= 0 && count <= size - start [@@fopt.private]

let fill data start count c =
  if fits (length data) start count then for i = start to start + count - 1 do unsafe_set data i c done
  else invalid_arg "String.fill / Bytes.fill"
[@@inline never]

let blit_string source from target start count =
  if fits (String.length source) from count && fits (length target) start count then
    for i = 0 to count - 1 do unsafe_set target (start + i) (String.unsafe_get source (from + i)) done
  else invalid_arg "String.blit / Bytes.blit_string"
[@@inline never]

let blit source from target start count =
  if fits (length source) from count && fits (length target) start count then
    blit_string (unsafe_to_string (slice source from count)) 0 target start count
  else invalid_arg "Bytes.blit"
[@@inline never]

let extend data left right =
  init (length data + left + right) (fun i -> if fits (length data) (i - left) 1 then get data (i - left) else '\000')
[@@inline never]

let get_uint8 data i = Char.code (get data i) [@@inline never]
let set_uint8 data i n = set data i (Char.unsafe_chr (n land 255)) [@@inline never]
