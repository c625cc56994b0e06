//! The constraints of each construct, laid down when it is first found to be reachable.

use super::Aim;
use super::graph::{Kind, NodeId, ProductionId};
use super::solver::{Point, Shape, Solver, Task};
use crate::analysis::handlers::{catches_all, caught};
use crate::analysis::printers::is_complete_print;
use crate::ir::{Atom, Binding, Carried, Ctor, Native, Op, Prim, Term, Try, Var};

impl<'a> Solver<'a> {
    /// Takes the term from the binding at `start`, and waits at the first strict one with no value.
    pub fn term(&mut self, term: &'a Term, start: usize, point: Point) {
        for (index, binding) in term.bindings.iter().enumerate().skip(start) {
            match binding {
                Binding::Let(def) => {
                    let node = self.define(def, point);
                    if !self.names.is_lazy(def.var) && !self.graph.has_value(node) {
                        return self.on_each(node, Task::Resume(term, index + 1, point));
                    }
                }
                Binding::Rec(defs) => defs.iter().for_each(|def| _ = self.define(def, point)),
                Binding::Join(join) => self.on_each(self.variable(join.var, point), Task::Resume(&join.body, 0, point)),
            }
        }
        self.operation(term, point);
    }

    fn operation(&mut self, term: &'a Term, point: Point) {
        match &term.op {
            Op::Atom(atom) => self.pass(atom, point.result, point),
            Op::Prim(prim, operands) => self.primitive(term, *prim, operands, point),
            Op::Construct(ctor, fields) => self.construct(term, *ctor, fields, point),
            Op::Field(id, index, record) => {
                self.inspect(record, Task::Load(Shape::Built(Ctor::Data(*id)), *index, point.result), point);
            }
            Op::SetField(id, index, record, value) => {
                self.store(Shape::Built(Ctor::Data(*id)), *index, record, value, point)
            }
            Op::Lambda(lambda) => {
                let closure = Kind::Closure(self.layout.function_of(lambda), point.frame);
                self.make(closure, Vec::new(), term, point);
            }
            Op::Call(call) if is_complete_print(call, self.names) => {
                self.note_print(call, point);
                self.compute(term, &[], point);
            }
            Op::Call(call) => self.call_site(term, call, point),
            Op::Match(subject, arms) => {
                let first = self.graph.add_nodes(arms.len() as u32);
                self.inspect(subject, Task::Match(subject, arms, first, point), point);
            }
            Op::Jump(join, args) => {
                let join = self.variable(*join, point);
                (1..).zip(args).for_each(|(offset, arg)| self.pass(arg, NodeId(join.0 + offset), point));
                self.graph.add(join, ProductionId::UNKNOWN);
            }
            Op::Try(attempt) => self.attempt(attempt, point),
            Op::Lazy(body) => {
                let (result, raised) = (self.graph.add_nodes(1), self.graph.add_nodes(1));
                self.make(Kind::Lazy, vec![result, raised], term, point);
                self.term(body, 0, Point { result, raised, ..point });
            }
            Op::While(..) | Op::For(_) => self.repeat(term, point),
            Op::NewException(_) => self.graph.add(point.result, ProductionId::UNKNOWN),
            Op::Carried(carried) => self.carried(&term.op, carried, point),
        }
    }

    fn pass(&mut self, atom: &Atom, target: NodeId, point: Point) {
        let source = self.operand(atom, point);
        self.graph.flow(source, target);
    }

    fn inspect(&mut self, atom: &Atom, task: Task<'a>, point: Point) {
        let node = self.operand(atom, point);
        self.on_each(node, task);
    }

    fn make(&mut self, kind: Kind, fields: Vec<NodeId>, source: &'a Term, point: Point) {
        let production = self.graph.produce(kind, fields, Some(source));
        self.graph.add(point.result, production);
    }

    fn compute(&mut self, source: &'a Term, operands: &[Atom], point: Point) {
        if self.aim == Aim::Rewrite {
            return self.graph.add(point.result, ProductionId::UNKNOWN);
        }
        let fields = operands.iter().map(|operand| self.operand(operand, point)).collect();
        self.make(Kind::Computed, fields, source, point);
    }

    /// A node of its own for what can be overwritten, holding these values at first.
    fn new_cell(&mut self, contents: &[Atom], point: Point) -> NodeId {
        let cell = self.graph.add_nodes(1);
        contents.iter().for_each(|content| self.pass(content, cell, point));
        cell
    }

    fn construct(&mut self, source: &'a Term, ctor: Ctor, fields: &[Atom], point: Point) {
        let field = |index| match self.is_mutable_field(ctor, index) {
            true => self.new_cell(&fields[index..=index], point),
            false => self.operand(&fields[index], point),
        };
        let fields = (0..fields.len()).map(field).collect();
        self.make(Kind::Built(ctor), fields, source, point);
    }

    fn store(&mut self, shape: Shape, index: usize, owner: &Atom, value: &Atom, point: Point) {
        let value = self.operand(value, point);
        self.inspect(owner, Task::Store(shape, index, value), point);
        self.pass(&Atom::UNIT, point.result, point);
    }

    fn primitive(&mut self, term: &'a Term, prim: Prim, operands: &'a [Atom], point: Point) {
        let behaviour = prim.behaviour();
        behaviour.raises.iter().for_each(|&name| self.raise_predefined(name, point.raised));
        match (prim, operands) {
            (Prim::Unreachable, _) => {}
            (Prim::Raise | Prim::RaiseNoTrace, [exception]) => self.pass(exception, point.raised, point),
            (Prim::Sealed, [value]) if self.aim == Aim::Explain => self.pass(value, point.result, point),
            (Prim::Force, [suspension]) => {
                self.raise_predefined(Var::LAZY_UNDEFINED, point.raised);
                self.inspect(suspension, Task::Force(point), point);
            }
            (Prim::ArrayLiteral, contents) | (Prim::Native(Native::ArrayMake), [_, contents @ ..]) => {
                let elements = self.new_cell(contents, point);
                self.make(Kind::Array, vec![elements], term, point);
            }
            (Prim::ArrayGet | Prim::ArrayUnsafeGet, [array, _]) => {
                self.inspect(array, Task::Load(Shape::Array, 0, point.result), point);
            }
            (Prim::ArraySet | Prim::ArrayUnsafeSet, [array, _, value]) => {
                self.store(Shape::Array, 0, array, value, point)
            }
            _ if behaviour.runs_operands
                || matches!(prim, Prim::Sealed | Prim::Opaque | Prim::Native(Native::Cast)) =>
            {
                operands.iter().for_each(|operand| self.pass(operand, NodeId::OUTSIDE, point));
                self.graph.add(point.result, ProductionId::UNKNOWN);
                if behaviour.runs_operands {
                    self.graph.add(point.raised, ProductionId::UNKNOWN);
                }
            }
            _ => self.compute(term, operands, point),
        }
    }

    fn raise_predefined(&mut self, name: Var, target: NodeId) {
        let graph = &mut self.graph;
        let new = || graph.produce(Kind::Built(Ctor::Exception(name)), Vec::new(), None);
        let production = *self.predefined.entry(name).or_insert_with(new);
        self.graph.add(target, production);
    }

    fn attempt(&mut self, attempt: &'a Try, point: Point) {
        let exception = self.variable(attempt.raised.var, point);
        self.attempted.insert(attempt.raised.var);
        // These can strike anywhere, so they count wherever a handler is ready for them.
        let (named, takes_all) = (caught(attempt), catches_all(attempt));
        for name in [Var::STACK_OVERFLOW, Var::OUT_OF_MEMORY, Var::SYS_ERROR] {
            if takes_all || named.contains(&name) {
                self.raise_predefined(name, exception);
            }
        }
        if self.has_unseen_code {
            self.graph.add(exception, ProductionId::UNKNOWN);
        }
        let result = attempt.returned.as_ref().map_or(point.result, |next| self.variable(next.var, point));
        self.term(&attempt.body, 0, Point { result, raised: exception, ..point });
        for next in attempt.continuations() {
            self.on_each(self.variable(next.var, point), Task::Resume(&next.body, 0, point));
        }
    }

    fn repeat(&mut self, term: &'a Term, point: Point) {
        if let Op::For(range) = &term.op {
            self.compute(term, &[], point.giving(self.variable(range.counter, point)));
        }
        term.op.for_each_child(|part| self.term(part, 0, point.giving(NodeId::NOWHERE)));
        self.pass(&Atom::UNIT, point.result, point);
    }

    fn carried(&mut self, op: &'a Op, carried: &'a Carried, point: Point) {
        op.for_each_atom(|atom| self.pass(atom, NodeId::OUTSIDE, point));
        for &binder in &carried.binders {
            self.graph.add(self.variable(binder, point), ProductionId::UNKNOWN);
        }
        op.for_each_child(|hole| {
            self.term(hole, 0, Point { result: NodeId::OUTSIDE, raised: NodeId::OUTSIDE, ..point })
        });
        self.graph.add(point.result, ProductionId::UNKNOWN);
        if !carried.is_value {
            self.graph.add(point.raised, ProductionId::UNKNOWN);
        }
    }
}
