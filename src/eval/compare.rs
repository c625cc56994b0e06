//! Structural comparison, without recursion. It forces suspended fields as it reaches them.

use std::cmp::Ordering;

use super::machine::{Machine, Step};
use super::{Shape, Value};
use crate::ir::Semantics;

/// The runtime's tag for an exception's constructor, which orders it after any other block.
const OBJECT_TAG: i32 = 248;

impl Machine<'_> {
    /// None if a NaN leaves them unordered. In the `total` order of `compare`, a NaN is least.
    pub(super) fn compare(&mut self, mut left: Value, mut right: Value, total: bool) -> Step<Option<Ordering>> {
        let mut pending = Vec::new();
        loop {
            let order = self.compare_roots(left, right, total, &mut pending)?;
            match pending.pop() {
                Some(next) if order == Some(Ordering::Equal) => (left, right) = next,
                _ => return Ok(order),
            }
            self.spend(1)?;
        }
    }

    /// If the roots agree, it leaves the pairs of fields in `pending`, the first on top.
    fn compare_roots(
        &mut self,
        left: Value,
        right: Value,
        total: bool,
        pending: &mut Vec<(Value, Value)>,
    ) -> Step<Option<Ordering>> {
        let (left, right) = (self.force(left)?, self.force(right)?);
        // A lazy program must not skip a shared value, since a part of it may be undefined.
        if total && self.code.names.semantics == Semantics::Eager && left.is_same(&right) {
            return Ok(Some(Ordering::Equal));
        }
        Ok(Some(match (&left, &right) {
            (Value::Float(a), Value::Float(b)) if total => a.partial_cmp(b).unwrap_or(b.is_nan().cmp(&a.is_nan())),
            (Value::Float(a), Value::Float(b)) => return Ok(a.partial_cmp(b)),
            (Value::Boxed(_, a), Value::Boxed(_, b)) => a.cmp(b),
            (Value::String(a), Value::String(b)) => a.cmp(b),
            (Value::Block(a), Value::Block(b)) => {
                let (tags, a, b) = ((self.tag(&left)?, self.tag(&right)?), a.fields.borrow(), b.fields.borrow());
                pending.extend(a.iter().cloned().zip(b.iter().cloned()).rev());
                tags.0.cmp(&tags.1).then(a.len().cmp(&b.len()))
            }
            _ => match (left.immediate(), right.immediate()) {
                (Some(a), Some(b)) => a.cmp(&b),
                (a, b) => b.is_some().cmp(&a.is_some()),
            },
        }))
    }

    fn tag(&self, block: &Value) -> Step<i32> {
        let is_suspended = || block.field(0).and_then(|contents| contents.evaluated()).is_none();
        match block.shape() {
            Some(Shape::Data(_, rank)) => Ok(rank),
            Some(Shape::ExceptionCtor(_)) => Ok(OBJECT_TAG),
            shape if block.is_function() || (shape == Some(Shape::Lazy) && is_suspended()) => {
                Err(self.invalid_argument("compare: functional value"))
            }
            _ => Ok(0),
        }
    }
}
