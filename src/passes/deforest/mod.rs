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

mod attempt;
mod driver;
mod explain;
mod functions;
mod guards;
mod loops;
mod roles;
mod sites;
mod stages;
mod twins;

use super::{PassContext, simplify};
use crate::analysis::effects::Effects;
use crate::analysis::occurrences::Occurrences;
use crate::ir::{ModuleId, Program};
use attempt::Fuser;
use functions::Functions;
use loops::Reversal;
use sites::Search;

crate::record::rules! {
    FUSE = "fuse",
}

pub fn run(program: &mut Program, context: &mut PassContext) {
    simplify::tidy(program, context);
    let before = context.recorder.total();
    let (reversal, occurrences) = (Reversal::find(program), Occurrences::of_program(program));
    let (mut effects, mut functions) = (Effects::new(program, context.relaxed), Functions::default());
    program.library.iter().for_each(|binding| functions.learn(binding, &mut program.names, &mut effects));
    let fuser = Fuser { names: &mut program.names, effects, functions, reversal, module: ModuleId::FILE, enclosing: Vec::new() };
    program.items = Search::new(fuser, &mut context.recorder, occurrences).items(std::mem::take(&mut program.items));
    if context.recorder.total() > before {
        debug_assert_eq!(crate::ir::lint(program), Ok(()));
        simplify::tidy(program, context);
    }
}
