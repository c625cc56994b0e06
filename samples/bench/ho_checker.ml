(* Type-checks and evaluates random expressions in a reader monad stacked on a result monad. *)

type expr =
  | Int of int
  | Var of int
  | Add of expr * expr
  | Less of expr * expr
  | If of expr * expr * expr
  | Let of expr * expr

type ty = Number | Truth
type 'a checked = Checked of (ty list -> ('a, string) result)

let run (Checked f) scope = f scope
let return x = Checked (fun _ -> Ok x)
let fail why = Checked (fun _ -> Error why)
let ask = Checked (fun scope -> Ok scope)
let local change m = Checked (fun scope -> run m (change scope))

let ( let* ) m f =
  Checked (fun scope -> match run m scope with Ok x -> run (f x) scope | Error why -> Error why)

let expect wanted found = if wanted = found then return () else fail "mismatch"

let rec check = function
  | Int _ -> return Number
  | Var i -> (
      let* scope = ask in
      match List.nth_opt scope i with Some ty -> return ty | None -> fail "unbound")
  | Add (a, b) -> operands a b Number
  | Less (a, b) -> operands a b Truth
  | If (test, yes, no) ->
      let* found = check test in
      let* () = expect Truth found in
      let* ty = check yes in
      let* other = check no in
      let* () = expect ty other in
      return ty
  | Let (bound, body) ->
      let* ty = check bound in
      local (fun scope -> ty :: scope) (check body)

and operands a b result =
  let* left = check a in
  let* () = expect Number left in
  let* right = check b in
  let* () = expect Number right in
  return result

let seed = ref 77

let random bound =
  seed := ((!seed * 1103515245) + 12345) land 0x7fffffff;
  (!seed lsr 12) mod bound

let rec number depth =
  if depth = 0 then if random 2 = 0 then Int (random 9) else Var (random 3)
  else
    let a = number (depth - 1) in
    let b = number (depth - 1) in
    match random 400 with
    | 0 -> Less (a, b)
    | k when k < 200 -> Add (a, b)
    | k when k < 300 -> Let (a, b)
    | _ -> If (Less (a, Int 4), b, Var 0)

let () =
  let programs = Array.init 100 (fun _ -> number 7) in
  let accepted = ref 0 in
  for _ = 1 to read_int () do
    programs
    |> Array.iter (fun e ->
           if Result.is_ok (run (check e) [ Number; Number; Number ]) then incr accepted)
  done;
  Printf.printf "accepted %d\n" !accepted
