//! Type expressions and type declarations.

use super::{Attribute, Ident, Label, Name, Path};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Type {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    Any,
    /// Named without its quote.
    Var(Name),
    Arrow(Label, Box<Type>, Box<Type>),
    Tuple(Vec<Type>),
    Named(Path, Vec<Type>),
    /// `t as 'a`
    Alias(Box<Type>, Name),
    /// A polymorphic variant type. `exact` is false after `[<` or `[>`.
    Variant {
        rows: Vec<Row>,
        exact: bool,
    },
    /// `'a 'b. t`
    Poly(Vec<Name>, Box<Type>),
    /// `type a b. t`
    LocallyAbstract(Vec<Ident>, Box<Type>),
    /// `(module S with ...)`
    Package(Path),
    /// `< ... >` or `#class`.
    Object,
    Extension,
}

#[derive(Clone, Debug)]
pub enum Row {
    /// A tag, with the types after `of` that `&` joins.
    Tag(Name, Vec<Type>),
    Inherit(Type),
}

/// `type a = ... and b = ...`
#[derive(Clone, Debug)]
pub struct TypeGroup {
    /// False after `nonrec`.
    pub recursive: bool,
    pub declarations: Vec<TypeDeclaration>,
}

#[derive(Clone, Debug)]
pub struct TypeDeclaration {
    pub name: Ident,
    /// None for `_`.
    pub parameters: Vec<Option<Name>>,
    /// The type that it equals.
    pub manifest: Option<Type>,
    pub representation: Representation,
    pub private: bool,
    /// It has a `constraint` clause.
    pub constrained: bool,
    pub attributes: Vec<Attribute>,
}

#[derive(Clone, Debug)]
pub enum Representation {
    Abstract,
    Variant(Vec<Constructor>),
    Record(Vec<Field>),
    /// `..`
    Extensible,
}

/// A constructor of a variant, of an extensible type, or an exception.
#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Ident,
    pub arguments: Arguments,
    /// The result type of a GADT's constructor.
    pub result: Option<Type>,
    /// The other constructor in `exception E = Other`.
    pub rebinds: Option<Path>,
    /// From its name to its last attribute.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Arguments {
    /// `A of int * int` has two, and `A of (int * int)` has one.
    Tuple(Vec<Type>),
    Record(Vec<Field>),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub name: Ident,
    pub mutable: bool,
    pub ty: Type,
}

/// `type t += A | B`
#[derive(Clone, Debug)]
pub struct TypeExtension {
    pub path: Path,
    pub constructors: Vec<Constructor>,
}

impl Type {
    /// Whether it surely leaves nothing to infer.
    pub fn is_closed(&self) -> bool {
        match &self.kind {
            TypeKind::Arrow(_, from, to) => from.is_closed() && to.is_closed(),
            TypeKind::Tuple(parts) | TypeKind::Named(_, parts) => parts.iter().all(Type::is_closed),
            kind => matches!(kind, TypeKind::Package(_) | TypeKind::Variant { exact: true, .. }),
        }
    }
}
