//! What the passes that replace a call of `Array.init` have in common.

use crate::ir::{Atom, Binding, Const, Ctor, Mode, Names, Op, Prim, Term, Var};
use crate::source::Span;

/// The name within `Array`, if the variable is a member of the library's.
pub fn member_name(var: Var, names: &Names) -> Option<&str> {
    names[var].name.strip_prefix("Array.").filter(|_| names[var].library)
}

/// `if length < 0 then invalid_arg "Array.init"`.
pub fn length_check(length: Atom, span: Span, names: &mut Names) -> Binding {
    let [is_negative, exception, checked] =
        ["negative", "error", "checked"].map(|it| names.temporary(it, Mode::Strict, span));
    let error = Op::Construct(Ctor::Exception(Var::INVALID_ARGUMENT), vec![Const::string("Array.init").into()]);
    let raise = Term::new(Op::prim(Prim::Raise, [exception.into()]), span);
    let raise = raise.after(vec![Binding::new(exception, Term::new(error, span))]);
    let test = Binding::new(is_negative, Term::new(Op::prim(Prim::Less, [length, Atom::int(0)]), span));
    Binding::new(checked, Term::branch(is_negative.into(), raise, Term::atom(Atom::UNIT, span), span).after(vec![test]))
}
