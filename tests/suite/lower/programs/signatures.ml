let step = 100
type t = Outer

module State : sig
  type 'a t
  val return : 'a -> 'a t
  val ( >>= ) : 'a t -> ('a -> 'b t) -> 'b t
  val tick : int t
  val run : 'a t -> 'a
end = struct
  type 'a t = int -> 'a * int
  let step = 1
  let return x n = (x, n)
  let ( >>= ) m f n = let x, n = m n in f x n
  let tick n = (n, n + step)
  let run m = fst (m 0)
end

module Shapes : sig
  type size
  type shape = Dot | Square of size
  type even = private Even of int
  exception Too_big of size
  module Unit : sig type t val one : t val size : t -> size end
  val area : size -> int
  val largest : shape
  val even : int -> even
  val same : int -> int
  val check : size -> unit
end = struct
  type size = int
  type shape = Dot | Square of size
  type even = Even of int
  exception Too_big of size
  module Unit = struct type t = int let one = 1 let size n = n end
  let area n = n * n
  let largest = Square 9
  let even n = Even (2 * n)
  let same x = x
  let check n = if n > 5 then raise (Too_big n)
end

module Lists : sig val length : 'a list -> int val cache : int list ref end = struct
  include List
  let cache = ref []
end

module Renamed : sig type t = Left | Right val flip : t -> t end = struct
  module Sides = struct type t = Left | Right end
  type t = Sides.t = Left | Right
  let flip = function Left -> Right | Right -> Left
end

open State

let () =
  print_int (run (tick >>= fun a -> tick >>= fun b -> return (a + b + step)));
  (match Shapes.largest with
   | Dot -> ()
   | Square side -> (try Shapes.check side with Shapes.Too_big side -> print_int (Shapes.area side)));
  let (Shapes.Even n) = Shapes.even 4 in
  print_int (Shapes.same n + Shapes.(area Unit.(size one)) + Lists.length [ Outer ] + Lists.length !Lists.cache);
  print_endline (if Renamed.(flip Left = Right) then "flipped" else "kept")
