//! Writing code: for the operations that remain, and for the values that must be built after all.

use std::rc::Rc;

use super::calls::waiting_var;
use super::values::{Cell, Closure, Code, Env, Machine, Pending, Place, Value};
use super::{Driver, Outcome, Step};
use crate::analysis::recursion::holds_group;
use crate::ir::{Atom, Binding, Call, Def, Lambda, Mode, Op, Renaming, Term, Type, Var};
use crate::passes::deforest::stages::{Failure, Obstacle};

impl<'a> Driver<'a, '_> {
    /// Writes `op` as the source of the value that the stack waits for.
    pub(super) fn finish_with(&mut self, machine: &mut Machine<'a>, op: Op) -> Outcome<Step<'a>> {
        let raises = self.functions.never_returns(&op);
        if machine.stack.is_empty() || raises {
            // A debt that commutes with a raise can at most raise the same.
            if !raises || self.check_order(machine, &op).is_err() {
                self.pay_debts(machine, &[])?;
            }
            self.check_order(machine, &op)?;
            return Ok(Step::Done(op));
        }
        let result = self.write(machine, op, waiting_var(machine))?;
        Ok(Step::Return(Value::Atom(result)))
    }

    /// Binds the result of `op` to a new variable.
    pub(super) fn write(&mut self, machine: &Machine<'a>, op: Op, namesake: Option<Var>) -> Outcome<Atom> {
        self.check_order(machine, &op)?;
        let var = self.result_var(namesake);
        if let Op::Prim(prim, _) = &op
            && prim.result_type() != Type::Unknown
        {
            self.around.names[var].ty = prim.result_type();
        }
        Ok(self.define(var, op))
    }

    fn define(&mut self, var: Var, op: Op) -> Atom {
        self.written.push(Binding::new(var, Term::new(op, self.span)));
        var.into()
    }

    pub(super) fn result_var(&mut self, namesake: Option<Var>) -> Var {
        let names = &mut *self.around.names;
        let Some(namesake) = namesake else { return names.temporary("value", Mode::Strict, self.span) };
        let var = names.fresh_like(namesake);
        (names[var].mode, names[var].constant_stack) = (Mode::Strict, false);
        // The library's names for its own results mean nothing to the user.
        names[var].temporary |= names[namesake].span.is_none();
        var
    }

    /// Lets a variable of the result take what it lacks, a name or a type, from one of the source.
    pub(super) fn adopt(&mut self, written: Var, source: Var) {
        if !self.is_new(written) {
            return;
        }
        let names = &mut *self.around.names;
        let is_users = |var: Var| !names[var].temporary && !names[var].span.is_none() && &*names[var].name != "_";
        if is_users(source) && !is_users(written) {
            (names[written].name, names[written].span) = (names[source].name.clone(), names[source].span);
        }
        if !names[written].ty.is_ground() && names[source].ty.is_ground() && !names[written].polymorphic {
            names[written].ty = names[source].ty.clone();
        }
    }

    /// The atom, forced first if it may be suspended.
    pub(super) fn evaluated(&mut self, atom: Atom) -> Atom {
        if self.around.names.is_evaluated(&atom) {
            return atom;
        }
        let var = self.result_var(atom.as_var());
        self.define(var, Op::Atom(atom))
    }

    /// Builds the value.
    pub(super) fn atom(&mut self, machine: &mut Machine<'a>, value: &Value<'a>) -> Outcome<Atom> {
        self.spend()?;
        let index = match machine.resolve(value).clone() {
            Value::Atom(atom) => return Ok(atom),
            Value::Closure(closure) => return self.build_closure(machine, &closure),
            Value::Cell(index) => index,
        };
        let atom = match machine.heap[index].clone() {
            Cell::Data(ctor, fields, _) => {
                let fields = fields.iter().map(|field| self.atom(machine, field)).collect::<Outcome<_>>()?;
                let var = self.around.names.temporary("built", Mode::Strict, self.span);
                self.define(var, Op::Construct(ctor, fields))
            }
            Cell::Pending(pending) => {
                machine.heap[index] = Cell::Running(pending.call.instance);
                self.build_pending(machine, pending)?
            }
            Cell::Lazy(content) => self.build_lazy(machine, &content)?,
            Cell::Running(instance) | Cell::Taken(instance) => return Err(Failure::Stage(instance, Obstacle::Shared)),
            Cell::Is(content) => self.atom(machine, &content)?,
        };
        machine.heap[index] = Cell::Is(Value::Atom(atom.clone()));
        Ok(atom)
    }

    /// Builds the value of `var`, which may promise that it has been evaluated.
    fn atom_for(&mut self, machine: &mut Machine<'a>, var: Var, value: &Value<'a>) -> Outcome<Atom> {
        let atom = self.atom(machine, value)?;
        Ok(if self.around.names.is_lazy(var) { atom } else { self.evaluated(atom) })
    }

    fn build_pending(&mut self, machine: &mut Machine<'a>, pending: Pending<'a>) -> Outcome<Atom> {
        let call = Rc::unwrap_or_clone(pending.call);
        if !pending.is_lazy && !self.needs_own_loop(machine, &call) {
            let call = self.plain_call(machine, &call)?;
            return self.write(machine, Op::Call(call), Some(pending.var));
        }
        let var = self.result_var(Some(pending.var));
        self.around.names[var].mode = if pending.is_lazy { Mode::Lazy } else { Mode::Strict };
        self.write_apart(machine, call, var)?;
        Ok(var.into())
    }

    fn build_lazy(&mut self, machine: &mut Machine<'a>, content: &Value<'a>) -> Outcome<Atom> {
        let body = match (machine.resolve(content).clone(), machine.pending(content).cloned()) {
            (Value::Cell(index), Some(pending)) => {
                machine.heap[index] = Cell::Taken(pending.call.instance);
                self.apart(machine, Rc::unwrap_or_clone(pending.call), true)?
            }
            (value, _) => Term::atom(self.atom(machine, &value)?, self.span),
        };
        let var = self.around.names.temporary("suspended", Mode::Strict, self.span);
        Ok(self.define(var, Op::Lazy(Box::new(body))))
    }

    /// Binds `var` to code that makes the call, fused with all that only it can reach.
    pub(super) fn write_apart(&mut self, machine: &mut Machine<'a>, call: Closure<'a>, var: Var) -> Outcome<()> {
        let is_lazy = self.around.names.is_lazy(var);
        if !is_lazy && self.around.stages.of(call.instance).constant_stack {
            self.flat.insert(var);
        }
        let value = self.apart(machine, call, is_lazy)?;
        self.written.push(Binding::new(var, value));
        Ok(())
    }

    /// Runs the call on a machine of its own, which takes over the pending calls that it is given.
    fn apart(&mut self, machine: &mut Machine<'a>, call: Closure<'a>, is_lazy: bool) -> Outcome<Term> {
        let mut given = Vec::new();
        call.parts().for_each(|part| machine.trace(part, &mut given));
        let mut inner = Machine { heap: machine.heap.clone(), ..Machine::default() };
        for (index, (own, other)) in machine.heap.iter_mut().zip(&mut inner.heap).enumerate() {
            let is_given = given.contains(&index);
            match &*own {
                Cell::Pending(Pending { call, debt: Some(_), .. }) if is_given && is_lazy => {
                    return Err(Failure::Stage(call.instance, Obstacle::Shared));
                }
                Cell::Pending(pending) => {
                    let taken = Cell::Taken(pending.call.instance);
                    *if is_given { own } else { other } = taken;
                }
                _ => {}
            }
        }
        if !is_lazy {
            for debt in machine.debts().map(|(instance, debt)| (instance, debt.clone())) {
                if !inner.outer_debts.contains(&debt) {
                    inner.outer_debts.push(debt);
                }
            }
            inner.outer_debts.sort_by_key(|(instance, _)| *instance);
        }
        self.term(inner, Step::Call(call))
    }

    pub(super) fn plain_call(&mut self, machine: &mut Machine<'a>, call: &Closure<'a>) -> Outcome<Call> {
        let lambda = call.code.lambda().ok_or(Failure::Inexpressible)?;
        let callee = match call.code {
            Code::Named(function) => {
                self.has_copies |= self.functions.is_produced(function.var) && !function.produces();
                function.var
            }
            _ => self.copy_function(machine, call, lambda)?,
        };
        let args = lambda.params.iter().zip(&call.args).map(|(&param, arg)| self.atom_for(machine, param, arg));
        let args: Vec<Atom> = args.collect::<Outcome<_>>()?;
        Ok(Call { callee: callee.into(), labels: lambda.labels.slice(0..args.len()), args })
    }

    fn build_closure(&mut self, machine: &mut Machine<'a>, closure: &Closure<'a>) -> Outcome<Atom> {
        let call = self.plain_call(machine, closure)?;
        if call.args.is_empty() {
            return Ok(call.callee);
        }
        let var = self.around.names.temporary("partial", Mode::Strict, self.span);
        self.define(var, Op::Call(call));
        self.learn_last(machine);
        Ok(var.into())
    }

    /// Writes the definition of a local function, with its group.
    fn copy_function(&mut self, machine: &mut Machine<'a>, closure: &Closure<'a>, lambda: &Lambda) -> Outcome<Var> {
        let is_recursive = closure.recursive_function().is_some() || holds_group(&lambda.body, |_| true);
        if is_recursive && self.around.stages.of(closure.instance).constant_stack {
            return Err(Failure::Stack);
        }
        let renaming = self.renaming(machine, &closure.captured)?;
        let (var, binding) = self.copy_definition(closure, lambda, renaming);
        self.has_copies = true;
        self.written.push(binding);
        self.learn_last(machine);
        Ok(var)
    }

    pub(super) fn copy_definition(
        &mut self,
        closure: &Closure<'a>,
        lambda: &Lambda,
        mut renaming: Renaming,
    ) -> (Var, Binding) {
        let (names, span) = (&mut *self.around.names, self.span);
        let as_term = |lambda: &Lambda| Term::new(Op::Lambda(lambda.clone().into()), span);
        let Some(function) = closure.recursive_function() else {
            let var = match closure.code.function() {
                Some(function) => names.fresh_like(function.var),
                None => names.temporary("f", Mode::Strict, span),
            };
            return (var, Binding::new(var, renaming.copy(&as_term(lambda), names)));
        };
        let members = function.group.iter().filter_map(|&member| self.functions.get(member));
        let renamed: Vec<_> = members.map(|member| (member, renaming.rename(member.var, names))).collect();
        let var = renamed.iter().find(|(member, _)| member.var == function.var).map_or(function.var, |it| it.1);
        let defs =
            renamed.iter().map(|&(member, var)| Def { var, value: renaming.copy(&as_term(&member.lambda), names) });
        (var, Binding::Rec(defs.collect()))
    }

    fn renaming(&mut self, machine: &mut Machine<'a>, env: &Env<'a>) -> Outcome<Renaming> {
        let mut renaming = Renaming::at(self.span);
        for (var, value) in env {
            let atom = self.atom_for(machine, *var, value)?;
            if self.around.names[*var].polymorphic
                && let Some(built) = atom.as_var().filter(|&built| self.is_new(built))
            {
                self.around.names[built].polymorphic = true;
            }
            renaming.replace(*var, atom);
        }
        Ok(renaming)
    }

    /// A copy of `op` in which all that it uses has been built.
    pub(super) fn copy_op(&mut self, machine: &mut Machine<'a>, place: &Place<'a>, op: &'a Op) -> Outcome<Op> {
        let mut has_children = false;
        op.for_each_child(|_| has_children = true);
        if has_children || matches!(op, Op::Carried(_)) {
            let term = Term::new(op.clone(), self.span);
            if self.around.stages.of(place.instance).constant_stack && holds_group(&term, |_| true) {
                return Err(Failure::Stack);
            }
            self.has_copies = true;
            let mut renaming = self.renaming(machine, &place.captured_by(&term))?;
            return Ok(renaming.copy(&term, self.around.names).op);
        }
        let (mut sources, mut built) = (Vec::new(), Vec::new());
        op.for_each_atom(|atom| sources.push(atom));
        for source in sources {
            built.push(match source.as_var().filter(|&var| place.get(var).is_some()) {
                Some(var) => {
                    let value = self.value(place, source);
                    self.atom_for(machine, var, &value)?
                }
                None => source.clone(),
            });
        }
        let (mut copy, mut built) = (op.clone(), built.into_iter());
        copy.for_each_atom_mut(|atom| *atom = built.next().unwrap_or(Atom::UNIT));
        Ok(copy)
    }
}
