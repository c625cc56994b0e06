//! Moves bindings to where they run least often.
//!
//! ```text
//!     let t = a / 7 in if c then t else 0           ⇒  if c then (let t = a / 7 in t) else 0
//!     let rec go i = … let k = n * n * n in …       ⇒  let k = n * n * n in let rec go i = …
//! ```
//!
//! Let-normal form has already taken `let`s out of applications and tests, and the simplifier
//! flattens nested `let`s and splits each `let rec` into its components.

mod hoist;
mod sink;

use super::{PassContext, simplify};
use crate::analysis::effects::Effects;
use crate::ir::Program;

crate::record::rules! {
    HOIST = "hoist",
    SINK = "sink",
}

pub fn run(program: &mut Program, context: &mut PassContext) {
    simplify::tidy(program, context);
    let before = context.recorder.total();
    let effects = Effects::of_program(program, context.relaxed);
    hoist::hoist(program, &effects, &mut context.recorder);
    sink::sink(program, &effects, &mut context.recorder);
    if context.recorder.total() != before {
        simplify::tidy(program, context);
    }
}

/// Only the move into branches, for passes that build a value which most paths do not need.
pub fn sink(program: &mut Program, context: &mut PassContext) {
    let effects = Effects::of_program(program, context.relaxed);
    sink::sink(program, &effects, &mut context.recorder);
}
