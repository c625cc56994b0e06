//! Reads the original instead of a copy of it, which `dead` may then remove.
//!
//! ```text
//!    A <- b; C <- A; p(); print(C + 1);        where p leaves b alone
//! ⇒  A <- b; C <- b; p(); print(b + 1);
//! ```
//!
//! Sound because both hold the same value on every path to the use.

use super::Optimizer;
use crate::procedures::analyses::copies::Copies;
use crate::procedures::expr::{Expr, Var};
use crate::procedures::framework::{Supergraph, solve_sets};
use crate::procedures::graph::Action;
use crate::record::rules;

rules! {
    PROPAGATE = "propagate-copy",
    NEEDLESS = "needless-copy",
}

/// How many times a use goes from a variable to its source. The facts are transitive, so few steps are needed.
const MAX_STEPS: usize = 32;

pub fn run(optimizer: &mut Optimizer) {
    optimizer.rewrite(propagate);
}

fn propagate(optimizer: &mut Optimizer, graph: &Supergraph) {
    let copies = Copies::new(graph);
    let facts = solve_sets(graph, &copies, optimizer.options).facts;
    for site in graph.sites() {
        let (Some(holding), action) = (facts.at(site), graph.action(site)) else { continue };
        let source = |var: &Var| copies.sources(site.id, *var, holding).first().map(|&(_, source)| source);
        let mut original = |var: Var| std::iter::successors(Some(var), source).take(MAX_STEPS).last().unwrap_or(var);
        let renamed = action.rename_uses(&mut original);
        if matches!(renamed, Action::Assign(target, Expr::Var(value)) if original(target) == value) {
            optimizer.remove(NEEDLESS, graph, site, "the two are equal already");
        } else if renamed != *action {
            optimizer.made(PROPAGATE, graph, site, |spell| {
                format!("`{}` became `{}`", spell.action(action), spell.action(&renamed))
            });
            optimizer.node(site).action = renamed;
        }
    }
}
