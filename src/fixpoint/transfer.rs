//! Distributive functions on sets, in a form that can be composed, joined and compared.
//!
//! ```text
//! f(X) = (X ∩ keep) ∪ add ∪ { t | X meets flows[t] }
//! ```
//!
//! Without flows this is the familiar gen/kill function.

use std::collections::BTreeMap;

use super::{Bits, Lattice};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Transfer {
    pub keep: Bits,
    pub add: Bits,
    pub flows: BTreeMap<u32, Bits>,
}

impl Transfer {
    pub fn identity() -> Transfer {
        Transfer { keep: Bits::all(), ..Transfer::constant(Bits::default()) }
    }

    pub fn constant(add: Bits) -> Transfer {
        Transfer { keep: Bits::default(), add, flows: BTreeMap::new() }
    }

    /// Makes `target` a member of the result whenever one of `sources` is in the argument.
    pub fn add_flow(&mut self, target: u32, sources: &Bits) {
        if !sources.is_empty() && !self.add.contains(target) {
            self.flows
                .entry(target)
                .and_modify(|known| *known = known.union(sources))
                .or_insert_with(|| sources.clone());
        }
    }

    pub fn apply(&self, set: &Bits) -> Bits {
        let result = set.intersection(&self.keep).union(&self.add);
        if self.flows.is_empty() {
            return result;
        }
        let reached = self.flows.iter().filter(|(_, sources)| sources.intersects(set));
        result.union(&reached.map(|(&target, _)| target).collect())
    }

    /// This function after `first`.
    pub fn after(&self, first: &Transfer) -> Transfer {
        let mut both =
            Transfer { keep: first.keep.intersection(&self.keep), ..Transfer::constant(self.apply(&first.add)) };
        for (&target, sources) in first.flows.iter().filter(|&(&target, _)| self.keep.contains(target)) {
            both.add_flow(target, sources);
        }
        for (&target, between) in &self.flows {
            both.add_flow(target, &between.intersection(&first.keep));
            for sources in between.iter().filter_map(|middle| first.flows.get(&middle)) {
                both.add_flow(target, sources);
            }
        }
        both
    }
}

impl Lattice for Transfer {
    fn join(&self, other: &Transfer) -> Transfer {
        let mut joined =
            Transfer { keep: self.keep.union(&other.keep), ..Transfer::constant(self.add.union(&other.add)) };
        for (&target, sources) in self.flows.iter().chain(&other.flows) {
            joined.add_flow(target, sources);
        }
        joined
    }
}

#[cfg(test)]
mod tests {
    use quickcheck::{Gen, QuickCheck};

    use super::{Bits, Lattice, Transfer};

    type Parts = (u8, u8, Vec<(u8, u8)>);

    fn set(mask: u8) -> Bits {
        (0..8).filter(|bit| mask >> bit & 1 == 1).collect()
    }

    fn function((keep, add, flows): Parts) -> Transfer {
        let mut function = Transfer { keep: set(keep), ..Transfer::constant(set(add & 0b1001)) };
        for (target, sources) in flows.into_iter().take(3) {
            function.add_flow(u32::from(target % 8), &set(sources));
        }
        function
    }

    #[test]
    fn composition_and_join_are_pointwise() {
        fn pointwise(f: Parts, g: Parts, argument: u8) -> bool {
            let (f, g, x) = (function(f), function(g), set(argument));
            g.after(&f).apply(&x) == g.apply(&f.apply(&x)) && f.join(&g).apply(&x) == f.apply(&x).union(&g.apply(&x))
        }
        QuickCheck::new().rng(Gen::from_size_and_seed(5, 1)).tests(500).quickcheck(pointwise as fn(_, _, _) -> bool);
    }
}
