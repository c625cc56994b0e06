//! Structures, signatures and the module language.

use super::{Attribute, Constructor, Expr, Ident, Let, Name, Path, Type, TypeDeclaration, TypeExtension, TypeGroup};
use crate::source::Span;

/// One item of a structure.
#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    /// With its attributes, and without any `;;`.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    Expr(Expr),
    Let(Let),
    External(Box<ValueDeclaration>),
    Types(TypeGroup),
    TypeExtension(Box<TypeExtension>),
    Exception(Box<Constructor>),
    Module(ModuleBinding),
    RecursiveModules(Vec<ModuleBinding>),
    ModuleType(Ident, Option<ModuleType>),
    Open(ModuleExpr),
    Include(ModuleExpr),
    /// The names that `class` defines.
    Classes(Vec<Ident>),
    ClassTypes(Vec<Ident>),
    Attribute(Attribute),
    /// `[%%name ...]`, or an item with `%name` after its keyword. It may define any name.
    Extension,
}

/// `val name : ty`, or `external name : ty = "primitive"`.
#[derive(Clone, Debug)]
pub struct ValueDeclaration {
    pub name: Ident,
    pub ty: Type,
    /// Empty for `val`.
    pub primitives: Vec<Name>,
}

/// `module F (X : S) : T = body` binds `F` to a `Functor` around a `Constraint`.
#[derive(Clone, Debug)]
pub struct ModuleBinding {
    /// May be `_`.
    pub name: Ident,
    pub value: ModuleExpr,
}

#[derive(Clone, Debug)]
pub struct ModuleExpr {
    pub kind: ModuleExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleExprKind {
    Path(Path),
    /// The items, and the span of all between `struct` (with its attributes) and `end`.
    Structure(Vec<Item>, Span),
    Functor(Box<FunctorParameter>, Box<ModuleExpr>),
    /// `F ()` has no argument.
    Apply(Box<ModuleExpr>, Option<Box<ModuleExpr>>),
    Constraint(Box<ModuleExpr>, Box<ModuleType>),
    /// `(val e : S)`
    Unpack(Box<Expr>, Option<Box<Type>>),
    Extension,
}

#[derive(Clone, Debug)]
pub enum FunctorParameter {
    Unit,
    /// The name may be `_`.
    Named(Ident, ModuleType),
}

#[derive(Clone, Debug)]
pub struct ModuleType {
    pub kind: ModuleTypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ModuleTypeKind {
    Path(Path),
    Signature(Vec<Specification>),
    Functor(Box<FunctorParameter>, Box<ModuleType>),
    With(Box<ModuleType>, Vec<With>),
    /// `module type of M`
    Of(Box<ModuleExpr>),
    /// The type of `M` in `module M = Other`.
    Alias(Path),
    Extension,
}

/// One constraint after `with`. It `erases` the name if it is written with `:=`.
#[derive(Clone, Debug)]
pub enum With {
    Type { path: Path, declaration: TypeDeclaration, erases: bool },
    Module { path: Path, target: Path, erases: bool },
    ModuleType { path: Path, target: ModuleType, erases: bool },
}

/// One item of a signature.
#[derive(Clone, Debug)]
pub enum Specification {
    Value(ValueDeclaration),
    Types(TypeGroup),
    TypeExtension(TypeExtension),
    Exception(Constructor),
    Module(Ident, ModuleType),
    RecursiveModules(Vec<(Ident, ModuleType)>),
    ModuleType(Ident, Option<ModuleType>),
    /// A type, module or module type written with `:=`: a name for the rest of the signature only.
    Local(Box<Specification>),
    Open(Path),
    Include(ModuleType),
    Classes(Vec<Ident>),
    ClassTypes(Vec<Ident>),
    Attribute,
    Extension,
}
