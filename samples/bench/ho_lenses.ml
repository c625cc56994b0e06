(* A game's rules, as a list of updates that are written with lenses. *)
type ('whole, 'part) lens = { get : 'whole -> 'part; set : 'part -> 'whole -> 'whole }

let ( |- ) outer inner =
  { get = (fun s -> inner.get (outer.get s)); set = (fun v s -> outer.set (inner.set v (outer.get s)) s) }

let over lens f s = lens.set (f (lens.get s)) s

type place = { x : int; y : int }
type player = { place : place; health : int }
type world = { player : player; tick : int; gold : int }

let x = { get = (fun p -> p.x); set = (fun x p -> { p with x }) }
let y = { get = (fun p -> p.y); set = (fun y p -> { p with y }) }
let place = { get = (fun p -> p.place); set = (fun place p -> { p with place }) }
let health = { get = (fun p -> p.health); set = (fun health p -> { p with health }) }
let player = { get = (fun w -> w.player); set = (fun player w -> { w with player }) }
let tick = { get = (fun w -> w.tick); set = (fun tick w -> { w with tick }) }
let gold = { get = (fun w -> w.gold); set = (fun gold w -> { w with gold }) }
let only_if holds rule w = if holds w then rule w else w

let rules =
  [ over tick succ;
    over (player |- place |- x) (fun x -> (x + 3) mod 17);
    only_if (fun w -> w.player.place.x > 8) (over (player |- place |- y) (fun y -> (y + 1) mod 13));
    only_if (fun w -> w.player.place.x = w.player.place.y) (over gold (( + ) 5));
    over (player |- health) (fun h -> min 100 (max 0 (h + 1))) ]

let step world = List.fold_left (fun w rule -> rule w) world rules
let rec iterate n f v = if n = 0 then v else iterate (n - 1) f (f v)

let () =
  let start = { player = { place = { x = 0; y = 0 }; health = 1 }; tick = 0; gold = 0 } in
  let last = iterate (read_int ()) step start in
  Printf.printf "%d %d %d\n" last.gold last.tick last.player.health
