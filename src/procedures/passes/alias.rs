//! Removes loads of a value that is known, and stores that change nothing or are never read.
//!
//! ```text
//!    P <- new(2); Q <- new(2); P[0] <- 1; P[0] <- X; Q[0] <- 2; print(P[0]);
//! ⇒  P <- new(2); Q <- new(2); P[0] <- X; Q[0] <- 2; print(X);
//! ```
//!
//! Sound because no access in between can touch that cell, by the points-to facts or by its index.
//! The access that stays has the same index, so it fails if the removed one would have.

use super::Optimizer;
use super::reuse::{self, reuse};
use crate::fixpoint::Bits;
use crate::procedures::analyses::aliases::{Aliases, are_different};
use crate::procedures::expr::{Cell, Expr};
use crate::procedures::framework::{Site, Supergraph};
use crate::procedures::graph::{Action, EXIT};
use crate::record::Rule;

const OVERWRITTEN: Rule = Rule("overwritten-store");
pub const RULES: &[Rule] = &[reuse::REUSE, reuse::REPEATED, OVERWRITTEN];

/// How many statements after a store are searched for one that overwrites it.
const MAX_SEARCH: usize = 64;

pub fn run(optimizer: &mut Optimizer) {
    optimizer.rewrite(|optimizer, graph| reuse(optimizer, graph, |expr| matches!(expr, Expr::Load(_))));
    optimizer.rewrite(remove_overwritten_stores);
}

fn remove_overwritten_stores(optimizer: &mut Optimizer, graph: &Supergraph) {
    let aliases = Aliases::of(graph, optimizer.options);
    for site in graph.sites() {
        let Action::Store(cell, value) = graph.action(site) else { continue };
        if !value.may_fail() && !cell.index.reads_memory() && is_overwritten(graph, &aliases, site, cell) {
            optimizer.remove(OVERWRITTEN, graph, site, "the cell is stored again before anything reads it");
        }
    }
}

/// Whether every path stores `cell` again soon, with no output, call or possible load of it before.
fn is_overwritten(graph: &Supergraph, aliases: &Aliases, store: Site, cell: &Cell) -> bool {
    let (places, address): (_, Bits) = (aliases.places(store, cell), Expr::load(cell).vars().collect());
    let mut waiting = graph.node(store).next.clone();
    for _ in 0..MAX_SEARCH {
        let Some(point) = waiting.pop() else { return true };
        let site = Site { point, ..store };
        let (action, outline) = (graph.action(site), &graph.outlines[store.id]);
        let may_load =
            |other: &Cell| aliases.places(site, other).intersects(&places) && !are_different(&other.index, &cell.index);
        if point == EXIT || outline.heads_a_cycle(point) || action.exprs().flat_map(Expr::cells).any(may_load) {
            return false;
        }
        match action {
            Action::Store(other, _) if other == cell => {}
            Action::Print(_) | Action::Call(_) => return false,
            _ if action.targets().any(|target| address.contains(target.0)) => return false,
            _ => waiting.extend(&graph.node(site).next),
        }
    }
    false
}
