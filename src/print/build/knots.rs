//! Keeps the recursive values of an OCaml program in the forms that the compiler can tie.

use super::Builder;
use crate::ir::{Atom, Def, Op, Prim, Term};
use crate::print::tree::Expr;

impl Builder<'_> {
    pub(super) fn recursive_value(&mut self, def: &Def, group: &[Def]) -> Expr {
        self.keep_tuples_named(&def.value);
        self.value(&with_real_suspension(def, group))
    }

    /// OCaml 4.13 loses the size of `let rec v = let (a, b) = if … in …`, and makes code that crashes.
    fn keep_tuples_named(&mut self, value: &Term) {
        if let Op::Match(Atom::Var(subject), arms) = &value.op
            && arms.len() == 1
        {
            self.kept.insert(*subject);
        }
        value.bindings.iter().for_each(|binding| binding.for_each_term(|inner| self.keep_tuples_named(inner)));
        value.op.for_each_branch(|branch| self.keep_tuples_named(branch));
    }
}

/// OCaml reads `lazy x` as `x`, which may not be a member of the group. A call makes it a suspension again.
fn with_real_suspension(def: &Def, group: &[Def]) -> Def {
    let mut def = def.clone();
    def.value.for_each_exit_mut(&mut |exit| {
        if let Op::Lazy(body) = &mut exit.op
            && let Some(&Op::Atom(Atom::Var(var))) = body.as_op()
            && group.iter().any(|member| member.var == var)
        {
            body.op = Op::prim(Prim::Opaque, [var.into()]);
        }
    });
    def
}
