//! Type inference on the IR.

use crate::ir::{Names, Program, Type, Var};

#[derive(Default)]
pub struct Annotations;

impl Annotations {
    pub fn of_binder(&self, _: Var) -> Option<Type> {
        None
    }

    pub fn of_result(&self, _: Var, _: usize) -> Option<Type> {
        None
    }
}

pub fn annotate(_: &Program, _: &mut Names) -> Annotations {
    Annotations
}

pub fn refine(_: &mut Program) {}
