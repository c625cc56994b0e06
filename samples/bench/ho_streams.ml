(* Push iterators and lenses: a sequence is a function that feeds a callback. *)

let range lo hi k = for i = lo to hi do k i done
let map f seq k = seq (fun x -> k (f x))
let filter p seq k = seq (fun x -> if p x then k x)
let flat_map f seq k = seq (fun x -> f x k)

let fold f start seq =
  let acc = ref start in
  seq (fun x -> acc := f !acc x);
  !acc

type ('whole, 'part) lens = { get : 'whole -> 'part; set : 'part -> 'whole -> 'whole }

let ( >> ) outer inner =
  {
    get = (fun w -> inner.get (outer.get w));
    set = (fun p w -> outer.set (inner.set p (outer.get w)) w);
  }

let over lens f w = lens.set (f (lens.get w)) w

type tally = { hits : int; sum : int }
type board = { even : tally; odd : tally }

let even = { get = (fun b -> b.even); set = (fun even b -> { b with even }) }
let odd = { get = (fun b -> b.odd); set = (fun odd b -> { b with odd }) }
let hits = { get = (fun t -> t.hits); set = (fun hits t -> { t with hits }) }
let sum = { get = (fun t -> t.sum); set = (fun sum t -> { t with sum }) }
let note side x board = board |> over (side >> hits) succ |> over (side >> sum) (( + ) x)

let () =
  let n = read_int () and empty = { hits = 0; sum = 0 } in
  let board =
    range 1 n
    |> flat_map (fun a -> range a n |> map (fun b -> (a, b)))
    |> filter (fun (a, b) -> (a + b) mod 3 <> 0)
    |> map (fun (a, b) -> a * b mod 1009)
    |> fold (fun board x -> if x land 1 = 0 then note even x board else note odd x board) { even = empty; odd = empty }
  in
  Printf.printf "even %d %d\nodd %d %d\n" board.even.hits board.even.sum board.odd.hits board.odd.sum
