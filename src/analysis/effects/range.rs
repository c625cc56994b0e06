//! Ranges of integers, which rule out a zero divisor, a failing check or a counter that wraps around.

use crate::ir::{Prim, int63};

/// The integers from `low` to `high`, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Range {
    pub const ALL: Range = Range { low: int63::MIN, high: int63::MAX };
    pub const STRING_LENGTHS: Range = Range { low: 0, high: 1 << 57 };
    pub const ARRAY_LENGTHS: Range = Range { low: 0, high: (1 << 54) - 1 };

    pub fn only(value: i64) -> Range {
        Range { low: value, high: value }
    }

    pub fn up_to(high: i64) -> Range {
        Range { high, ..Range::ALL }
    }

    pub fn down_to(low: i64) -> Range {
        Range { low, ..Range::ALL }
    }

    pub fn meet(self, other: Range) -> Option<Range> {
        Some(Range { low: self.low.max(other.low), high: self.high.min(other.high) })
            .filter(|both| both.low <= both.high)
    }

    pub fn includes(self, other: Range) -> bool {
        self.low <= other.low && other.high <= self.high
    }

    pub fn has_zero(self) -> bool {
        self.low <= 0 && 0 <= self.high
    }

    pub fn hull(self, other: Range) -> Range {
        Range { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The results of a binary operation on integers.
    pub fn combine(self, prim: Prim, other: Range) -> Range {
        let natural = |high| Range { low: 0, high };
        match prim {
            Prim::Add => self.corners(other, i64::checked_add),
            Prim::Sub => self.corners(other, i64::checked_sub),
            Prim::Mul => self.corners(other, i64::checked_mul),
            Prim::Div if other.low > 0 => self.corners(other, i64::checked_div),
            Prim::Mod if other.low > 0 => {
                Range { low: self.low.clamp(1 - other.high, 0), high: self.high.clamp(0, other.high - 1) }
            }
            Prim::Land if other.low >= 0 => natural(other.high),
            Prim::Land if self.low >= 0 => natural(self.high),
            Prim::Lsr if other.low > 0 && other.high < 63 => natural(int63::shift_right_logical(-1, other.low)),
            _ => Range::ALL,
        }
    }

    /// For an operation that is monotone in each operand, as long as it does not wrap around.
    fn corners(self, other: Range, operation: fn(i64, i64) -> Option<i64>) -> Range {
        let corner = |left, right| match operation(left, right).map(Range::only) {
            Some(point) if Range::ALL.includes(point) => point,
            _ => Range::ALL,
        };
        let side = |left| corner(left, other.low).hull(corner(left, other.high));
        side(self.low).hull(side(self.high))
    }
}
