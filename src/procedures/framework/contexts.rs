//! Chooses the context in which each call is analysed. Only here do the methods differ.
//!
//! Recursion can make endlessly many value contexts, and long call strings exponentially many. So
//! a call site that has made its share merges all further ones, and past a budget for the whole
//! program each procedure does. Merging costs precision, never soundness.

use std::hash::Hash;

use super::{Context, Site, Supergraph};
use crate::collections::{Map, OrderedMap};
use crate::procedures::graph::ProcId;

/// Over an infinite lattice, a call site makes at most this many value contexts.
const MAX_SHARE: usize = 128;

/// Shares shrink so that all of them together come to about this many unknowns.
const SHARED_UNKNOWNS: usize = 100_000;

/// The budget for the whole program: so many unknowns, and so many more for each statement.
const BUDGET: (usize, usize) = (400_000, 20);

/// What tells one context of a procedure from its others.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Key<F> {
    Entry(F),
    /// The latest call comes first.
    CallString(Vec<Site>),
    /// The calls from one site, or from all, that came after a limit was reached.
    Merged(Option<Site>),
}

pub struct Contexts<F> {
    method: Context,
    /// Each context, with the number of its first unknown.
    table: OrderedMap<(ProcId, Key<F>), usize>,
    unknowns: usize,
    budget: usize,
    share: usize,
    made_by: Map<Site, usize>,
}

impl<F: Clone + Eq + Hash> Contexts<F> {
    pub fn new(graph: &Supergraph, method: Context, is_finite: bool) -> Contexts<F> {
        let program = graph.program;
        let one_each: usize = program.ids().map(|id| graph.calls.call_sites[id] * program[id].nodes.len()).sum();
        let is_shared = method == Context::Value && !is_finite;
        Contexts {
            method,
            table: OrderedMap::default(),
            unknowns: 0,
            budget: BUDGET.0 + BUDGET.1 * program.size(),
            share: if is_shared { (SHARED_UNKNOWNS / one_each.max(1)).clamp(1, MAX_SHARE) } else { usize::MAX },
            made_by: Map::default(),
        }
    }

    pub fn key_of_main(&self, initial: F) -> Key<F> {
        if self.method == Context::Value { Key::Entry(initial) } else { Key::CallString(Vec::new()) }
    }

    /// The key for a call at `site`, made in the context `caller`.
    pub fn key_of_call(&mut self, caller: usize, site: Site, callee: ProcId, entry: &F) -> Key<F> {
        let key = match (self.method, self.get(caller).1) {
            (Context::CallString(length), Key::CallString(outer)) => {
                Key::CallString(std::iter::once(&site).chain(outer).take(length).copied().collect())
            }
            (Context::CallString(_), _) => Key::Merged(None),
            _ => Key::Entry(entry.clone()),
        };
        let wanted = (callee, key);
        if self.table.contains_key(&wanted) {
            return wanted.1;
        }
        let made = self.made_by.entry(site).or_default();
        *made += 1;
        if let Key::CallString(sites) = &wanted.1 {
            self.budget = self.budget.saturating_sub(sites.len());
        }
        match (self.unknowns > self.budget, *made > self.share) {
            (true, _) => Key::Merged(None),
            (false, true) => Key::Merged(Some(site)),
            (false, false) => wanted.1,
        }
    }

    /// The number of the context, and whether it is new. A new one gets `size` unknowns.
    pub fn intern(&mut self, id: ProcId, key: Key<F>, size: usize) -> (usize, bool) {
        let (count, entry) = (self.table.len(), self.table.entry((id, key)));
        let context = entry.index();
        entry.or_insert(self.unknowns);
        if context == count {
            self.unknowns += size;
        }
        (context, context == count)
    }

    pub fn count(&self) -> usize {
        self.table.len()
    }

    pub fn get(&self, context: usize) -> (ProcId, &Key<F>) {
        let ((id, key), _) = self.table.get_index(context).expect("contexts are never removed");
        (*id, key)
    }

    pub fn first_unknown(&self, context: usize) -> usize {
        self.table[context]
    }

    pub fn owner_of(&self, unknown: usize) -> usize {
        self.table.partition_point(|_, &first| first <= unknown) - 1
    }
}
