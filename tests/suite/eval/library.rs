//! Holds our standard library to the real one: types, results, exceptions and the order of callbacks.

use crate::support::{FOPT, Folder, project_path};

const INPUT: &str = "12\nx\n1.5\n2e3\na line\nabcdef";

/// What to open, the files of tests, and the files of the library whose every value they must use.
type Subject = (&'static str, &'static [&'static str], &'static [&'static str]);

const SMALL_MODULES: &[&str] = &["option", "result", "either", "seq", "fun", "lazy", "char", "bool", "sys", "printexc"];

fn joined(folder: &str, names: &[&str]) -> String {
    names
        .iter()
        .map(|name| std::fs::read_to_string(project_path(&format!("{folder}/{name}.ml"))).expect(name))
        .collect()
}

/// The values that a library file offers, at its top level or in its functor.
fn public_values(text: &str, indentation: &str) -> Vec<String> {
    let definitions = text.replace(&format!("\n{indentation}external "), &format!("\n{indentation}let "));
    let name = |definition: &str| {
        let definition = definition.strip_prefix("rec ").unwrap_or(definition);
        let end = if definition.starts_with('(') { definition.find(')')? + 1 } else { definition.find(' ')? };
        let own_text = definition.split("\ntype ").next()?;
        (!own_text.contains("fopt.private")).then(|| definition[..end].to_owned())
    };
    definitions.split(&format!("\n{indentation}let ")).skip(1).filter_map(name).collect()
}

fn behaves_as_the_real_one((opened, tests, library): Subject) {
    let tests = joined("tests/suite/eval/library", tests);
    let program = format!("{}{opened}\n{tests}", joined("tests/suite/eval/library", &["common"]));
    for file in library {
        let indentation = if ["set", "map"].contains(file) { "  " } else { "" };
        for name in public_values(&format!("\n{}", joined("src/prelude", &[file])), indentation) {
            let mut words = tests.split(|letter: char| !(letter.is_alphanumeric() || letter == '_'));
            let is_used = words.any(|word| word == name)
                || (name.starts_with('(') && tests.contains(name.trim_matches(['(', ')', ' '])));
            assert!(is_used, "no test uses `{name}` of {file}.ml");
        }
    }
    let folder = Folder::with("main.ml", program);
    let (real, ours) = (folder.compile_and_run(&["main.ml"], INPUT), folder.run(FOPT, &["run", "main.ml"], INPUT));
    assert_eq!((ours.status, ours.stderr), (Some(0), real.stderr));
    let differences: Vec<_> =
        real.stdout.lines().zip(ours.stdout.lines()).filter(|(real, ours)| real != ours).take(10).collect();
    assert!(real.stdout == ours.stdout, "the real library, then ours: {differences:#?}");
}

#[test]
fn stdlib() {
    behaves_as_the_real_one(("", &["stdlib"], &["stdlib", "maths"]));
}

#[test]
fn lists_and_arrays() {
    behaves_as_the_real_one(("", &["list"], &["list"]));
    behaves_as_the_real_one(("", &["array"], &["array"]));
}

#[test]
fn strings_and_bytes() {
    behaves_as_the_real_one(("", &["string", "text"], &["string", "text"]));
    behaves_as_the_real_one(("", &["bytes", "text"], &["bytes", "text"]));
}

#[test]
fn numbers() {
    behaves_as_the_real_one(("open Int", &["numbers"], &["int"]));
    behaves_as_the_real_one(("open Int32", &["numbers", "boxed"], &["int32", "boxed"]));
    behaves_as_the_real_one(("open Int64", &["numbers", "boxed"], &["int64"]));
    behaves_as_the_real_one(("open Nativeint", &["numbers", "boxed"], &["nativeint"]));
    behaves_as_the_real_one(("", &["float"], &["float", "maths"]));
}

#[test]
fn formats() {
    behaves_as_the_real_one(("", &["printf"], &["printf"]));
    behaves_as_the_real_one(("", &["scanf"], &["scanf"]));
}

#[test]
fn small_modules() {
    behaves_as_the_real_one(("", &["small"], SMALL_MODULES));
}

#[test]
fn containers() {
    behaves_as_the_real_one(("", &["containers"], &["buffer", "stack", "queue", "hashtbl", "set", "map"]));
}

/// Each side must fit the other's signature. Ours is read with the real module's types in place of its own.
#[test]
fn types_are_the_real_ones() {
    let modules = "Stdlib=stdlib,maths Array ArrayLabels=array_labels Bool Buffer Bytes=bytes,text \
        BytesLabels=bytes_labels,text_labels Char Either Float=float,maths Fun Int \
        Int32=int32,boxed Int64=int64,boxed Lazy List ListLabels=list_labels Nativeint=nativeint,boxed Option Printexc Printf Result Seq \
        String=string,text StringLabels=string_labels,text_labels Sys";
    let mut text = String::new();
    for entry in modules.split(' ') {
        let lowercase = entry.to_lowercase();
        let (module, files) = entry.split_once('=').unwrap_or((entry, &lowercase));
        let source = format!("\n{}", joined("src/prelude", &files.split(',').collect::<Vec<_>>()));
        let values = |from: &str| {
            public_values(&source, "").iter().map(|name| format!("let {name} = {from}.{name}\n")).collect::<String>()
        };
        let is_type = |line: &&str| line.starts_with("type ") || line.starts_with("and '");
        let body: String = source.lines().filter(|line| !is_type(line)).flat_map(|line| [line, "\n"]).collect();
        let real_types = match module {
            "Seq" => "type 'a node = 'a Seq.node = Nil | Cons of 'a * 'a Seq.t".to_owned(),
            "Either" => "open Either".to_owned(),
            _ if source.contains("\ntype t") => format!("type t = {module}.t"),
            _ => String::new(),
        };
        text += &format!(
            "module Check_{module} = struct module Source = struct {real_types}\n{body} end\n\
             module Ours = struct {} end module Real = struct {} end\n\
             module _ : module type of Ours = Real module _ : module type of Real = Ours end\n",
            values("Source"),
            values(module)
        );
    }
    Folder::with("main.ml", text).run("ocamlopt", &["-w", "-a", "-stop-after", "typing", "main.ml"], "").success();
}
