//! `let`s, and the patterns on their left.
//!
//! In the body of an eager program, `let (a, b) = e in rest` is a match with `rest` as its case.
//! A top-level or lazy one becomes a definition for each variable:
//!
//! ```text
//! let whole = e   let a = match whole with (a, _) -> a   let b = match whole with (_, b) -> b
//! ```

use super::Translator;
use super::matching::{Order, Target};
use crate::ir::{Atom, Binding, Const, Ctor, Def, Mode, ModuleId, Op, Renaming, Term, Var};
use crate::lower::typed::{Destructure, Expr, Pattern, Shape, Statement};
use crate::lower::types::Ty;
use crate::source::Span;

impl Translator<'_> {
    pub(super) fn block(
        &mut self,
        mut statements: std::vec::IntoIter<Statement>,
        last: Expr,
        out: &mut Vec<Binding>,
    ) -> Term {
        while let Some(statement) = statements.next() {
            match statement {
                Statement::Destructure(binding) if binding.strict || !self.is_lazy() => {
                    let Destructure { pattern, vars, value, span, is_match, .. } = *binding;
                    let order = if is_match { Order::LeftToRight } else { Order::RightToLeft };
                    let mut inner = Vec::new();
                    let body = self.block(statements, last, &mut inner).after(inner);
                    return self.matching(
                        value,
                        order,
                        &[[Some(&pattern), None]],
                        vec![Target { vars, guard: None, body }],
                        span,
                    );
                }
                _ => self.statement(statement, out),
            }
        }
        self.tail(last, out)
    }

    pub(super) fn top_level(&mut self, statement: Statement, module: ModuleId) -> Vec<Binding> {
        let mut bindings = Vec::new();
        self.statement(statement, &mut bindings);
        for def in bindings.iter().flat_map(Binding::defs) {
            let info = &mut self.names[def.var];
            if info.temporary {
                info.reach = Some(module);
            }
        }
        bindings
    }

    fn statement(&mut self, statement: Statement, out: &mut Vec<Binding>) {
        match statement {
            Statement::Let(var, value) => out.push(Binding::Let(self.definition(var, value))),
            Statement::Rec(defs) => {
                // Generated code writes `rec` on everything.
                defs.iter().for_each(|(var, _)| self.used[*var] = false);
                let defs: Vec<Def> = defs.into_iter().map(|(var, value)| self.definition(var, value)).collect();
                if defs.iter().any(|def| self.used[def.var]) {
                    out.push(Binding::Rec(defs));
                } else {
                    out.extend(defs.into_iter().map(Binding::Let));
                }
            }
            Statement::Destructure(binding) => self.project(*binding, out),
        }
    }

    fn definition(&mut self, var: Var, value: Expr) -> Def {
        // A type that we cannot see may be polymorphic.
        self.names[var].polymorphic |= !self.names[var].temporary && self.types.has_any(value.ty);
        let value = self.term(value);
        if matches!(value.as_op(), Some(Op::Lambda(_) | Op::Construct(..) | Op::Atom(Atom::Const(_)))) {
            self.names[var].mode = Mode::Strict;
        }
        Def { var, value }
    }

    fn project(
        &mut self,
        Destructure { mut pattern, vars, value, strict, span, .. }: Destructure,
        out: &mut Vec<Binding>,
    ) {
        let (mode, ty) = (if strict { Mode::Strict } else { Mode::Lazy }, value.ty);
        let whole = match vars[..] {
            [] | [_] => {
                let var = vars.first().copied().unwrap_or_else(|| self.temporary("_", mode, Ty::UNIT, span));
                let result = Op::Atom(vars.first().map_or(Const::UNIT.into(), |&var| var.into()));
                return out.push(Binding::new(var, self.extract(value, &pattern, &vars, result, span)));
            }
            _ if self.is_lazy() || pattern.is_passive(&self.names) => self.term(value),
            // The match runs once, and leaves a tuple to take apart.
            _ => {
                let ctor = Ctor::Tuple(vars.len() as u32);
                let tuple = Op::Construct(ctor, vars.iter().map(|&var| var.into()).collect());
                let whole = self.extract(value, &pattern, &vars, tuple, span);
                let parts = vars.iter().map(|&var| Pattern::var(var, Ty::ANY)).collect();
                pattern = Pattern::new(Shape::Construct(ctor, parts), Ty::ANY);
                whole
            }
        };
        let holder = self.temporary("whole", mode, if pattern.ty == Ty::ANY { Ty::ANY } else { ty }, span);
        self.names[holder].polymorphic = vars.iter().any(|&var| self.names[var].polymorphic);
        out.push(Binding::new(holder, whole));
        for &var in &vars {
            let part = self.extract(Expr::atom(holder, pattern.ty, span), &pattern, &vars, Op::Atom(var.into()), span);
            out.push(Binding::new(var, part));
        }
    }

    /// Matches `value` and gives `result`, with variables of its own in place of `vars`.
    fn extract(&mut self, value: Expr, pattern: &Pattern, vars: &[Var], result: Op, span: Span) -> Term {
        let target = Target { vars: vars.to_vec(), guard: None, body: Term::new(result, span) };
        let mut bindings = Vec::new();
        let (ty, mode) = (value.ty, Mode::Lazy);
        let value = Expr::atom(self.operand(value, mode, &mut bindings), ty, span);
        let term = self.matching(value, Order::RightToLeft, &[[Some(pattern), None]], vec![target], span);
        Renaming::default().copy(&term, &mut self.names).after(bindings)
    }
}
