//! Evaluates at once what would surely be evaluated later, or is cheaper than its thunk.
//!
//! ```text
//!     let rec fac2 x a = if x <= 0 then a else fac2 (x - 1) (x * a)
//!  ⇒  let rec fac2 x a = if x <= 0 then a else let# x1 = x - 1 in let# a1 = x * a in fac2 x1 a1
//! ```
//!
//! Sound because all failures of a lazy program are one undefined value: if a needed value fails,
//! so does the result, sooner or later. In an OCaml program the pass works on `lazy` instead.

mod demand;
mod explicit;
mod prepare;
mod speculate;
mod untuple;
mod variants;

pub use explicit::has_nothing_to_do;

use super::{PassContext, simplify, specialize};
use crate::analysis::strictness::Strictness;
use crate::ir::{Names, Program, Semantics, Var};

crate::record::rules! {
    STRICT_BINDING = "strict-binding",
    STRICT_ARGUMENT = "strict-argument",
    CHEAP_BINDING = "cheap-binding",
    BY_VALUE_VARIANT = "call-by-value-variant",
    UNTUPLE = "untuple-argument",
    REMOVE_LAZY = "remove-lazy",
    FORCED_PARAMETER = "forced-parameter",
}

/// Each round opens one level of nested tuples.
const UNTUPLING_ROUNDS: usize = 3;

pub fn run(program: &mut Program, context: &mut PassContext) {
    match program.names.semantics {
        Semantics::Eager => explicit::run(program, context),
        Semantics::Lazy => remove_thunks(program, context),
    }
}

fn remove_thunks(program: &mut Program, context: &mut PassContext) {
    // A function that is given a known function is strict wherever that one is.
    let prepare = if Strictness::of(program).has_unknown_calls { specialize::run } else { simplify::tidy };
    prepare(program, context);
    prepare::adopt_library(program);
    prepare::wrap_escaping_loops(program);
    for _ in 0..UNTUPLING_ROUNDS {
        if !untuple::run(program, &Strictness::of(program), &mut context.recorder) {
            break;
        }
        simplify::tidy(program, context);
    }
    // Variants come second, so that only the thunks that survive the first round call for one.
    for with_variants in [false, true] {
        let aliases = demand::run(program, with_variants, context);
        speculate::run(program, &aliases, &mut context.recorder);
    }
    simplify::tidy(program, context);
}

/// How a remark speaks of a binding.
fn subject(var: Var, names: &Names) -> String {
    if names[var].temporary { "this value".to_owned() } else { format!("`{}`", names[var].name) }
}
