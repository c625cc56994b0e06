//! Wrappers: small functions that adapt a call to a worker, and are inlined even within a `let rec`.
//!
//! One rule here makes them. It frees a function from the constructor around it, so that the
//! recursive combinators of a parser or a monad can have their arity raised:
//!
//! ```text
//!     let rec many p = Parser (fun text -> … many p …)
//!  ⇒  let rec many p = Parser (many_fn p) and many_fn p = fun text -> … many p …
//! ```

use super::UNWRAP_RESULT;
use super::knowledge::Known;
use super::sweep::Sweep;
use crate::collections::Map;
use crate::ir::{Atom, Binding, Ctor, Def, Inlining, Mode, Names, Op, Term, Var};

/// On amd64, OCaml 4.13 makes no tail call with more than ten arguments, the closure included.
pub const MAX_PARAMS: usize = 9;

/// Gives the exported members of a top-level `let rec` private variables, so that a pass may
/// change them and add others. Returns the definitions that export them again.
pub fn privatize(defs: &mut [Def], names: &mut Names) -> Vec<Binding> {
    let (mut private, mut exports) = (Map::default(), Vec::new());
    for def in defs.iter_mut() {
        if names[def.var].exported {
            let var = names.fresh_like(def.var);
            private.insert(def.var, var);
            exports.push(Binding::new(def.var, Term::atom(var, def.value.span)));
            def.var = var;
        }
    }
    defs.iter_mut().for_each(|def| def.value.substitute(|var| private.get(&var).map(|&new| new.into())));
    exports
}

impl Sweep<'_> {
    /// The members of a group that may be inlined into the others: none of them uses another.
    pub fn wrappers_in(&self, defs: &[Def]) -> Vec<usize> {
        let asks = |var: Var| self.names[var].inlining == Inlining::Always;
        let is_wrapper = |def: &Def| {
            asks(def.var)
                && def.value.as_lambda().is_some()
                && !def.value.free_vars().iter().any(|&var| asks(var) && defs.iter().any(|other| other.var == var))
        };
        (0..defs.len()).filter(|&index| is_wrapper(&defs[index])).collect()
    }

    pub fn unwrap_results(&mut self, defs: &mut Vec<Def>) {
        if self.policy.is_none() {
            return;
        }
        for index in 0..defs.len() {
            if let Some(ctor) = self.wrapping_ctor(&defs[index]) {
                let worker = self.split(&mut defs[index], ctor);
                defs.extend(worker);
            }
        }
    }

    /// The constructor, if every result of the function is that constructor around a known function.
    fn wrapping_ctor(&self, def: &Def) -> Option<Ctor> {
        let lambda = def.value.as_lambda().filter(|_| self.names[def.var].inlining == Inlining::Auto)?;
        let (mut found, mut all) = (None, true);
        lambda.body.for_each_exit(&mut |exit| match self.wrapped_function(&exit.op) {
            Some((ctor, _)) => all &= *found.get_or_insert(ctor) == ctor,
            None => all &= matches!(&exit.op, Op::Jump(..)),
        });
        found.filter(|&ctor| all && !self.names.is_mutable(ctor) && lambda.labels.is_none())
    }

    fn wrapped_function(&self, op: &Op) -> Option<(Ctor, Atom)> {
        let wrapped = |ctor: &Ctor, fields: &[Atom]| match fields {
            [field] if self.missing_params(field, 0).is_some() && self.can_name(field) => Some((*ctor, field.clone())),
            _ => None,
        };
        match op {
            Op::Construct(ctor @ Ctor::Data(_), fields) => wrapped(ctor, fields),
            Op::Atom(atom) => match &*self.known(atom)? {
                Known::Built(ctor @ Ctor::Data(_), fields) => wrapped(ctor, fields),
                _ => None,
            },
            _ => None,
        }
    }

    /// Leaves a wrapper in `def`, and returns its worker.
    fn split(&mut self, def: &mut Def, ctor: Ctor) -> Option<Def> {
        let span = def.value.span;
        let mut value = def.value.take();
        let lambda = value.as_lambda_mut()?;
        lambda.body.for_each_exit_mut(&mut |exit| {
            if let Some((_, function)) = self.wrapped_function(&exit.op) {
                exit.op = Op::Atom(function);
            }
        });
        let name = self.names[def.var].name.clone();
        self.recorder.made(UNWRAP_RESULT, self.names[def.var].span, || {
            format!("`{name}` returns a function in a constructor; its callers now call that function directly")
        });
        let worker = self.names.fresh_strict(format!("{}_fn", self.names.identifier(def.var)), span);
        let params: Vec<Var> = lambda.params.iter().map(|&param| self.names.fresh_like(param)).collect();
        let function = self.names.temporary("f", Mode::Strict, span);
        let call = Term::call(worker, params.iter().map(|&param| param.into()).collect(), span);
        let body =
            Term::new(Op::Construct(ctor, vec![function.into()]), span).after(vec![Binding::new(function, call)]);
        def.value = Term::lambda(params, body, span);
        self.names[def.var].inlining = Inlining::Always;
        self.names[worker].polymorphic = self.names[def.var].polymorphic;
        Some(Def { var: worker, value })
    }
}
