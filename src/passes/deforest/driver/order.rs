//! Keeps effects in order.
//!
//! A call that is put off leaves a debt: what it would have done by now. Each operation that is
//! written meanwhile must commute with every debt, and a debt that matters is paid before the end.

use super::values::{Cell, Closure, Code, Frame, Machine, Pending, Value};
use super::{Driver, Outcome};
use crate::analysis::effects::Effect;
use crate::ir::{Atom, Binding, Mode, Op, Prim, Renaming, Term, Type, TypeId, Var};
use crate::passes::deforest::stages::{Failure, Instance, Obstacle};

/// Whether it makes no difference when, or whether, code with this effect runs.
pub fn is_inert(effect: &Effect) -> bool {
    effect.can_drop() && effect.can_move_after(&Effect::ANYTHING)
}

/// Whether code with this effect may run ahead of anything.
pub fn can_run_early(effect: &Effect) -> bool {
    is_inert(effect) && effect.can_speculate()
}

impl<'a> Driver<'a, '_> {
    pub(super) fn check_order(&self, machine: &Machine<'a>, op: &Op) -> Outcome<()> {
        if machine.debts().next().is_none() {
            return Ok(());
        }
        self.check_effect(machine, &self.around.effects.of_op(self.around.names, op))
    }

    fn check_effect(&self, machine: &Machine<'a>, effect: &Effect) -> Outcome<()> {
        match machine.debts().find(|(_, debt)| !debt.can_move_after(effect)) {
            Some((debtor, debt)) => {
                Err(Failure::Stage(debtor, Obstacle::Order(debt.clone(), effect.clone(), self.instance)))
            }
            None => Ok(()),
        }
    }

    /// A recursion that never ends would leave the debts unpaid. What its function arguments do is
    /// checked when they are called.
    pub(super) fn check_termination(&mut self, machine: &Machine<'a>, call: &Closure<'a>) -> Outcome<()> {
        if machine.debts().next().is_none() {
            return Ok(());
        }
        let effect = self.effect_of(machine, call, true);
        self.instance = call.instance;
        if effect.may_diverge() { self.check_effect(machine, &effect) } else { Ok(()) }
    }

    /// Makes the pending calls that must not be dropped, but for those in the cells `kept`.
    pub(super) fn pay_debts(&mut self, machine: &mut Machine<'a>, kept: &[usize]) -> Outcome<()> {
        for index in 0..machine.heap.len() {
            let is_owed =
                matches!(&machine.heap[index], Cell::Pending(Pending { debt: Some(debt), .. }) if !debt.can_drop());
            if is_owed && !kept.contains(&index) {
                self.atom(machine, &Value::Cell(index))?;
            }
        }
        Ok(())
    }

    /// It depends only on what two states must share to be one, so it holds in every round.
    pub(super) fn debt_of(&mut self, machine: &Machine<'a>, call: &Closure<'a>) -> Option<Effect> {
        let is_known = self.inert.contains(&self.around.stages.of(call.instance).stage);
        (!is_known).then(|| self.effect_of(machine, call, false)).filter(|effect| !is_inert(effect))
    }

    /// Spares the queries for a list that the library makes, at the site, with nothing to be seen.
    /// The library hides no state of its own, so each part of that call is as harmless as the whole.
    pub(super) fn note_if_inert(&mut self, machine: &Machine<'a>, call: &Closure<'a>) {
        let ([Frame::Resume(Some(var), place)], Code::Named(function)) = (&machine.stack[..], call.code) else {
            return;
        };
        let (names, stage) = (&*self.around.names, self.around.stages.of(call.instance));
        let is_whole_value = self.instance == Instance::SITE && place.instance == Instance::SITE;
        let is_list = names[function.var].library && names[*var].ty.head() == Some(TypeId::LIST);
        if is_whole_value && is_list && !names.is_lazy(*var) && is_inert(&self.around.effects.of_binding(*var)) {
            self.inert.push(stage.stage);
        }
    }

    fn effect_of(&mut self, machine: &Machine<'a>, call: &Closure<'a>, ignores_functions: bool) -> Effect {
        let callee = self.witness_of_code(machine, call, ignores_functions);
        let witnesses = call.args.iter().map(|arg| self.witness(machine, arg, ignores_functions));
        let key = (call.instance, witnesses.chain([Some(callee)]).collect());
        if let Some(effect) = self.known_debts.get(&key) {
            return effect.clone();
        }
        let args = self.arguments(machine, call, &key.1);
        let effect = self.around.effects.of_call(self.around.names, &callee.into(), &args);
        self.known_debts.insert(key, effect.clone());
        effect
    }

    /// For each argument, its witness or else a variable of which only the type is known.
    fn arguments(&mut self, machine: &Machine<'a>, call: &Closure<'a>, witnesses: &[Option<Var>]) -> Vec<Atom> {
        let names = &mut *self.around.names;
        let argument = |(arg, witness): (&Value<'a>, &Option<Var>)| {
            witness.map(Atom::from).unwrap_or_else(|| {
                let unknown = names.fresh("unknown", self.span);
                names[unknown].ty = match (machine.resolve(arg), machine.pending(arg)) {
                    (Value::Atom(atom), _) => names.type_of(atom),
                    (_, Some(pending)) => names[pending.var].ty.clone(),
                    _ => Type::Unknown,
                };
                unknown.into()
            })
        };
        call.args.iter().zip(witnesses).map(argument).collect()
    }

    /// A variable that the effect analysis knows, and that does what the function `value` does.
    fn witness(&mut self, machine: &Machine<'a>, value: &Value<'a>, ignores_functions: bool) -> Option<Var> {
        let closure = match machine.resolve(value) {
            Value::Closure(closure) => closure,
            Value::Atom(Atom::Var(var)) if self.is_fixed(*var) && !ignores_functions => return Some(*var),
            Value::Atom(Atom::Var(var)) if self.functions.is_function(*var) && ignores_functions => {
                return Some(self.idle());
            }
            _ => return None,
        };
        if ignores_functions {
            return Some(self.idle());
        }
        let code = self.witness_of_code(machine, closure, false);
        if closure.args.is_empty() {
            return Some(code);
        }
        let witnesses: Vec<_> = closure.args.iter().map(|arg| self.witness(machine, arg, false)).collect();
        let key = (closure.code.body() as *const Term, [&witnesses[..], &[Some(code), None]].concat());
        if let Some(&known) = self.witnesses.get(&key) {
            return Some(known);
        }
        let args = self.arguments(machine, closure, &witnesses);
        let var = self.learnt(Term::call(code, args, self.span));
        self.witnesses.insert(key, var);
        Some(var)
    }

    /// The function itself; or, if it captures functions that are known here, a copy that names them.
    fn witness_of_code(&mut self, machine: &Machine<'a>, closure: &Closure<'a>, ignores_functions: bool) -> Var {
        let witnesses: Vec<_> =
            closure.captured.iter().map(|(_, it)| self.witness(machine, it, ignores_functions)).collect();
        match closure.code {
            Code::Named(function) => return function.var,
            Code::Local(function) if witnesses.iter().all(Option::is_none) => return function.var,
            _ => {}
        }
        let key = (closure.code.body() as *const Term, witnesses);
        if let Some(&known) = self.witnesses.get(&key) {
            return known;
        }
        let Some(lambda) = closure.code.lambda() else { return self.around.names.fresh("unknown", self.span) };
        let mut renaming = Renaming::default();
        for ((var, _), witness) in closure.captured.iter().zip(&key.1) {
            witness.iter().for_each(|&witness| renaming.replace(*var, witness));
        }
        let (var, binding) = self.copy_definition(closure, lambda, renaming);
        self.around.effects.learn(self.around.names, &binding);
        self.witnesses.insert(key, var);
        var
    }

    fn idle(&mut self) -> Var {
        let idle = self.idle.unwrap_or_else(|| {
            let param = self.around.names.fresh("unused", self.span);
            self.learnt(Term::lambda(vec![param], Term::new(Op::prim(Prim::Unreachable, []), self.span), self.span))
        });
        *self.idle.insert(idle)
    }

    fn learnt(&mut self, value: Term) -> Var {
        let var = self.around.names.temporary("witness", Mode::Strict, self.span);
        self.around.effects.learn(self.around.names, &Binding::new(var, value));
        var
    }

    /// Tells the effect analysis of the function just written, if a call of it may be asked about.
    pub(super) fn learn_last(&mut self, machine: &Machine<'a>) {
        if let Some(binding) = self.written.last().filter(|_| machine.debts().next().is_some()) {
            self.around.effects.learn(self.around.names, binding);
        }
    }
}
