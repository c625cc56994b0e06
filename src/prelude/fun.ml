exception Finally_raised of exn

let id x = x
let const x _ = x
let flip f a b = f b a
let negate holds x = not (holds x)

let protect ~(finally : unit -> unit) work =
  let clean_up () = try finally () with fault -> raise (Finally_raised fault) in
  match work () with
  | outcome -> clean_up (); outcome
  | exception fault -> clean_up (); raise fault
[@@inline never]
