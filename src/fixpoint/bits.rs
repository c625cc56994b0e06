//! Sets of small numbers: bit vectors, stored as the runs of their ones.
//!
//! Data-flow facts tend to be nearly empty or nearly full. Stored as runs, both kinds cost what
//! they say rather than the size of the program, and a complement is as cheap as the set.

use std::borrow::Borrow;
use std::ops::Range;
use std::rc::Rc;

use super::Lattice;

/// An immutable set of numbers below `u32::MAX`, ordered by inclusion. Clones in constant time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Bits {
    /// The rising positions at which membership flips, starting from "absent".
    flips: Rc<[u32]>,
}

impl Bits {
    pub fn range(range: Range<u32>) -> Bits {
        if range.is_empty() { Bits::default() } else { Bits { flips: Rc::new([range.start, range.end]) } }
    }

    pub fn all() -> Bits {
        Bits::range(0..u32::MAX)
    }

    pub fn single(member: u32) -> Bits {
        Bits::range(member..member + 1)
    }

    pub fn is_empty(&self) -> bool {
        self.flips.is_empty()
    }

    pub fn contains(&self, member: u32) -> bool {
        self.flips.partition_point(|&flip| flip <= member) % 2 == 1
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> + '_ {
        self.runs().flatten()
    }

    fn runs(&self) -> impl Iterator<Item = Range<u32>> + '_ {
        self.flips.chunks_exact(2).map(|run| run[0]..run[1])
    }

    pub fn intersects(&self, other: &Bits) -> bool {
        let (short, long) = if self.flips.len() <= other.flips.len() { (self, other) } else { (other, self) };
        short.runs().any(|run| {
            let passed = long.flips.partition_point(|&flip| flip <= run.start);
            passed % 2 == 1 || long.flips.get(passed).is_some_and(|&flip| flip < run.end)
        })
    }

    pub fn union(&self, other: &Bits) -> Bits {
        self.merge(other, |left, right| left || right)
    }

    pub fn union_of<B: Borrow<Bits>>(sets: impl IntoIterator<Item = B>) -> Bits {
        let mut sets: Vec<Bits> = sets.into_iter().map(|set| set.borrow().clone()).collect();
        while sets.len() > 1 {
            sets = sets.chunks(2).map(|pair| pair[0].union(&pair[pair.len() - 1])).collect();
        }
        sets.pop().unwrap_or_default()
    }

    pub fn intersection(&self, other: &Bits) -> Bits {
        self.merge(other, |left, right| left && right)
    }

    pub fn without(&self, other: &Bits) -> Bits {
        self.merge(other, |left, right| left && !right)
    }

    pub fn complement(&self) -> Bits {
        Bits::all().without(self)
    }

    fn merge(&self, other: &Bits, member: impl Fn(bool, bool) -> bool) -> Bits {
        if other.is_empty() && member(true, false) {
            return self.clone();
        }
        let (left, right) = (&*self.flips, &*other.flips);
        let (mut in_left, mut in_right) = (0, 0);
        let mut flips = Vec::with_capacity(left.len() + right.len());
        while let Some(&position) = [left.get(in_left), right.get(in_right)].into_iter().flatten().min() {
            in_left += usize::from(left.get(in_left) == Some(&position));
            in_right += usize::from(right.get(in_right) == Some(&position));
            if member(in_left % 2 == 1, in_right % 2 == 1) != (flips.len() % 2 == 1) {
                flips.push(position);
            }
        }
        [self, other]
            .into_iter()
            .find(|set| *set.flips == flips)
            .cloned()
            .unwrap_or_else(|| Bits { flips: flips.into() })
    }
}

impl FromIterator<u32> for Bits {
    fn from_iter<I: IntoIterator<Item = u32>>(members: I) -> Bits {
        let mut members: Vec<u32> = members.into_iter().collect();
        members.sort_unstable();
        let runs = members.chunk_by(|low, high| high - low <= 1);
        Bits { flips: runs.flat_map(|run| [run[0], run[run.len() - 1] + 1]).collect() }
    }
}

impl Lattice for Bits {
    fn join(&self, other: &Bits) -> Bits {
        self.union(other)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use quickcheck::{Gen, QuickCheck};

    use super::Bits;

    #[test]
    fn behaves_like_a_set() {
        fn agrees(left: BTreeSet<u8>, right: BTreeSet<u8>) -> bool {
            let bits = |set: &BTreeSet<u8>| set.iter().map(|&member| u32::from(member)).collect::<Bits>();
            let (a, b) = (bits(&left), bits(&right));
            a.union(&b) == bits(&(&left | &right))
                && Bits::union_of([&a, &a.intersection(&b), &b]) == a.union(&b)
                && a.intersection(&b) == bits(&(&left & &right))
                && a.without(&b) == bits(&(&left - &right))
                && a.intersects(&b) != left.is_disjoint(&right)
                && a.iter().eq(left.iter().map(|&member| u32::from(member)))
                && (0..=255).all(|member| a.complement().contains(member.into()) != left.contains(&member))
        }
        QuickCheck::new().rng(Gen::from_size_and_seed(40, 1)).quickcheck(agrees as fn(_, _) -> bool);
    }
}
