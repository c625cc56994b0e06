//! Finds the expressions whose value a store may change, without trying each against each.
//!
//! Stores to the same places, with indices of the same base, differ only in the one load that has
//! their very index. So the rest of the answer is worked out once for all of them.

use std::cell::RefCell;

use super::aliases::Index;
use crate::collections::Map;
use crate::fixpoint::Bits;
use crate::procedures::expr::Expr;

/// The expressions of one scope that read memory, by their numbers.
#[derive(Default)]
pub struct Readers {
    /// The places that each may read.
    places: Map<u32, Bits>,
    /// Those that are just a load, by its index and by the base of that.
    by_index: Map<Index, Vec<u32>>,
    by_base: Map<Option<Expr>, Vec<u32>>,
    known_readers: RefCell<Map<Bits, Bits>>,
    known_of_other_bases: RefCell<Map<(Bits, Option<Expr>), Bits>>,
}

impl Readers {
    /// Notes that `expr` may read `places`. All are added before the first question.
    pub fn add(&mut self, number: u32, expr: &Expr, places: &Bits) {
        if !self.places.contains_key(&number)
            && let Expr::Load(cell) = expr
            && let Some(index) = Index::of(&cell.index)
        {
            self.by_base.entry(index.base.clone()).or_default().push(number);
            self.by_index.entry(index).or_default().push(number);
        }
        let known = self.places.entry(number).or_default();
        *known = known.union(places);
    }

    /// Those that may read one of `places`.
    pub fn of(&self, places: &Bits) -> Bits {
        let search = || self.places.iter().filter(|(_, read)| read.intersects(places)).map(|(&number, _)| number);
        self.known_readers.borrow_mut().entry(places.clone()).or_insert_with(|| search().collect()).clone()
    }

    /// The same, but without the loads whose index is surely not `index`.
    pub fn of_cell(&self, places: &Bits, index: &Expr) -> Bits {
        let readers = self.of(places);
        let Some(index) = Index::of(index) else { return readers };
        let same_index = self.by_index.get(&index).into_iter().flatten().filter(|&&number| readers.contains(number));
        let same_base = self.by_base.get(&index.base).into_iter().flatten();
        let mut known = self.known_of_other_bases.borrow_mut();
        let others = known.entry((places.clone(), index.base));
        others.or_insert_with(|| readers.without(&same_base.copied().collect())).union(&same_index.copied().collect())
    }
}
