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
const MAX_SHARE: usize = 48;

/// Shares shrink so that all of them together come to about this many unknowns.
const SHARED_UNKNOWNS: usize = 40_000;

/// The same for recursive calls, which tend to use up whatever they get.
const SHARED_RECURSIVE_UNKNOWNS: usize = 5_000;

/// How many unknowns the whole program may have, besides its share for each statement.
const BASE_BUDGET: usize = 400_000;
const BUDGET_PER_STATEMENT: usize = 20;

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
    /// The context of each unknown.
    owners: Vec<u32>,
    budget: usize,
    /// How many more contexts each call site may make, if there is a limit.
    shares: Map<Site, usize>,
}

impl<F: Clone + Eq + Hash> Contexts<F> {
    pub fn new(graph: &Supergraph, method: Context, is_finite: bool) -> Contexts<F> {
        Contexts {
            method,
            table: OrderedMap::default(),
            owners: Vec::new(),
            budget: BASE_BUDGET + BUDGET_PER_STATEMENT * graph.program.size(),
            shares: if method == Context::Value && !is_finite { shares(graph) } else { Map::default() },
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
        if let Key::CallString(sites) = &wanted.1 {
            self.budget = self.budget.saturating_sub(sites.len());
        }
        match self.shares.get_mut(&site) {
            _ if self.owners.len() > self.budget => return Key::Merged(None),
            Some(0) => return Key::Merged(Some(site)),
            Some(share) => *share -= 1,
            None => {}
        }
        wanted.1
    }

    /// The number of the context, and whether it is new. A new one gets `size` unknowns.
    pub fn intern(&mut self, id: ProcId, key: Key<F>, size: usize) -> (usize, bool) {
        let (count, entry) = (self.table.len(), self.table.entry((id, key)));
        let context = entry.index();
        entry.or_insert(self.owners.len());
        if context == count {
            self.owners.extend(std::iter::repeat_n(context as u32, size));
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
        self.owners[unknown] as usize
    }
}

fn shares(graph: &Supergraph) -> Map<Site, usize> {
    let calls = graph.sites().filter_map(|site| Some((site, graph.action(site).as_call()?.callee)));
    let (recursive, other) =
        calls.partition(|&(site, callee)| graph.calls.group_of[site.id] == graph.calls.group_of[callee]);
    let divide = |calls: Vec<(Site, ProcId)>, unknowns: usize| {
        let one_each: usize = calls.iter().map(|&(_, callee)| graph.program[callee].nodes.len()).sum();
        calls.into_iter().map(move |(site, _)| (site, (unknowns / one_each).clamp(1, MAX_SHARE)))
    };
    divide(recursive, SHARED_RECURSIVE_UNKNOWNS).chain(divide(other, SHARED_UNKNOWNS)).collect()
}
