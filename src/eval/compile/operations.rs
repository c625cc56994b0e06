//! Compiles the operations that do not branch.

use super::{Compiler, Destination};
use crate::eval::code::{CallSite, Instr, Slot};
use crate::eval::{Event, Shape};
use crate::ir::{Atom, Call, Ctor, Op, Prim, Semantics, Term};

impl<'a> Compiler<'a> {
    pub(super) fn operation(&mut self, op: &'a Op, destination: Destination) {
        match op {
            Op::Atom(atom) => {
                let value = self.forced(atom);
                self.deliver(value, destination);
            }
            Op::Call(call) => self.call(call, destination),
            Op::Match(scrutinee, arms) => self.cases(scrutinee, arms, destination),
            Op::Jump(join, args) => self.jump(*join, args),
            Op::Try(attempt) => self.attempt(attempt, destination),
            Op::While(test, body) => self.while_loop(test, body, destination),
            Op::For(range) => self.for_loop(range, destination),
            Op::SetField(_, index, record, value) => {
                let (record, value) = (self.forced(record), self.atom(value));
                self.probe(Event::Writing, Some(record));
                self.emit(Instr::SetField(record, *index as u32, value));
                self.deliver_unit(destination);
            }
            Op::Field(id, index, record) => self.computed(destination, |this, target| {
                let record = this.forced(record);
                if this.names[*id].fields[*index].mutable {
                    this.probe(Event::Reading, Some(record));
                }
                this.emit(Instr::Field(target, record, *index as u32));
                if this.names.semantics == Semantics::Lazy {
                    this.emit(Instr::Force(target));
                }
                target
            }),
            Op::Prim(prim, args) => self.computed(destination, |this, target| this.primitive(*prim, args, target)),
            Op::Construct(ctor, args) => self.computed(destination, |this, target| this.construct(*ctor, args, target)),
            Op::Lambda(lambda) => self.computed(destination, |this, target| this.closure(None, lambda, Some(target))),
            Op::Lazy(body) => self.computed(destination, |this, target| this.explicit_lazy(body, target)),
            Op::NewException(_) => self.emit(Instr::Unsupported("an exception without a name".into())),
            Op::Carried(carried) => self.emit(Instr::Unsupported(carried.what.clone())),
        }
    }

    /// `compute` is offered a slot, and says where it left the value.
    fn computed(&mut self, destination: Destination, compute: impl FnOnce(&mut Self, Slot) -> Slot) {
        let target = match destination {
            Destination::Slot(target) => target,
            Destination::Caller => self.new_slot(),
        };
        let value = compute(self, target);
        self.deliver(value, destination);
    }

    fn primitive(&mut self, prim: Prim, args: &'a [Atom], target: Slot) -> Slot {
        let args: Box<[Slot]> = args.iter().map(|arg| self.forced(arg)).collect();
        self.probe(Event::Performing(prim), args.first().copied());
        match (prim, &*args) {
            (Prim::Add, &[left, right]) => self.emit(Instr::Add(target, left, right)),
            (Prim::Sub, &[left, right]) => self.emit(Instr::Subtract(target, left, right)),
            (_, &[left, right]) if prim.is_comparison() => self.emit(Instr::Compare(target, prim, left, right)),
            (_, &[left, right]) if prim.is_int_operator() => {
                self.emit(Instr::Arithmetic(target, prim, left, right));
            }
            (Prim::Force, &[suspended]) => {
                self.emit(Instr::Field(target, suspended, 0));
                self.emit(Instr::Force(target));
            }
            _ => self.emit(Instr::Primitive(target, prim, args)),
        }
        target
    }

    fn construct(&mut self, ctor: Ctor, args: &'a [Atom], target: Slot) -> Slot {
        let args = self.atoms(args);
        let (shape, fields) = match ctor {
            Ctor::Tuple(_) => (Shape::Tuple, args),
            Ctor::Data(id) => (Shape::Data(id, self.names[id].rank as i32), args),
            Ctor::Exception(var) if args.is_empty() => return self.variable(var),
            Ctor::Exception(var) => (Shape::Exception, [self.variable(var)].into_iter().chain(args).collect()),
        };
        self.emit(Instr::Allocate(target, shape, fields));
        target
    }

    /// As in OCaml, a variable or a constant under `lazy` counts as forced from the start.
    fn explicit_lazy(&mut self, body: &'a Term, target: Slot) -> Slot {
        let contents = match body.as_op() {
            Some(Op::Atom(atom)) => self.atom(atom),
            _ => {
                self.thunk(None, body, target);
                target
            }
        };
        self.emit(Instr::Allocate(target, Shape::Lazy, Box::new([contents])));
        target
    }

    fn call(&mut self, call: &'a Call, destination: Destination) {
        let (callee, args) = (self.forced(&call.callee), self.atoms(&call.args));
        let named = call.callee.as_var();
        if let Some(var) = named {
            self.probe(Event::Calling(var), Some(callee));
        }
        let is_recursive = named == self.scope.itself;
        let is_library_loop = self.constant_stack && (is_recursive || callee.is_global());
        let site = CallSite { callee, args, weight: u32::from(!is_library_loop) };
        self.emit(match destination {
            Destination::Slot(target) => Instr::Call(target, Box::new(site)),
            Destination::Caller if is_recursive && site.args.len() == self.scope.arity => Instr::Repeat(site.args),
            Destination::Caller => Instr::TailCall(Box::new(site)),
        });
    }
}
