//! What a solver needs to know about its values.

/// A join-semilattice. Solvers add the least element themselves, as `None`.
pub trait Lattice: Clone + PartialEq {
    /// Ascending chains may be too long to climb, so solvers must widen, and may then narrow.
    const NEEDS_WIDENING: bool = false;

    /// The least upper bound.
    fn join(&self, other: &Self) -> Self;

    /// An upper bound of `larger`, such that any chain of widenings is short.
    fn widen(&self, larger: &Self) -> Self {
        larger.clone()
    }

    /// A value between `smaller` and this one. Solvers bound the number of narrowings themselves.
    fn narrow(&self, smaller: &Self) -> Self {
        smaller.clone()
    }
}

/// The join in a lattice with `None` added below all else.
pub fn join_options<V: Lattice>(left: Option<V>, right: Option<V>) -> Option<V> {
    match (left, right) {
        (Some(left), Some(right)) => Some(left.join(&right)),
        (left, right) => left.or(right),
    }
}
