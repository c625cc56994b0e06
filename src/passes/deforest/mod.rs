//! Fuses the producers of lists and trees with their consumers, so that the structure is never built.
//!
//! ```text
//!     sum 0 (map square (range 1 n))
//!  ⇒  let rec sum_range total lo = if lo > n then total else sum_range (total + lo * lo) (lo + 1)
//!     in sum_range 0 1
//! ```
//!
//! No stage is known by its name. `sites` finds a consumer and the producers that only it uses,
//! `driver` unfolds them into each other until the same situation comes round again, and `loops`
//! makes functions of what it wrote. `attempt` keeps the result if it is small enough.
//!
//! Sound because a producer is only ever put off past code with which its effects commute, is never
//! run twice, and is dropped only if nobody could tell.

mod appends;
mod arrays;
mod attempt;
mod countdown;
mod driver;
mod explain;
mod folds;
mod functions;
mod loops;
mod regress;
mod reversal;
mod roles;
mod siblings;
mod sites;
mod stages;
#[cfg(test)]
mod tests;
mod twins;
mod wrappers;

use super::{PassContext, inline};
use crate::analysis::effects::Effects;
use crate::analysis::occurrences::Occurrences;
use crate::ir::Program;
use attempt::Fuser;
use sites::Search;

crate::record::rules! {
    FUSE = "fuse",
    FUSE_ARRAY = "fuse-array",
    FOLD_BACKWARDS = "fold-backwards",
    FOLD_APPENDS = "fold-appends",
    MERGE_FOLDS = "merge-folds",
}

/// Merging the folds over a list lets its producer fuse, which may bring further folds side by side.
const MOST_ROUNDS: usize = 3;

pub fn run(program: &mut Program, context: &mut PassContext) {
    inline::run(program, context);
    for round in 0..MOST_ROUNDS {
        arrays::forward_lengths(program);
        let before = context.recorder.total();
        let (occurrences, effects) = (Occurrences::of_program(program), Effects::new(program, context.relaxed));
        let items = std::mem::take(&mut program.items);
        let mut search = Search::new(Fuser::new(program, effects), &mut context.recorder, occurrences);
        search.is_second_look = context.is_repeated || round > 0;
        let items = search.items(items);
        let has_siblings = search.has_siblings;
        program.items = items;
        if context.recorder.total() == before {
            break;
        }
        debug_assert_eq!(crate::ir::lint(program), Ok(()));
        inline::run(program, context);
        if !has_siblings {
            break;
        }
    }
}
