//! Acts on what the value analysis knows of each variable, across functions and data structures.
//!
//! ```text
//!     let rec run steps x = match steps with [] -> x | Twice f :: r -> run r (f (f x)) | Skip :: r -> run r x
//!     let result = run [Twice succ; Twice succ] n
//!  ⇒  let rec run steps x = match steps with [] -> x | _ :: r -> run r (x + 2)
//! ```
//!
//! Sound because a variable never holds what its grammar does not derive. A fact about values is
//! not one about types, so each rule also checks that OCaml will still accept the result.

mod cases;
mod direct;
mod findings;
mod parameters;
mod placement;
mod tags;
mod webs;

use super::{PassContext, simplify, specialize};
use crate::analysis::occurrences::Occurrences;
use crate::analysis::types;
use crate::ir::Program;
use findings::Findings;

crate::record::rules! {
    DIRECT_CALL = "direct-call",
    DISPATCH_ON_TAG = "dispatch-on-tag",
    IMPOSSIBLE_CASE = "impossible-case",
    DEAD_HANDLER = "dead-handler",
    DEAD_CALL = "dead-call",
    KNOWN_CONSTANT = "known-constant",
    UNUSED_PARAMETER = "unused-parameter",
}

/// Inlining a call that has become direct may show further ones.
const MOST_ROUNDS: usize = 3;

pub fn run(program: &mut Program, context: &mut PassContext) {
    simplify::tidy(program, context);
    for _ in 0..MOST_ROUNDS {
        let start = context.recorder.total();
        let mut findings = Findings::of(program, context);
        if findings.lack_types(&program.names) {
            types::refine(program);
        }
        cases::rewrite(program, &findings, &mut context.recorder);
        let before_calls = context.recorder.total();
        direct::make_calls_direct(program, &findings, &mut context.recorder);
        tags::dispatch_on_tags(program, &findings, &mut context.recorder);
        let calls_changed = context.recorder.total() != before_calls;
        if context.recorder.total() != start {
            simplify::tidy(program, context);
            findings.occurrences = Occurrences::of_program(program);
        }
        if parameters::drop_unused(program, &findings.occurrences, &mut context.recorder) {
            simplify::tidy(program, context);
        }
        if !calls_changed {
            break;
        }
        specialize::run(program, context);
    }
}
