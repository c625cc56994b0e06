//! Replaces a call by a copy of the callee, callees first.
//!
//! ```text
//!    add(X, res Y) { Sum <- Sum + X; Y <- Sum; }     add(A * 2, b);
//! ⇒  X <- A * 2; Sum <- 0; Sum <- Sum + X; Y <- Sum; b <- Y;
//! ```
//!
//! Sound because the copy has locals of its own, which are reset on each entry as a call would.

use super::splice::{Body, Budget, LARGE, SMALL};
use super::{Optimizer, dead};
use crate::procedures::expr::Expr;
use crate::procedures::framework::{Site, Supergraph};
use crate::procedures::graph::{Action, Call, Point, Procedure};
use crate::record::rules;

rules! {
    INLINE = "inline-procedure",
}

pub fn run(optimizer: &mut Optimizer) {
    if optimizer.rewrite(inline_all) {
        optimizer.rewrite(dead::remove_unused_procedures);
    }
}

fn inline_all(optimizer: &mut Optimizer, graph: &Supergraph) {
    let mut budget = Budget::of(graph.program);
    for id in graph.calls.callees_first().filter(|&id| graph.calls.is_used[id]) {
        for site in graph.outlines[id].order.iter().map(|&point| Site { id, point }) {
            let Some(call) = graph.action(site).as_call() else { continue };
            let name = &graph.program[call.callee].name;
            match allow(graph, site, call, &optimizer.program[call.callee], &mut budget) {
                Ok(()) => {
                    let callee = optimizer.program[call.callee].clone();
                    inline(&mut optimizer.program[id], site.point, call, &callee);
                    optimizer.made(INLINE, graph, site, |_| format!("inlined `{name}`"));
                }
                Err(reason) => {
                    optimizer.refused(INLINE, graph, site, |_| format!("kept the call of `{name}`: {reason}"))
                }
            }
        }
        optimizer.program[id].tidy();
    }
}

fn allow(graph: &Supergraph, site: Site, call: &Call, callee: &Procedure, budget: &mut Budget) -> Result<(), String> {
    if graph.calls.is_recursive(call.callee) {
        return Err("it is recursive; `tailcall` turns last calls into loops".into());
    }
    let repeats = graph.outlines[site.id].loops_around(site.point).next().is_some();
    budget.pay(callee, if repeats || graph.calls.call_sites[call.callee] == 1 { LARGE } else { SMALL })
}

fn inline(host: &mut Procedure, point: Point, call: &Call, callee: &Procedure) {
    // The callee cannot see a local of its caller, so it may as well compute its result there.
    let (shared, copied): (Vec<_>, Vec<_>) = call.lasting_outputs().partition(|(_, target)| target.is_local());
    let (next, span) = (host[point].next[0], host[point].span);
    let returned = host.add_run(vec![(Action::Skip, span)], next);
    let body = Body::copy(callee, host, &shared, returned);
    let results =
        copied.into_iter().map(|(param, target)| (Action::Assign(target, Expr::Var(body.local(param))), span));
    host.insert_on_edge(returned, 0, results.collect());
    body.enter(host, point, call);
}
