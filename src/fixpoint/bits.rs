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
        if other.is_empty() { self.clone() } else { self.merge(other, |left, right| left || right) }
    }

    pub fn union_of<B: Borrow<Bits>>(sets: impl IntoIterator<Item = B>) -> Bits {
        let mut sets: Vec<Bits> = sets.into_iter().map(|set| set.borrow().clone()).collect();
        while sets.len() > 1 {
            sets = sets.chunks(2).map(|pair| pair[0].union(&pair[pair.len() - 1])).collect();
        }
        sets.pop().unwrap_or_default()
    }

    pub fn intersection(&self, other: &Bits) -> Bits {
        if *other.flips == [0, u32::MAX] { self.clone() } else { self.merge(other, |left, right| left && right) }
    }

    pub fn without(&self, other: &Bits) -> Bits {
        if other.is_empty() { self.clone() } else { self.merge(other, |left, right| left && !right) }
    }

    pub fn complement(&self) -> Bits {
        Bits::all().without(self)
    }

    /// Walks along both lists of flips. An operand that is the result already is shared, not copied.
    fn merge(&self, other: &Bits, member: impl Fn(bool, bool) -> bool) -> Bits {
        let (left, right) = (&*self.flips, &*other.flips);
        let (mut on_stack, mut on_heap) = ([0; 32], Vec::new());
        let flips = if left.len() + right.len() < on_stack.len() {
            &mut on_stack[..]
        } else {
            on_heap.resize(left.len() + right.len() + 1, 0);
            &mut on_heap[..]
        };
        let (mut in_left, mut in_right, mut count) = (0, 0, 0);
        while in_left < left.len() && in_right < right.len() {
            let (from_left, from_right) = (left[in_left], right[in_right]);
            in_left += usize::from(from_left <= from_right);
            in_right += usize::from(from_right <= from_left);
            flips[count] = from_left.min(from_right);
            count += usize::from(member(in_left % 2 == 1, in_right % 2 == 1) != (count % 2 == 1));
        }
        for (rest, is_kept) in [(&left[in_left..], member(true, false)), (&right[in_right..], member(false, true))] {
            if is_kept {
                flips[count..count + rest.len()].copy_from_slice(rest);
                count += rest.len();
            }
        }
        let same = [self, other].into_iter().find(|set| *set.flips == flips[..count]);
        same.cloned().unwrap_or_else(|| Bits { flips: flips[..count].into() })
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
