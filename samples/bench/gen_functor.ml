(* In the style of a compiler's output: `let rec` on everything, curried calls in parentheses,
   lists made of polymorphic variants, explicit suspensions, all inside a functor. *)

module type RUNTIME = sig
  val modulus : int
end

module Generated (R : RUNTIME) = struct
  let rec v_upto = fun lo -> fun hi ->
    if ((>) lo) hi then `Nil else `Cons (lo, ((v_upto (((+) lo) 1)) hi))

  let rec v_map = fun f -> fun l ->
    match l with `Nil -> `Nil | `Cons (x, r) -> `Cons ((f x), ((v_map f) r))

  let rec v_filter = fun p -> fun l ->
    match l with
    | `Nil -> `Nil
    | `Cons (x, r) -> if (p x) then `Cons (x, ((v_filter p) r)) else ((v_filter p) r)

  let rec v_foldl = fun f -> fun a -> fun l ->
    match l with `Nil -> a | `Cons (x, r) -> (((v_foldl f) ((f a) x)) r)

  let rec v_compose = fun f -> fun g -> fun x -> (f (g x))
  let rec v_choose = fun c -> fun t -> fun e -> if c then (Lazy.force t) else (Lazy.force e)

  let rec v_step = fun x ->
    (((v_choose (((=) (((mod) x) 2)) 0)) (lazy (((/) x) 2))) (lazy (((+) ((( * ) 3) x)) 1)))

  let rec v_mix = fun a -> fun x ->
    let sum = lazy (((+) ((( * ) a) 31)) x) in
    (((mod) (Lazy.force sum)) R.modulus)

  let rec v_main = fun seed ->
    (((v_foldl v_mix) seed)
       ((v_map ((v_compose v_step) v_step))
          ((v_filter (fun x -> (((<>) (((mod) x) 3)) 0))) ((v_upto seed) (((+) seed) 2000)))))
end

module Program = Generated (struct
  let modulus = 1_000_003
end)

let () =
  let state = ref 1 in
  for _ = 1 to read_int () do
    state := Program.v_main !state
  done;
  Printf.printf "state %d\n" !state
