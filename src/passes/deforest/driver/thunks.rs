//! Computations that the source itself suspends: a lazy `let`, or OCaml's `lazy`.
//!
//! One that may give a structure waits in a cell. Any other is written out as the thunk that it is.

use std::rc::Rc;

use super::steps::closure_at;
use super::values::{Cell, Closure, Code, Machine, Pending, Place, Value};
use super::{Driver, Outcome};
use crate::ir::{Binding, Def, Mode, Op, Prim, Term, Var};

/// How many wrappers are opened to find the recursion that a thunk starts.
const MOST_WRAPPERS: usize = 6;

impl<'a> Driver<'a, '_> {
    /// The value of a lazy variable.
    pub(super) fn suspend(&mut self, machine: &mut Machine<'a>, place: &Place<'a>, def: &'a Def) -> Outcome<Value<'a>> {
        let thunk = closure_at(place, Code::Thunk(&def.value));
        if let Some(Op::Atom(atom)) = def.value.as_op() {
            return Ok(self.value(place, atom));
        }
        if !self.may_give_structure(&thunk) {
            let var = self.around.names.fresh_like(def.var);
            self.write_apart(machine, thunk, var)?;
            return Ok(Value::Atom(var.into()));
        }
        self.opened(machine, thunk, def.var, MOST_WRAPPERS)
    }

    /// Looks through the thunk's lazy bindings and wrappers, so that it has the same shape as the
    /// recursive calls that will follow it. That evaluates nothing.
    fn opened(&mut self, machine: &mut Machine<'a>, call: Closure<'a>, var: Var, depth: usize) -> Outcome<Value<'a>> {
        let body = call.code.body();
        let is_wrapper = call.recursive_function().is_none() && depth > 0;
        if !is_wrapper || !body.bindings.iter().all(|binding| self.runs_nothing(binding)) {
            return self.pend(machine, call, var);
        }
        let Op::Call(inner) = &body.op else { return self.pend(machine, call, var) };
        let mut place = self.place_inside(machine, &call);
        for binding in &body.bindings {
            self.bind_at_once(machine, &mut place, binding)?;
        }
        self.stand_at(body, &place);
        let captured = place.skipping_to(body.bindings.len()).env;
        let rest = Closure { code: Code::Tail(body), instance: call.instance, captured, args: Vec::new() };
        let callee = self.value(&place, &inner.callee);
        let Value::Closure(callee) = machine.resolve(&callee).clone() else { return self.pend(machine, rest, var) };
        let mut next = Rc::unwrap_or_clone(callee);
        next.args.extend(self.values(&place, &inner.args));
        let is_open = match next.recursive_function() {
            Some(_) => self.may_delay(machine, &next),
            None => !self.around.stages.is_closed(next.instance),
        };
        if next.args.len() == next.code.params().len() && is_open {
            self.opened(machine, next, var, depth - 1)
        } else {
            let written = self.around.names.fresh_like(var);
            self.write_apart(machine, rest, written)?;
            Ok(Value::Atom(written.into()))
        }
    }

    fn runs_nothing(&self, binding: &Binding) -> bool {
        match binding {
            Binding::Let(def) => {
                self.around.names.is_lazy(def.var)
                    || matches!(def.value.as_op(), Some(Op::Lambda(_) | Op::Construct(..)))
            }
            Binding::Rec(_) => true,
            Binding::Join(_) => false,
        }
    }

    fn pend(&mut self, machine: &mut Machine<'a>, call: Closure<'a>, var: Var) -> Outcome<Value<'a>> {
        let call = if call.recursive_function().is_some() { self.admit(machine, call)? } else { call };
        let is_delayed = self.around.stages.may_delay(call.instance);
        let cell = machine.allocate(Cell::Pending(Pending { call: Rc::new(call), var, is_lazy: true, debt: None }));
        if is_delayed { Ok(cell) } else { self.atom(machine, &cell).map(Value::Atom) }
    }

    /// Whether one of the thunk's exits calls a producer, or builds on one.
    fn may_give_structure(&self, thunk: &Closure<'a>) -> bool {
        let is_producer = |var: Var| match thunk.captured.iter().find(|(captured, _)| *captured == var) {
            Some((_, Value::Closure(closure))) => closure.code.function().is_some_and(|function| function.produces()),
            _ => self.functions.is_produced(var),
        };
        let mut found = false;
        thunk.code.body().for_each_exit(&mut |exit| match &exit.op {
            Op::Call(call) => found |= call.callee.as_var().is_some_and(is_producer),
            op @ (Op::Atom(_) | Op::Construct(..)) => op.for_each_use(|var| found |= is_producer(var)),
            Op::Prim(Prim::Force, _) => found = true,
            _ => {}
        });
        found
    }

    /// The value of `lazy body`, unless it is better written out.
    pub(super) fn explicit_lazy(
        &mut self,
        machine: &mut Machine<'a>,
        place: &Place<'a>,
        body: &'a Term,
    ) -> Option<Value<'a>> {
        let thunk = closure_at(place, Code::Thunk(body));
        if !self.around.stages.may_delay(place.instance) || !self.may_give_structure(&thunk) {
            return None;
        }
        let var = self.around.names.temporary("rest", Mode::Strict, self.span);
        let content = machine.allocate(Cell::Pending(Pending { call: Rc::new(thunk), var, is_lazy: true, debt: None }));
        Some(machine.allocate(Cell::Lazy(content)))
    }
}
