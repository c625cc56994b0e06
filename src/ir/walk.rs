//! Traversals, so that a pass spells out only the cases that it cares about.

use super::{Atom, Binding, Ctor, Op, Pattern, Piece, Term, Var};

/// Writes a traversal once, for shared and for mutable references.
macro_rules! traversals {
    ($atoms:ident, $children:ident, $branches:ident, $terms:ident, $binders:ident, $iter:ident $(, $mut:tt)?) => {
        impl Op {
            /// Visits the operands of this operation, but not those of the terms inside it.
            pub fn $atoms<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Atom)) {
                match self {
                    Op::Atom(atom) | Op::Field(_, _, atom) | Op::Match(atom, _) => visit(atom),
                    Op::Prim(_, atoms) => atoms.$iter().for_each(visit),
                    Op::Construct(_, atoms) | Op::Jump(_, atoms) => atoms.$iter().for_each(visit),
                    Op::SetField(_, _, record, value) => [record, value].into_iter().for_each(visit),
                    Op::Call(call) => {
                        visit(&$($mut)? call.callee);
                        call.args.$iter().for_each(visit);
                    }
                    Op::For(range) => {
                        visit(&$($mut)? range.first);
                        visit(&$($mut)? range.last);
                    }
                    Op::Carried(carried) => carried.mentions.$iter().for_each(|(_, atom)| visit(atom)),
                    Op::Lambda(_) | Op::Try(_) | Op::Lazy(_) | Op::While(..) | Op::NewException(_) => {}
                }
            }

            /// Visits the terms directly inside this operation.
            pub fn $children<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Term)) {
                match self {
                    Op::Lambda(lambda) => visit(&$($mut)? lambda.body),
                    Op::Match(_, arms) => arms.$iter().for_each(|arm| visit(&$($mut)? arm.body)),
                    Op::Try(attempt) => {
                        visit(&$($mut)? attempt.body);
                        attempt.returned.$iter().for_each(|next| visit(&$($mut)? next.body));
                        visit(&$($mut)? attempt.raised.body);
                    }
                    Op::Lazy(body) => visit(body),
                    Op::While(test, body) => {
                        visit(test);
                        visit(body);
                    }
                    Op::For(range) => visit(&$($mut)? range.body),
                    Op::Carried(carried) => {
                        for piece in carried.pieces.$iter() {
                            if let Piece::Hole(hole) = piece {
                                visit(&$($mut)? hole.term);
                            }
                        }
                    }
                    Op::Atom(_) | Op::Prim(..) | Op::Construct(..) | Op::Field(..) | Op::SetField(..) => {}
                    Op::Call(_) | Op::Jump(..) | Op::NewException(_) => {}
                }
            }

            /// Visits the terms directly inside this operation that are in tail position.
            pub fn $branches<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Term)) {
                match self {
                    Op::Match(_, arms) => arms.$iter().for_each(|arm| visit(&$($mut)? arm.body)),
                    Op::Try(attempt) => {
                        attempt.returned.$iter().for_each(|next| visit(&$($mut)? next.body));
                        visit(&$($mut)? attempt.raised.body);
                    }
                    _ => {}
                }
            }

            /// Visits the variables that this operation binds for the terms inside it.
            pub fn $binders<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Var)) {
                match self {
                    Op::Lambda(lambda) => lambda.params.$iter().for_each(visit),
                    Op::Match(_, arms) => {
                        for arm in arms {
                            if let Pattern::Ctor(_, vars) = &$($mut)? arm.pattern {
                                vars.$iter().for_each(&mut visit);
                            }
                        }
                    }
                    Op::Try(attempt) => {
                        attempt.returned.$iter().for_each(|next| visit(&$($mut)? next.var));
                        visit(&$($mut)? attempt.raised.var);
                    }
                    Op::For(range) => visit(&$($mut)? range.counter),
                    Op::Carried(carried) => carried.binders.$iter().for_each(visit),
                    _ => {}
                }
            }
        }

        impl Binding {
            /// Visits the values defined, or the join point's body.
            pub fn $terms<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Term)) {
                match self {
                    Binding::Let(def) => visit(&$($mut)? def.value),
                    Binding::Rec(defs) => defs.$iter().for_each(|def| visit(&$($mut)? def.value)),
                    Binding::Join(join) => visit(&$($mut)? join.body),
                }
            }

            /// Visits the variables defined, or the join point and its parameters.
            pub fn $binders<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Var)) {
                match self {
                    Binding::Let(def) => visit(&$($mut)? def.var),
                    Binding::Rec(defs) => defs.$iter().for_each(|def| visit(&$($mut)? def.var)),
                    Binding::Join(join) => {
                        visit(&$($mut)? join.var);
                        join.params.$iter().for_each(visit);
                    }
                }
            }
        }

        impl Term {
            /// Visits the terms directly inside this one, in the order written.
            pub fn $children<'a>(&'a $($mut)? self, mut visit: impl FnMut(&'a $($mut)? Term)) {
                self.bindings.$iter().for_each(|binding| binding.$terms(&mut visit));
                self.op.$children(visit);
            }
        }
    };
}

traversals!(for_each_atom, for_each_child, for_each_branch, for_each_term, for_each_binder, iter);
traversals!(
    for_each_atom_mut,
    for_each_child_mut,
    for_each_branch_mut,
    for_each_term_mut,
    for_each_binder_mut,
    iter_mut,
    mut
);

impl Op {
    /// Visits the variables that this operation itself uses: operands, exceptions and join points.
    pub fn for_each_use(&self, mut visit: impl FnMut(Var)) {
        self.for_each_atom(|atom| atom.as_var().into_iter().for_each(&mut visit));
        match self {
            Op::Jump(var, _) | Op::Construct(Ctor::Exception(var), _) => visit(*var),
            Op::Match(_, arms) => {
                for arm in arms {
                    if let Pattern::Ctor(Ctor::Exception(var), _) = arm.pattern {
                        visit(var);
                    }
                }
            }
            _ => {}
        }
    }

    /// Replaces the variables that this operation itself uses.
    pub fn substitute(&mut self, mut replacement: impl FnMut(Var) -> Option<Atom>) {
        self.for_each_atom_mut(|atom| {
            if let Some(new) = atom.as_var().and_then(&mut replacement) {
                *atom = new;
            }
        });
        let mut rename = |var: &mut Var| *var = replacement(*var).and_then(|new| new.as_var()).unwrap_or(*var);
        match self {
            Op::Jump(var, _) | Op::Construct(Ctor::Exception(var), _) => rename(var),
            Op::Match(_, arms) => {
                for arm in arms {
                    if let Pattern::Ctor(Ctor::Exception(var), _) = &mut arm.pattern {
                        rename(var);
                    }
                }
            }
            _ => {}
        }
    }
}

impl Term {
    /// Visits this term and all inside it, each before its children.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }

    /// Visits this term and all inside it, each before its children, which it may change.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Term)) {
        visit(self);
        self.for_each_child_mut(|child| child.walk_mut(visit));
    }

    /// Visits the terms whose operation ends this one: through branches and join points' bodies.
    /// Jumps are among them, and so is a `Try` that returns its body's value, after its handler.
    pub fn for_each_exit<'a>(&'a self, visit: &mut impl FnMut(&'a Term)) {
        for binding in &self.bindings {
            if let Binding::Join(join) = binding {
                join.body.for_each_exit(visit);
            }
        }
        self.op.for_each_branch(|branch| branch.for_each_exit(visit));
        if self.is_exit() {
            visit(self);
        }
    }

    /// As `for_each_exit`. What `visit` puts in place of an exit is not visited again.
    pub fn for_each_exit_mut(&mut self, visit: &mut impl FnMut(&mut Term)) {
        for binding in &mut self.bindings {
            if let Binding::Join(join) = binding {
                join.body.for_each_exit_mut(visit);
            }
        }
        self.op.for_each_branch_mut(|branch| branch.for_each_exit_mut(visit));
        if self.is_exit() {
            visit(self);
        }
    }

    fn is_exit(&self) -> bool {
        match &self.op {
            Op::Match(..) => false,
            Op::Try(attempt) => attempt.returned.is_none(),
            _ => true,
        }
    }

    /// Visits what its bindings and its operation bind, but not the binders of terms inside it.
    pub fn for_each_own_binder(&self, mut visit: impl FnMut(Var)) {
        self.bindings.iter().for_each(|binding| binding.for_each_binder(|var| visit(*var)));
        self.op.for_each_binder(|var| visit(*var));
    }

    /// Replaces free variables throughout.
    pub fn substitute(&mut self, mut replacement: impl FnMut(Var) -> Option<Atom>) {
        self.walk_mut(&mut |term| term.op.substitute(&mut replacement));
    }
}
