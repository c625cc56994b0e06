//! The choices that the library and the command line both offer.

use super::Passes;
use crate::ir;

/// How to optimize a file. The default is that of the command `fopt FILE`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// The passes to apply, in order.
    pub passes: Passes,
    /// Overrides the file's attribute, and the rule that tells a calculus program from an OCaml program.
    pub semantics: Option<Semantics>,
    /// The form of the result.
    pub emit: Emit,
    /// Nothing is exported, so any top-level definition may change or go.
    pub whole_program: bool,
    /// A run that would die of an uncaught exception, or loop, may do anything that is memory-safe.
    pub relaxed: bool,
    /// The modules that the compiler is told to `-open`, in order.
    pub open: Vec<String>,
    /// The standard modules, such as `List`, that the project replaces with its own.
    pub own_modules: Vec<String>,
}

/// When arguments and `let`s are evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Semantics {
    /// Call-by-value, as in OCaml.
    Eager,
    /// Call-by-need.
    Lazy,
}

/// The form of a result.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Emit {
    /// Source that fopt reads back; for an eager program, this is OCaml.
    #[default]
    Source,
    /// OCaml that ocamlopt compiles, even for a lazy program.
    Ocaml,
    /// The optimized procedures of an .imp file, not translated.
    Imp,
}

impl From<Semantics> for ir::Semantics {
    fn from(semantics: Semantics) -> ir::Semantics {
        match semantics {
            Semantics::Eager => ir::Semantics::Eager,
            Semantics::Lazy => ir::Semantics::Lazy,
        }
    }
}
