//! The tree between checking and translation.
//!
//! Names are resolved, labelled arguments are in order, and modules have become a flat list of
//! entries. Expressions and patterns still nest.

use super::types::{Store, Ty};
use crate::collections::Set;
use crate::ir::{self, Atom, Const, Ctor, DataId, ItemKind, Labels, ModuleId, Name, Names, Prim, Text, Var, VarTable};
use crate::source::Span;

/// The name of the temporary that holds the first half of `a; b`.
pub const SEQUENCED: &str = "unit";

/// A checked file.
pub struct Unit {
    pub names: Names,
    pub types: Store,
    pub var_types: VarTable<Ty>,
    /// The variables of `as` patterns that are used at a type that the matched value does not have.
    pub rebuilt: Set<Var>,
    /// The library's definitions that were looked at, each after those that it uses.
    pub library: Vec<Statement>,
    /// Those that stay though no code uses them yet.
    pub required: Vec<Var>,
    pub entries: Vec<Entry>,
    pub carried: Vec<(Span, Name)>,
    /// An `open` somewhere may have changed the meaning of any module's name.
    pub has_unstable_modules: bool,
}

pub struct Entry {
    pub module: ModuleId,
    pub comment: Option<Text>,
    pub kind: EntryKind,
}

pub enum EntryKind {
    Statement(Statement),
    /// The variable of a value that only text declares.
    Implied(Var),
    Result(Expr),
    Skeleton(ItemKind),
}

pub enum Statement {
    Let(Var, Expr),
    Rec(Vec<(Var, Expr)>),
    Destructure(Box<Destructure>),
}

pub struct Destructure {
    pub pattern: Pattern,
    pub vars: Vec<Var>,
    pub value: Expr,
    /// The match takes place at once, even in a lazy program.
    pub strict: bool,
    /// OCaml reads it as a `match`, so a tuple on its right runs from left to right.
    pub is_match: bool,
    /// What `Match_failure` reports.
    pub span: Span,
}

pub struct Expr {
    pub kind: Kind,
    pub ty: Ty,
    pub span: Span,
}

/// Operands run from right to left.
pub enum Kind {
    Atom(Atom),
    Prim(Prim, Vec<Expr>),
    Construct(Ctor, Vec<Expr>),
    List(Vec<Expr>),
    Field(DataId, usize, Box<Expr>),
    SetField(DataId, usize, Box<[Expr; 2]>),
    Function(Vec<Var>, Labels, Box<Expr>),
    Call(Box<Expr>, Vec<Expr>, Labels),
    Block(Vec<Statement>, Box<Expr>),
    If(Box<[Expr; 3]>),
    /// With no case for a value, this is `try`.
    Match(Box<Expr>, Vec<Case>),
    Lazy(Box<Expr>),
    While(Box<[Expr; 2]>),
    /// The counter, whether it rises, then the two bounds and the body.
    For(Var, bool, Box<[Expr; 3]>),
    /// Raises `Match_failure` or `Assert_failure` with this expression's position.
    Failure(Var),
    NewException(ir::ExceptionDecl),
    /// The expressions fill the holes, in order.
    Carried(Box<ir::Carried>, Vec<Expr>),
}

/// One case may take both values and exceptions: `None | exception Not_found`.
pub struct Case {
    pub value: Option<Pattern>,
    pub exception: Option<Pattern>,
    pub vars: Vec<Var>,
    pub guard: Option<Expr>,
    pub body: Expr,
}

pub struct Pattern {
    pub shape: Shape,
    pub ty: Ty,
}

pub enum Shape {
    Any,
    /// A variable is an alias of `Any`.
    Alias(Var, Box<Pattern>),
    Constant(Const),
    Construct(Ctor, Vec<Pattern>),
    /// Some of the fields, by index.
    Record(DataId, Vec<(usize, Pattern)>),
    Array(Vec<Pattern>),
    Lazy(Box<Pattern>),
    Or(Vec<Pattern>),
    /// The constructor of an inline record, then a pattern for that record.
    Both(Box<[Pattern; 2]>),
}

impl Expr {
    pub fn new(kind: Kind, ty: Ty, span: Span) -> Expr {
        Expr { kind, ty, span }
    }

    pub fn atom(atom: impl Into<Atom>, ty: Ty, span: Span) -> Expr {
        Expr::new(Kind::Atom(atom.into()), ty, span)
    }

    /// This expression, with `statements` run before it.
    pub fn after(self, statements: Vec<Statement>) -> Expr {
        let (ty, span) = (self.ty, self.span);
        if statements.is_empty() { self } else { Expr::new(Kind::Block(statements, Box::new(self)), ty, span) }
    }

    /// If it is carried, says whether evaluating its text does nothing.
    pub fn marked_as_value(mut self, is_value: bool) -> Expr {
        if let Kind::Carried(carried, _) = &mut self.kind {
            carried.is_value = is_value;
        }
        self
    }

    /// Whether it surely needs the value of one of `vars` at once, rather than storing it.
    pub fn inspects(&self, vars: &[Var]) -> bool {
        match &self.kind {
            Kind::Atom(atom) => atom.as_var().is_some_and(|var| vars.contains(&var)),
            Kind::Prim(prim, operands) => {
                *prim != Prim::ArrayLiteral && operands.iter().any(|operand| operand.inspects(vars))
            }
            Kind::Call(callee, args, _) => callee.inspects(vars) || args.iter().any(|arg| arg.inspects(vars)),
            Kind::Field(_, _, record) => record.inspects(vars),
            Kind::If(parts) => parts.iter().any(|part| part.inspects(vars)),
            Kind::Construct(_, parts) | Kind::List(parts) => {
                parts.iter().any(|part| !matches!(part.kind, Kind::Atom(_)) && part.inspects(vars))
            }
            _ => false,
        }
    }

    /// Whether OCaml generalizes the whole of its type.
    pub fn is_nonexpansive(&self, names: &Names) -> bool {
        let is_inert = |expr: &Expr| expr.is_nonexpansive(names);
        match &self.kind {
            Kind::Atom(_) | Kind::Function(..) | Kind::Failure(_) => true,
            Kind::Prim(Prim::ArrayLiteral, elements) => elements.is_empty(),
            Kind::Prim(prim, operands) => prim.never_returns() && operands.iter().all(is_inert),
            Kind::Construct(ctor, fields) => !names.is_mutable(*ctor) && fields.iter().all(is_inert),
            Kind::List(elements) => elements.iter().all(is_inert),
            Kind::Field(id, _, record) => *id != DataId::REF && is_inert(record),
            Kind::Lazy(body) => is_inert(body),
            Kind::Block(statements, last) => is_inert(last) && statements.iter().all(|s| s.is_nonexpansive(names)),
            Kind::If(parts) => parts[1..].iter().all(is_inert),
            Kind::Match(scrutinee, cases) => {
                is_inert(scrutinee) && cases.iter().all(|case| case.exception.is_none() && is_inert(&case.body))
            }
            Kind::Carried(carried, _) => carried.is_value,
            Kind::SetField(..) | Kind::Call(..) | Kind::While(_) | Kind::For(..) | Kind::NewException(_) => false,
        }
    }
}

impl Statement {
    fn is_nonexpansive(&self, names: &Names) -> bool {
        match self {
            // The first half of a sequence does not count.
            Statement::Let(var, _) if names[*var].temporary && &*names[*var].name == SEQUENCED => true,
            Statement::Let(_, value) => value.is_nonexpansive(names),
            Statement::Rec(defs) => defs.iter().all(|(_, value)| value.is_nonexpansive(names)),
            Statement::Destructure(binding) => binding.value.is_nonexpansive(names),
        }
    }

    pub fn vars(&self) -> Vec<Var> {
        match self {
            Statement::Let(var, _) => vec![*var],
            Statement::Rec(defs) => defs.iter().map(|(var, _)| *var).collect(),
            Statement::Destructure(binding) => binding.vars.clone(),
        }
    }
}

impl Case {
    pub fn new(pattern: Pattern, vars: Vec<Var>, body: Expr) -> Case {
        Case { value: Some(pattern), exception: None, vars, guard: None, body }
    }
}

impl Pattern {
    pub fn new(shape: Shape, ty: Ty) -> Pattern {
        Pattern { shape, ty }
    }

    pub fn var(var: Var, ty: Ty) -> Pattern {
        Pattern::new(Shape::Alias(var, Box::new(Pattern::new(Shape::Any, ty))), ty)
    }

    pub fn as_var(&self) -> Option<Var> {
        match &self.shape {
            Shape::Alias(var, inner) if matches!(inner.shape, Shape::Any) => Some(*var),
            _ => None,
        }
    }

    pub fn children(&self) -> Vec<&Pattern> {
        match &self.shape {
            Shape::Any | Shape::Constant(_) => Vec::new(),
            Shape::Alias(_, inner) | Shape::Lazy(inner) => vec![inner],
            Shape::Construct(_, parts) | Shape::Array(parts) | Shape::Or(parts) => parts.iter().collect(),
            Shape::Record(_, fields) => fields.iter().map(|(_, field)| field).collect(),
            Shape::Both(parts) => parts.iter().collect(),
        }
    }

    /// Visits this pattern and all inside it.
    pub fn walk<'p>(&'p self, visit: &mut impl FnMut(&'p Pattern)) {
        visit(self);
        self.children().into_iter().for_each(|child| child.walk(visit));
    }

    /// Whether it matches every value, judging each constructor on its own.
    pub fn is_irrefutable(&self, names: &Names) -> bool {
        let is_sole = |id: DataId| names[id].owner.is_some_and(|owner| names[owner].cases.len() == 1);
        let accepts_all = match &self.shape {
            Shape::Constant(Const::Ctor(id)) | Shape::Construct(Ctor::Data(id), _) => is_sole(*id),
            Shape::Constant(_) | Shape::Construct(Ctor::Exception(_), _) | Shape::Array(_) => false,
            Shape::Or(choices) => return choices.iter().any(|choice| choice.is_irrefutable(names)),
            _ => true,
        };
        accepts_all && self.children().iter().all(|child| child.is_irrefutable(names))
    }

    /// Whether nobody can tell when it is matched: it cannot fail, force anything or read mutable state.
    pub fn is_passive(&self, names: &Names) -> bool {
        let mut observes = false;
        self.walk(&mut |part| match &part.shape {
            Shape::Lazy(_) => observes = true,
            Shape::Record(id, fields) => observes |= fields.iter().any(|(index, _)| names[*id].fields[*index].mutable),
            _ => {}
        });
        !observes && self.is_irrefutable(names)
    }
}
