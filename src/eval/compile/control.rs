//! Compiles terms, and the operations that branch or loop.

use super::{Compiler, Destination};
use crate::eval::Event;
use crate::eval::code::{Instr, Slot, Switch, Target};
use crate::eval::value::Value;
use crate::ir::{Arm, Atom, Binding, Const, Ctor, For, Pattern, Prim, Term, Try, Var};

impl<'a> Compiler<'a> {
    pub(super) fn term(&mut self, term: &'a Term, destination: Destination) {
        let slots_before = self.scope.slots_in_use;
        let mut joins = Vec::new();
        for binding in &term.bindings {
            self.definitions(binding, false);
            if let Binding::Join(join) = binding {
                let (label, params) = (self.new_label(), join.params.iter().map(|_| self.new_slot()).collect());
                self.joins.insert(join.var, (label, params));
                joins.push((join, self.scope.slots_in_use));
            }
        }
        self.operation(&term.op, destination);
        if !joins.is_empty() {
            let end = self.new_label();
            for (join, slots_in_use) in joins.into_iter().rev() {
                self.leave(destination, end);
                let (label, params) = self.joins[&join.var].clone();
                self.place_label(label);
                self.scope.slots_in_use = slots_in_use;
                join.params.iter().zip(params).for_each(|(&param, slot)| self.bind(param, slot));
                self.term(&join.body, destination);
            }
            self.place_label(end);
        }
        self.scope.slots_in_use = slots_before;
    }

    /// Ends one of several branches.
    fn leave(&mut self, destination: Destination, end: Target) {
        if destination != Destination::Caller {
            self.emit(Instr::Goto(end));
        }
    }

    pub(super) fn jump(&mut self, join: Var, args: &'a [Atom]) {
        let (label, params) = self.joins[&join].clone();
        for (param, arg) in params.into_iter().zip(args) {
            let arg = self.atom(arg);
            self.emit(Instr::Move(param, arg));
        }
        self.emit(Instr::Goto(label));
    }

    pub(super) fn cases(&mut self, scrutinee: &'a Atom, arms: &'a [Arm], destination: Destination) {
        let scrutinee = self.forced(scrutinee);
        let labels: Vec<Target> = arms.iter().map(|_| self.new_label()).collect();
        self.dispatch(scrutinee, arms, &labels);
        let (slots_before, end) = (self.scope.slots_in_use, self.new_label());
        for (index, (arm, label)) in arms.iter().zip(labels).enumerate() {
            if index > 0 {
                self.leave(destination, end);
            }
            self.place_label(label);
            for (field, &var) in (1..).zip(arm.pattern.vars()) {
                let slot = self.new_slot();
                if matches!(arm.pattern, Pattern::Ctor(Ctor::Exception(_), _)) {
                    self.emit(Instr::Field(slot, scrutinee, field));
                }
                self.bind(var, slot);
            }
            self.term(&arm.body, destination);
            self.scope.slots_in_use = slots_before;
        }
        self.place_label(end);
    }

    /// Sends control to the label of the arm that fits.
    fn dispatch(&mut self, scrutinee: Slot, arms: &'a [Arm], labels: &[Target]) {
        if let [Arm { pattern: Pattern::OneOf(first), .. }, _] = arms
            && first[..] == [Const::bool(true)]
        {
            return self.emit(Instr::GotoUnless(scrutinee, labels[1]));
        }
        let fields = Slot::local(self.scope.slots_in_use);
        let mut switch = Switch { immediates: Vec::new(), blocks: Vec::new(), fields };
        let mut otherwise = Instr::Unsupported("a match that lacks the value's case".into());
        for (arm, &label) in arms.iter().zip(labels) {
            match &arm.pattern {
                Pattern::Ctor(Ctor::Tuple(_), _) => switch.blocks.push((0, label)),
                Pattern::Ctor(Ctor::Data(id), _) => switch.blocks.push((self.names[*id].rank as i32, label)),
                Pattern::Ctor(Ctor::Exception(var), _) => {
                    let ctor = self.variable(*var);
                    self.emit(Instr::GotoIfException(scrutinee, ctor, label));
                }
                Pattern::OneOf(constants) => {
                    for constant in constants {
                        if let Some(immediate) = Value::constant(constant, self.names).immediate() {
                            switch.immediates.push((immediate, label));
                        } else {
                            let constant = self.constant(constant);
                            self.emit(Instr::GotoIfEqual(scrutinee, constant, label));
                        }
                    }
                }
                Pattern::Any => otherwise = Instr::Goto(label),
            }
        }
        switch.immediates.sort_unstable();
        switch.blocks.sort_unstable();
        self.emit(Instr::Switch(scrutinee, Box::new(switch)));
        self.emit(otherwise);
    }

    pub(super) fn attempt(&mut self, attempt: &'a Try, destination: Destination) {
        let (outcome, handler, end) = (self.new_slot(), self.new_label(), self.new_label());
        self.probe(Event::Trying(attempt.raised.var), None);
        self.emit(Instr::Try(outcome, handler));
        self.term(&attempt.body, Destination::Slot(outcome));
        self.emit(Instr::EndTry);
        match &attempt.returned {
            Some(returned) => {
                self.bind(returned.var, outcome);
                self.term(&returned.body, destination);
            }
            None => self.deliver(outcome, destination),
        }
        self.leave(destination, end);
        self.place_label(handler);
        self.probe(Event::Caught(attempt.raised.var), Some(outcome));
        self.bind(attempt.raised.var, outcome);
        self.term(&attempt.raised.body, destination);
        self.place_label(end);
    }

    pub(super) fn while_loop(&mut self, test: &'a Term, body: &'a Term, destination: Destination) {
        let (scratch, start, end) = (self.new_slot(), self.new_label(), self.new_label());
        self.place_label(start);
        self.term(test, Destination::Slot(scratch));
        self.emit(Instr::GotoUnless(scratch, end));
        self.term(body, Destination::Slot(scratch));
        self.emit(Instr::Goto(start));
        self.place_label(end);
        self.deliver_unit(destination);
    }

    /// The counter is tested before it moves, so that a loop up to `max_int` ends.
    pub(super) fn for_loop(&mut self, range: &'a For, destination: Destination) {
        let (first, last) = (self.forced(&range.first), self.forced(&range.last));
        let (within, step) =
            if range.upward { (Prim::LessEqual, &Const::Int(1)) } else { (Prim::GreaterEqual, &Const::Int(-1)) };
        let (step, counter, scratch) = (self.constant(step), self.new_slot(), self.new_slot());
        let (start, end) = (self.new_label(), self.new_label());
        self.emit(Instr::Compare(scratch, within, first, last));
        self.emit(Instr::GotoUnless(scratch, end));
        self.emit(Instr::Move(counter, first));
        self.place_label(start);
        self.bind(range.counter, counter);
        self.term(&range.body, Destination::Slot(scratch));
        self.emit(Instr::Compare(scratch, Prim::Equal, counter, last));
        self.emit(Instr::Add(counter, counter, step));
        self.emit(Instr::GotoUnless(scratch, start));
        self.place_label(end);
        self.deliver_unit(destination);
    }
}
