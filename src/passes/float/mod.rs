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

pub use sink::sink;

use super::{PassContext, simplify};
use crate::ir::Program;

crate::record::rules! {
    HOIST = "hoist",
    SINK = "sink",
}

pub fn run(program: &mut Program, context: &mut PassContext) {
    simplify::tidy(program, context);
    hoist::hoist(program, context);
    sink(program, context);
    simplify::tidy(program, context);
}
