//! Turns a last call into a jump.
//!
//! ```text
//!    gcd(A, B) { if (B != 0) gcd(B, A % B); else print(A); }
//! ⇒  gcd(A, B) { while (B != 0) { NextA <- B; B <- A % B; A <- NextA; } print(A); }
//! ```
//!
//! A jump cannot leave its procedure, so another callee's body is copied in once, and all last calls
//! of it jump there. Sound because nothing reads the caller's locals afterwards but the copying
//! out of its results, and the body writes those in place.

use super::splice::{Body, Budget, LARGE, SMALL};
use super::{Optimizer, dead};
use crate::collections::{Map, OrderedSet};
use crate::procedures::expr::{Expr, Var};
use crate::procedures::framework::Supergraph;
use crate::procedures::graph::{Action, Call, EXIT, Passing, Point, ProcId, Procedure};
use crate::record::rules;

rules! {
    LAST_CALL = "last-call",
}

/// How many copies of results may stand between a last call and the exit.
const MAX_COPIES: usize = 16;

/// Which result parameter of the callee gives which of the caller's.
type Results = Vec<(Var, Var)>;

pub fn run(optimizer: &mut Optimizer) {
    if optimizer.rewrite(jump_everywhere) {
        optimizer.rewrite(dead::remove_unused_procedures);
    }
}

/// Callers come first, so that no work goes into a procedure that nothing calls any more.
fn jump_everywhere(optimizer: &mut Optimizer, graph: &Supergraph) {
    let (mut budget, mut called) = (Budget::of(graph.program), OrderedSet::from_iter([graph.program.main]));
    let mut done = 0;
    while let Some(&id) = called.get_index(done) {
        jump_within(optimizer, graph, id, &mut budget);
        called.extend(optimizer.program[id].calls().map(|call| call.callee));
        done += 1;
    }
}

fn jump_within(optimizer: &mut Optimizer, graph: &Supergraph, id: ProcId, budget: &mut Budget) {
    let (host, recorder) = (&mut optimizer.program[id], &mut *optimizer.recorder);
    let own: Results = host.params_by(Passing::Result).map(|param| (param, param)).collect();
    let mut bodies = Map::from_iter([((id, own), Body::in_place(host))]);
    let mut point = EXIT;
    while point + 1 < host.nodes.len() {
        point += 1;
        let Some(call) = host[point].action.as_call().cloned() else { continue };
        let (callee, span) = (&graph.program[call.callee], host[point].span);
        let is_cyclic = graph.calls.group_of[call.callee] == graph.calls.group_of[id];
        let Some(results) = as_last_call(host, point, &call) else {
            if is_cyclic {
                let reason = "work remains after it, or a result goes to a global";
                recorder.refused(LAST_CALL, span, || format!("kept the recursive call of `{}`: {reason}", callee.name));
            }
            continue;
        };
        let key = (call.callee, results);
        if !bodies.contains_key(&key) {
            if !is_cyclic && graph.calls.is_recursive(call.callee) {
                continue;
            }
            let largest = if is_cyclic || graph.calls.call_sites[call.callee] == 1 { LARGE } else { SMALL };
            if let Err(reason) = budget.pay(callee, largest) {
                recorder.refused(LAST_CALL, span, || format!("kept the last call of `{}`: {reason}", callee.name));
                continue;
            }
        }
        bodies
            .entry(key)
            .or_insert_with_key(|(_, results)| Body::copy(callee, host, results, EXIT))
            .enter(host, point, &call);
        recorder.made(LAST_CALL, span, || format!("the last call of `{}` became a jump", callee.name));
    }
}

/// None unless all that follows the call is handing its results on, each at most once.
fn as_last_call(host: &Procedure, point: Point, call: &Call) -> Option<Results> {
    let mut origin: Map<Var, Var> = call.outputs().map(|(param, target)| (target, param)).collect();
    let mut next = host[point].next[0];
    for _ in 0..MAX_COPIES {
        match host[next].action {
            _ if next == EXIT => break,
            Action::Skip => {}
            Action::Assign(copy, Expr::Var(source)) => _ = origin.insert(copy, *origin.get(&source)?),
            _ => return None,
        }
        next = host[next].next[0];
    }
    let mut results: Results =
        host.params_by(Passing::Result).filter_map(|own| Some((*origin.get(&own)?, own))).collect();
    results.sort_unstable();
    let is_one_to_one = results.windows(2).all(|pair| pair[0].0 != pair[1].0);
    (next == EXIT && is_one_to_one && origin.keys().all(|var| var.is_local())).then_some(results)
}
