//! The one interprocedural framework.
//!
//! An [`Analysis`] gives its lattice, its direction, the effects of edges, `enter` and `combine`,
//! and can then be solved with value contexts or call strings. A [`Distributive`] one gives these
//! as data that can be composed, and so gets the functional method as well.

mod contexts;
mod distributive;
mod equations;
mod supergraph;
mod within;

use std::fmt;
use std::hash::Hash;
use std::str::FromStr;

pub use contexts::Key;
pub use distributive::{Distributive, Effect, solve_sets};
pub use equations::solve;
pub use supergraph::{Site, Supergraph};
pub use within::{Common, solve_within};

use super::graph::{Call, ProcId};
use crate::fixpoint::{Bits, Lattice, Strategy};

/// How an analysis keeps the calls of one procedure apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Context {
    /// A summary of each procedure, bottom-up, and then the facts, top-down.
    Functional,
    /// Once for each fact that a procedure is entered with, on demand.
    Value,
    /// Once for each sequence of the last so many call sites.
    CallString(usize),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// By default, the functional method where the lattice allows it, and else value contexts.
    pub context: Option<Context>,
    pub solver: Strategy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

/// "Before" and "after" follow the direction: a backward analysis enters a callee at its exit.
pub trait Analysis {
    type Fact: Lattice + Eq + Hash;

    /// There are finitely many facts, so value contexts need no limit of their own.
    const IS_FINITE: bool;

    /// Calls are crossed by `summarized`, without looking into the callee.
    const HAS_SUMMARIES: bool = false;

    fn direction(&self) -> Direction;

    /// What holds where the analysis starts in `main`.
    fn initial(&self) -> Self::Fact;

    /// What a backward analysis assumes where the program can never end.
    fn at_dead_end(&self) -> Self::Fact {
        self.initial()
    }

    /// The effect of any statement but a call. None if it cannot leave by that way.
    fn effect(&self, site: Site, way: usize, before: &Self::Fact) -> Option<Self::Fact>;

    fn enter(&self, site: Site, call: &Call, before: &Self::Fact) -> Self::Fact;

    /// What holds after a call, from what held before it and what holds at the callee's far end.
    fn combine(&self, site: Site, call: &Call, before: &Self::Fact, callee: &Self::Fact) -> Self::Fact;

    fn summarized(&self, _site: Site, _call: &Call, _before: &Self::Fact) -> Option<Self::Fact> {
        None
    }

    /// Merges at the head of a loop that assigns only `assigned`. Asked only if the lattice needs
    /// widening, which narrowing cannot undo for a value that merely circulates.
    fn at_loop_head(&self, entering: Self::Fact, repeating: &Self::Fact, _assigned: &Bits) -> Self::Fact {
        entering.join(repeating)
    }
}

/// The result of an analysis.
pub struct Facts<F> {
    /// Merged over all contexts.
    by_point: Vec<Vec<Option<F>>>,
    /// Those that the solution uses.
    pub contexts: Vec<SolvedContext<F>>,
    pub effort: Effort,
}

pub struct SolvedContext<F> {
    pub id: ProcId,
    pub key: Key<F>,
    pub at_entry: Option<F>,
    pub at_exit: Option<F>,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// Includes those that were met on the way, but that the solution does not use.
    pub contexts: u64,
    pub evaluations: u64,
}

impl<F> Facts<F> {
    /// What holds just before the statement; None if no run reaches it.
    pub fn at(&self, site: Site) -> Option<&F> {
        self.by_point[site.id][site.point].as_ref()
    }

    fn for_each_mut(&mut self, change: impl FnMut(&mut F)) {
        let ends = self.contexts.iter_mut().flat_map(|context| [&mut context.at_entry, &mut context.at_exit]);
        self.by_point.iter_mut().flatten().chain(ends).flatten().for_each(change);
    }
}

impl FromStr for Context {
    type Err = String;

    fn from_str(text: &str) -> Result<Context, String> {
        match (text, text.strip_prefix("callstring:").map(str::parse)) {
            ("functional", _) => Ok(Context::Functional),
            ("value", _) => Ok(Context::Value),
            (_, Some(Ok(length))) => Ok(Context::CallString(length)),
            _ => Err(format!("`{text}` is no context for procedures; use `functional`, `value` or `callstring:K`")),
        }
    }
}

impl fmt::Display for Context {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Context::Functional => write!(formatter, "functional"),
            Context::Value => write!(formatter, "value"),
            Context::CallString(length) => write!(formatter, "callstring:{length}"),
        }
    }
}
