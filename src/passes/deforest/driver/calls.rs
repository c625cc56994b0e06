//! What to do with a call: unfold it, put it off, give it a loop of its own, or leave it.

use std::rc::Rc;

use super::steps::is_demanded;
use super::values::{Cell, Closure, Code, Frame, Machine, Pending, Place, Value};
use super::{Driver, Outcome, Step};
use crate::ir::{Atom, Call, Const, Labels, Op, Var};
use crate::passes::deforest::functions::Function;
use crate::passes::deforest::stages::{Failure, Obstacle};
use crate::passes::deforest::twins::Twin;

/// A function of this size is unfolded just to save its call.
const SMALL: usize = 24;
/// A function of this size is unfolded to save a tuple or an option that it is given, or gives.
const MEDIUM: usize = 160;

/// The room that a new environment leaves for the locals of its code.
const USUAL_LOCALS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Plan {
    Unfold,
    /// A recursion that goes on as part of the present loop.
    Loop,
    Delay,
    /// A recursion that must return here, and so gets its own loop.
    Apart,
    Leave,
}

impl<'a> Driver<'a, '_> {
    pub(super) fn call(&mut self, machine: &mut Machine<'a>, place: &Place<'a>, call: &'a Call) -> Outcome<Step<'a>> {
        let callee = self.value(place, &call.callee);
        if let Value::Atom(_) = machine.resolve(&callee) {
            let op = self.copy_op(machine, place, &place.term.op)?;
            return self.finish_with(machine, op);
        }
        let args = self.values(place, &call.args);
        self.apply(machine, callee, args, &call.labels)
    }

    pub(super) fn apply(
        &mut self,
        machine: &mut Machine<'a>,
        callee: Value<'a>,
        mut args: Vec<Value<'a>>,
        labels: &Labels,
    ) -> Outcome<Step<'a>> {
        let closure = match machine.resolve(&callee).clone() {
            Value::Closure(closure) => closure,
            Value::Atom(callee) => {
                let args = args.iter().map(|arg| self.atom(machine, arg)).collect::<Outcome<_>>()?;
                return self.finish_with(machine, Op::Call(Call { callee, args, labels: labels.clone() }));
            }
            cell => {
                machine.stack.push(Frame::Apply(args, labels.clone()));
                return Ok(Step::Return(cell));
            }
        };
        let missing = closure.code.params().len() - closure.args.len();
        let extra = args.split_off(missing.min(args.len()));
        let is_partial = args.len() < missing;
        let mut call = Rc::unwrap_or_clone(closure);
        if call.args.is_empty() {
            call.args = args
        } else {
            call.args.append(&mut args)
        }
        if is_partial {
            let partial = call.into();
            return if machine.is_huge(&partial) { Err(Failure::TooLarge) } else { Ok(Step::Return(partial)) };
        }
        if !extra.is_empty() {
            let labels = labels.slice(missing..missing + extra.len());
            machine.stack.push(Frame::Apply(extra, labels));
        }
        Ok(Step::Call(call))
    }

    pub(super) fn invoke(&mut self, machine: &mut Machine<'a>, call: Closure<'a>) -> Outcome<Step<'a>> {
        self.note_if_inert(machine, &call);
        let plan = self.plan(machine, &call);
        self.follow(machine, plan, call)
    }

    fn plan(&self, machine: &Machine<'a>, call: &Closure<'a>) -> Plan {
        let Some(function) = call.code.function() else { return Plan::Unfold };
        if self.around.stages.is_closed(call.instance) {
            return Plan::Leave;
        }
        if !function.is_recursive() {
            return if self.pays_to_unfold(machine, call, function) { Plan::Unfold } else { Plan::Leave };
        }
        match machine.stack.last() {
            Some(_) if self.may_delay(machine, call) => {
                if is_demanded(machine) {
                    Plan::Loop
                } else {
                    Plan::Delay
                }
            }
            _ if !self.needs_own_loop(machine, call) => Plan::Leave,
            Some(_) => Plan::Apart,
            None => Plan::Loop,
        }
    }

    fn pays_to_unfold(&self, machine: &Machine<'a>, call: &Closure<'a>, function: &Function) -> bool {
        if machine.is_given_producer(call) || function.is_composed || (function.produces() && !machine.stack.is_empty())
        {
            return true;
        }

        let saves_data = is_demanded(machine) || call.args.iter().any(|arg| machine.is_data(arg));
        match call.code {
            _ if function.is_bulky => false,
            Code::Local(_) => true,
            _ if self.around.is_frugal => false,
            _ => function.size <= if saves_data { MEDIUM } else { SMALL },
        }
    }

    /// A consumer's own recursion is never put off: at the bottom of another, it would need more stack.
    pub(super) fn may_delay(&self, machine: &Machine<'a>, call: &Closure<'a>) -> bool {
        let Some(function) = call.recursive_function() else { return false };
        let stages = &self.around.stages;
        (function.result.is_built || twin_of(call).is_some())
            && stages.may_delay(call.instance)
            && !stages.is_closed(call.instance)
            && (machine.consumer != Some(call.instance) || stages.of(call.instance).constant_stack)
    }

    /// Whether a plain call would build what is pending, or copy a recursion that must stay flat.
    pub(super) fn needs_own_loop(&self, machine: &Machine<'a>, call: &Closure<'a>) -> bool {
        let stages = &self.around.stages;
        let has_no_name = matches!(call.code, Code::Local(_)) && stages.of(call.instance).constant_stack;
        let consumes = call.code.function().map_or(&[][..], |function| &function.consumes);
        let is_given_data = || call.args.iter().zip(consumes).any(|(arg, &consumes)| consumes && machine.is_data(arg));
        let gains = machine.is_given_producer(call) || (stages.is_fused(call.instance) && is_given_data());
        has_no_name || (gains && !stages.is_closed(call.instance))
    }

    fn follow(&mut self, machine: &mut Machine<'a>, plan: Plan, call: Closure<'a>) -> Outcome<Step<'a>> {
        match plan {
            Plan::Unfold => Ok(Step::Enter(Rc::new(call))),
            Plan::Loop => self.recurse(machine, call),
            Plan::Delay => {
                let Some(&Frame::Resume(Some(var), _)) = machine.stack.last() else {
                    return Err(Failure::Inexpressible);
                };
                let call = Rc::new(self.admit(machine, call)?);
                let debt = self.debt_of(machine, &call);
                Ok(Step::Return(machine.allocate(Cell::Pending(Pending { call, var, is_lazy: false, debt }))))
            }
            Plan::Apart => {
                let var = self.result_var(waiting_var(machine));
                self.write_apart(machine, call, var)?;
                Ok(Step::Return(Value::Atom(var.into())))
            }
            Plan::Leave => {
                let mut op = self.plain_call(machine, &call)?;
                if let Some(Frame::Apply(extra, labels)) = machine.stack.pop_if(|it| matches!(it, Frame::Apply(..))) {
                    op.labels = op.labels.followed_by(op.args.len(), &labels);
                    for arg in &extra {
                        op.args.push(self.atom(machine, arg)?);
                    }
                }
                self.finish_with(machine, Op::Call(op))
            }
        }
    }

    /// Starts the pending call in `cell`.
    pub(super) fn force(&mut self, machine: &mut Machine<'a>, cell: &Value<'a>) -> Outcome<Step<'a>> {
        let (&Value::Cell(index), Some(pending)) = (cell, machine.pending(cell)) else {
            return Err(Failure::Inexpressible);
        };
        let call = pending.call.clone();
        machine.heap[index] = Cell::Running(call.instance);
        if !machine.stack.is_empty() {
            machine.stack.push(Frame::Update(index));
        }
        if call.recursive_function().is_none() {
            return Ok(Step::Enter(call));
        }
        let goes_on = !machine.stack.is_empty() || self.needs_own_loop(machine, &call);
        self.follow(machine, if goes_on { Plan::Loop } else { Plan::Leave }, Rc::unwrap_or_clone(call))
    }

    /// Enters a recursive function, at a state to which the result can loop.
    pub(super) fn recurse(&mut self, machine: &mut Machine<'a>, call: Closure<'a>) -> Outcome<Step<'a>> {
        let mut call = self.admit(machine, call)?;
        if machine.stack.is_empty() {
            machine.consumer = Some(call.instance);
            self.build_passengers(machine, &call)?;
        } else {
            call = self.front_first(machine, call)?;
            let frames = machine.stack.iter().filter_map(|frame| match frame {
                Frame::Resume(_, place) => Some(place.instance),
                _ => None,
            });
            frames.chain(machine.consumer).chain([call.instance]).for_each(|it| self.around.stages.note_fused(it));
            if let Some(block) = self.current.map(|index| &mut self.blocks[index]) {
                block.is_fused = true;
                block.between.1 = if machine.shared_frames == 0 { Some(call.instance) } else { block.between.1 };
            }
        }
        self.check_termination(machine, &call)?;
        let can_loop = can_loop_back(machine, &call);
        let step = Step::Enter(Rc::new(call));
        if can_loop { self.fold(machine, step) } else { Ok(step) }
    }

    /// Builds the arguments that a recursion makes for itself, or only carries along, since those
    /// would differ in shape from one round to the next.
    pub(super) fn admit(&mut self, machine: &mut Machine<'a>, mut call: Closure<'a>) -> Outcome<Closure<'a>> {
        let Some(function) = call.code.function() else { return Ok(call) };
        for (arg, &is_consumed) in call.args.iter_mut().zip(&function.consumes) {
            let changes = match machine.resolve(arg) {
                Value::Closure(closure) => self.around.stages.is_made_by(closure.instance, call.instance),
                cell => {
                    matches!(machine.cell(cell), Some(Cell::Data(_, _, maker)) if !is_consumed || *maker == call.instance)
                }
            };
            if changes && !machine.holds_producer(arg) {
                *arg = Value::Atom(self.atom(machine, arg)?);
            }
        }
        Ok(call)
    }

    /// Builds what a deep recursion only carries to its end, as `append` does its second list:
    /// there, the two depths would add up.
    fn build_passengers(&mut self, machine: &mut Machine<'a>, call: &Closure<'a>) -> Outcome<()> {
        let is_flat = self.around.stages.of(call.instance).constant_stack;
        let Some(function) = call.code.function().filter(|function| function.is_deep && !is_flat) else {
            return Ok(());
        };
        for (arg, &is_consumed) in call.args.iter().zip(&function.consumes) {
            if !is_consumed && machine.pending(arg).is_some_and(|pending| !pending.is_lazy) {
                self.atom(machine, arg)?;
            }
        }
        Ok(())
    }

    /// The call that gives the same list as `call`, and starts with its first element.
    fn front_first(&mut self, machine: &mut Machine<'a>, call: Closure<'a>) -> Outcome<Closure<'a>> {
        let Some(twin) = twin_of(&call) else { return Ok(call) };
        if let Some(var) = if twin.is_backwards { twin.forwards } else { Some(twin.var) } {
            return self.call_of_twin(call, Twin { var, ..twin });
        }
        let list = machine.resolve(&call.args[1 - twin.position.min(1)]).clone();
        let inner = machine.pending(&list).map(|pending| Closure::clone(&pending.call));
        match (list, inner.as_ref().and_then(twin_of), inner) {
            (Value::Cell(index), Some(inner_twin), Some(inner)) if twin.is_copy && inner_twin.is_backwards => {
                self.around.stages.note_fused(call.instance);
                machine.heap[index] = Cell::Taken(inner.instance);
                let forwards = self.call_of_twin(inner, inner_twin)?;
                self.around.stages.note_fused(forwards.instance);
                Ok(forwards)
            }
            _ => Err(Failure::Stage(call.instance, Obstacle::Accumulates)),
        }
    }

    fn call_of_twin(&mut self, mut call: Closure<'a>, twin: Twin) -> Outcome<Closure<'a>> {
        let function = self.functions.get(twin.var).ok_or(Failure::Inexpressible)?;
        call.args.remove(twin.position);
        Ok(Closure { code: Code::Local(function), instance: self.around.stages.twin(call.instance, function), ..call })
    }

    /// The start of the code that `call` runs.
    pub(super) fn place_inside(&mut self, machine: &Machine<'a>, call: &Closure<'a>) -> Place<'a> {
        let mut env = Vec::with_capacity(call.captured.len() + call.args.len() + USUAL_LOCALS);
        env.extend_from_slice(&call.captured);
        let mut place = Place::start(call.code.body(), env, call.instance);
        if let Code::Tail(term) = call.code {
            place.next = term.bindings.len();
        }
        if let Some(function) = call.code.function() {
            if self.unfolded.insert((call.instance, place.term)) {
                self.source_size += function.size;
            }
            let is_library = self.around.stages.of(call.instance).in_library;
            if function.is_recursive() || (is_library && function.is_bulky) {
                self.around.stages.note_opened(call.instance);
            }
            self.bind_group(&mut place, call);
        }
        for (&param, arg) in call.code.params().iter().zip(&call.args) {
            self.bind(&mut place, param, machine.resolve(arg).clone());
        }
        place
    }
}

/// A stage that answers each demand with a constructor returns to its consumer before it runs again,
/// so no loop needs to start at it. One reads best if it starts at the first producer's test.
fn can_loop_back(machine: &Machine, call: &Closure) -> bool {
    let is_running = |frame: &Frame| matches!(frame, Frame::Resume(_, place) if place.instance == call.instance);
    machine.stack.is_empty()
        || !machine.is_given_producer(call)
        || call.code.function().is_none_or(|it| it.ends_in_calls)
        || machine.stack.iter().any(is_running)
}

/// The twin that can stand for the call: its accumulator must start empty.
pub(super) fn twin_of(call: &Closure) -> Option<Twin> {
    let twin = call.code.function()?.twin?;
    matches!(call.args.get(twin.position)?, Value::Atom(Atom::Const(constant)) if *constant == Const::NIL)
        .then_some(twin)
}

/// The variable to which the source binds the value being computed.
pub(super) fn waiting_var(machine: &Machine) -> Option<Var> {
    match machine.stack.last() {
        Some(Frame::Resume(var, _)) => *var,
        _ => None,
    }
}
