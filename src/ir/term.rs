//! Terms: a flat run of bindings, then one operation that gives the result.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Const, DataId, Name, Prim, Shared, Text, Type, Var};
use crate::source::Span;

/// Evaluating a term runs its bindings in order, then `op`. The result is never suspended.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    pub bindings: Vec<Binding>,
    pub op: Op,
    /// The position of `op`.
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Binding {
    /// Evaluates the value now or on first demand, as the variable's `Mode` says.
    Let(Def),
    /// Functions, or cyclic and lazy values, that may mention each other.
    Rec(Vec<Def>),
    /// Code that the rest of this term reaches by `Op::Jump`, in tail position only.
    Join(Box<Join>),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Def {
    pub var: Var,
    pub value: Term,
}

/// A join point. It is never recursive, and may have no parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Join {
    pub var: Var,
    pub params: Vec<Var>,
    pub body: Term,
}

/// An operation on atoms.
///
/// An atom that may be suspended is forced where it is a result, a scrutinee, a callee, the
/// operand of a primitive or the record of a field. Arguments and constructor fields are passed
/// as they are, so whatever goes to a strict parameter must be evaluated already.
#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Atom(Atom),
    Prim(Prim, Operands),
    /// Only an exception has no fields here: other constant constructors are `Const::Ctor`.
    Construct(Ctor, Vec<Atom>),
    /// Reads any field of a record, or a mutable field of a constructor's inline record.
    Field(DataId, usize, Atom),
    /// The record, then the new value.
    SetField(DataId, usize, Atom, Atom),
    Lambda(Shared<Lambda>),
    Call(Call),
    /// The arms are disjoint, but for a last `Pattern::Any`, and together exhaustive.
    Match(Atom, Vec<Arm>),
    Jump(Var, Vec<Atom>),
    Try(Box<Try>),
    /// OCaml's explicit `lazy e`, a value that `Prim::Force` opens.
    Lazy(Box<Term>),
    /// The test, then the body.
    While(Box<Term>, Box<Term>),
    For(Box<For>),
    /// Makes the constructor that `Ctor::Exception` names. Always the whole value of a `Let`.
    NewException(Rc<ExceptionDecl>),
    Carried(Box<Carried>),
}

/// Nearly every primitive has one or two, which then lie in the term itself.
pub type Operands = SmallVec<[Atom; 2]>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Const(Const),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Ctor {
    /// With its number of components.
    Tuple(u32),
    /// A variant's constructor, a record or a polymorphic variant's tag.
    Data(DataId),
    /// Different variables are different exceptions.
    Exception(Var),
}

/// The most parameters that a pass may give a function. On amd64, OCaml 4.13 makes no tail call with
/// more than ten arguments, the closure included.
pub const MAX_PARAMS: usize = 9;

/// A function of one or more parameters.
#[derive(Clone, Debug, PartialEq)]
pub struct Lambda {
    pub params: Vec<Var>,
    pub labels: Labels,
    pub body: Term,
}

/// An application to one or more arguments, which may be fewer or more than the callee takes.
/// They come in the order of the callee's parameters, with none skipped.
#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub callee: Atom,
    pub args: Vec<Atom>,
    pub labels: Labels,
}

/// How a parameter is written. Labels have no meaning in the IR; the printer needs them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Label {
    #[default]
    Positional,
    Named(Name),
    /// The value passed is an option.
    Optional(Name),
}

/// The labels of a list of parameters or arguments; nearly always none.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Labels(Option<Rc<Vec<Label>>>);

#[derive(Clone, Debug, PartialEq)]
pub struct Arm {
    pub pattern: Pattern,
    pub body: Term,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    /// One variable for each field; those of mutable fields stay unused. Records are not
    /// matched, but read by `Op::Field`.
    Ctor(Ctor, Vec<Var>),
    OneOf(SmallVec<[Const; 1]>),
    Any,
}

/// `try body with raised`, or `match body with returned | exception raised`.
///
/// `body` is not in tail position; the two continuations are.
#[derive(Clone, Debug, PartialEq)]
pub struct Try {
    pub body: Term,
    pub returned: Option<Continuation>,
    /// Receives every exception, and raises again those that it does not handle.
    pub raised: Continuation,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Continuation {
    pub var: Var,
    pub body: Term,
}

#[derive(Clone, Debug, PartialEq)]
pub struct For {
    pub counter: Var,
    pub first: Atom,
    pub last: Atom,
    pub upward: bool,
    pub body: Term,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ExceptionDecl {
    pub fields: Vec<Type>,
    /// What follows the name in the source, such as ` of int * string`.
    pub written: Text,
}

/// An expression kept as the user wrote it, with holes for the parts that were lowered.
///
/// It may have any effect, and may run each hole any number of times, at any time.
#[derive(Clone, Debug, PartialEq)]
pub struct Carried {
    /// What this is, for messages: "an object", "`Format.printf`".
    pub what: Name,
    pub pieces: Vec<Piece>,
    /// The variables that the text binds, in scope in every hole.
    pub binders: Vec<Var>,
    /// The value that each name in the text must have.
    pub mentions: Vec<(Name, Atom)>,
    /// The text means the same anywhere in the file, so it may be copied and moved.
    pub portable: bool,
    /// Evaluating it does nothing: it is a path or a function.
    pub is_value: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Piece {
    Text(Text),
    /// The name of `binders[index]`.
    Binder(usize),
    Hole(Hole),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Hole {
    pub term: Term,
    /// The text around it has opened an unknown module, which may have rebound any name.
    pub under_unknown_open: bool,
}

impl Term {
    pub fn new(op: Op, span: Span) -> Term {
        Term { bindings: Vec::new(), op, span }
    }

    pub fn atom(atom: impl Into<Atom>, span: Span) -> Term {
        Term::new(Op::Atom(atom.into()), span)
    }

    pub fn lambda(params: Vec<Var>, body: Term, span: Span) -> Term {
        Term::new(Op::Lambda(Lambda { params, labels: Labels::NONE, body }.into()), span)
    }

    pub fn call(callee: impl Into<Atom>, args: Vec<Atom>, span: Span) -> Term {
        Term::new(Op::Call(Call { callee: callee.into(), args, labels: Labels::NONE }), span)
    }

    pub fn branch(test: Atom, yes: Term, no: Term, span: Span) -> Term {
        let arm = |value, body| Arm { pattern: Pattern::constant(Const::bool(value)), body };
        Term::new(Op::Match(test, vec![arm(true, yes), arm(false, no)]), span)
    }

    /// This term, with `bindings` run before its own.
    pub fn after(mut self, mut bindings: Vec<Binding>) -> Term {
        bindings.append(&mut self.bindings);
        Term { bindings, ..self }
    }

    /// Moves the term out, and leaves `()`.
    pub fn take(&mut self) -> Term {
        std::mem::replace(self, Term::atom(Const::UNIT, Span::NONE))
    }

    /// The operation, if no binding comes before it.
    pub fn as_op(&self) -> Option<&Op> {
        self.bindings.is_empty().then_some(&self.op)
    }

    pub fn as_lambda(&self) -> Option<&Shared<Lambda>> {
        match self.as_op() {
            Some(Op::Lambda(lambda)) => Some(lambda),
            _ => None,
        }
    }

    pub fn as_lambda_mut(&mut self) -> Option<&mut Lambda> {
        match &mut self.op {
            Op::Lambda(lambda) if self.bindings.is_empty() => Some(lambda),
            _ => None,
        }
    }
}

impl Op {
    pub fn prim(prim: Prim, operands: impl IntoIterator<Item = Atom>) -> Op {
        Op::Prim(prim, operands.into_iter().collect())
    }

    /// Whether the terms inside it may run more than once.
    pub fn repeats(&self) -> bool {
        matches!(self, Op::Lambda(_) | Op::While(..) | Op::For(_) | Op::Carried(_))
    }
}

impl Try {
    /// `returned`, if there is one, and then `raised`.
    pub fn continuations(&self) -> impl Iterator<Item = &Continuation> {
        self.returned.iter().chain([&self.raised])
    }
}

impl Binding {
    pub fn new(var: Var, value: Term) -> Binding {
        Binding::Let(Def { var, value })
    }

    pub fn join(var: Var, params: Vec<Var>, body: Term) -> Binding {
        Binding::Join(Box::new(Join { var, params, body }))
    }

    /// The values defined here; none for a join point.
    pub fn defs(&self) -> &[Def] {
        match self {
            Binding::Let(def) => std::slice::from_ref(def),
            Binding::Rec(defs) => defs,
            Binding::Join(_) => &[],
        }
    }

    pub fn defs_mut(&mut self) -> &mut [Def] {
        match self {
            Binding::Let(def) => std::slice::from_mut(def),
            Binding::Rec(defs) => defs,
            Binding::Join(_) => &mut [],
        }
    }
}

impl Atom {
    pub const UNIT: Atom = Atom::Const(Const::UNIT);

    pub fn int(value: i64) -> Atom {
        Atom::Const(Const::Int(value))
    }

    pub fn as_var(&self) -> Option<Var> {
        match self {
            Atom::Var(var) => Some(*var),
            Atom::Const(_) => None,
        }
    }

    pub fn as_const(&self) -> Option<&Const> {
        match self {
            Atom::Var(_) => None,
            Atom::Const(constant) => Some(constant),
        }
    }
}

impl From<Var> for Atom {
    fn from(var: Var) -> Atom {
        Atom::Var(var)
    }
}

impl From<Const> for Atom {
    fn from(constant: Const) -> Atom {
        Atom::Const(constant)
    }
}

impl Pattern {
    pub fn constant(constant: Const) -> Pattern {
        Pattern::OneOf([constant].into())
    }

    pub fn vars(&self) -> &[Var] {
        match self {
            Pattern::Ctor(_, vars) => vars,
            Pattern::OneOf(_) | Pattern::Any => &[],
        }
    }
}

impl Labels {
    pub const NONE: Labels = Labels(None);

    pub fn is_none(&self) -> bool {
        self.0.is_none()
    }

    pub fn get(&self, index: usize) -> Label {
        self.0.as_ref().and_then(|labels| labels.get(index).cloned()).unwrap_or_default()
    }

    /// The labels at the positions in `range`.
    pub fn slice(&self, range: std::ops::Range<usize>) -> Labels {
        if self.is_none() { Labels::NONE } else { range.map(|index| self.get(index)).collect() }
    }

    /// These labels, which stand for `length` positions, and then `others`.
    pub fn followed_by(&self, length: usize, others: &Labels) -> Labels {
        match &others.0 {
            None => self.clone(),
            Some(rest) => (0..length).map(|index| self.get(index)).chain(rest.iter().cloned()).collect(),
        }
    }
}

impl FromIterator<Label> for Labels {
    fn from_iter<I: IntoIterator<Item = Label>>(labels: I) -> Labels {
        let mut labels: Vec<Label> = labels.into_iter().collect();
        while labels.last() == Some(&Label::Positional) {
            labels.pop();
        }
        Labels((!labels.is_empty()).then(|| Rc::new(labels)))
    }
}
