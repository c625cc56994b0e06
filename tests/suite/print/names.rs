//! Code that has moved still means the same, whatever shadows its names.

use super::faithful;
use crate::support::{Folder, interpret, native, optimize};

#[test]
fn a_local_name_gets_a_number_only_on_a_clash() {
    let result = faithful(
        "let step = read_int_opt
let size = Array.length Sys.argv
let grow x = x + size
let f size = grow size * size
let g size = size + 1
let () = ignore step; print_int (f 3 + g 1)",
    );
    assert!(result.contains("let f size2 =") && result.contains("let g size ="), "{result}");
}

#[test]
fn shadowed_operators_and_modules_are_reached_through_stdlib() {
    let result = faithful(
        "let total l = List.length l + 1
module List = struct let length _ = 0 end
let ( + ) a b = a ^ b
let f l = string_of_int (total l) + string_of_int (List.length l)
let () = print_string (f [1; 2])",
    );
    assert!(result.contains("Stdlib.( + )"), "{result}");
}

#[test]
fn a_value_hidden_by_an_open_gets_an_alias() {
    faithful(
        "let base = Array.length Sys.argv
exception Stop
let offset x = if x < 0 then raise Stop else x + base
module Other = struct let base = Array.length Sys.argv + 10 exception Stop end
open Other
let f x = try offset x * base with Stop -> 0
let () = print_int (f 1); print_int (try f (-1) with _ -> 7)",
    );
}

#[test]
fn constructors_and_fields_are_told_apart_by_type() {
    faithful(
        "type first = On | Off
type small = { size : int }
let start n = if n > 0 then On else Off
let size_of box = box.size
let make size = { size }
type second = Off | Dim | On
type large = { size : float }
let f n = (start n, make n, size_of (make n), [Off; Dim; On], { size = 1.0 }.size)
let () = let (state, _, size, _, _) = f 1 in print_int (size + compare state (start 0))",
    );
}

#[test]
fn members_get_a_path_outside_their_module() {
    let result = faithful(
        "module Shape = struct
  type t = Dot | Line of { mutable length : int }
  exception Empty
  let count = ref 0
  let grow = function Dot -> raise Empty | Line l -> incr count; l.length <- l.length + 1
end
let f shape = Shape.grow shape; Shape.grow Shape.(Line { length = 1 })
let () = try f (Shape.Line { length = 0 }); f Shape.Dot with Shape.Empty -> print_int !Shape.count",
    );
    assert!(result.contains("Shape.count"), "{result}");
}

#[test]
fn an_included_member_is_never_hidden() {
    faithful("module M = struct let[@inline never] g _ = 0 end\ninclude M\nlet () = print_int (g 0)");
}

#[test]
fn carried_text_sees_its_own_names_and_no_others() {
    faithful(
        "let scaled n = let succ = Sys.opaque_identity (n * 2) in succ + succ
let f n =
  let k = scaled n in
  let fixed = 4 in
  object method get = succ k + fixed end
let () = print_int (f 3)#get",
    );
}

#[test]
fn helpers_are_hidden_from_the_interface() {
    let source = "let sum = List.fold_left ( + ) 0
let squares l = sum (List.map (fun x -> x * x) l)
let limit = Array.length Sys.argv
let below x = x < limit
let limit = 7
let f x = below x && x < limit
let () = print_int (squares [1; 2]); print_string (string_of_bool (f 0))";
    let exported = |text: &str| {
        let folder = crate::support::Folder::with("main.ml", text);
        let mut lines: Vec<String> =
            folder.run("ocamlopt", &["-i", "main.ml"], "").success().lines().map(Into::into).collect();
        lines.sort();
        lines
    };
    assert_eq!(exported(&faithful(source)), exported(source));
}

#[test]
fn declarations_that_lose_their_last_use_raise_no_warning() {
    faithful(
        "open List
type sign = Plus | Minus
type pair = int * int
exception Never
let sign n = if n >= 0 then Plus else Minus
let first ((a, _) : pair) = a
let () = match sign (first (length [1], 2)) with Plus -> print_string \"+\" | Minus -> raise Never",
    );
}

#[test]
fn an_unknown_module_may_define_its_own_stdlib() {
    let main = "open Other
let check x = assert (x > 0); Stdlib.succ x
let () = print_int (check 1)";
    let folder = Folder::with("other.ml", "module Stdlib = struct let succ x = x + 10 end");
    folder.write("main.ml", optimize(main, &[]));
    assert_eq!(folder.compile_and_run(&["other.ml", "main.ml"], "").success(), "11");
}

#[test]
fn carried_text_and_its_holes_share_their_names() {
    let result = faithful(
        "let rec down n = if n = 0 then 0 else let module M = struct let y = down (n - 1) end in M.y + down (n - 1)
         let () = print_int (down 3)",
    );
    assert!(!result.contains("n2") && !result.contains("down_2"), "{result}");
}

#[test]
fn a_recursive_export_is_reached_from_under_its_namesake() {
    faithful(
        "let rec down n =
           let again () = down (n - 1) in
           let down = n * 2 in
           if n = 0 then 0 else let module M = struct let y = down end in again () + M.y
         let () = print_int (down 3)",
    );
}

#[test]
fn an_unused_member_of_a_lifted_group_keeps_a_name() {
    let source = "let () = let rec first x = x + 1 and second y = first y in print_int 7";
    assert_eq!(native(&optimize(source, &["--passes=lift"])).success(), "7");
}

#[test]
fn a_type_that_lost_its_signature_is_not_taken_for_its_namesake() {
    faithful(
        "type t = int
         let () = let (n : t) = 3 in print_int n
         open struct
           module Pair : sig type t val make : int -> t val sum : t -> int end = struct
             type t = int * int
             let make n = (n, n)
             let sum (a, b) = a + b
           end
         end
         let () = print_int (Pair.sum (Pair.make 2))",
    );
}

#[test]
fn a_new_name_avoids_those_made_from_types_and_counters() {
    faithful(
        "type vec2 = { x : int }
         let[@inline never] make x = print_int x; { x }
         let[@inline never] next n = print_int n; n
         let sum (a : vec2) b c d = a.x + 10 * b.x + 100 * c.x + 1000 * d.x
         let () = print_int (sum (make 1) (make 2) (make 3) (make (next 4)))",
    );
    let counters = "let rec grow n3 = if n3 <= 0 then [] else grow (n3 - 1) @ (n3 :: grow (n3 - 2))
        let rec sum = function [] -> 0 | x :: rest -> x + sum rest
        ;; sum (grow 2)";
    assert_eq!(interpret(counters, &["--passes=strict"]).success(), "3\n");
}

#[test]
fn fused_code_keeps_the_words_of_its_source() {
    let result = faithful(
        "type item = { id : int; price : float }
         let split n =
           List.init n (fun id -> { id; price = float_of_int (id * 7 mod 13) })
           |> List.partition (fun item -> item.price < 5.)
         let () = List.iter (fun item -> print_int item.id) (fst (split 9))",
    );
    assert!(result.contains("; price }") && result.contains("(List.rev yes, List.rev no)"), "{result}");
}

#[test]
fn a_list_of_functions_stays_one_list() {
    let text = "let steps = [(fun x -> x + 1); (fun x -> x * 2); (fun x -> x - 3)]
        let () = print_int (List.length steps)";
    let result = optimize(text, &["--passes=inline"]);
    assert!(result.contains("let steps = [steps_fn") && !result.contains("::"), "{result}");
    assert_eq!(native(&result).success(), "3");
}

#[test]
fn a_function_comes_out_of_its_hidden_group_once() {
    let text = "type rose = Rose of int * rose list
        let rec sum acc (Rose (x, kids)) = List.fold_left sum (acc + x) kids
        let () = print_int (sum 0 (Rose (1, [Rose (2, [])])))";
    let result = optimize(text, &["--passes=specialize,lift"]);
    assert_eq!(result.matches("let sum = sum").count(), 1, "{result}");
    assert_eq!(native(&result).success(), "3");
}
