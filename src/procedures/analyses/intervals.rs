//! The lattice of intervals of 63-bit integers.
//!
//! Arithmetic wraps, so a result that may overflow can be anything. Widening therefore does not go
//! straight to the end of the range, where the next increment would cost the other bound as well.

use super::numeric::Number;
use crate::fixpoint::Lattice;
use crate::ir::int63::{MAX, MIN};
use crate::procedures::expr::Op;

const FAR: i64 = 1 << 48;

/// Where a growing bound stops. A counter under any `<` test stays below `MAX`.
const THRESHOLDS: [i64; 9] = [MIN, MIN + 1, -FAR, -1, 0, 1, FAR, MAX - 1, MAX];

/// A bound further out than this is shown as infinite.
const SHOWN_UP_TO: i64 = FAR >> 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    low: i64,
    high: i64,
}

impl Interval {
    fn meet(self, low: i64, high: i64) -> Option<Interval> {
        let (low, high) = (self.low.max(low), self.high.min(high));
        (low <= high).then_some(Interval { low, high })
    }

    /// For an operation that takes its extremes where its operands do.
    fn at_corners(self, right: Interval, op: fn(i128, i128) -> i128) -> Interval {
        let corners = [(self.low, right.low), (self.low, right.high), (self.high, right.low), (self.high, right.high)];
        let mut results = corners.map(|(left, right)| op(left.into(), right.into()));
        results.sort_unstable();
        let fits = i128::from(MIN) <= results[0] && results[3] <= i128::from(MAX);
        if fits { Interval { low: results[0] as i64, high: results[3] as i64 } } else { Interval::ANY }
    }

    fn quotient(self, divisor: Interval) -> Interval {
        let signs = [divisor.meet(MIN, -1), divisor.meet(1, MAX)].into_iter().flatten();
        let quotients = signs.map(|divisor| self.at_corners(divisor, |left, right| left / right));
        quotients.reduce(|one, other| one.join(&other)).unwrap_or(Interval::ANY)
    }

    fn remainder(self, divisor: Interval) -> Interval {
        let largest = (divisor.low.abs().max(divisor.high.abs()) - 1).max(0);
        if self.low >= 0 && self.high < divisor.low {
            return self;
        }
        Interval { low: self.low.clamp(-largest, 0), high: self.high.clamp(0, largest) }
    }
}

impl Lattice for Interval {
    const NEEDS_WIDENING: bool = true;

    fn join(&self, other: &Interval) -> Interval {
        Interval { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    fn widen(&self, larger: &Interval) -> Interval {
        let below =
            THRESHOLDS.into_iter().rfind(|&threshold| threshold <= larger.low).filter(|_| larger.low < self.low);
        let above =
            THRESHOLDS.into_iter().find(|&threshold| threshold >= larger.high).filter(|_| larger.high > self.high);
        Interval { low: below.unwrap_or(self.low), high: above.unwrap_or(self.high) }
    }
}

impl Number for Interval {
    const ANY: Interval = Interval { low: MIN, high: MAX };

    fn exactly(value: i64) -> Interval {
        Interval { low: value, high: value }
    }

    fn as_exact(self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    fn apply(self, op: Op, right: Interval) -> Interval {
        if let Some(result) = self.as_exact().zip(right.as_exact()).and_then(|(left, right)| op.apply(left, right)) {
            return Interval::exactly(result);
        }
        match op {
            Op::Add => self.at_corners(right, |left, right| left + right),
            Op::Subtract => self.at_corners(right, |left, right| left - right),
            Op::Multiply => self.at_corners(right, |left, right| left * right),
            Op::Divide => self.quotient(right),
            Op::Remainder => self.remainder(right),
            _ => Interval { low: 0, high: 1 },
        }
    }

    fn restrict(self, comparison: Op, right: Interval) -> Option<Interval> {
        match comparison {
            Op::Equal => self.meet(right.low, right.high),
            Op::Less => self.meet(MIN, right.high - 1),
            Op::AtMost => self.meet(MIN, right.high),
            Op::Greater => self.meet(right.low + 1, MAX),
            Op::AtLeast => self.meet(right.low, MAX),
            Op::Unequal if right.as_exact() == Some(self.low) => self.meet(self.low + 1, MAX),
            Op::Unequal if right.as_exact() == Some(self.high) => self.meet(MIN, self.high - 1),
            _ => Some(self),
        }
    }

    fn describe(self) -> Option<String> {
        let is_exact = self.low == self.high;
        let low = (is_exact || self.low >= -SHOWN_UP_TO).then(|| self.low.to_string());
        let high = (is_exact || self.high <= SHOWN_UP_TO).then(|| self.high.to_string());
        let tells = low.is_some() || high.is_some();
        tells.then(|| format!("[{},{}]", low.as_deref().unwrap_or("-inf"), high.as_deref().unwrap_or("inf")))
    }
}
