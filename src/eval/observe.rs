//! What the machine tells an observer, so that an analysis can be held to its predictions.
//!
//! Probes are compiled in only when there is an observer, so other runs pay nothing for them.

use super::Value;
use crate::ir::{Prim, Var};

pub type Observer<'a> = &'a mut dyn FnMut(Event, &Value);

/// Each event comes with a value, which is `()` unless it says otherwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// The value of this `let` starts to run: at once if it is strict, else when it is forced.
    Began(Var),
    /// That run has ended, with the value.
    Finished(Var),
    /// Any variable was bound to the value, which may be a thunk.
    Bound(Var),
    /// This variable, which holds the value, is about to be applied.
    Calling(Var),
    /// A function's body starts. Its first parameter identifies it.
    Entered(Var),
    /// A primitive is about to run, on the value as its first operand.
    Performing(Prim),
    /// A mutable field of the value is about to be read.
    Reading,
    /// A field of the value is about to be written.
    Writing,
    /// A `try` starts. The variable of its handler identifies it.
    Trying(Var),
    /// That `try` has caught the value. What began inside it and has not finished never will.
    Caught(Var),
    /// The value is raised.
    Raising,
}
