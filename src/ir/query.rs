//! Questions about a term that one walk answers: how large it is, and what it holds and uses.

use super::{Atom, Binding, Names, Op, Term, Type, Var};
use crate::collections::{OrderedSet, Set};

impl Term {
    /// The number of operations in it.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }

    /// The size, if it is at most `limit`; the time taken is bounded by that too.
    pub fn size_within(&self, limit: usize) -> Option<usize> {
        let mut size = (self.bindings.len() < limit).then_some(1);
        if size.is_some() {
            self.for_each_child(|child| size = size.and_then(|used| Some(used + child.size_within(limit - used)?)));
        }
        size
    }

    /// Whether some operation in it passes `test`. The search stops at the first.
    pub fn any_op(&self, test: &impl Fn(&Op) -> bool) -> bool {
        let mut found = test(&self.op);
        self.for_each_child(|child| found = found || child.any_op(test));
        found
    }

    /// Whether it compares values of a type that it knows nothing about, which `ocamlopt` leaves to C.
    pub fn compares_generically(&self, names: &Names) -> bool {
        let is_open = |operand: &Atom| matches!(names.type_of(operand), Type::Var(_) | Type::Unknown);
        self.any_op(
            &|op| matches!(op, Op::Prim(prim, operands) if prim.is_comparison() && operands.iter().all(is_open)),
        )
    }

    pub fn mentions(&self, var: Var) -> bool {
        self.mentions_any(&|used| used == var)
    }

    /// Whether it uses a variable that passes `test`.
    pub fn mentions_any(&self, test: &impl Fn(Var) -> bool) -> bool {
        self.any_op(&|op| op.uses_any(test))
    }

    pub fn count_uses(&self, var: Var) -> u32 {
        let mut count = 0;
        self.walk(&mut |term| term.op.for_each_use(|used| count += u32::from(used == var)));
        count
    }

    /// The variables that it uses and does not bind, top-level ones too, in a fixed order.
    pub fn free_vars(&self) -> OrderedSet<Var> {
        let (mut used, mut bound) = (OrderedSet::default(), Set::default());
        self.walk(&mut |term| {
            term.for_each_own_binder(|var| _ = bound.insert(var));
            term.op.for_each_use(|var| _ = used.insert(var));
        });
        used.retain(|var| !bound.contains(var));
        used
    }
}

impl Binding {
    /// Whether a value that it defines, or the join point's body, uses a variable that passes `test`.
    pub fn mentions_any(&self, test: &impl Fn(Var) -> bool) -> bool {
        let mut found = false;
        self.for_each_term(|term| found = found || term.mentions_any(test));
        found
    }
}

impl Op {
    /// Whether the operation itself, without the terms inside it, uses a variable that passes `test`.
    fn uses_any(&self, test: &impl Fn(Var) -> bool) -> bool {
        let mut found = false;
        self.for_each_use(|var| found |= test(var));
        found
    }
}
