(* A lazy value is one of OCaml's own: the value itself, a suspension (tag 246), or a forward
   (tag 250) that the collector skips. Reading the tag in line saves [Lazy.force]'s calls to C. *)
type 'a thunk = { mutable held : 'a }
let tag_offset = if Sys.big_endian then -1 else -(Sys.word_size / 8)
let[@inline] tag_of x = Char.code (Bytes.unsafe_get (Obj.magic x) tag_offset)

external ready : 'a -> 'a Lazy.t = "%identity"

let run_thunk (x : 'a Lazy.t) : 'a =
  let thunk = Obj.magic x in
  let code : unit -> 'a = thunk.held in
  thunk.held <- (fun () -> raise Lazy.Undefined);
  let value = code () in
  thunk.held <- Obj.magic value;
  Bytes.unsafe_set (Obj.magic x) tag_offset '\250';
  value

let[@inline] force (x : 'a Lazy.t) : 'a =
  if Obj.is_int (Obj.repr x) then Obj.magic x
  else
    let tag = tag_of x in
    if tag = 246 then run_thunk x else if tag = 250 then (Obj.magic x).held else Obj.magic x

(* For a value that nobody will ask for again: the result is not stored. *)
let[@inline] force_once (x : 'a Lazy.t) : 'a =
  if Obj.is_int (Obj.repr x) then Obj.magic x
  else
    let tag = tag_of x in
    if tag = 246 then (Obj.magic x).held ()
    else if tag = 250 then (Obj.magic x).held
    else Obj.magic x
