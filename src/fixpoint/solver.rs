//! Three solvers over one table of unknowns. They differ only in what they evaluate next.
//!
//! Where the lattice needs it, widening and narrowing are interleaved: a widening point widens
//! when its right side has grown and narrows when it has shrunk. Each point may narrow only so
//! often, so solving ends even if the system is not monotonic.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::{Lattice, join_options};
use crate::collections::Map;

const MAX_NARROWINGS: u32 = 64;

/// Deeper than this, the recursive solver puts an unknown off instead of growing the stack.
const MAX_RECURSION: usize = 400;

/// Inequalities `x ⊒ evaluate(x)`, over unknowns that are numbered densely from 0.
pub trait System: Sized {
    type Value: Lattice;

    /// The right side for `unknown`. It reads other unknowns through `solver`.
    fn evaluate(&self, unknown: usize, solver: &mut Solver<Self>) -> Option<Self::Value>;

    /// Unknowns of lower rank are evaluated first.
    fn rank(&self, unknown: usize) -> u64 {
        unknown as u64
    }

    /// For a widening point, how many times it may grow before it widens. If the lattice needs
    /// widening, every cycle of dependencies must hold such a point.
    fn widening_delay(&self, _unknown: usize) -> Option<u32> {
        None
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Strategy {
    /// Evaluate every unknown in turn, until a round changes nothing
    RoundRobin,
    /// Evaluate only the unknowns whose inputs have changed
    #[default]
    Worklist,
    /// Solve each unknown at the moment when another one reads it
    Recursive,
}

pub struct Solution<V> {
    values: Vec<Option<V>>,
    /// How many right sides were evaluated.
    pub evaluations: u64,
}

impl<V> Solution<V> {
    /// `None` is the least element.
    pub fn get(&self, unknown: usize) -> Option<&V> {
        self.values.get(unknown)?.as_ref()
    }
}

/// Solves for `roots`, and for every unknown that their right sides lead to.
pub fn solve<S: System>(system: &S, roots: impl IntoIterator<Item = usize>, strategy: Strategy) -> Solution<S::Value> {
    let mut solver = Solver {
        system,
        strategy,
        slots: Vec::new(),
        queue: BinaryHeap::new(),
        round: BTreeSet::new(),
        active: Vec::new(),
        widened: Vec::new(),
        contributions: Map::default(),
        evaluations: 0,
    };
    roots.into_iter().for_each(|root| solver.demand(root));
    solver.run();
    Solution { values: solver.slots.into_iter().map(|slot| slot.value).collect(), evaluations: solver.evaluations }
}

/// A system's view of the solver, while one of its right sides is evaluated.
pub struct Solver<'a, S: System> {
    system: &'a S,
    strategy: Strategy,
    slots: Vec<Slot<S::Value>>,
    /// Holds every unstable unknown, by rank.
    queue: BinaryHeap<Reverse<(u64, usize)>>,
    /// For round-robin iteration: every known unknown, by rank.
    round: BTreeSet<(u64, usize)>,
    /// The unknowns being evaluated, innermost last, each with the one that it has contributed to.
    active: Vec<(usize, Option<usize>)>,
    /// Those that may narrow once all else is stable.
    widened: Vec<usize>,
    /// By target, then by contributor.
    contributions: Map<usize, BTreeMap<usize, S::Value>>,
    evaluations: u64,
}

struct Slot<V> {
    value: Option<V>,
    /// The unknowns to evaluate again when it changes.
    readers: Vec<usize>,
    contributes_to: Option<usize>,
    /// Something has asked for it.
    known: bool,
    /// It waits to be evaluated.
    unstable: bool,
    /// It is being evaluated.
    active: bool,
    rises: u32,
    narrowings: u32,
}

impl<V> Default for Slot<V> {
    fn default() -> Self {
        Slot {
            value: None,
            readers: Vec::new(),
            contributes_to: None,
            known: false,
            unstable: false,
            active: false,
            rises: 0,
            narrowings: 0,
        }
    }
}

impl<S: System> Solver<'_, S> {
    /// The value of `unknown` so far. The reader is evaluated again whenever it changes.
    pub fn get(&mut self, unknown: usize) -> Option<S::Value> {
        self.demand(unknown);
        if self.strategy == Strategy::Recursive && self.active.len() < MAX_RECURSION {
            while self.slots[unknown].unstable && !self.slots[unknown].active {
                self.update(unknown);
            }
        }
        let slot = &mut self.slots[unknown];
        if let Some(&(reader, _)) = self.active.last().filter(|(reader, _)| slot.readers.last() != Some(reader)) {
            slot.readers.push(reader);
        }
        slot.value.clone()
    }

    /// Has `unknown` solved too, without reading it.
    pub fn demand(&mut self, unknown: usize) {
        if unknown >= self.slots.len() {
            self.slots.resize_with(unknown + 1, Slot::default);
        }
        if !std::mem::replace(&mut self.slots[unknown].known, true) {
            self.destabilize(unknown);
            if self.strategy == Strategy::RoundRobin {
                self.round.insert((self.system.rank(unknown), unknown));
            }
        }
    }

    /// Adds the inequality `target ⊒ value`, until the current right side is evaluated again.
    /// This serves unknowns that cannot list their sources. One evaluation contributes once at most.
    pub fn contribute(&mut self, target: usize, value: S::Value) {
        self.demand(target);
        let Some((origin, contribution)) = self.active.last_mut() else { return };
        debug_assert!(contribution.is_none());
        *contribution = Some(target);
        if self.contributions.entry(target).or_default().insert(*origin, value.clone()) != Some(value) {
            self.destabilize(target);
        }
    }

    fn run(&mut self) {
        while !self.queue.is_empty() {
            match self.strategy {
                Strategy::RoundRobin => self.run_rounds(),
                Strategy::Worklist | Strategy::Recursive => self.drain_queue(),
            }
            std::mem::take(&mut self.widened).into_iter().for_each(|unknown| self.destabilize(unknown));
        }
    }

    fn drain_queue(&mut self) {
        while let Some(Reverse((_, unknown))) = self.queue.pop() {
            if self.slots[unknown].unstable {
                self.update(unknown);
            }
        }
    }

    fn run_rounds(&mut self) {
        while self.queue.drain().any(|Reverse((_, unknown))| self.slots[unknown].unstable) {
            let mut next = self.round.first().copied();
            while let Some((rank, unknown)) = next {
                self.update(unknown);
                next = self.round.range((rank, unknown + 1)..).next().copied();
            }
        }
    }

    fn destabilize(&mut self, unknown: usize) {
        if !std::mem::replace(&mut self.slots[unknown].unstable, true) {
            self.queue.push(Reverse((self.system.rank(unknown), unknown)));
        }
    }

    fn update(&mut self, unknown: usize) {
        let fresh = self.right_side(unknown);
        let next = self.accelerate(unknown, fresh);
        if next != self.slots[unknown].value {
            self.slots[unknown].value = next;
            std::mem::take(&mut self.slots[unknown].readers).into_iter().for_each(|reader| self.destabilize(reader));
        }
    }

    fn right_side(&mut self, unknown: usize) -> Option<S::Value> {
        self.evaluations += 1;
        (self.slots[unknown].unstable, self.slots[unknown].active) = (false, true);
        self.active.push((unknown, None));
        let own = self.system.evaluate(unknown, self);
        let target = self.active.pop().and_then(|(_, target)| target);
        self.slots[unknown].active = false;
        let earlier = std::mem::replace(&mut self.slots[unknown].contributes_to, target);
        if let Some(abandoned) = earlier.filter(|_| earlier != target) {
            self.contributions.entry(abandoned).or_default().remove(&unknown);
            self.destabilize(abandoned);
        }
        let contributed = self.contributions.get(&unknown).into_iter().flat_map(BTreeMap::values);
        contributed.fold(own, |value, more| join_options(value, Some(more.clone())))
    }

    /// The next value of `unknown`, whose right side has given `fresh`.
    fn accelerate(&mut self, unknown: usize, fresh: Option<S::Value>) -> Option<S::Value> {
        let slot = &mut self.slots[unknown];
        if !S::Value::NEEDS_WIDENING {
            return join_options(slot.value.clone(), fresh);
        }
        let (Some(delay), Some(old)) = (self.system.widening_delay(unknown), &slot.value) else { return fresh };
        let joined = fresh.as_ref().map_or_else(|| old.clone(), |fresh| old.join(fresh));
        if joined != *old {
            slot.rises += 1;
            self.widened.push(unknown);
            Some(if slot.rises > delay { old.widen(&joined) } else { joined })
        } else if fresh != slot.value && slot.narrowings < MAX_NARROWINGS {
            slot.narrowings += 1;
            fresh.map(|fresh| old.narrow(&fresh))
        } else {
            Some(joined)
        }
    }
}

#[cfg(test)]
mod tests {
    use clap::ValueEnum;
    use quickcheck::{Gen, QuickCheck};

    use super::super::Bits;
    use super::*;

    /// Each node's unknown is the set of nodes that it reaches.
    struct Closure(Vec<(usize, usize)>);

    impl System for Closure {
        type Value = Bits;

        fn evaluate(&self, node: usize, solver: &mut Solver<Self>) -> Option<Bits> {
            let successors = self.0.iter().filter(|edge| edge.0 == node);
            successors.map(|edge| solver.get(edge.1)).chain([Some(Bits::single(node as u32))]).reduce(join_options)?
        }
    }

    #[test]
    fn every_strategy_finds_the_least_solution() {
        fn least(edges: Vec<(u8, u8)>) -> bool {
            let system =
                Closure(edges.iter().map(|&(from, to)| (usize::from(from % 12), usize::from(to % 12))).collect());
            let mut reached = BTreeSet::from([0]);
            for _ in 0..12 {
                reached =
                    system.0.iter().filter(|edge| reached.contains(&edge.0)).map(|edge| edge.1).chain([0]).collect();
            }
            let expected: Bits = reached.into_iter().map(|node| node as u32).collect();
            Strategy::value_variants().iter().all(|&strategy| solve(&system, [0], strategy).get(0) == Some(&expected))
        }
        QuickCheck::new().rng(Gen::from_size_and_seed(30, 1)).quickcheck(least as fn(_) -> bool);
    }

    #[derive(Clone, Debug, PartialEq)]
    struct AtMost(u64);

    impl Lattice for AtMost {
        const NEEDS_WIDENING: bool = true;

        fn join(&self, other: &Self) -> Self {
            AtMost(self.0.max(other.0))
        }

        fn widen(&self, _: &Self) -> Self {
            AtMost(u64::MAX)
        }
    }

    /// The bound of a counter at the head of `for i = 0 to 999_999`.
    struct Counter;

    impl System for Counter {
        type Value = AtMost;

        fn evaluate(&self, _: usize, solver: &mut Solver<Self>) -> Option<AtMost> {
            Some(AtMost(solver.get(0).map_or(0, |bound| bound.0.min(999_999) + 1)))
        }

        fn widening_delay(&self, _: usize) -> Option<u32> {
            Some(0)
        }
    }

    #[test]
    fn narrowing_wins_back_what_widening_gave_up() {
        for &strategy in Strategy::value_variants() {
            let solution = solve(&Counter, [0], strategy);
            assert_eq!(solution.get(0), Some(&AtMost(1_000_000)));
            assert!(solution.evaluations < 10);
        }
    }
}
