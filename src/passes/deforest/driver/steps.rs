//! The machine's steps through bindings, matches and returns.

use std::rc::Rc;

use super::values::{Cell, Closure, Code, Frame, Machine, Place, Value};
use super::{Driver, Outcome, Step};
use crate::ir::{Arm, Atom, Binding, Const, Ctor, Def, Names, Op, Pattern, Prim, Term, Type, Var};
use crate::passes::deforest::functions::Function;
use crate::passes::deforest::stages::{Failure, Instance, Obstacle};

impl<'a> Driver<'a, '_> {
    pub(super) fn run(&mut self, machine: &mut Machine<'a>, mut place: Place<'a>) -> Outcome<Step<'a>> {
        self.instance = place.instance;
        while let Some(binding) = place.term.bindings.get(place.next) {
            place.next += 1;
            if let Some(def) = self.bind_at_once(machine, &mut place, binding)? {
                machine.stack.push(Frame::Resume(Some(def.var), Rc::new(place.skipping_to(place.next))));
                return Ok(Step::Run(Place::start(&def.value, place.env, place.instance)));
            }
        }
        self.stand_at(place.term, &place);
        self.operation(machine, place)
    }

    pub(super) fn stand_at(&mut self, term: &Term, place: &Place<'a>) {
        self.span = term.span.or(self.around.stages.of(place.instance).span);
    }

    /// Adds a binding to the environment, or gives back a definition that has to be run first.
    pub(super) fn bind_at_once(
        &mut self,
        machine: &mut Machine<'a>,
        place: &mut Place<'a>,
        binding: &'a Binding,
    ) -> Outcome<Option<&'a Def>> {
        match binding {
            Binding::Let(def) => {
                self.stand_at(&def.value, place);
                let Some(value) = self.value_at_once(machine, place, def)? else { return Ok(Some(def)) };
                if matches!(value, Value::Closure(_)) && machine.is_huge(&value) {
                    return Err(Failure::TooLarge);
                }
                self.bind(place, def.var, value);
            }
            Binding::Rec(defs) => {
                let first = self.functions.get(defs[0].var).ok_or(Failure::Inexpressible)?;
                let closure = self.local_closure(place, first);
                self.bind_group(place, &closure);
            }
            Binding::Join(join) => {
                let closure = closure_at(place, Code::Join(join));
                place.env.push((join.var, closure.into()));
            }
        }
        Ok(None)
    }

    fn value_at_once(
        &mut self,
        machine: &mut Machine<'a>,
        place: &Place<'a>,
        def: &'a Def,
    ) -> Outcome<Option<Value<'a>>> {
        if let Some(function) = self.functions.get(def.var).filter(|_| def.value.as_lambda().is_some()) {
            return Ok(Some(self.local_closure(place, function).into()));
        }
        if self.around.names.is_lazy(def.var) {
            return self.suspend(machine, place, def).map(Some);
        }
        let Some(op) = def.value.as_op() else { return Ok(None) };
        if let Some(value) = self.build(machine, place, op)? {
            return Ok(Some(value));
        }
        match op {
            Op::Prim(prim, _) if *prim != Prim::Force && !prim.never_returns() => {
                let op = self.copy_op(machine, place, op)?;
                self.write(machine, op, Some(def.var)).map(|atom| Some(Value::Atom(atom)))
            }
            _ => Ok(None),
        }
    }

    fn local_closure(&self, place: &Place<'a>, function: &'a Function) -> Closure<'a> {
        let captured = function.captures.iter().filter_map(|&var| Some((var, place.get(var)?.clone()))).collect();
        Closure { code: Code::Local(function), instance: place.instance, captured, args: Vec::new() }
    }

    /// Defines the functions that `closure` is recursive with.
    pub(super) fn bind_group(&self, place: &mut Place<'a>, closure: &Closure<'a>) {
        let Code::Local(function) = closure.code else { return };
        for member in function.group.iter().filter_map(|&var| self.functions.get(var)) {
            let (captured, args) = (closure.captured.clone(), Vec::new());
            let sibling = Closure { code: Code::Local(member), instance: closure.instance, captured, args };
            place.env.push((member.var, sibling.into()));
        }
    }

    pub(super) fn bind(&mut self, place: &mut Place<'a>, var: Var, value: Value<'a>) {
        if let Value::Atom(Atom::Var(written)) = value {
            self.adopt(written, var);
        }
        place.env.push((var, value));
    }

    pub(super) fn value(&mut self, place: &Place<'a>, atom: &'a Atom) -> Value<'a> {
        let Some(var) = atom.as_var() else { return Value::Atom(atom.clone()) };
        let closure = match place.get(var) {
            Some(Value::Closure(closure)) if self.is_definition(var, closure) => Closure::clone(closure),
            Some(value) => return value.clone(),
            None => match self.functions.get(var).filter(|function| self.may_unfold(function)) {
                Some(function) => {
                    Closure { code: Code::Named(function), instance: place.instance, captured: vec![], args: vec![] }
                }
                None => return Value::Atom(atom.clone()),
            },
        };
        let Some(function) = closure.code.function() else { return closure.into() };
        let instance = self.around.stages.named(place.instance, atom, self.span, function, self.around.names);
        Closure { instance, ..closure }.into()
    }

    /// Whether each use of `var` may have a type of its own.
    fn is_definition(&self, var: Var, closure: &Closure<'a>) -> bool {
        let is_alias = closure.args.is_empty() && self.around.names[var].polymorphic;
        is_alias || matches!(closure.code, Code::Local(function) if function.var == var)
    }

    fn may_unfold(&self, function: &Function) -> bool {
        function.reach.includes(self.around.module, self.around.names) && !self.around.enclosing.contains(&function.var)
    }

    pub(super) fn values(&mut self, place: &Place<'a>, atoms: &'a [Atom]) -> Vec<Value<'a>> {
        atoms.iter().map(|atom| self.value(place, atom)).collect()
    }

    /// The value of an operation that needs no code.
    pub(super) fn build(
        &mut self,
        machine: &mut Machine<'a>,
        place: &Place<'a>,
        op: &'a Op,
    ) -> Outcome<Option<Value<'a>>> {
        Ok(match op {
            Op::Construct(ctor @ (Ctor::Tuple(_) | Ctor::Data(_)), fields) if !self.around.names.is_mutable(*ctor) => {
                let fields = self.values(place, fields).into();
                Some(machine.allocate(Cell::Data(*ctor, fields, place.instance)))
            }
            Op::Lambda(lambda) => Some(closure_at(place, Code::Anonymous(lambda)).into()),
            Op::Lazy(body) => self.explicit_lazy(machine, place, body),
            Op::Prim(prim, operands) => {
                let constant = |atom: &'a Atom| match atom.as_var().map(|var| place.get(var)) {
                    None => atom.as_const(),
                    Some(Some(Value::Atom(atom))) => atom.as_const(),
                    Some(_) => None,
                };
                let constants: Option<Vec<&Const>> = operands.iter().map(constant).collect();
                constants.and_then(|all| prim.fold(&all, self.around.names)).map(|result| Value::Atom(result.into()))
            }
            _ => None,
        })
    }

    fn operation(&mut self, machine: &mut Machine<'a>, place: Place<'a>) -> Outcome<Step<'a>> {
        let op = &place.term.op;
        if let Some(value) = self.build(machine, &place, op)? {
            return Ok(Step::Return(value));
        }
        match op {
            Op::Atom(atom) => Ok(Step::Return(self.value(&place, atom))),
            Op::Call(call) => self.call(machine, &place, call),
            Op::Jump(join, args) => {
                let Some(Value::Closure(join)) = place.get(*join) else { return Err(Failure::Inexpressible) };
                let call = Closure { args: self.values(&place, args), ..Closure::clone(join) };
                self.fold(machine, Step::Enter(Rc::new(call)))
            }
            Op::Match(subject, _) | Op::Field(_, _, subject) => self.inspect(machine, place, subject),
            Op::Prim(Prim::Force, operands) => self.inspect(machine, place, &operands[0]),
            _ => self.keep(machine, &place),
        }
    }

    /// Runs an operation that looks inside `subject`.
    fn inspect(&mut self, machine: &mut Machine<'a>, place: Place<'a>, subject: &'a Atom) -> Outcome<Step<'a>> {
        let value = self.value(&place, subject);
        let value = machine.resolve(&value).clone();
        match (machine.cell(&value), &place.term.op) {
            (Some(Cell::Pending(_)), _) => {
                machine.stack.push(Frame::Resume(None, Rc::new(place.skipping_to(place.next))));
                self.force(machine, &value)
            }
            (Some(Cell::Data(_, fields, _)), Op::Field(_, index, _)) => Ok(Step::Return(fields[*index].clone())),
            (Some(Cell::Data(ctor, fields, maker)), Op::Match(_, arms)) => {
                if self.around.stages.of(*maker).stage != self.around.stages.of(place.instance).stage {
                    self.note_match(*maker, place.instance);
                }
                Ok(self.select(place, arms, &fields.clone(), |it| matches!(it, Pattern::Ctor(own, _) if own == ctor)))
            }
            (Some(Cell::Lazy(content)), _) => Ok(Step::Return(content.clone())),
            (_, Op::Match(_, arms)) => match &value {
                Value::Atom(Atom::Const(constant @ (Const::Ctor(_) | Const::Int(_) | Const::Char(_)))) => {
                    Ok(self.select(place, arms, &[], |it| matches!(it, Pattern::OneOf(all) if all.contains(constant))))
                }
                _ => self.branch(machine, &place, &value, arms),
            },
            _ => self.keep(machine, &place),
        }
    }

    /// A literal list that a loop takes apart is worth the loop's unfolding.
    fn note_match(&mut self, maker: Instance, taker: Instance) {
        if maker != Instance::SITE {
            self.around.stages.note_fused(taker);
        }
    }

    fn select(
        &mut self,
        place: Place<'a>,
        arms: &'a [Arm],
        fields: &[Value<'a>],
        fits: impl Fn(&Pattern) -> bool,
    ) -> Step<'a> {
        let Some(arm) = arms.iter().find(|arm| arm.pattern == Pattern::Any || fits(&arm.pattern)) else {
            return Step::Done(Op::prim(Prim::Unreachable, []));
        };
        let mut place = Place::start(&arm.body, place.env, place.instance);
        arm.pattern.vars().iter().zip(fields).for_each(|(&var, field)| self.bind(&mut place, var, field.clone()));
        Step::Run(place)
    }

    /// Writes a `match` on unknown data, and goes on in each of its arms.
    fn branch(
        &mut self,
        machine: &mut Machine<'a>,
        place: &Place<'a>,
        subject: &Value<'a>,
        arms: &'a [Arm],
    ) -> Outcome<Step<'a>> {
        let subject = self.atom(machine, subject)?;
        machine.shared_frames = machine.stack.len();
        let mut written = Vec::with_capacity(arms.len());
        for arm in arms {
            let (mut pattern, mut inner) =
                (arm.pattern.clone(), Place::start(&arm.body, place.env.clone(), place.instance));
            if let Pattern::Ctor(ctor, vars) = &mut pattern {
                for (index, var) in vars.iter_mut().enumerate() {
                    let names = &mut *self.around.names;
                    let source = std::mem::replace(var, names.fresh_like(*var));
                    if !names[source].ty.is_ground() {
                        names[*var].ty = field_type(&names.type_of(&subject), *ctor, index, names).unwrap_or_default();
                    }
                    inner.env.push((source, Value::Atom((*var).into())));
                }
            }
            written.push(Arm { pattern, body: self.term(machine.clone(), Step::Run(inner))? });
        }
        Ok(Step::Done(Op::Match(subject, written)))
    }

    /// Keeps the operation for the program to run.
    fn keep(&mut self, machine: &mut Machine<'a>, place: &Place<'a>) -> Outcome<Step<'a>> {
        let op = self.copy_op(machine, place, &place.term.op)?;
        self.finish_with(machine, op)
    }

    /// Hands a value to whatever waits for it.
    pub(super) fn give(&mut self, machine: &mut Machine<'a>, value: Value<'a>) -> Outcome<Step<'a>> {
        let value = machine.resolve(&value).clone();
        match machine.cell(&value) {
            Some(Cell::Pending(pending)) if pending.is_lazy || machine.stack.is_empty() || is_demanded(machine) => {
                return self.force(machine, &value);
            }
            Some(Cell::Taken(instance) | Cell::Running(instance)) => {
                return Err(Failure::Stage(*instance, Obstacle::Shared));
            }
            _ => {}
        }
        if machine.stack.is_empty() {
            let result = self.atom(machine, &value)?;
            return self.finish_with(machine, Op::Atom(result));
        }
        let value = match value {
            Value::Atom(atom) => Value::Atom(self.evaluated(atom)),
            value => value,
        };
        let is_unknown = matches!(value, Value::Atom(Atom::Var(_)));
        if machine.stack.len() <= machine.shared_frames || (machine.is_one_case && is_unknown) {
            return self.fold(machine, Step::Return(value));
        }
        match machine.stack.pop() {
            Some(Frame::Update(index)) => {
                machine.heap[index] = Cell::Is(value.clone());
                Ok(Step::Return(value))
            }
            Some(Frame::Apply(args, labels)) => self.apply(machine, value, args, &labels),
            Some(Frame::Resume(var, place)) => {
                let mut place = Rc::unwrap_or_clone(place);
                var.into_iter().for_each(|var| self.bind(&mut place, var, value.clone()));
                Ok(Step::Run(place))
            }
            None => Err(Failure::Inexpressible),
        }
    }
}

/// The type of a field, where it is plain to see from that of the whole.
fn field_type(whole: &Type, ctor: Ctor, index: usize, names: &Names) -> Option<Type> {
    let Ctor::Data(id) = ctor else { return whole.args().get(index).filter(|_| whole.head().is_none()).cloned() };
    let is_own = |(at, arg): (usize, &Type)| *arg == Type::Var(at as u32);
    match &names[id].fields.get(index).filter(|_| whole.head().is_some() && whole.head() == names[id].owner)?.ty {
        Type::Var(at) => whole.args().get(*at as usize).cloned(),
        own if own.head() == whole.head() && own.args().iter().enumerate().all(is_own) => Some(whole.clone()),
        _ => None,
    }
}

pub(super) fn closure_at<'a>(place: &Place<'a>, code: Code<'a>) -> Closure<'a> {
    Closure { code, instance: place.instance, captured: place.captured_by(code.body()), args: Vec::new() }
}

/// Whether the next thing that happens to the value being computed is to be taken apart.
pub(super) fn is_demanded(machine: &Machine) -> bool {
    match machine.stack.last() {
        None => false,
        Some(Frame::Resume(Some(var), place)) => {
            let is_join = |binding: &Binding| matches!(binding, Binding::Join(_));
            matches!(place.term.op, Op::Match(Atom::Var(subject), _) if subject == *var)
                && place.term.bindings[place.next..].iter().all(is_join)
        }
        Some(_) => true,
    }
}
