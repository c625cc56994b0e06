//! The pass `strict`.

use super::PassContext;
use crate::ir::Program;

pub const RULES: &[crate::record::Rule] = &[];

pub fn run(_: &mut Program, _: &mut PassContext) {}
