//! Passes the fields of a tuple or record in place of the whole, so that it need not be built.
//!
//! ```text
//!     let rec go i acc = if i = 0 then acc else go (i - 1) (fst acc + i, snd acc * 2)
//!  ⇒  let rec go i a b = if i = 0 then (a, b) else go (i - 1) (a + i) (b * 2)
//! ```
//!
//! Sound because the value is immutable and already evaluated: reading its fields early does nothing
//! that can be seen, and where the whole is needed an equal one is built.

mod choose;
mod merges;
mod rewrite;

use super::{PassContext, float, simplify};
use crate::ir::Program;

crate::record::rules! {
    UNBOX = "unbox-argument",
}

/// Each round opens one level of nested tuples.
const MOST_ROUNDS: usize = 3;

pub fn run(program: &mut Program, context: &mut PassContext) {
    simplify::tidy(program, context);
    let before = context.recorder.total();
    for _ in 0..MOST_ROUNDS {
        merges::name_merges(program);
        let chosen = choose::parameters(program);
        if chosen.is_empty() {
            break;
        }
        rewrite::unbox(program, &chosen, &mut context.recorder);
        simplify::tidy(program, context);
        float::sink(program, context);
    }
    if context.recorder.total() != before {
        simplify::tidy(program, context);
    }
}
