//! Procedure programs, through the binary.

mod analyses;
mod errors;
mod passes;
mod running;

use crate::support::{Folder, Ran};

/// Runs `fopt` in a folder where the text is `main.imp`.
#[track_caller]
fn fopt(text: &str, arguments: &[&str], stdin: &str) -> Ran {
    Folder::with("main.imp", text).run(crate::support::FOPT, arguments, stdin)
}

/// Translates the text, compiles the result with ocamlopt and runs it.
#[track_caller]
fn compiled(text: &str, passes: &str, stdin: &str) -> Ran {
    let translated = fopt(text, &["main.imp", "--passes", passes], "").success();
    Folder::with("main.ml", translated).compile_and_run(&["main.ml"], stdin)
}
