//! The syntax that is printed. It names things by identity; `naming` decides how each is spelled.

use std::collections::VecDeque;

use super::operators::Level;
use crate::ir::{Atom, Const, DataId, Declaration, Label, ModuleId, Name, Text, Type, Var};

/// A reference to a value or a constructor.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    /// The modules before the name, with the last dot.
    pub prefix: Option<Name>,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Value(Var),
    Exception(Var),
    /// A constructor, or the record that a field belongs to.
    Data(DataId),
    /// A value of the standard library that has no variable, by its path.
    Standard(&'static str),
}

#[derive(Debug)]
pub enum Expr {
    Name(Path),
    /// Never a constructor.
    Literal(Const),
    /// Operators and indexing too.
    Apply(Box<Expr>, Vec<(Label, Expr)>),
    Construct(Path, Vec<Expr>),
    Tuple(Vec<Expr>),
    /// `[a; b]`, or with a tail, `a :: b :: tail`.
    List(VecDeque<Expr>, Option<Box<Expr>>),
    Array(Vec<Expr>),
    Record(Box<Record>),
    Field(Box<Expr>, Path, usize),
    /// A `Field`, and its new value.
    Assign(Box<Expr>, Box<Expr>),
    Fun(Box<Fun>),
    Function(Vec<Case>),
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    If(Box<If>),
    Block(Vec<Statement>, Box<Expr>),
    While(Box<Expr>, Box<Expr>),
    For(Box<For>),
    /// `lazy e` or `assert e`.
    Keyword(&'static str, Box<Expr>),
    Typed(Box<Expr>, Annotation),
    Carried(Box<Carried>),
}

#[derive(Debug)]
pub struct Record {
    pub path: Path,
    pub base: Option<Expr>,
    pub fields: Vec<(usize, Expr)>,
}

#[derive(Debug)]
pub struct Fun {
    pub params: Vec<Param>,
    pub result: Option<Annotation>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Param {
    pub label: Label,
    pub pattern: Pat,
    pub default: Option<Expr>,
}

#[derive(Debug)]
pub struct Case {
    pub pattern: Pat,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Debug)]
pub struct If {
    pub test: Expr,
    pub yes: Expr,
    pub no: Expr,
}

#[derive(Debug)]
pub struct For {
    pub counter: Pat,
    pub first: Expr,
    pub last: Expr,
    pub upward: bool,
    pub body: Expr,
}

#[derive(Debug)]
pub struct Carried {
    pub pieces: Vec<Piece>,
    /// How tightly the text binds, if that is known.
    pub level: Option<Level>,
    pub binders: Vec<Var>,
    /// Each name that the text uses, and what it must mean.
    pub mentions: Vec<(Name, Expr)>,
}

#[derive(Debug)]
pub enum Piece {
    Text(Text),
    Binder(Var),
    /// A place where the line may break.
    Space,
    Newline,
    Hole {
        value: Expr,
        slot: Slot,
        under_unknown_open: bool,
    },
}

/// What may stand in a hole without brackets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Slot {
    Operand(Level),
    /// Whatever may be the body of a case.
    Case,
}

#[derive(Debug)]
pub enum Statement {
    Let(Group),
    Do(Expr),
    /// With what follows the name.
    Exception(Var, Text),
}

/// `let ... and ...`.
#[derive(Debug, Default)]
pub struct Group {
    pub comment: Option<Text>,
    pub recursive: bool,
    /// It is a `let#`.
    pub forces: bool,
    pub definitions: Vec<Definition>,
}

#[derive(Debug)]
pub struct Definition {
    pub pattern: Pat,
    pub value: Expr,
    pub attributes: Vec<Text>,
}

#[derive(Clone, Debug, Default)]
pub enum Pat {
    #[default]
    Any,
    /// `pattern as name`; a plain variable binds `Any`.
    Bind(Box<Pat>, Var),
    /// Constants of one type, with the prefix that its constructors need.
    OneOf(Option<Name>, Vec<Const>),
    Construct(Path, Vec<Pat>),
    Tuple(Vec<Pat>),
    /// One pattern for each field.
    Record(Path, Vec<Pat>),
    Or(Vec<Pat>),
    Exception(Box<Pat>),
    Typed(Box<Pat>, Annotation),
}

#[derive(Clone, Debug)]
pub enum Annotation {
    Written(Text),
    /// `naming` writes it out.
    Inferred(Type),
}

pub struct Item<'a> {
    pub comment: Option<Text>,
    pub kind: ItemKind<'a>,
}

pub enum ItemKind<'a> {
    Code(Statement),
    Result(Expr),
    Declaration(&'a Declaration),
    Enter(ModuleId),
    Leave(ModuleId),
    /// A value that the text around it declares.
    Implied(Var),
}

impl From<Target> for Path {
    fn from(target: Target) -> Path {
        Path { prefix: None, target }
    }
}

impl Default for Expr {
    fn default() -> Expr {
        Expr::constructor(DataId::UNIT)
    }
}

impl Expr {
    pub fn var(var: Var) -> Expr {
        Expr::Name(Target::Value(var).into())
    }

    pub fn constructor(id: DataId) -> Expr {
        Expr::Construct(Target::Data(id).into(), Vec::new())
    }

    pub fn atom(atom: &Atom) -> Expr {
        match atom {
            Atom::Var(var) => Expr::var(*var),
            Atom::Const(Const::Ctor(DataId::NIL)) => Expr::List(VecDeque::new(), None),
            Atom::Const(Const::Ctor(id)) => Expr::constructor(*id),
            Atom::Const(literal) => Expr::Literal(literal.clone()),
        }
    }

    pub fn apply(self, args: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::Apply(Box::new(self), args.into_iter().map(|arg| (Label::Positional, arg)).collect())
    }

    /// A call of the standard library's function or operator.
    pub fn standard(path: &'static str, args: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::Name(Target::Standard(path).into()).apply(args)
    }

    pub fn unreachable() -> Expr {
        Expr::Keyword("assert", Box::new(Expr::constructor(DataId::FALSE)))
    }

    /// This expression, with `statements` before it.
    pub fn after(self, mut statements: Vec<Statement>) -> Expr {
        match self {
            _ if statements.is_empty() => self,
            Expr::Block(mut rest, result) => {
                statements.append(&mut rest);
                Expr::Block(statements, result)
            }
            _ => Expr::Block(statements, Box::new(self)),
        }
    }

    /// Removes statements from the start of a block, for as long as `absorb` takes them.
    pub fn remove_leading(&mut self, mut absorb: impl FnMut(&mut Statement) -> bool) {
        let Expr::Block(statements, result) = self else { return };
        match statements.iter_mut().position(|statement| !absorb(statement)) {
            Some(kept) => _ = statements.drain(..kept),
            None => *self = std::mem::take(result),
        }
    }

    pub fn as_var(&self) -> Option<Var> {
        match self {
            Expr::Name(Path { target: Target::Value(var), .. }) => Some(*var),
            _ => None,
        }
    }

    /// The arguments, if this is a call of the standard function at `path`.
    pub fn as_standard(&self, path: &str) -> Option<&[(Label, Expr)]> {
        let Expr::Apply(callee, args) = self else { return None };
        matches!(**callee, Expr::Name(Path { target: Target::Standard(name), .. }) if name == path).then_some(args)
    }

    pub fn is_constructor(&self, id: DataId) -> bool {
        matches!(self, Expr::Construct(path, _) if path.target == Target::Data(id))
    }

    pub fn for_each_child(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Expr::Name(_) | Expr::Literal(_) => {}
            Expr::Apply(callee, args) => {
                visit(callee);
                args.iter_mut().for_each(|(_, arg)| visit(arg));
            }
            Expr::Construct(_, items) | Expr::Tuple(items) | Expr::Array(items) => items.iter_mut().for_each(visit),
            Expr::List(items, tail) => items.iter_mut().chain(tail.as_deref_mut()).for_each(visit),
            Expr::Record(record) => {
                record.base.iter_mut().chain(record.fields.iter_mut().map(|(_, value)| value)).for_each(visit);
            }
            Expr::Field(inner, ..) | Expr::Keyword(_, inner) | Expr::Typed(inner, _) => visit(inner),
            Expr::Assign(first, second) | Expr::While(first, second) => {
                visit(first);
                visit(second);
            }
            Expr::Fun(fun) => {
                fun.params.iter_mut().flat_map(|param| &mut param.default).chain([&mut fun.body]).for_each(visit);
            }
            Expr::Function(cases) => cases.iter_mut().flat_map(Case::parts).for_each(visit),
            Expr::Match(subject, cases) | Expr::Try(subject, cases) => {
                visit(subject);
                cases.iter_mut().flat_map(Case::parts).for_each(visit);
            }
            Expr::If(branch) => [&mut branch.test, &mut branch.yes, &mut branch.no].into_iter().for_each(visit),
            Expr::For(range) => [&mut range.first, &mut range.last, &mut range.body].into_iter().for_each(visit),
            Expr::Block(statements, result) => {
                statements.iter_mut().for_each(|statement| statement.for_each_value(&mut visit));
                visit(result);
            }
            Expr::Carried(carried) => {
                carried.mentions.iter_mut().for_each(|(_, value)| visit(value));
                for piece in &mut carried.pieces {
                    if let Piece::Hole { value, .. } = piece {
                        visit(value);
                    }
                }
            }
        }
    }
}

impl Case {
    pub fn new(pattern: Pat, body: Expr) -> Case {
        Case { pattern, guard: None, body }
    }

    fn parts(&mut self) -> impl Iterator<Item = &mut Expr> {
        self.guard.iter_mut().chain([&mut self.body])
    }
}

impl Statement {
    pub fn define(pattern: Pat, value: Expr) -> Statement {
        Statement::Let(Group::single(pattern, value))
    }

    /// Its one definition, if it is a plain `let`.
    pub fn as_definition(&mut self) -> Option<&mut Definition> {
        match self {
            Statement::Let(Group { recursive: false, definitions, .. }) => definitions.first_mut(),
            _ => None,
        }
    }

    pub fn for_each_value(&mut self, mut visit: impl FnMut(&mut Expr)) {
        match self {
            Statement::Let(group) => group.definitions.iter_mut().for_each(|definition| visit(&mut definition.value)),
            Statement::Do(action) => visit(action),
            Statement::Exception(..) => {}
        }
    }
}

impl Group {
    pub fn single(pattern: Pat, value: Expr) -> Group {
        Group { definitions: vec![Definition { pattern, value, attributes: Vec::new() }], ..Group::default() }
    }

    pub fn vars(&self) -> Vec<Var> {
        let mut vars = Vec::new();
        self.definitions.iter().for_each(|definition| definition.pattern.for_each_var(&mut |var| vars.push(var)));
        vars
    }
}

impl Pat {
    pub fn var(var: Var) -> Pat {
        Pat::Any.named(var)
    }

    pub fn unit() -> Pat {
        Pat::OneOf(None, vec![Const::UNIT])
    }

    pub fn named(self, var: Var) -> Pat {
        Pat::Bind(Box::new(self), var)
    }

    /// The variable, if the pattern is only that, with or without a type.
    pub fn as_var(&self) -> Option<Var> {
        match self {
            Pat::Bind(inner, var) if matches!(**inner, Pat::Any) => Some(*var),
            Pat::Typed(inner, _) => inner.as_var(),
            _ => None,
        }
    }

    pub fn into_alternatives(self) -> Vec<Pat> {
        match self {
            Pat::Or(alternatives) => alternatives,
            only => vec![only],
        }
    }

    pub fn children(&self) -> &[Pat] {
        match self {
            Pat::Any | Pat::OneOf(..) => &[],
            Pat::Bind(inner, _) | Pat::Exception(inner) | Pat::Typed(inner, _) => std::slice::from_ref(inner),
            Pat::Construct(_, parts) | Pat::Tuple(parts) | Pat::Record(_, parts) | Pat::Or(parts) => parts,
        }
    }

    pub fn children_mut(&mut self) -> &mut [Pat] {
        match self {
            Pat::Any | Pat::OneOf(..) => &mut [],
            Pat::Bind(inner, _) | Pat::Exception(inner) | Pat::Typed(inner, _) => std::slice::from_mut(inner),
            Pat::Construct(_, parts) | Pat::Tuple(parts) | Pat::Record(_, parts) | Pat::Or(parts) => parts,
        }
    }

    pub fn for_each_var(&self, visit: &mut impl FnMut(Var)) {
        self.children().iter().for_each(|part| part.for_each_var(visit));
        if let Pat::Bind(_, var) = self {
            visit(*var);
        }
    }

    pub fn binds(&self, var: Var) -> bool {
        matches!(self, Pat::Bind(_, bound) if *bound == var) || self.children().iter().any(|part| part.binds(var))
    }
}
