type 'a t = unit -> 'a node
and 'a node = Nil | Cons of 'a * 'a t

let empty () = Nil
let return x () = Cons (x, empty)
let cons x rest () = Cons (x, rest)
let rec append front back () = match front () with Nil -> back () | Cons (x, rest) -> Cons (x, append rest back)
let rec map f seq () = match seq () with Nil -> Nil | Cons (x, rest) -> Cons (f x, map f rest)

let rec filter keep seq () =
  match seq () with Nil -> Nil | Cons (x, rest) -> if keep x then Cons (x, filter keep rest) else filter keep rest ()

let rec filter_map f seq () =
  match seq () with
  | Nil -> Nil
  | Cons (x, rest) -> (match f x with Some y -> Cons (y, filter_map f rest) | None -> filter_map f rest ())

let rec concat seqs () = match seqs () with Nil -> Nil | Cons (seq, rest) -> append seq (concat rest) ()
let rec flat_map f seq () = match seq () with Nil -> Nil | Cons (x, rest) -> append (f x) (flat_map f rest) ()
let rec concat_map f seq () = match seq () with Nil -> Nil | Cons (x, rest) -> append (f x) (concat_map f rest) ()
let rec fold_left f acc seq = match seq () with Nil -> acc | Cons (x, rest) -> fold_left f (f acc x) rest
let rec iter (f : 'a -> unit) seq = match seq () with Nil -> () | Cons (x, rest) -> f x; iter f rest
let rec unfold step state () = match step state with Some (x, next) -> Cons (x, unfold step next) | None -> Nil
