//! The call graph, and what it tells of each procedure without following any values.

use std::collections::BTreeSet;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, Walker};

use super::expr::all_globals;
use super::graph::{Action, EXIT, ProcId, Procedures};
use crate::fixpoint::Bits;

pub struct CallGraph {
    /// Sorted, without repeats.
    pub callees: Vec<Vec<ProcId>>,
    /// Sets of procedures that call each other; callees come first.
    pub groups: Vec<Vec<ProcId>>,
    pub group_of: Vec<usize>,
    /// How many statements call each procedure.
    pub call_sites: Vec<usize>,
    /// Whether a chain of calls leads to it from `main`.
    pub is_used: Vec<bool>,
    /// The globals that a call of it may assign.
    assigned: Vec<Bits>,
}

impl CallGraph {
    pub fn of(program: &Procedures) -> CallGraph {
        let mut call_sites = vec![0; program.procs.len()];
        let mut graph = DiGraph::<(), ()>::new();
        program.ids().for_each(|_| _ = graph.add_node(()));
        let mut callees = Vec::new();
        for caller in program.ids() {
            let called = program[caller].calls().inspect(|call| call_sites[call.callee] += 1);
            let called: Bits = called.map(|call| call.callee as u32).collect();
            graph.extend_with_edges(called.iter().map(|callee| (caller as u32, callee)));
            callees.push(called.iter().map(|callee| callee as ProcId).collect());
        }
        let groups: Vec<Vec<ProcId>> =
            kosaraju_scc(&graph).into_iter().map(|group| group.into_iter().map(NodeIndex::index).collect()).collect();
        let (mut group_of, mut is_used) = (vec![0; program.procs.len()], vec![false; program.procs.len()]);
        groups.iter().enumerate().for_each(|(index, group)| group.iter().for_each(|&id| group_of[id] = index));
        Dfs::new(&graph, NodeIndex::new(program.main)).iter(&graph).for_each(|id| is_used[id.index()] = true);
        let mut calls = CallGraph { callees, groups, group_of, call_sites, is_used, assigned: Vec::new() };
        calls.assigned =
            calls.gather(|id| program[id].actions().flat_map(Action::targets).filter(|var| !var.is_local()).collect());
        calls
    }

    /// For each procedure, the union of `own` over it and all that it calls, directly or not.
    pub fn gather(&self, own: impl Fn(ProcId) -> Bits) -> Vec<Bits> {
        let mut gathered = vec![Bits::default(); self.callees.len()];
        for group in &self.groups {
            let below = group.iter().flat_map(|&id| &self.callees[id]).map(|&callee| gathered[callee].clone());
            let all = Bits::union_of(group.iter().map(|&id| own(id)).chain(below));
            group.iter().for_each(|&id| gathered[id] = all.clone());
        }
        gathered
    }

    /// For each procedure, the globals that a call of it may read.
    pub fn globals_read(&self, program: &Procedures) -> Vec<Bits> {
        self.gather(|id| Bits::union_of(program[id].actions().map(Action::uses)).intersection(&all_globals()))
    }

    pub fn globals_assigned(&self, id: ProcId) -> &Bits {
        &self.assigned[id]
    }

    /// The variables that the statement may assign, in its callee too.
    pub fn assigned_by(&self, action: &Action) -> Bits {
        let own: Bits = action.targets().collect();
        action.as_call().map_or(own.clone(), |call| self.assigned[call.callee].union(&own))
    }

    pub fn assigned_by_all<'a>(&self, actions: impl Iterator<Item = &'a Action>) -> Bits {
        Bits::union_of(actions.map(|action| self.assigned_by(action)))
    }

    pub fn is_recursive(&self, id: ProcId) -> bool {
        self.groups[self.group_of[id]].len() > 1 || self.callees[id].binary_search(&id).is_ok()
    }

    pub fn callees_first(&self) -> impl DoubleEndedIterator<Item = ProcId> {
        self.groups.iter().flatten().copied()
    }

    /// For each procedure, whether some path through it and its callees reaches its exit.
    pub fn returning(&self, program: &Procedures) -> Vec<bool> {
        let mut returns = vec![false; program.procs.len()];
        self.settle(|id| {
            let completes = |action: &Action| action.as_call().is_none_or(|call| returns[call.callee]);
            let is_news = !returns[id] && program[id].reachable(completes)[EXIT];
            returns[id] |= is_news;
            is_news
        });
        returns
    }

    /// Visits every procedure, callees first, and again after `visit` reports a change in one that it calls.
    pub fn settle(&self, mut visit: impl FnMut(ProcId) -> bool) {
        let mut callers = vec![Vec::new(); self.callees.len()];
        for (caller, callees) in self.callees.iter().enumerate() {
            callees.iter().for_each(|&callee| callers[callee].push(caller));
        }
        let mut waiting: BTreeSet<_> = self.callees_first().map(|id| (self.group_of[id], id)).collect();
        while let Some((_, id)) = waiting.pop_first() {
            if visit(id) {
                waiting.extend(callers[id].iter().map(|&caller| (self.group_of[caller], caller)));
            }
        }
    }
}
