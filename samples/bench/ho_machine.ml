(* A stack machine in a state monad made by a functor, with generic helpers over any monad. *)

module type MONAD = sig
  type 'a t

  val return : 'a -> 'a t
  val bind : 'a t -> ('a -> 'b t) -> 'b t
end

module Helpers (M : MONAD) = struct
  let ( >>= ) = M.bind
  let ( >> ) a b = a >>= fun () -> b
  let rec each f = function [] -> M.return () | x :: rest -> f x >>= fun () -> each f rest
  let rec repeat n action = if n = 0 then M.return () else action >>= fun () -> repeat (n - 1) action
end

type machine = { top : int; below : int list; fuel : int }

module Machine : sig
  include MONAD

  val push : int -> unit t
  val pop : int t
  val exec : 'a t -> machine -> machine
end = struct
  type 'a t = machine -> 'a * machine

  let return x m = (x, m)

  let bind step f m =
    let x, m = step m in
    f x m

  let push x m = ((), { top = x; below = m.top :: m.below; fuel = m.fuel + 1 })

  let pop m =
    match m.below with
    | [] -> (m.top, { m with top = 0 })
    | top :: below -> (m.top, { top; below; fuel = m.fuel + 1 })

  let exec step m = snd (step m)
end

open Machine
open Helpers (Machine)

type instruction = Push of int | Add | Mul | Dup | Swap

let binary op = pop >>= fun a -> pop >>= fun b -> push (op a b land 0xffff)

let perform = function
  | Push n -> push n
  | Add -> binary ( + )
  | Mul -> binary ( * )
  | Dup -> pop >>= fun a -> push a >> push a
  | Swap -> pop >>= fun a -> pop >>= fun b -> push a >> push b

let () =
  let code = [ Dup; Push 3; Mul; Swap; Push 7; Add; Mul; Push 11; Add ] in
  let final = exec (repeat (read_int ()) (each perform code)) { top = 1; below = []; fuel = 0 } in
  Printf.printf "top %d\nfuel %d\n" final.top final.fuel
