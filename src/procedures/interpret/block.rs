//! The interpreter's values and blocks. A block takes space in proportion to the cells that have been written.

use std::collections::BTreeMap;

/// The array of a block grows by less than this at a time. Cells further out are kept in a map.
const MAX_GROWTH: usize = 1 << 12;

/// Beyond `MAX_GROWTH` cells, the array has at most this many for each store that fell outside it.
const MAX_SPREAD: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Value {
    Int(i64),
    Block(usize),
}

pub const ZERO: Value = Value::Int(0);

pub struct Block {
    last_index: i64,
    dense: Vec<Value>,
    /// Holds only indices beyond `dense`.
    sparse: BTreeMap<usize, Value>,
    stores_outside: usize,
}

impl Block {
    pub fn new(last_index: i64) -> Block {
        Block { last_index, dense: Vec::new(), sparse: BTreeMap::new(), stores_outside: 0 }
    }

    pub fn has(&self, index: i64) -> bool {
        (0..=self.last_index).contains(&index)
    }

    pub fn get(&self, index: usize) -> Value {
        self.dense.get(index).or_else(|| self.sparse.get(&index)).copied().unwrap_or(ZERO)
    }

    pub fn set(&mut self, index: usize, value: Value) {
        match self.dense.get_mut(index) {
            Some(cell) => *cell = value,
            None => self.set_outside(index, value),
        }
    }

    fn set_outside(&mut self, index: usize, value: Value) {
        if index >= MAX_GROWTH + self.dense.len().min(MAX_SPREAD * self.stores_outside) {
            self.stores_outside += usize::from(self.sparse.insert(index, value).is_none());
            return;
        }
        self.stores_outside += 1;
        self.dense.resize(index + 1, ZERO);
        while let Some(covered) = self.sparse.first_entry().filter(|entry| *entry.key() <= index) {
            let (index, value) = covered.remove_entry();
            self.dense[index] = value;
        }
        self.dense[index] = value;
    }

    /// By rising index. Those left out are 0.
    pub fn cells(&self) -> impl Iterator<Item = (usize, Value)> {
        self.dense.iter().copied().enumerate().chain(self.sparse.iter().map(|(&index, &value)| (index, value)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn widely_spaced_cells_take_little_room_and_keep_their_values() {
        let (mut block, count) = (Block::new(i64::MAX), 1_000);
        for stride in [4_000, 7, 1] {
            (0..count).for_each(|step| block.set(step * stride, Value::Block(step)));
            assert!((0..count).all(|step| block.get(step * stride) == Value::Block(step)));
        }
        assert!(block.cells().map(|(index, _)| index).is_sorted_by(|low, high| low < high));
        assert!(block.cells().count() < 2 * MAX_SPREAD * count);
    }
}
