//! The clean-ups that every other pass leans on.
//!
//! ```text
//!     let pair = (n + 0, 2 * 3) in match pair with (a, b) -> (fun x -> x + b) a
//!  ⇒  n + 6
//! ```
//!
//! Each top-level item in turn is pruned (backwards: dead bindings go, and uses are counted) and
//! then swept (forwards: what is known about each variable rewrites its uses), until nothing changes.
//! A sweep never reorders strict bindings, so only pruning has to ask about effects.

mod algebra;
mod arity;
mod calls;
mod cases;
mod identity;
mod items;
mod knowledge;
mod prune;
mod staging;
mod sweep;
mod unfolding;
mod wrappers;

pub use unfolding::{Argument, CallSite, Policy};

use super::PassContext;
use crate::ir::Program;

crate::record::rules! {
    BETA = "beta",
    COPY = "copy",
    DEAD_BINDING = "dead-binding",
    DEAD_CODE = "dead-code",
    FLATTEN = "flatten-let",
    SPLIT_REC = "split-let-rec",
    FOLD = "constant-folding",
    ALGEBRA = "algebra",
    REUSE = "reuse-result",
    IDENTITY = "identity",
    KNOWN_CONSTRUCTOR = "known-constructor",
    CASE_OF_CASE = "case-of-case",
    NEEDLESS_MATCH = "needless-match",
    INLINE_JOIN = "inline-join-point",
    MERGE_CALLS = "merge-calls",
    NEEDLESS_THUNK = "needless-thunk",
    INLINE = "inline",
    UNROLL = "unroll",
    RAISE_ARITY = "raise-arity",
    UNWRAP_RESULT = "unwrap-result",
}

/// Cleans up. It inlines only what is used once, is trivial, or asks to be inlined.
pub fn tidy(program: &mut Program, context: &mut PassContext) {
    with_policy(program, context, None);
}

/// Cleans up, and also copies the functions that `policy` chooses into their callers.
pub fn with_policy(program: &mut Program, context: &mut PassContext, policy: Option<Policy>) {
    // Most passes start by tidying and end so too, which is needless if no rewrite came in between.
    let inlines = policy.is_some();
    if context.last_tidy.is_some_and(|(total, inlined)| total == context.recorder.total() && inlined >= inlines) {
        return;
    }
    items::simplify(program, context, policy);
    context.last_tidy = Some((context.recorder.total(), inlines));
}
