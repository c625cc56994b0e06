//! Reading files: all of the syntax, every encoding, mistakes and limits.

mod fuzz;

use crate::support::{Folder, native, optimize};

const TOUR: &str = include_str!("tour.ml");

fn mistake(text: impl AsRef<[u8]>) -> String {
    Folder::with("main.ml", text).fopt(&["main.ml"]).failure(1)
}

#[test]
fn rare_syntax_keeps_its_meaning() {
    let expected = native(TOUR).success();
    for passes in ["--passes=none", "--passes=all"] {
        assert_eq!(native(&optimize(TOUR, &[passes])).success(), expected, "{passes}");
    }
}

#[test]
fn syntax_for_other_compilers_and_tools_is_carried() {
    for (text, kept) in [
        ("let run f = match f () with v -> v | effect (Ask n), k -> Effect.Deep.continue k n", "effect (Ask n), k"),
        ("let page = [%html \"<p>\" ] let%test _ = true", "let%test _ = true"),
        ("let query = {%sql|select 1|} let size = 12p", "12p"),
        ("type t = { a : int [@default 1] } [@@deriving show, eq]", "[@@deriving show, eq]"),
    ] {
        let result = optimize(text, &[]);
        assert!(result.contains(kept), "{result}");
    }
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = "(* größer *)\nlet f = fun x ->\n\tif x <= 2 then x * 3 else 0\n\
         let () = print_int (f 2); print_string \"é\"\n";
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect();
    let pasted = text.replace("->", "→").replace("<=", "≤").replace(" * ", " · ").replace('\t', "\u{A0}");
    let forms =
        [format!("\u{FEFF}{text}"), text.replace('\n', "\r\n"), format!("#!/usr/bin/env ocaml\n{text}"), pasted];
    let expected = optimize(text, &[]);
    for saved in forms.map(String::into_bytes).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]) {
        let folder = Folder::with("main.ml", saved);
        assert_eq!(folder.fopt(&["main.ml"]).success(), expected);
        assert_eq!(folder.fopt(&["run", "main.ml"]).success(), "6é");
    }
}

#[test]
fn a_latin1_string_keeps_its_bytes() {
    let folder = Folder::with("main.ml", b"let () = String.iter (fun c -> print_int (Char.code c)) \"\xE9\"");
    folder.fopt(&["main.ml", "-o", "main.ml"]).success();
    assert_eq!(folder.compile_and_run(&["main.ml"], "").success(), "233");
}

#[test]
fn a_mistake_gets_its_position_and_a_hint() {
    for (text, place, advice) in [
        ("let f x =\n  let y = x\n  if y then 1 else 2", "3:3", "this `let` has no `in`"),
        ("let a = (1 + (2)\nlet b = 2", "2:1", "this `(` has no `)`"),
        ("let f x = if x then g (); else ()", "1:27", "remove the `;` before `else`"),
        ("let () = g ();\nlet b = 2\nlet c = 3", "3:1", "this `;` makes it a local `let`"),
        ("let a = 1\nlet b = 2 in b", "2:1", "put `;;`"),
        ("type t = leaf | node", "1:15", "capital letter"),
        ("// sums\nlet a = 1", "1:1", "`(* ... *)`"),
        ("let done = 1", "1:5", "`done` is a keyword"),
        ("let t = Node a b", "1:9", "put several in a tuple"),
        ("let Square x y = 1", "1:5", "lower-case"),
        ("let s = “hi”", "1:9", "curly quote `“` (U+201C)"),
        ("let s\u{200B} = 1", "1:6", "invisible character (U+200B)"),
        ("let c = 'é'", "1:9", "use a string"),
        ("let n = 4611686018427387905", "1:9", "63 bits"),
        ("let p = List.fold_left (*) 1", "1:24", "`( * )`"),
        ("(* say \" *)\nlet a = 1", "1:1", "this starts a string"),
        ("let a = \"x\nlet b = \"y\"", "2:11", "the missing quote may be here"),
        ("let f = function", "1:9", "expected a pattern, but found the end of the file"),
    ] {
        let message = mistake(text);
        assert!(message.contains(&format!("main.ml:{place} ")) && message.contains(advice), "{text}\n{message}");
    }
}

#[test]
fn binary_junk_gets_a_short_message_that_cannot_drive_the_terminal() {
    let message = mistake(b"\x7FELF\x1B[2J\x00\x01 ".repeat(10_000));
    assert!(message.contains("control character") && message.len() < 10_000 && !message.contains('\x1B'), "{message}");
}

#[test]
fn every_kind_of_nesting_meets_the_limit() {
    let deep = |opening: &str, core: &str, closing: &str| opening.repeat(21_000) + core + &closing.repeat(21_000);
    for text in [
        format!("let a = {}", deep("(", "1", ")")),
        format!("let a = {}", deep("", "1", " + 1")),
        format!("let a = {}", deep("1 :: ", "[]", "")),
        format!("let a = {}", deep("! ", "r", "")),
        format!("let a = {}", deep("", "r", ".x")),
        format!("let a = {}", deep("let b = ", "1", " in b")),
        format!("let {} = a", deep("Some ", "x", "")),
        format!("type t = {}", deep("int -> ", "int", "")),
        format!("type t = {}", deep("", "int", " list")),
        deep("module M = struct ", "", " end"),
    ] {
        let message = mistake(&text);
        assert!(message.contains("nesting limit") && message.len() < 2000, "{message}");
    }
}
