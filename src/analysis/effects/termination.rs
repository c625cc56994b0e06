//! Whether a group of recursive functions comes to an end, and whether it needs stack.
//!
//! Under call-by-value, only a cycle of tail calls can run for ever: any other overflows the stack,
//! which is outside the promise. In a lazy program every cycle counts. A cycle ends if some argument
//! makes progress around it, and no call undoes that:
//!
//! ```text
//! match l with _ :: r -> f r          a part of a value that is not cyclic
//! if i < n then f (i + 1) n           a step towards a bound that stays where it is
//! if n <> 0 then f (n / 10)           a number that shrinks towards zero
//! ```

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;

use super::act::Position;
use super::effect::Traits;
use super::infer::Inference;
use super::progress::{self, Change, Step};
use super::range::Range;
use super::recursion::Member;
use super::{Effect, apply};
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Op, Term, Var};

/// What each function's part in a cycle of calls adds to its effect.
pub fn cost_of_recursion(inference: &Inference, members: &[Member]) -> Map<Var, Effect> {
    let mut costs: Map<Var, Effect> = members.iter().map(|member| (member.var, Effect::NONE)).collect();
    let by_name: Map<Var, &Member> = members.iter().map(|member| (member.var, member)).collect();
    let calls = members.iter().flat_map(|member| member.pending_calls().map(|(callee, _)| (member.var, callee)));
    for cycle in cycles(calls.collect()) {
        let cycle: Vec<&Member> = cycle.iter().map(|var| by_name[var]).collect();
        let inside: Set<Var> = cycle.iter().map(|member| member.var).collect();
        let calls = || cycle.iter().flat_map(|member| member.pending_calls()).filter(|call| inside.contains(&call.0));
        let is_lazy = inference.setting.is_lazy;
        let mut traits = Traits::LOOPS;
        if is_lazy || calls().any(|(_, position)| position == Position::Inner) {
            traits = traits | Traits::DEEP;
        }
        let has_base_case = cycle.iter().any(|member| can_return(&member.lambda.body, &inside));
        let is_visible = is_lazy || calls().all(|(_, position)| position != Position::Relayed);
        let can_loop = is_lazy || calls().any(|(_, position)| position == Position::Tail);
        let steps = || if can_loop { progress::steps(inference, &cycle) } else { Some(Vec::new()) };
        let steps = (has_base_case && is_visible).then(steps).flatten();
        let conditions = steps.and_then(|steps| conditions_for_ending(steps, &by_name));
        for member in &cycle {
            costs.insert(member.var, if conditions.is_some() { traits } else { traits | Traits::DIVERGES }.into());
        }
        for (var, bound, range) in conditions.into_iter().flatten() {
            costs.entry(var).or_default().add(&apply::count_within(&inference.value(&bound), range));
        }
    }
    costs
}

/// The strongly connected components that hold a cycle.
fn cycles(edges: Vec<(Var, Var)>) -> Vec<Vec<Var>> {
    if let Some(&(first, _)) = edges.first().filter(|first| edges.iter().all(|edge| edge.0 == first.0)) {
        return if edges.contains(&(first, first)) { vec![vec![first]] } else { Vec::new() };
    }
    let graph: DiGraphMap<Var, ()> = DiGraphMap::from_edges(edges);
    let mut components = kosaraju_scc(&graph);
    components.retain(|component| component.len() > 1 || graph.contains_edge(component[0], component[0]));
    components
}

/// Whether some path through the term names none of these functions as its callee.
fn can_return(term: &Term, functions: &Set<Var>) -> bool {
    let passes = |binding: &Binding| !matches!(binding, Binding::Let(def) if !can_return(&def.value, functions));
    term.bindings.iter().all(passes)
        && match &term.op {
            Op::Call(call) => !call.callee.as_var().is_some_and(|callee| functions.contains(&callee)),
            Op::Match(_, arms) => arms.iter().any(|arm| can_return(&arm.body, functions)),
            _ => true,
        }
}

/// Takes away the steps on which some measure falls, until no cycle is left. Gives the ranges in
/// which the counters' bounds must lie, each with the function that can name it.
fn conditions_for_ending(mut steps: Vec<Step>, members: &Map<Var, &Member>) -> Option<Vec<(Var, Atom, Range)>> {
    let mut conditions = Vec::new();
    loop {
        let Some(cycle) = cycles(steps.iter().map(|step| (step.caller, step.callee)).collect()).pop() else {
            return Some(conditions);
        };
        let inside: Set<Var> = cycle.iter().copied().collect();
        let (around, rest): (Vec<Step>, _) =
            steps.into_iter().partition(|step| inside.contains(&step.caller) && inside.contains(&step.callee));
        let changes = (0..members[&cycle[0]].lambda.params.len()).find_map(|index| follow(&around, cycle[0], index))?;
        steps = rest;
        for (step, change) in around.iter().zip(changes) {
            match change {
                Change::Same => steps.push(step.clone()),
                Change::Counts { needs: (bound, range), .. } => conditions.push((step.caller, bound.clone(), *range)),
                Change::Part | Change::Shrinks => {}
            }
        }
    }
}

/// Follows one parameter through all the steps, and gives its change on each, if it makes progress
/// in one and the same way.
fn follow(steps: &[Step], start: Var, index: usize) -> Option<Vec<&Change>> {
    let mut from: Map<Var, Vec<&Step>> = Map::default();
    steps.iter().for_each(|step| from.entry(step.caller).or_default().push(step));
    let mut measure: Map<Var, usize> = [(start, index)].into_iter().collect();
    let mut pending = vec![start];
    while let Some(caller) = pending.pop() {
        for step in from.get(&caller)? {
            if !measure.contains_key(&step.callee) {
                measure.insert(step.callee, step.flows.iter().find(|flow| flow.from == measure[&caller])?.to);
                pending.push(step.callee);
            }
        }
    }
    let changes = steps.iter().map(|step| {
        let ends = (*measure.get(&step.caller)?, *measure.get(&step.callee)?);
        step.flows.iter().find(|flow| (flow.from, flow.to) == ends).map(|flow| &flow.change)
    });
    let changes: Vec<&Change> = changes.collect::<Option<_>>()?;
    let mut moves = changes.iter().filter(|change| !matches!(change, Change::Same));
    let first = moves.next()?;
    moves.all(|change| change.agrees_with(first)).then_some(changes)
}
