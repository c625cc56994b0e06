//! Computes no expression again while its value is available, also across calls.
//!
//! ```text
//!    measure() { area <- w * h; }     measure(); print(w * h + 1);
//! ⇒  measure() { area <- w * h; }     measure(); print(area + 1);
//! ```
//!
//! Sound because every path has computed it from the same operands, and so has not failed on it.

use super::Optimizer;
use super::reuse::reuse;
use crate::procedures::expr::Expr;

pub fn run(optimizer: &mut Optimizer) {
    optimizer.rewrite(|optimizer, graph| reuse(optimizer, graph, |expr| !matches!(expr, Expr::Load(_))));
}
