//! The printed program: how it reads, that it names everything rightly, and that it fits a build.

mod build;
mod names;
mod syntax;
mod types;

use crate::support::{Folder, native, optimize};

/// The warnings that dune makes errors by default.
const STRICT: [&str; 3] = ["-w", "@1..3@5..28@30..39@43@46..47@49..57@61..62@67@69-40-41-42-70", "-strict-sequence"];

/// Checks that each result behaves as the source does, and has its interface. Gives the default one.
#[track_caller]
fn faithful(source: &str) -> String {
    let expected = native(source).success();
    let interface = Folder::with("main.ml", source).run("ocamlopt", &["-w", "-a", "-i", "main.ml"], "").success();
    for flag in ["--passes=none", "--passes=all", "--whole-program"] {
        let result = optimize(source, &[flag]);
        let folder = Folder::with("main.ml", &result);
        folder.write("main.mli", if flag == "--whole-program" { "" } else { &interface });
        let compiled = folder.run("ocamlopt", &[&STRICT[..], &["main.mli", "main.ml", "-o", "main.exe"]].concat(), "");
        assert_eq!(compiled.status, Some(0), "{flag}\n{result}\n{}", compiled.stderr);
        assert_eq!(folder.run(folder.path("main.exe"), &[], "").success(), expected, "{flag}\n{result}");
    }
    optimize(source, &[])
}

/// Checks that reading and printing gives back the very text.
#[track_caller]
fn unchanged(source: &str) {
    assert_eq!(optimize(source, &["--passes=none"]), source);
}
