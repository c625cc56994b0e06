[@@@inline never]
type t

external allocate : int -> t = "fopt_bytes_create" [@@fopt.private]
external length : t -> int = "fopt_buffer_length"
external contents : t -> string = "fopt_bytes_to_string"
external add_string : t -> string -> unit = "fopt_buffer_add"
external add_char : t -> char -> unit = "fopt_buffer_add"
external cut : t -> int -> unit = "fopt_buffer_truncate" [@@fopt.private]
external get : t -> int -> char = "fopt_bytes_get" [@@fopt.private]

let create (_ : int) = allocate 0
let clear buffer = cut buffer 0
let reset buffer = cut buffer 0
let truncate buffer size = if size < 0 || size > length buffer then invalid_arg "Buffer.truncate" else cut buffer size
let nth buffer i = if i < 0 || i >= length buffer then invalid_arg "Buffer.nth" else get buffer i
let to_bytes buffer = Bytes.of_string (contents buffer)
let add_bytes buffer data = add_string buffer (Bytes.to_string data)
let add_buffer buffer other = add_string buffer (contents other)
let add_seq buffer seq = Seq.iter (add_char buffer) seq
let of_seq seq = let buffer = create 0 in add_seq buffer seq; buffer
let output_buffer channel buffer = output_string channel (contents buffer)

let part message text start count =
  if start < 0 || count < 0 || count > String.length text - start then invalid_arg message
  else String.sub text start count
[@@fopt.private]

let sub buffer start count = part "Buffer.sub" (contents buffer) start count
let add_substring buffer text start count = add_string buffer (part "Buffer.add_substring/add_subbytes" text start count)
let add_subbytes buffer data start count = add_substring buffer (Bytes.to_string data) start count

let to_seq buffer =
  let rec from i () = if i < length buffer then Seq.Cons (get buffer i, from (i + 1)) else Seq.Nil in
  from 0
