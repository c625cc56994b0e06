//! Wrappers: small functions that adapt a call to a worker, and are inlined even within a `let rec`.
//!
//! Two rules here make them. One frees a function from the constructor around it, so that the
//! recursive combinators of a parser or a monad can have their arity raised. The other moves a
//! stream's `lazy` to the calls, where fusion can see it meet its `Lazy.force`:
//!
//! ```text
//!     let rec many p = Parser (fun text -> … many p …)
//!  ⇒  let rec many p = Parser (many_fn p) and many_fn p = fun text -> … many p …
//!
//!     let rec from n = lazy (Cons (n, from (n + 1)))
//!  ⇒  let rec from n = lazy (from_now n) and from_now n = Cons (n, from (n + 1))
//! ```

use super::UNWRAP_RESULT;
use super::knowledge::Known;
use super::sweep::Sweep;
use crate::collections::Map;
use crate::ir::{Atom, Binding, Call, Ctor, Def, Inlining, Lambda, Mode, Names, Op, Semantics, Term, Type, Var};
use crate::passes::naming::atoms;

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

    /// Splits the functions of a group that return a function in a constructor.
    pub fn unwrap_results(&mut self, defs: &mut Vec<Def>) {
        let Some(ctor) = self.policy.and_then(|_| defs.iter().find_map(|def| self.wrapping_ctor(def))) else { return };
        let may_split = |def: &&Def| self.names[def.var].inlining == Inlining::Auto;
        let functions = || defs.iter().filter(may_split).filter_map(|def| Some((def.var, def.value.as_lambda()?)));
        let mut arities: Map<Var, usize> = functions().map(|(var, lambda)| (var, lambda.params.len())).collect();
        // A tail call stays one only if its callee is split as well.
        while let Some((var, _)) =
            functions().find(|(var, lambda)| arities.contains_key(var) && !self.can_unwrap(lambda, ctor, &arities))
        {
            arities.remove(&var);
        }
        let splitting = defs.iter().filter(|def| arities.contains_key(&def.var));
        let workers: Map<Var, Var> = splitting.map(|def| (def.var, self.worker_for(def.var, "fn"))).collect();
        let split: Vec<Def> = defs.iter_mut().filter_map(|def| self.split(def, ctor, &workers)).collect();
        defs.extend(split);
    }

    /// Splits the functions of a group that do nothing but suspend their body.
    pub fn unwrap_suspensions(&mut self, defs: &mut Vec<Def>) {
        if self.policy.is_some() {
            let workers: Vec<Def> = defs.iter_mut().filter_map(|def| self.without_suspension(def)).collect();
            defs.extend(workers);
        }
    }

    /// Leaves a wrapper in `def`, and returns its worker.
    fn without_suspension(&mut self, def: &mut Def) -> Option<Def> {
        let may_split = self.names[def.var].inlining == Inlining::Auto;
        let body = &mut def.value.as_lambda_mut().filter(|it| may_split && it.labels.is_none())?.body;
        let (Op::Lazy(suspended), []) = (&mut body.op, &body.bindings[..]) else { return None };
        *body = suspended.take();
        let worker = self.worker_for(def.var, "now");
        self.recorder.count(UNWRAP_RESULT);
        self.leave_wrapper(def, worker, |call, _| {
            let span = call.span;
            Term::new(Op::Lazy(Box::new(call)), span)
        })
    }

    fn worker_for(&mut self, function: Var, suffix: &str) -> Var {
        let worker = self.names.fresh_like(function);
        self.names[worker].name = format!("{}_{suffix}", self.names.identifier(function)).into();
        self.names[worker].ty = Type::Unknown;
        worker
    }

    /// Gives the function of `def` to `worker`, and leaves one that is `wrap` around a call of that.
    fn leave_wrapper(
        &mut self,
        def: &mut Def,
        worker: Var,
        wrap: impl FnOnce(Term, &mut Names) -> Term,
    ) -> Option<Def> {
        let params: Vec<Var> =
            def.value.as_lambda()?.params.iter().map(|&param| self.names.fresh_like(param)).collect();
        let span = def.value.span;
        let body = wrap(Term::call(worker, atoms(&params), span), self.names);
        self.names[def.var].inlining = Inlining::Always;
        Some(Def { var: worker, value: std::mem::replace(&mut def.value, Term::lambda(params, body, span)) })
    }

    /// The only constructor of its type, if the function returns it around a known function.
    fn wrapping_ctor(&self, def: &Def) -> Option<Ctor> {
        let lambda = def.value.as_lambda().filter(|_| self.names[def.var].inlining == Inlining::Auto)?;
        let mut found = None;
        lambda.body.for_each_exit(&mut |exit| {
            if let Op::Construct(ctor, fields) = &exit.op
                && self.names.product_width(*ctor) == Some(1)
                && self.lacks_args(&fields[0], 0)
            {
                found = Some(*ctor);
            }
        });
        found
    }

    /// Whether the function surely returns `ctor`, and makes no tail call but to `group`.
    fn can_unwrap(&self, lambda: &Lambda, ctor: Ctor, group: &Map<Var, usize>) -> bool {
        let (mut is_sure, mut is_possible) = (false, lambda.labels.is_none());
        lambda.body.for_each_exit(&mut |exit| match &exit.op {
            Op::Construct(built, fields) if *built == ctor && self.names.is_evaluated(&fields[0]) => is_sure = true,
            // The worker evaluates the field, which only a lazy program may have left suspended.
            Op::Atom(atom) if self.names.semantics == Semantics::Eager => {
                is_sure |= matches!(self.known(atom).as_deref(), Some(Known::Built(built, _)) if *built == ctor);
            }
            Op::Call(call) if call.callee.as_var().and_then(|callee| group.get(&callee)) == Some(&call.args.len()) => {}
            Op::Jump(..) => {}
            Op::Prim(prim, _) if prim.never_returns() => {}
            _ => is_possible = false,
        });
        is_sure && is_possible
    }

    /// Leaves a wrapper in `def`, and returns its worker.
    fn split(&mut self, def: &mut Def, ctor: Ctor, workers: &Map<Var, Var>) -> Option<Def> {
        let (worker, span) = (*workers.get(&def.var)?, def.value.span);
        def.value.as_lambda_mut()?.body.for_each_exit_mut(&mut |exit| match &mut exit.op {
            Op::Construct(_, fields) => exit.op = Op::Atom(fields.remove(0)),
            Op::Call(Call { callee: Atom::Var(callee), .. }) => *callee = workers[callee],
            Op::Atom(whole) => {
                let field = self.names.fresh("f", span);
                let unwrapped = Term::atom(field, span).unpacking(whole.clone(), ctor, vec![field], self.names);
                *exit = unwrapped.after(std::mem::take(&mut exit.bindings));
            }
            _ => {}
        });
        let name = self.names[def.var].name.clone();
        self.recorder.made(UNWRAP_RESULT, self.names[def.var].span, || {
            format!("`{name}` returns a function in a constructor; its callers now call that function directly")
        });
        self.leave_wrapper(def, worker, |call, names| {
            let function = names.temporary("f", Mode::Strict, span);
            Term::new(Op::Construct(ctor, vec![function.into()]), span).after(vec![Binding::new(function, call)])
        })
    }
}
