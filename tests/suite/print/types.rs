//! Annotations appear where they matter, and nowhere else.

use super::faithful;
use crate::support::{Folder, optimize};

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
