//! Annotations appear where they matter, and nowhere else.

use super::faithful;
use crate::support::{Folder, native, optimize};

/// The assembly code of the result, for a module with this interface.
fn assembly(source: &str, interface: &str) -> String {
    let folder = Folder::with("main.ml", source);
    folder.write("main.mli", interface);
    folder.fopt(&["main.ml", "--passes=none", "-o", "main.ml"]).success();
    folder.run("ocamlopt", &["-S", "-c", "main.mli", "main.ml"], "").success();
    folder.read("main.s")
}

const INSERT: &str = "let rec insert x = function y :: rest when y < x -> y :: insert x rest | l -> x :: l\n";

#[test]
fn a_private_function_used_at_one_type_compares_directly() {
    let source = format!("{INSERT}let f l = insert 1 (insert 2 l)");
    assert!(!assembly(&source, "val f : int list -> int list").contains("caml_lessthan"));
}

#[test]
fn a_function_used_at_two_types_or_exported_stays_polymorphic() {
    let twice = format!("{INSERT}let f l = (insert 1 l, insert 'c' [])");
    assert!(assembly(&twice, "val f : int list -> int list * char list").contains("caml_lessthan"));
    let exported = format!("{INSERT}let f l = insert 1 l");
    assert!(assembly(&exported, "val insert : 'a -> 'a list -> 'a list").contains("caml_lessthan"));
}

#[test]
fn a_use_in_carried_text_may_be_at_any_type() {
    faithful(&format!(
        "{INSERT}let names = object method get = insert \"b\" [\"a\"] end
let () = List.iter print_int (insert 2 [1]); List.iter print_string names#get"
    ));
}

#[test]
fn an_exported_name_keeps_its_type_when_the_code_that_fixed_it_is_gone() {
    let result = faithful(
        "let second a b = let _unused = a + 1 in b
let seen = ref []
let () = if false then seen := [1]
let () = print_int (second 1 2 + List.length !seen)",
    );
    let interface = Folder::with("main.ml", result).run("ocamlopt", &["-i", "main.ml"], "").success();
    assert_eq!(interface, "val second : int -> 'a -> 'a\nval seen : int list ref\n");
}

#[test]
fn what_ocaml_infers_is_not_annotated() {
    let source = "let clamp low x = if x < low then low else x + 1\nlet largest a b = if a < b then b else a\n";
    assert_eq!(optimize(source, &["--passes=none"]), source);
}

/// Checks that the results compile with no `.mli`, where a weak type is an error. Gives the default one.
#[track_caller]
fn compiles_alone(source: &str) -> String {
    let expected = native(source).success();
    let [_, result] = [&["--whole-program"][..], &[]].map(|flags| optimize(source, flags)).map(|result| {
        let ran = native(&result);
        assert_eq!(ran.status, Some(0), "{result}\n{}", ran.stderr);
        assert_eq!(ran.success(), expected, "{result}");
        result
    });
    result
}

#[test]
fn a_weak_row_with_an_exact_type_is_annotated() {
    let result = compiles_alone(
        "type cell = [`Dead | `Alive of int]
let make n : cell array = Array.make n `Dead
let board = make 8
let () = Array.iter (function `Dead -> print_char '.' | _ -> print_char '#') board",
    );
    assert!(
        result.contains("let board : [ `Dead | `Alive of int ] array") && !result.contains("Array.iter"),
        "{result}"
    );
    compiles_alone(
        "module M : sig val cur : [ `A | `B ] ref end = struct let cur = ref `A end
let () = print_int (if !M.cur = `A then 1 else 2)",
    );
}

#[test]
fn a_weak_type_from_a_standard_functor_is_annotated() {
    let result = compiles_alone(
        "module S = Set.Make (Int) module M = Map.Make (String)
let seen = ref [] let memo = ref M.empty
let () = if false then (seen := [S.empty]; memo := M.singleton \"a\" 1)",
    );
    assert!(result.contains("seen : S.t list ref") && result.contains("memo : int M.t ref"), "{result}");
}

#[test]
fn a_weak_type_that_cannot_be_written_keeps_what_fixes_it() {
    for source in [
        "let state = ref `Idle let () = state := `Busy; match !state with `Idle -> () | `Busy -> ()",
        "let skip = function `A -> () | `B -> () let r = ref `A let get () = !r let () = r := `B; skip (get ())",
        "let t = Hashtbl.create 1 let put () = Hashtbl.add t 1 (Random.int 2) let () = print_int (Hashtbl.length t)",
        "module M = struct let r = ref [] let add x = r := x :: !r end let () = if false then M.add (Random.int 2)",
        "module A = Set.Make (Int) module B = Set.Make (struct type t = int let compare a b = b - a end)
         let r = ref [] let () = if false then r := [B.empty]",
        "let none () : Complex.t list = [] let r = ref (none ())",
    ] {
        compiles_alone(source);
    }
}

#[test]
fn a_functor_keeps_the_application_that_fixes_its_weak_type() {
    let functor = "module Registry (K : sig type t end) = struct
  let items = ref []
  let add (k : K.t) v = items := (k, v) :: !items
end
module R = Registry (String)";
    compiles_alone(&format!("{functor} let () = R.add \"a\" 1"));
    compiles_alone(&format!("{functor} let () = if false then R.add \"a\" 1"));
}

#[test]
fn an_exported_name_keeps_its_shared_type_variables() {
    let interface = |text: &str| Folder::with("main.ml", text).run("ocamlopt", &["-i", "main.ml"], "").success();
    let source = "let first x y = List.hd [x; y]
let fresh x = let c = ref [] in ignore (x :: !c); c
let apply f ~arg = ignore (fun () -> f arg); ()
let own x y z = let kept : 'a = Sys.opaque_identity z in ignore [x; y]; (kept, kept)
let rec even n a b = if n = 0 then List.hd [a; b] else odd (n - 1) a b and odd n a b = even n a b
let empties = let both = ([], []) in fun x -> ignore (x :: fst both); x
";
    // OCaml shows a variable by the name in its annotation.
    assert_eq!(interface(&optimize(source, &[])).replace("'a100", "'b"), interface(source));
}
