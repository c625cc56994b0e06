//! Using an abstract value: calling, forcing, raising or comparing it.
//!
//! Using a parameter leaves the act pending. Calling a function substitutes the arguments into its
//! summary, which performs each pending act on the argument that it waited for.

use std::rc::Rc;

use super::Effect;
use super::act::{Act, Cell, Place, Position, Use};
use super::effect::Traits;
use super::range::Range;
use super::value::{Leaf, Run, Summary, Value};
use crate::ir::Var;

/// How deep one call may lead into the functions that it is passed. Self-application needs a limit.
const MAX_NESTING: u32 = 5;

pub fn call(callee: &Value, args: &[Value]) -> Run {
    Substitution::EMPTY.call(callee, args)
}

/// Evaluates a value that may be suspended.
pub fn force(value: &Value) -> Run {
    match value {
        Value::Thunk(thunk) => thunk.run.clone(),
        Value::Leaf(Leaf::Suspended) => Run::ANYTHING,
        Value::Leaf(Leaf::Param(var)) => Run::new(Act::Pending(*var, Use::Force), value.clone()),
        _ => Run::pure(value.clone()),
    }
}

pub fn raise(exception: &Value) -> Effect {
    match exception {
        Value::Exception(name, fields) => Act::Raise(*name, fields.clone()).into(),
        Value::Leaf(Leaf::Param(var)) => Act::Pending(*var, Use::Raise).into(),
        _ => Traits::RAISES_ANY.into(),
    }
}

/// Raises an exception if `value` lies in `range`.
pub fn raise_within(value: &Value, range: Range, name: Var, fields: &Leaf) -> Effect {
    match value {
        Value::Leaf(Leaf::Param(var)) => Act::Pending(*var, Use::RaiseWithin(range, name, fields.clone())).into(),
        Value::Thunk(thunk) => raise_within(&thunk.run.value, range, name, fields),
        _ => value.range().meet(range).map_or(Effect::NONE, |_| Act::Raise(name, fields.clone()).into()),
    }
}

/// Comparison goes no deeper than either operand, so one plain operand makes it harmless.
pub fn compare(left: &Leaf, right: &Leaf) -> Effect {
    match (left, right) {
        _ if left.is_plain() || right.is_plain() => Effect::NONE,
        (Leaf::Param(var) | Leaf::Part(var), other) | (other, Leaf::Param(var) | Leaf::Part(var)) => {
            Act::Pending(*var, Use::Compare(other.clone())).into()
        }
        _ => Effect::from(Act::Raise(Var::INVALID_ARGUMENT, Leaf::Plain)).then(&Traits::COMPARES.into()),
    }
}

/// A loop that ends if `value` lies in `range`.
pub fn count_within(value: &Value, range: Range) -> Effect {
    match value {
        Value::Thunk(thunk) => count_within(&thunk.run.value, range),
        _ if range.includes(value.range()) => Effect::NONE,
        Value::Leaf(Leaf::Param(var)) => Act::Pending(*var, Use::CountWithin(range)).into(),
        _ => Traits::DIVERGES.into(),
    }
}

pub fn access(kind: fn(Place) -> Act, cell: Cell, owner: Leaf) -> Effect {
    Place::new(cell, owner).map_or(Effect::NONE, |place| kind(place).into())
}

/// Replaces the leaves for which `replacement` gives a value.
pub fn substitute(effect: &Effect, replacement: &dyn Fn(&Leaf) -> Option<Value>) -> Effect {
    Substitution { replacement, nesting: 0 }.effect(effect)
}

/// Inside a `let rec`, the calls of its functions stay pending. This performs them, once it is solved.
pub fn resolve_recursion<'a>(effect: &Effect, known: &impl Fn(Var) -> Option<&'a Value>) -> Effect {
    (0..MAX_NESTING).fold(effect.clone(), |effect, _| resolve_calls(&effect, &|var, _| known(var)))
}

/// Performs the pending calls of the variables that `known` gives a function for.
pub fn resolve_calls<'a>(effect: &Effect, known: &impl Fn(Var, Position) -> Option<&'a Value>) -> Effect {
    effect.replacing(|act| {
        let Act::Pending(var, usage @ Use::Call(_, position)) = act else { return None };
        let function = known(*var, *position).filter(|value| matches!(value, Value::Function(_)))?;
        Some(Substitution::EMPTY.perform(usage, function))
    })
}

#[derive(Clone, Copy)]
struct Substitution<'a> {
    replacement: &'a dyn Fn(&Leaf) -> Option<Value>,
    nesting: u32,
}

impl Substitution<'_> {
    const EMPTY: Substitution<'static> = Substitution { replacement: &|_| None, nesting: 0 };

    fn call(self, callee: &Value, args: &[Value]) -> Run {
        match callee {
            _ if self.nesting > MAX_NESTING => Run::ANYTHING,
            Value::Function(summary) => self.enter(summary, args),
            Value::Thunk(thunk) => self.call(&thunk.run.value, args).after(&thunk.run.effect),
            Value::Leaf(Leaf::Param(var)) => {
                let usage = Use::Call(args.iter().map(Value::leaf).collect(), Position::Relayed);
                Run::new(Act::Pending(*var, usage), Value::UNKNOWN)
            }
            Value::Printer(printer) => match args.split_first() {
                Some((first, rest)) => self.call_result(printer.given(first), rest),
                None => Run::ANYTHING,
            },
            _ => Run::ANYTHING,
        }
    }

    fn enter(self, summary: &Summary, args: &[Value]) -> Run {
        let replacement = |leaf: &Leaf| {
            let Leaf::Param(var) = leaf else { return None };
            args.get(summary.params.iter().position(|param| *param == Some(*var))?).cloned()
        };
        let inner = Substitution { replacement: &replacement, nesting: self.nesting + 1 };
        match args.get(summary.params.len()..) {
            Some(rest) => self.call_result(inner.run(&summary.run), rest),
            None => Run::pure(Value::Function(inner.under(&summary.params[args.len()..], &summary.run))),
        }
    }

    /// Passes any arguments that are left over to the function that `first` gives.
    fn call_result(self, first: Run, rest: &[Value]) -> Run {
        if rest.is_empty() || first.value == Value::Never {
            return first;
        }
        self.call(&first.value, rest).after(&first.effect.at(Position::Inner))
    }

    /// Substitutes into a function. A value that mentions one of its parameters, which belongs to
    /// another activation, is forgotten rather than captured.
    fn under(self, params: &[Option<Var>], run: &Run) -> Rc<Summary> {
        let is_bound = |leaf: &Leaf| leaf.is_from(params);
        let replacement = |leaf: &Leaf| {
            let value = (self.replacement)(leaf).filter(|_| !is_bound(leaf))?;
            Some(if value.any_leaf(&is_bound) { Leaf::Suspended.into() } else { value })
        };
        Summary::new(params.to_vec(), Substitution { replacement: &replacement, ..self }.run(run))
    }

    fn run(self, run: &Run) -> Run {
        let value = match &run.value {
            Value::Leaf(leaf) => match self.value(leaf) {
                Value::Thunk(thunk) => thunk.run.value.clone(),
                Value::Leaf(Leaf::Suspended) => Value::UNKNOWN,
                value => value,
            },
            Value::Function(summary) => Value::Function(self.under(&summary.params, &summary.run)),
            Value::Exception(name, fields) => Value::Exception(*name, self.value(fields).leaf()),
            Value::Thunk(_) => Value::UNKNOWN,
            Value::Never | Value::Printer(_) => run.value.clone(),
        };
        Run::new(self.effect(&run.effect), value)
    }

    fn replaced(self, leaf: &Leaf) -> Option<Value> {
        match leaf {
            Leaf::Part(var) => (self.replacement)(&Leaf::Param(*var)).map(|whole| whole.leaf().part().into()),
            _ => (self.replacement)(leaf),
        }
    }

    fn value(self, leaf: &Leaf) -> Value {
        self.replaced(leaf).unwrap_or_else(|| leaf.clone().into())
    }

    fn effect(self, effect: &Effect) -> Effect {
        effect.replacing(|act| {
            act.any_leaf(&|leaf| self.replaced(leaf).is_some()).then(|| match act {
                Act::Read(place) => access(Act::Read, place.cell, self.value(&place.owner).leaf()),
                Act::Write(place) => access(Act::Write, place.cell, self.value(&place.owner).leaf()),
                Act::Raise(name, fields) => Act::Raise(*name, self.value(fields).leaf()).into(),
                Act::Pending(var, usage) => self.perform(usage, &self.value(&Leaf::Param(*var))),
            })
        })
    }

    fn perform(self, usage: &Use, subject: &Value) -> Effect {
        match usage {
            Use::Call(args, position) => {
                let args: Vec<Value> = args.iter().map(|arg| self.value(arg)).collect();
                self.call(subject, &args).effect.at(*position)
            }
            Use::Force => force(subject).effect,
            Use::Raise => raise(subject),
            Use::RaiseWithin(range, name, fields) => raise_within(subject, *range, *name, fields),
            Use::Compare(other) => compare(&subject.leaf(), &self.value(other).leaf()),
            Use::CountWithin(range) => count_within(subject, *range),
        }
    }
}
