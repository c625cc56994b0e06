(* A value is shown by a function that is told whether it is a constructor's argument. *)
let pending = Buffer.create 256

let add text =
  Buffer.add_string pending text;
  if Buffer.length pending > 65536 then begin
    Buffer.output_buffer stdout pending;
    Buffer.clear pending
  end

let print value = value false; add "\n"; Buffer.output_buffer stdout pending

let word text (_ : bool) = add text

let number text is_argument =
  let is_negative = text.[0] = '-' || text = "neg_infinity" in
  add (if is_argument && is_negative then "(" ^ text ^ ")" else text)

let int n = number (string_of_int n)

let int32 n = number (Int32.to_string n ^ "l")

let int64 n = number (Int64.to_string n ^ "L")

let nativeint n = number (Nativeint.to_string n ^ "n")

let float x =
  let exact digits = float_of_string (Printf.sprintf "%.*g" digits x) = x in
  let text = Printf.sprintf "%.*g" (if exact 12 then 12 else if exact 15 then 15 else 18) x in
  if x <> x then word "nan"
  else if abs_float x = infinity then number (if x > 0. then "infinity" else "neg_infinity")
  else number (if String.contains text '.' || String.contains text 'e' then text else text ^ ".")

let bool b = word (string_of_bool b)

let char c = word (Printf.sprintf "%C" c)

let string text (_ : bool) =
  let escape c = if c > '\127' then String.make 1 c else String.escaped (String.make 1 c) in
  add "\""; String.iter (fun c -> add (escape c)) text; add "\""

let group first separator last values (_ : bool) =
  add first;
  List.iteri (fun i value -> if i > 0 then add separator; value false) values;
  add last

let tuple values = group "(" ", " ")" values

let array show cells = group "[|" "; " "|]" (Array.to_list (Array.map show cells))

let record values = group "{" "; " "}" values

let field name value (_ : bool) = add (name ^ " = "); value false

let applied name value is_argument =
  if is_argument then add "(";
  add (name ^ " ");
  value true;
  if is_argument then add ")"

let standard_exception = function
  | Failure text -> applied "Failure" (string text)
  | Invalid_argument text -> applied "Invalid_argument" (string text)
  | Sys_error text -> applied "Sys_error" (string text)
  | other -> word (Printexc.exn_slot_name other)

let list split show cells (_ : bool) =
  let rec from separator cells =
    match split cells with
    | None -> add "]"
    | Some (head, tail) -> add separator; show head false; from "; " (tail ())
  in
  add "[";
  from "" cells

(* For a value whose type does not tell how to show it. [tags] names the polymorphic variants. *)
let rec untyped tags value =
  let value : Obj.t = force (Obj.magic value) in
  let name hash = if Obj.is_int hash then List.assoc_opt (Obj.obj hash : int) tags else None in
  if Obj.is_int value then
    (match name value with Some tag -> word tag | None -> int (Obj.obj value))
  else if tag_of value = Obj.string_tag then string (Obj.obj value)
  else if tag_of value = Obj.double_tag then float (Obj.obj value)
  else if tag_of value = 0 && Obj.size value = 2 && name (Obj.field value 0) <> None then
    applied (Option.get (name (Obj.field value 0))) (untyped tags (Obj.field value 1))
  else word "<abstr>"
