//! Whether code uses a variable.

use crate::ir::{Binding, Term, Var};

pub fn mentions(term: &Term, is_wanted: &impl Fn(Var) -> bool) -> bool {
    let mut found = false;
    term.walk(&mut |inner| inner.op.for_each_use(|var| found |= is_wanted(var)));
    found
}

pub fn binding_mentions(binding: &Binding, is_wanted: &impl Fn(Var) -> bool) -> bool {
    let mut found = false;
    binding.for_each_term(|term| found |= mentions(term, is_wanted));
    found
}
