(* An expression is compiled to closures once, and run many times. *)
type expr = Num of int | Var of int | Add of expr * expr | Mul of expr * expr | If of expr * expr * expr | Let of expr * expr

let rec compile = function
  | Num n -> fun _ -> n
  | Var index -> fun env -> List.nth env index
  | Add (a, b) ->
      let a = compile a and b = compile b in
      fun env -> a env + b env
  | Mul (a, b) ->
      let a = compile a and b = compile b in
      fun env -> a env * b env land 0xffff
  | If (test, yes, no) ->
      let test = compile test and yes = compile yes and no = compile no in
      fun env -> if test env land 1 = 0 then yes env else no env
  | Let (value, body) ->
      let value = compile value and body = compile body in
      fun env -> body (value env :: env)

let rec grow depth seed =
  let part offset = grow (depth - 1) (seed + offset) in
  if depth = 0 then if seed mod 2 = 0 then Num seed else Var 0
  else
    match seed mod 4 with
    | 0 -> Add (part 1, part 6)
    | 1 -> Mul (part 2, part 7)
    | 2 -> If (part 1, part 3, part 2)
    | _ -> Let (part 5, part 1)

let () =
  let run = compile (grow 7 0) and total = ref 0 in
  for i = 1 to read_int () do total := !total + run [ i ] done;
  Printf.printf "%d\n" !total
