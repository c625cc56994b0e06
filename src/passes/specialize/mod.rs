//! Specializes a function to the arguments that never change as it recurses.
//!
//! ```text
//!     let rec map f = function [] -> [] | x :: r -> f x :: map f r in map square l
//!  ⇒  let rec map_square = function [] -> [] | x :: r -> x * x :: map_square r in map_square l
//! ```
//!
//! Sound because a static argument is a value: copying it repeats no work and no effect. A function
//! that compares is also copied for the types of its arguments, so that `ocamlopt` compares in line;
//! and one that returns a function is copied for the calls that go on to apply that.

mod comparisons;
mod copies;
mod sites;
mod template;

use super::{PassContext, inline};
use crate::analysis::types;
use crate::ir::{Atom, Op, Program, Semantics};

crate::record::rules! {
    SPECIALIZE = "specialize",
    EXPAND_COMPARISON = "expand-comparison",
    SHARE_COPY = "share-specialization",
}

/// Inlining into a copy can show another known argument, so the pass repeats, up to this often.
const MOST_ROUNDS: usize = 4;

pub fn run(program: &mut Program, context: &mut PassContext) {
    inline::run(program, context);
    if program.names.semantics == Semantics::Eager {
        comparisons::open_arguments(program);
    }
    for _ in 0..MOST_ROUNDS {
        let has_open_comparisons = compares_at_open_types(program);
        if has_open_comparisons {
            types::refine(program);
        }
        let before = context.recorder.total();
        sites::specialize(program, &mut context.recorder);
        if has_open_comparisons {
            comparisons::expand(program, &mut context.recorder);
        }
        if context.recorder.total() == before {
            break;
        }
        inline::run(program, context);
    }
}

/// Whether better types could let some comparison be done in line.
fn compares_at_open_types(program: &Program) -> bool {
    let is_open = |atom: &Atom| atom.as_var().is_some() && !program.names.type_of(atom).is_scalar();
    program.any_op(|op| matches!(op, Op::Prim(prim, operands) if prim.is_comparison() && operands.iter().all(is_open)))
}
