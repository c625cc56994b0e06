(* The corners of OCaml's syntax. Each line of output depends on how its text is grouped. *)

let show label n = Printf.printf "%s %d\n" label n

(* Literals (* nested, with "a *) in a string" and a '"' *) *)
let () =
  show "radix" (0x1F + 0o17 + 0b101 + 1_000);
  show "wrap" (-4611686018427387904 + 0x7FFF_FFFF_FFFF_FFFF);
  show "float" (int_of_float (0x1.8p3 *. 1e1 +. -2.));
  show "chars" (Char.code '\o101' + Char.code '\x01' + Char.code '\'');
  show "strings" (String.length "a\u{e9}\
                                 b\065" + String.length {raw|"|}\n|raw})

(* Operators *)
let ( +! ) a b = a + (2 * b)
let ( **! ) a b = (3 * a) - b
let ( ~~ ) a = a + 100
let ( #- ) a b = a - b
let ( .%() ) l i = List.nth l i
let ( .%{;..}<- ) r is v = r := v + Array.length is
let ( let* ) = Option.bind
let ( and* ) a b = match a, b with Some a, Some b -> Some (a, b) | _ -> None

let () =
  let r = ref 0 and a = Some 2 in
  r.%{1; 2; 3} <- 4;
  show "infix" (1 +! 2 +! 3 **! 4 **! 5 * - 2);
  show "prefix" (succ ~~ !r #- 3 - 1 lsl 2 lsl 1);
  show "index" [ 5; 6; 7 ].%(1);
  if !r > 100 then r := 1; incr r;
  show "if" (1 + if !r = 8 then 2 else 3 * 10);
  show "binding" (Option.get (let* a and* b = Some 3 in Some (a * b)))

(* Patterns and parameters *)
type point = { x : int; mutable y : int [@warning "-69"] }
type 'a tree = | Leaf | Node of { left : 'a tree; value : 'a }
type tags = [ `A | `B of int ]
type _ expr = Int : int -> int expr | Pair : 'a expr * 'b expr -> ('a * 'b) expr
type shape = ..
type shape += Dot | Line of int
exception Stop = Exit

let rec eval : type a. a expr -> a = function Int n -> n | Pair (a, b) -> eval a, eval b
let classify = function 'a' .. 'z' | '_' as c -> Char.code c | _ -> -1
let first = function [| n; _ |], _ | _, lazy (n :: _) -> n | _ -> 0
let weigh = function #tags as t -> (match t with `A -> 1 | `B n -> n) | `C -> 9
let scale ?(by : int = 2) ?shift ~point:{ x; _ } () = (by * x) + Option.value shift ~default:0
let same (type a) (v : a) : a = v

let () =
  let x = 3 and by = 5 in
  let point = { { x; y = 0 } with y = 1 } in
  point.y <- point.y + 1;
  show "gadt" (fst (eval (Pair (Int 4, Int 5))));
  show "patterns" (classify 'b' + first ([||], lazy [ 7 ]) + weigh (`B 2));
  show "labels" (scale ~by ?shift:(Some point.y) ~point ());
  show "inline" (match Node { left = Leaf; value = same 6 } with Node { value; left = _ } -> value | Leaf -> 0);
  show "open type" (match Line 3 with Dot -> 0 | Line n -> n | _ -> 1);
  show "exception" begin match raise Stop with () -> 0 | exception Exit -> 1 end;
  for i = 2 downto 1 do show "for" i; done;;

(* Modules *)
module type SIZED = sig
  type t
  type alias := t
  val size : alias -> int
end

module Twice (S : SIZED) : SIZED with type t = S.t = struct
  type nonrec t = S.t
  let[@inline] size v = 2 * S.size v
end

module rec Even : sig val test : int -> bool end = struct let test n = n = 0 || Odd.test (n - 1) end
and Odd : sig val test : int -> bool end = struct let test n = n <> 0 && Even.test (n - 1) end

module Text = struct type t = string let size = String.length end
type doubled = Twice(Text).t

let measure (type a) (module S : SIZED with type t = a) (v : a) = S.size v;;

let module D = Twice (Text) in
let exception Local of int in
let open! List in
show "modules" (measure (module D) ("abc" : doubled) + Text.(size "z") + length [ Even.test 4 ]);
try raise (Local 2) with Local n -> show "local" n

(* Classes *)
class type ['a] source = object method next : 'a end

class virtual base = object (self)
  method virtual private step : int
  method twice = 2 * self#step
end

class counter ?(start = 0) () = object
  inherit base as super
  val mutable count = start
  method private step = 3
  method! twice = super#twice + 1
  method next = count <- count + 1; count
  method reset = {< count = 0 >}
  initializer count <- count + 10
end

let peek (o : < twice : int; .. >) = o#twice

let () =
  let c = new counter ~start:5 () in
  show "objects" (peek c + (c#reset :> int source)#next)
