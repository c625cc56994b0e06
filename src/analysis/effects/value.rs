//! The little that effects need to know of values: which function, which object, which range.

use std::rc::Rc;

use super::Effect;
use super::range::Range;
use crate::analysis::printers::Printer;
use crate::ir::{Const, Var};

/// Functions that return functions are followed to this depth.
const MAX_DEPTH: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// The code that would give it does not return.
    Never,
    Leaf(Leaf),
    /// Without parameters, an explicit lazy value.
    Function(Rc<Summary>),
    /// A suspended computation of a lazy program.
    Thunk(Rc<Summary>),
    Exception(Var, Leaf),
    /// A function of `Printf` that waits for its format.
    Printer(Printer),
}

/// A value that holds no summary, so that an effect can name it.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Leaf {
    /// Any value that has been evaluated.
    Unknown,
    /// Anything, even a computation that fails.
    Suspended,
    /// Finite, and free of functions and of mutable parts.
    Plain,
    Int(Range),
    Literal(Const),
    /// Whatever a caller passes for this variable.
    Param(Var),
    /// Something inside what a caller passes for this variable.
    Part(Var),
    /// A mutable value that the binding of this variable made. Two such variables never alias.
    Object(Var),
    /// A mutable value that did not exist before the code in question ran.
    Fresh,
}

/// What a full application of a function does and gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Summary {
    /// None stands for a parameter on which nothing depends.
    pub params: Vec<Option<Var>>,
    pub run: Run,
}

/// What some code does, and what it gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Run {
    pub effect: Effect,
    pub value: Value,
}

impl Run {
    pub const ANYTHING: Run = Run { effect: Effect::ANYTHING, value: Value::UNKNOWN };

    pub fn new(effect: impl Into<Effect>, value: Value) -> Run {
        Run { effect: effect.into(), value }
    }

    pub fn pure(value: Value) -> Run {
        Run::new(Effect::NONE, value)
    }

    /// This code, once `effect` has happened.
    pub fn after(mut self, effect: &Effect) -> Run {
        self.effect.add(effect);
        self
    }
}

impl Summary {
    pub fn new(params: Vec<Option<Var>>, mut run: Run) -> Rc<Summary> {
        let results = std::iter::successors(run.value.summary(), |inner| inner.run.value.summary());
        if results.count() >= MAX_DEPTH {
            run.value = run.value.leaf().into();
        }
        Rc::new(Summary { params, run })
    }
}

impl Value {
    pub const UNKNOWN: Value = Value::Leaf(Leaf::Unknown);
    pub const PLAIN: Value = Value::Leaf(Leaf::Plain);
    pub const FRESH: Value = Value::Leaf(Leaf::Fresh);

    pub fn leaf(&self) -> Leaf {
        match self {
            Value::Leaf(leaf) => leaf.clone(),
            Value::Thunk(_) => Leaf::Suspended,
            Value::Never | Value::Function(_) | Value::Exception(..) | Value::Printer(_) => Leaf::Unknown,
        }
    }

    fn summary(&self) -> Option<&Summary> {
        match self {
            Value::Function(summary) | Value::Thunk(summary) => Some(summary),
            _ => None,
        }
    }

    pub fn is_plain(&self) -> bool {
        matches!(self, Value::Leaf(leaf) if leaf.is_plain())
    }

    pub fn range(&self) -> Range {
        match self {
            Value::Leaf(Leaf::Int(range)) => *range,
            _ => Range::ALL,
        }
    }

    pub fn any_leaf(&self, test: &impl Fn(&Leaf) -> bool) -> bool {
        match self {
            Value::Leaf(leaf) | Value::Exception(_, leaf) => test(leaf),
            Value::Function(summary) | Value::Thunk(summary) => {
                let is_bound = |leaf: &Leaf| leaf.is_from(&summary.params);
                let free: &dyn Fn(&Leaf) -> bool = &|leaf| test(leaf) && !is_bound(leaf);
                let mut results = std::iter::successors(Some(&**summary), |inner| inner.run.value.summary());
                results.any(|Summary { run, .. }| {
                    run.effect.acts().iter().any(|act| act.any_leaf(&free))
                        || matches!(&run.value, Value::Leaf(leaf) | Value::Exception(_, leaf) if free(leaf))
                })
            }
            Value::Never | Value::Printer(_) => false,
        }
    }

    /// Covers the results of two branches.
    pub fn or(self, other: Value) -> Value {
        match (self, other) {
            (Value::Never, value) | (value, Value::Never) => value,
            (Value::Leaf(Leaf::Int(one)), Value::Leaf(Leaf::Int(two))) => one.hull(two).into(),
            (one, two) if one == two => one,
            (one, two) if one.is_plain() && two.is_plain() => Value::PLAIN,
            _ => Value::UNKNOWN,
        }
    }
}

impl From<Leaf> for Value {
    fn from(leaf: Leaf) -> Value {
        Value::Leaf(leaf)
    }
}

impl From<Range> for Value {
    fn from(range: Range) -> Value {
        Value::Leaf(Leaf::Int(range))
    }
}

impl From<&Const> for Leaf {
    fn from(constant: &Const) -> Leaf {
        match constant {
            Const::Int(value) => Leaf::Int(Range::only(*value)),
            _ => Leaf::Literal(constant.clone()),
        }
    }
}

impl Leaf {
    pub fn is_plain(&self) -> bool {
        matches!(self, Leaf::Plain | Leaf::Int(_) | Leaf::Literal(_))
    }

    /// The parameter that it is, or is a part of.
    pub fn param(&self) -> Option<Var> {
        match self {
            Leaf::Param(var) | Leaf::Part(var) => Some(*var),
            _ => None,
        }
    }

    pub fn is_from(&self, params: &[Option<Var>]) -> bool {
        self.param().is_some() && params.contains(&self.param())
    }

    /// What is known of its fields.
    pub fn part(&self) -> Leaf {
        if self.is_plain() { Leaf::Plain } else { self.param().map_or(Leaf::Unknown, Leaf::Part) }
    }

    /// Whether it stands for one value only.
    pub fn is_exact(&self) -> bool {
        matches!(self, Leaf::Literal(_)) || matches!(self, Leaf::Int(range) if range.low == range.high)
    }
}
