//! Faults in names and types are reported at their place, with a hint where one helps.

use crate::support::{Folder, interpret};

#[track_caller]
fn assert_rejected(source: &str, flags: &[&str], wanted: &[&str]) {
    let message = Folder::with("main.ml", source).fopt(&[&["main.ml"], flags].concat()).failure(1);
    assert!(wanted.iter().all(|part| message.contains(part)), "{source}\n{message}");
}

#[test]
fn sure_faults_are_explained() {
    let faults: &[(&str, &[&str])] = &[
        ("let total = 1\nlet x = totl", &["main.ml:2:9", "did you mean `total`"]),
        ("let f n = f (n - 1)", &["let rec f"]),
        ("let x = 1 +. 2.", &["`int`", "`float`", "float_of_int"]),
        ("let f x = x + 1\nlet y = f 1 2", &["too many arguments"]),
        ("let f ~size = size + 1\nlet y = f ~sise:1", &["no label `sise`"]),
        ("type t = Leaf\nlet f = function Leaf -> 0 | Lea -> 1", &["unbound constructor `Lea`"]),
        ("type t = { x : int; y : int }\nlet p = { x = 1 }", &["lacks the field `y`"]),
        ("type t = { x : int }\nlet f p = p.x <- 1", &["mutable x"]),
        ("let f = function Some x | None -> x", &["both sides"]),
        ("let f (x, x) = x", &["bound twice"]),
        ("let rec x = x + 1", &["needs its own value"]),
        ("let x : itn = 1", &["unbound type `itn`"]),
        ("module M = struct let size = 1 end\nlet x = M.sise", &["`M.sise`", "did you mean `size`"]),
        ("let r = ref []\nlet () = r := [1]; r := [\"a\"]", &["main.ml:2:"]),
        ("let () = Printf.printf \"%d\" \"a\"", &["`string`", "`int`"]),
    ];
    faults.iter().for_each(|(source, wanted)| assert_rejected(source, &[], wanted));
}

#[test]
fn several_faults_are_reported_at_once() {
    assert_rejected("let a = one\nlet b = 1 + \"two\"", &[], &["main.ml:1:", "main.ml:2:"]);
}

#[test]
fn a_lazy_program_must_be_pure() {
    assert_rejected("let () = print_int 1", &["--semantics=lazy"], &["`print_int`"]);
}

#[test]
fn a_huge_type_meets_a_limit() {
    let doublings: String = (1..30).map(|next| format!("let p{next} x = p{0} (p{0} x)\n", next - 1)).collect();
    assert_rejected(&format!("let p0 x = (x, x)\n{doublings}"), &[], &["limit"]);
}

#[test]
fn the_interpreter_names_what_it_lacks() {
    let message = interpret("let () =\n  Unix.sleep 1", &[]).failure(1);
    assert!(message.contains("`Unix.sleep`") && message.contains("main.ml:2:3"), "{message}");
}
