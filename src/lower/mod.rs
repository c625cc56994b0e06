//! From the surface tree to the IR, in two steps.
//!
//! `check` resolves names, infers types and decides what is carried as text, which gives the tree
//! of `typed`. `translate` fixes the order of evaluation and compiles patterns.

mod check;
mod translate;
mod typed;
mod types;

use crate::ir::{Program, Semantics};
use crate::source::{Diagnostic, Source};

/// What the program is lowered for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Purpose {
    /// To be printed again: modules and declarations stay, and what is delicate is carried as written.
    #[default]
    Optimize,
    /// To be interpreted: modules are dissolved, and what would be carried is an error.
    Run,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub purpose: Purpose,
    /// Overrides the file's attribute and the rule that tells a calculus program.
    pub semantics: Option<Semantics>,
    /// Nothing is exported.
    pub whole_program: bool,
    /// The sibling `.mli`, which names all that is exported.
    pub interface: Option<Source>,
    /// The modules of the compiler's `-open`, in order.
    pub opened: Vec<String>,
    /// The standard modules that the project replaces with its own.
    pub shadowed: Vec<String>,
}

/// Parses, checks and lowers a file.
pub fn read(source: &Source, options: &Options) -> Result<Program, Vec<Diagnostic>> {
    let file = crate::syntax::parse(source)?;
    let program = translate::program(check::file(&file, options)?, &file);
    debug_assert_eq!(crate::ir::lint(&program), Ok(()), "after lowering");
    Ok(program)
}

#[cfg(test)]
pub fn from_text(text: &str, purpose: Purpose) -> Program {
    let source = Source::new("test.ml", text);
    read(&source, &Options { purpose, ..Options::default() })
        .unwrap_or_else(|errors| panic!("{}", crate::source::render(&source, &errors, false)))
}
