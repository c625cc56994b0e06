//! Turns the IR back into source that a person would be glad to have written.
//!
//! `build` restores the syntax, `naming` finds a spelling for each name, and `layout` fills the lines.

mod build;
mod layout;
mod naming;
mod operators;
mod prepare;
mod tokens;
mod tree;

pub use operators::parenthesized;

use build::{Builder, Survey};

use crate::analysis::types;
use crate::ir::{Program, Semantics};

/// The program's text, which reads back as the same program.
pub fn program(program: &Program) -> Vec<u8> {
    let mut names = program.names.clone();
    if names.vars().any(|var| prepare::is_annotated(&names[var])) {
        program.items.iter().for_each(|item| prepare::forget_stale_annotations(item, &mut names));
    }
    let survey = Survey::of(program, types::annotate(program, &mut names));
    let mut builder = Builder::new(names, &survey);
    let mut items = builder.items(&program.items);
    let mut names = builder.names;
    let (aliases, warnings) = naming::resolve(program, &survey.carried, &mut items, &mut names);
    let attributes: Vec<String> =
        semantics_attribute(program).into_iter().chain(warning_attribute(program, &warnings)).collect();
    layout::file(&attributes, items, &aliases, &names)
}

/// Needed unless the text can only be read as an OCaml program.
fn semantics_attribute(program: &Program) -> Option<String> {
    let semantics = match program.names.semantics {
        Semantics::Lazy => "lazy",
        Semantics::Eager => program.result().map(|_| "eager")?,
    };
    Some(format!("[@@@fopt.semantics \"{semantics}\"]"))
}

/// A calculus program is not for the compiler.
fn warning_attribute(program: &Program, warnings: &[u8]) -> Option<String> {
    let switches: String = warnings.iter().map(|number| format!("-{number}")).collect();
    (!warnings.is_empty() && program.names.semantics == Semantics::Eager)
        .then(|| format!("[@@@warning \"{switches}\"]"))
}
