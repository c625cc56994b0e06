//! The one walk over a term that finds what it does and what it gives.

use super::act::{Act, Cell, Place, Position, Use};
use super::effect::Traits;
use super::facts::{Fact, Notes};
use super::guards::Guard;
use super::refinement::Refinement;
use super::setting::Setting;
use super::value::{Leaf, Run, Summary, Value};
use super::{Effect, apply};
use crate::analysis::printers::Printer;
use crate::collections::{Map, OrderedSet, Set};
use crate::ir::{Atom, Binding, Const, Ctor, DataId, DataKind, Def, Lambda, Names, Op, Term, Type, Var};

pub struct Inference<'a> {
    pub names: &'a Names,
    pub setting: &'a Setting,
    notes: Notes<'a>,
    refinement: Option<&'a mut Refinement>,
    /// The mutable values and exceptions that the enclosing functions have made so far.
    made: OrderedSet<Var>,
    /// The recursive functions whose bodies enclose this point.
    pub unsolved: Set<Var>,
    /// The test that each Boolean variable holds the outcome of.
    pub guards: Map<Var, Guard>,
    /// Inside a library function that checks its arguments before any unchecked access.
    is_safe_library: bool,
}

impl<'a> Inference<'a> {
    pub fn new(
        names: &'a Names,
        setting: &'a Setting,
        notes: Notes<'a>,
        refinement: Option<&'a mut Refinement>,
    ) -> Self {
        let (made, unsolved, guards) = Default::default();
        Inference { names, setting, notes, refinement, made, unsolved, guards, is_safe_library: false }
    }

    pub fn effect_of(&self, var: Var) -> &Effect {
        self.notes.get(var).map_or(&Effect::ANYTHING, |fact| &fact.effect)
    }

    /// A vague variable whose functions the refinement knows counts as a parameter, so that its calls stay pending.
    pub fn record(&mut self, var: Var, effect: Effect, mut value: Value) {
        let is_vague = matches!(value, Value::Leaf(Leaf::Unknown | Leaf::Part(_)));
        if is_vague && self.refinement.as_ref().is_some_and(|refinement| refinement.knows(var)) {
            value = Leaf::Param(var).into();
        }
        self.notes.set(var, Fact { effect, value });
    }

    /// Keeps the final summary of a function for the refinement, and gives it back.
    pub fn remember(&mut self, lambda: &Lambda, function: Value) -> Value {
        if let (Value::Function(summary), Some(refinement)) = (&function, &mut self.refinement) {
            refinement.summaries.insert(lambda.params[0], summary.clone());
        }
        function
    }

    /// Binds a variable of which only the type and the mode are known.
    pub fn introduce(&mut self, var: Var) {
        self.record(var, Effect::NONE, self.any_value_of(var));
    }

    pub fn any_value_of(&self, var: Var) -> Value {
        if self.names.is_lazy(var) { Leaf::Suspended.into() } else { self.any_of_type(&self.names[var].ty) }
    }

    pub fn any_of_type(&self, ty: &Type) -> Value {
        if self.setting.is_plain(ty) { Value::PLAIN } else { Value::UNKNOWN }
    }

    /// The atom as it is passed on, perhaps still suspended.
    pub fn value(&self, atom: &Atom) -> Value {
        match atom {
            Atom::Const(constant) => Leaf::from(constant).into(),
            Atom::Var(var) => self.notes.get(*var).map_or_else(|| self.any_value_of(*var), |fact| fact.value.clone()),
        }
    }

    pub fn evaluate(&self, atom: &Atom) -> Run {
        let value = self.value(atom);
        if self.names.is_evaluated(atom) { Run::pure(value) } else { apply::force(&value) }
    }

    pub fn is_plain(&self, value: &Value) -> bool {
        match value {
            Value::Leaf(Leaf::Param(var)) => !self.names.is_lazy(*var) && self.setting.is_plain(&self.names[*var].ty),
            _ => value.is_plain(),
        }
    }

    pub fn term(&mut self, term: &Term) -> Run {
        if term.bindings.is_empty() {
            return self.op(&term.op);
        }
        let start = self.made.len();
        let mut effect = Effect::NONE;
        for binding in &term.bindings {
            effect.add(&self.binding(binding));
        }
        let mut run = self.op(&term.op).after(&effect.at(Position::Inner));
        if self.made.len() > start {
            run.effect = self.hide_own_state(&run.effect, start);
        }
        if self.is_plain(&run.value) {
            run.effect.remove_traits(Traits::ALLOCATES);
        }
        run
    }

    fn is_made_since(&self, var: Var, start: usize) -> bool {
        self.made.get_index_of(&var).is_some_and(|index| index >= start)
    }

    /// To the code outside, what happens to a new value is part of making it, and a new exception
    /// is unlike any that it can name.
    fn hide_own_state(&self, effect: &Effect, start: usize) -> Effect {
        let is_own = |leaf: &Leaf| matches!(leaf, Leaf::Object(var) if self.is_made_since(*var, start));
        apply::substitute(effect, &|leaf| is_own(leaf).then_some(Value::FRESH)).replacing(|act| {
            matches!(act, Act::Raise(name, _) if self.is_made_since(*name, start)).then(|| Traits::RAISES_ANY.into())
        })
    }

    /// A term whose own variables mean nothing to the code that gets its result.
    pub fn enclosed(&mut self, term: &Term) -> Run {
        let start = self.made.len();
        let mut run = self.term(term);
        if matches!(run.value, Value::Leaf(Leaf::Object(var)) if self.is_made_since(var, start)) {
            run.value = Value::FRESH;
        }
        self.made.truncate(start);
        run
    }

    pub fn binding(&mut self, binding: &Binding) -> Effect {
        let mut infos = binding.defs().iter().map(|def| &self.names[def.var]);
        self.is_safe_library |= infos.any(|info| info.library && !info.name.contains("unsafe"));
        match binding {
            Binding::Let(def) => self.define(def),
            Binding::Rec(defs) => self.recursive(defs),
            Binding::Join(join) => {
                join.params.iter().for_each(|&param| self.introduce(param));
                let run = self.enclosed(&join.body);
                self.record(join.var, run.effect, run.value);
                Effect::NONE
            }
        }
    }

    fn define(&mut self, def: &Def) -> Effect {
        let ty = &self.names[def.var].ty;
        let mut run = match def.value.as_lambda() {
            Some(lambda) => {
                let body = self.body(lambda, ty);
                Run::pure(self.remember(lambda, self.function(def.var, lambda, body)))
            }
            None => self.term(&def.value).narrowed(self, ty),
        };
        if run.value == Value::FRESH || matches!(def.value.op, Op::NewException(_)) {
            run.value = Leaf::Object(def.var).into();
            self.made.insert(def.var);
        }
        self.guards.extend(Guard::of(&def.value.op).map(|guard| (def.var, guard)));
        if self.names[def.var].library {
            run.value = Printer::named(&self.names[def.var].name).map_or(run.value, Value::Printer);
        }
        if self.names.is_lazy(def.var) && run.effect != Effect::NONE {
            run = Run::pure(Value::Thunk(Summary::new(Vec::new(), run)));
        }
        self.record(def.var, run.effect.clone(), run.value);
        run.effect
    }

    /// What the body of a function of type `ty` does, in terms of its parameters.
    pub fn body(&mut self, lambda: &Lambda, ty: &Type) -> Run {
        for &param in &lambda.params {
            self.record(param, Effect::NONE, Leaf::Param(param).into());
        }
        let mut run = self.enclosed(&lambda.body).narrowed(self, result_type(ty, lambda));
        if self.is_safe_library {
            run.effect.remove_traits(Traits::UNCHECKED);
        }
        run
    }

    /// The value of the function `var`. The real library may be better behaved than our text of it.
    pub fn function(&self, var: Var, lambda: &Lambda, mut body: Run) -> Value {
        let info = &self.names[var];
        if info.library && info.constant_stack && body.effect.needs_stack() {
            body.effect.remove_traits(Traits::DEEP);
            body.effect.add_traits(if self.setting.has_cycles() { Traits::DIVERGES } else { Traits::NONE });
        }
        summarize(&lambda.params, body)
    }

    pub fn op(&mut self, op: &Op) -> Run {
        match op {
            Op::Atom(atom) => self.evaluate(atom),
            Op::Prim(prim, operands) => self.primitive(*prim, operands),
            Op::Construct(ctor, fields) => self.construct(*ctor, fields),
            Op::Field(id, index, record) => self.field(Act::Read, *id, *index, record),
            Op::SetField(id, index, record, _) => self.field(Act::Write, *id, *index, record),
            Op::Lambda(lambda) => {
                let function = summarize(&lambda.params, self.body(lambda, &Type::Unknown));
                Run::pure(self.remember(lambda, function))
            }
            Op::Call(call) => self.call(&call.callee, &call.args),
            Op::Match(subject, arms) => self.branch(subject, arms),
            Op::Jump(join, _) => {
                self.notes.get(*join).map_or(Run::ANYTHING, |it| Run::new(it.effect.clone(), it.value.clone()))
            }
            Op::Try(attempt) => self.attempt(attempt),
            Op::Lazy(body) => {
                // Every force gives the same value, so it is new to none of them.
                let run = self.enclosed(body);
                let value = if run.value.is_plain() { run.value } else { Value::UNKNOWN };
                Run::new(Traits::ALLOCATES, summarize(&[], Run::new(run.effect, value)))
            }
            Op::While(test, body) => self.while_loop(test, body),
            Op::For(range) => self.for_loop(range),
            Op::NewException(_) => Run::new(Traits::ALLOCATES, Value::UNKNOWN),
            Op::Carried(carried) => {
                carried.binders.iter().for_each(|&var| self.introduce(var));
                op.for_each_child(|hole| _ = self.enclosed(hole));
                if carried.is_value { Run::pure(Value::UNKNOWN) } else { Run::ANYTHING }
            }
        }
    }

    pub fn call(&self, callee: &Atom, args: &[Atom]) -> Run {
        let function = self.evaluate(callee);
        let args = args.iter().map(|arg| self.value(arg));
        if let (Some(var), Value::Function(assumed)) = (callee.as_var(), &function.value)
            && self.unsolved.contains(&var)
            && assumed.params.len() == args.len()
        {
            let call = Use::Call(args.map(|arg| arg.leaf()).collect(), Position::Tail);
            return Run::new(Act::Pending(var, call), assumed.run.value.clone());
        }
        let mut run = apply::call(&function.value, &args.collect::<Vec<_>>());
        run.effect = self.apply_types(&run.effect);
        run.after(&function.effect)
    }

    /// Drops the pending acts that the types and modes of our own parameters make harmless.
    pub fn apply_types(&self, effect: &Effect) -> Effect {
        effect.replacing(|act| {
            let is_harmless = match act {
                Act::Pending(var, Use::Force) => !self.names.is_lazy(*var),
                Act::Pending(var, Use::Compare(other)) => [Some(*var), other.param()]
                    .into_iter()
                    .flatten()
                    .any(|var| self.setting.is_plain(&self.names[var].ty)),
                _ => false,
            };
            is_harmless.then_some(Effect::NONE)
        })
    }

    fn construct(&self, ctor: Ctor, fields: &[Atom]) -> Run {
        match (ctor, fields) {
            (Ctor::Exception(name), _) => {
                // One `let exception` in a function makes many exceptions, all unlike.
                let is_unique = name.is_predefined() || self.names[name].reach.is_some();
                let fields = match fields {
                    [] if is_unique => Leaf::Literal(Const::UNIT),
                    [field] if is_unique => self.value(field).leaf(),
                    _ => Leaf::Unknown,
                };
                Run::pure(Value::Exception(name, fields))
            }
            _ if self.names.is_mutable(ctor) => Run::new(Traits::ALLOCATES, Value::FRESH),
            _ if self.setting.is_lazy => Run::pure(Value::UNKNOWN),
            _ if fields.iter().all(|field| self.is_plain(&self.value(field))) => Run::pure(Value::PLAIN),
            _ => Run::pure(Value::UNKNOWN),
        }
    }

    fn field(&self, kind: fn(Place) -> Act, id: DataId, index: usize, record: &Atom) -> Run {
        let Run { mut effect, value: owner } = self.evaluate(record);
        let field = &self.names[id].fields[index];
        if field.mutable {
            effect.add(&apply::access(kind, Cell::Field(id, index), owner.leaf()));
        }
        if self.names[id].kind != DataKind::Record {
            effect.add_traits(Traits::UNCHECKED);
        }
        let content = match self.setting.is_plain(&field.ty) {
            _ if self.setting.is_lazy => Run::ANYTHING,
            true => Run::pure(Value::PLAIN),
            false => Run::pure(owner.leaf().part().into()),
        };
        content.after(&effect)
    }
}

impl Run {
    /// Adds what the type of the result tells.
    fn narrowed(mut self, inference: &Inference, ty: &Type) -> Run {
        if matches!(self.value, Value::Leaf(Leaf::Unknown | Leaf::Part(_) | Leaf::Fresh | Leaf::Object(_)))
            && inference.setting.is_plain(ty)
        {
            self.value = Value::PLAIN;
        }
        if self.value.is_plain() {
            self.effect.remove_traits(Traits::ALLOCATES);
        }
        self
    }
}

pub fn summarize(params: &[Var], body: Run) -> Value {
    let run = Run::new(body.effect.at(Position::Relayed), body.value);
    Value::Function(Summary::new(params.iter().copied().map(Some).collect(), run))
}

/// What a function of type `ty` gives once `lambda` has all its arguments.
pub fn result_type<'t>(ty: &'t Type, lambda: &Lambda) -> &'t Type {
    const UNKNOWN: &Type = &Type::Unknown;
    lambda.params.iter().fold(ty, |ty, _| if let Type::Arrow(arrow) = ty { &arrow.2 } else { UNKNOWN })
}
