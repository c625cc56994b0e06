//! Which values each variable can hold, as a regular tree grammar.
//!
//! ```text
//! let rec from i = i :: from (i + 1)          i ⇒ 2 | i + 1
//! let first l = match l with x :: _ -> x      l ⇒ i :: from (i + 1)
//! first (from 2)                              x ⇒ 2 | i + 1
//! ```
//!
//! Variables are the nonterminals. The productions are the places that make a value: constants,
//! constructors, functions and operators. One production at a time travels along a worklist, as
//! Heintze proposed. No code is looked at until a value shows that it can run, so the call graph
//! grows optimistically, and under call-by-value nothing follows a binding that has no value.

mod call_graph;
mod calls;
mod grammar;
mod graph;
mod language;
mod layout;
mod rules;
mod solver;
#[cfg(test)]
mod tests;
mod wording;

use std::str::FromStr;

pub use call_graph::CallGraph;
pub use grammar::Grammar;
pub use graph::{Kind, Production};
pub use solver::arms_taken;
pub use wording::LineColumn;

use crate::collections::{OrderedSet, Set};
use crate::ir::{Lambda, Names, Program, Var};
use crate::source::{Source, Span};
use calls::{Frames, Party};
use graph::{Graph, NodeId};
use layout::{FunctionId, Layout};

/// How the calls of one function are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensitivity {
    /// By the last so many call sites.
    CallString(usize),
    /// By the values of the arguments: the Cartesian product algorithm.
    Cpa,
}

impl Default for Sensitivity {
    fn default() -> Self {
        Sensitivity::CallString(0)
    }
}

impl FromStr for Sensitivity {
    type Err = String;

    fn from_str(text: &str) -> Result<Sensitivity, String> {
        match text.strip_prefix("callstring:").map(str::parse) {
            Some(Ok(depth)) => Ok(Sensitivity::CallString(depth)),
            None if text == "cpa" => Ok(Sensitivity::Cpa),
            _ => Err(format!("the contexts for an OCaml program are `callstring:K` and `cpa`, not `{text}`")),
        }
    }
}

/// What the results are for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// Keeps a production for each operator, and looks through signatures.
    Explain,
    /// Keeps only what a pass can act on.
    Rewrite,
}

/// The solution, merged over all contexts.
pub struct Values<'a> {
    layout: Layout<'a>,
    graph: Graph<'a>,
    frames: Frames,
    calls: OrderedSet<(Party, Party)>,
    /// The variables of the handlers whose `try` can run.
    attempted: Set<Var>,
}

/// A place where the analysis gave up precision to stay within its budget.
pub struct Widening {
    pub span: Span,
    pub message: String,
}

impl<'a> Values<'a> {
    pub fn of(program: &'a Program, sensitivity: Sensitivity, aim: Aim) -> Values<'a> {
        solver::solve(program, sensitivity, aim)
    }

    fn nodes(&self, var: Var) -> impl Iterator<Item = NodeId> {
        let home = self.layout.home(var);
        home.into_iter().flat_map(|home| self.frames.of(home.function).map(move |frame| frame.node(home.slot)))
    }

    /// The productions of a variable; none if it never gets a value.
    pub fn productions(&self, var: Var) -> impl Iterator<Item = &Production<'a>> {
        self.nodes(var).flat_map(|node| self.graph.values(node)).map(|&id| &self.graph[id])
    }

    /// The functions that a variable may hold, each with the number of arguments that it has
    /// already; none if it may hold anything else.
    pub fn functions(&self, var: Var) -> Option<OrderedSet<(Var, usize)>> {
        let held = self.productions(var).filter(|production| production.kind != Kind::Delayed);
        held.map(|production| match production.kind {
            Kind::Closure(function, _) => Some((self.lambda(function)?.params[0], production.fields.len())),
            _ => None,
        })
        .collect()
    }

    fn lambda(&self, function: FunctionId) -> Option<&'a Lambda> {
        self.layout[function].lambda
    }

    /// Whether the `try` whose handler binds this variable can run.
    pub fn is_attempted(&self, exception: Var) -> bool {
        self.attempted.contains(&exception)
    }

    pub fn widenings(&self, names: &Names) -> Vec<Widening> {
        let is_users = |var: &Var| !names[*var].temporary && !names[*var].span.is_none();
        let crowded = names
            .vars()
            .take_while(|_| !self.graph.overflowed.is_empty())
            .filter(is_users)
            .filter(|&var| self.nodes(var).any(|node| self.graph.overflowed.contains(&node)));
        let mut widenings: Vec<Widening> = crowded
            .map(|var| Widening {
                span: names[var].span,
                message: format!(
                    "`{}` has more than {} productions, so it counts as unknown",
                    names[var].name, self.graph.width
                ),
            })
            .collect();
        widenings.extend(self.frames.merged.iter().map(|&function| Widening {
            span: self.layout[function].span,
            message: "the budget for contexts ran out, so further calls of this function share one".to_owned(),
        }));
        widenings.retain(|widening| !widening.span.is_none());
        widenings
    }

    /// The widenings, as lines for a reader.
    pub fn notes(&self, names: &Names, source: &Source) -> Vec<String> {
        let note =
            |Widening { span, message }| format!("{}:{}: {message}", source.name(), LineColumn::of(span, source));
        self.widenings(names).into_iter().map(note).collect()
    }
}
