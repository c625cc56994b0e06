//! Expressions and patterns.

use super::{Attribute, Constructor, Ident, Label, Literal, ModuleBinding, ModuleExpr, Name, Path, Type};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    /// Without the attributes that follow it, unless brackets enclose both.
    pub span: Span,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Var(Path),
    Literal(Literal),
    /// A run of `let`s nests to the right without limit: walk it with a loop.
    Let(Box<Let>, Box<Expr>),
    /// `let* p = a and* q = b in body`
    LetOperator(Vec<OperatorBinding>, Box<Expr>),
    LetModule(Box<ModuleBinding>, Box<Expr>),
    LetException(Box<Constructor>, Box<Expr>),
    /// `let open M in e`, `M.(e)`, `M.[e]` and `M.{ e }`.
    Open(Box<ModuleExpr>, Box<Expr>),
    /// `fun p q -> e`, and the right side of `let f p q = e`.
    Fun(Box<Function>),
    Function(Vec<Case>),
    /// Operators too: `a + b` applies `+`, `!r` applies `!`, and `-x` applies `~-`.
    Apply(Box<Expr>, Vec<Argument>),
    Match(Box<Expr>, Vec<Case>),
    Try(Box<Expr>, Vec<Case>),
    If(Box<Expr>, Box<Expr>, Option<Box<Expr>>),
    /// Two or more.
    Sequence(Vec<Expr>),
    While(Box<Expr>, Box<Expr>),
    For(Box<For>),
    Tuple(Vec<Expr>),
    /// `a :: b` is `::` on a tuple.
    Construct(Path, Option<Box<Expr>>),
    /// A polymorphic variant, named without its backquote.
    Variant(Name, Option<Box<Expr>>),
    /// One element or more: `[]` is a constructor.
    List(Vec<Expr>),
    Array(Vec<Expr>),
    /// The fields, with puns expanded, and what stands before `with`.
    Record(Vec<(Path, Expr)>, Option<Box<Expr>>),
    Field(Box<Expr>, Path),
    SetField(Box<Expr>, Path, Box<Expr>),
    Index(Box<Index>),
    Constraint(Box<Expr>, Box<Type>),
    /// `(e : from :> to)`
    Coerce(Box<Expr>, Option<Box<Type>>, Box<Type>),
    Assert(Box<Expr>),
    Lazy(Box<Expr>),
    /// `(module M : S)`
    Pack(Box<ModuleExpr>, Option<Box<Type>>),
    /// `e#name`
    Send,
    /// `object ... end`, `new c`, `{< ... >}` or `variable <- e`.
    Object,
    /// `[%name ...]`, or a keyword with `%name` after it.
    Extension,
    /// The `.` of a refutation case.
    Unreachable,
}

/// `let rec a = ... and b = ...`, without what follows.
#[derive(Clone, Debug)]
pub struct Let {
    pub recursive: bool,
    /// Written `let#`.
    pub strict: bool,
    pub bindings: Vec<Binding>,
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub pattern: Pattern,
    /// The type in `let x : t = e`. That in `let f x : t = e` is the function's `result`.
    pub annotation: Option<Type>,
    pub value: Expr,
    /// Those after the keyword, then those after the value.
    pub attributes: Vec<Attribute>,
    /// From its `let` or `and` to its last attribute.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct OperatorBinding {
    /// `let*` or `and*`
    pub operator: Ident,
    pub pattern: Pattern,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Function {
    /// At least one.
    pub parameters: Vec<Parameter>,
    pub result: Option<Type>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub kind: ParameterKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ParameterKind {
    /// `p`, `~name:p` or `?name:(p = default)`, with puns expanded.
    Value { label: Label, pattern: Pattern, default: Option<Box<Expr>> },
    /// `(type a b)`
    Types(Vec<Ident>),
}

/// With puns expanded: `~x` is `~x:x`, and its value has the span of `x` alone.
#[derive(Clone, Debug)]
pub struct Argument {
    pub label: Label,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct For {
    pub index: Pattern,
    pub first: Expr,
    pub last: Expr,
    pub downwards: bool,
    pub body: Expr,
}

/// `target.(index)`, or with a value, `target.(index) <- value`.
#[derive(Clone, Debug)]
pub struct Index {
    pub kind: IndexKind,
    pub target: Expr,
    pub index: Expr,
    pub value: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IndexKind {
    /// `a.(i)` means `Array.get a i`, whichever `Array` is in scope.
    Array,
    /// `s.[i]`
    String,
    /// `b.{i}`
    Bigarray,
    /// `m.%(i)` and its kin.
    UserDefined,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Any,
    Var(Ident),
    Alias(Box<Pattern>, Ident),
    Literal(Literal),
    /// `'a' .. 'z'`
    Range(u8, u8),
    Tuple(Vec<Pattern>),
    /// `a :: b` is `::` on a tuple.
    Construct(Path, Option<Box<Pattern>>),
    /// The argument of `C (type a b) p`.
    Existential(Vec<Ident>, Box<Pattern>),
    Variant(Name, Option<Box<Pattern>>),
    /// One element or more: `[]` is a constructor.
    List(Vec<Pattern>),
    Array(Vec<Pattern>),
    /// With puns expanded.
    Record(Vec<(Path, Pattern)>),
    /// Two or more.
    Or(Vec<Pattern>),
    Constraint(Box<Pattern>, Box<Type>),
    /// `#name`: any tag of that variant type.
    Tags(Path),
    Lazy(Box<Pattern>),
    /// `(module M : S)`, where the name may be `_`.
    Unpack(Ident, Option<Box<Type>>),
    Exception(Box<Pattern>),
    /// `effect operation, continuation`
    Effect(Box<Pattern>, Box<Pattern>),
    /// `M.(p)`
    Open(Path, Box<Pattern>),
    Extension,
}

impl Pattern {
    /// Whether it, or some pattern inside it, passes `test`.
    pub fn any(&self, test: fn(&PatternKind) -> bool) -> bool {
        use PatternKind::*;
        test(&self.kind)
            || match &self.kind {
                Tuple(parts) | List(parts) | Array(parts) | Or(parts) => parts.iter().any(|part| part.any(test)),
                Record(fields) => fields.iter().any(|(_, field)| field.any(test)),
                Construct(_, argument) | Variant(_, argument) => argument.as_ref().is_some_and(|inner| inner.any(test)),
                Alias(inner, _) | Constraint(inner, _) | Existential(_, inner) | Open(_, inner) => inner.any(test),
                Lazy(inner) | Exception(inner) | Effect(inner, _) => inner.any(test),
                Any | Var(_) | Literal(_) | Range(..) | Tags(_) | Unpack(..) | Extension => false,
            }
    }

    /// Whether some value may fail to match, for all that the syntax shows.
    pub(in crate::syntax) fn looks_refutable(&self) -> bool {
        self.any(|kind| match kind {
            PatternKind::Construct(path, _) => !path.is("()"),
            PatternKind::Literal(_) | PatternKind::Range(..) | PatternKind::List(_) | PatternKind::Array(_) => true,
            _ => false,
        })
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Expr {
        Expr { kind, span, attributes: Vec::new() }
    }
}
