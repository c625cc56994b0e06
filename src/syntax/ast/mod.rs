//! The surface tree. It has the shape of the OCaml compiler's own, with less detail where code is only ever carried.
//!
//! Code has its span, so any piece of it can be printed again as written. As in the compiler, the span
//! of an expression or a pattern includes the brackets around it: `Match_failure` reports that position.

mod expr;
mod item;
mod types;

use std::rc::Rc;

pub use expr::*;
pub use item::*;
pub use types::*;

pub use super::file::{File, Interface, Mention};
use crate::source::Span;

pub type Name = Rc<str>;

/// A name without a module path. An operator's name has no brackets: `+`, `let*`, `.%()`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ident {
    pub name: Name,
    pub span: Span,
}

/// `A.B.name`. A functor application in a type's path is one module, named `F(X)`.
///
/// The built-in constructors are named `()`, `[]`, `::`, `true` and `false`.
#[derive(Clone, Debug, PartialEq)]
pub struct Path {
    pub modules: Vec<Name>,
    pub name: Name,
    pub span: Span,
}

/// `[@name payload]`, with one, two or three `@`.
#[derive(Clone, Debug, PartialEq)]
pub struct Attribute {
    /// With its dots: `ocaml.inline`.
    pub name: Name,
    /// The payload, if it is one name or one string: `never`, `lazy`.
    pub argument: Option<Name>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// Within 63 bits. A minus sign before a number is part of it.
    Int(i64),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    Float(f64),
    Char(u8),
    /// With its escapes decoded.
    String(Rc<Vec<u8>>),
    /// A number with a suffix that only a preprocessor understands.
    Custom,
}

/// How an argument is passed.
#[derive(Clone, Debug, PartialEq)]
pub enum Label {
    None,
    /// `~name`
    Named(Name),
    /// `?name`
    Optional(Name),
}

pub fn has_attribute(attributes: &[Attribute], name: &str) -> bool {
    attributes.iter().any(|attribute| &*attribute.name == name)
}

impl Literal {
    pub(super) fn negated(self) -> Literal {
        match self {
            Literal::Int(value) => Literal::Int(value.wrapping_neg() << 1 >> 1),
            Literal::Int32(value) => Literal::Int32(value.wrapping_neg()),
            Literal::Int64(value) => Literal::Int64(value.wrapping_neg()),
            Literal::Nativeint(value) => Literal::Nativeint(value.wrapping_neg()),
            Literal::Float(value) => Literal::Float(-value),
            other => other,
        }
    }
}

impl Path {
    /// Its first name.
    pub fn head(&self) -> &Name {
        self.modules.first().unwrap_or(&self.name)
    }

    /// Whether this is `name`, with no module before it.
    pub fn is(&self, name: &str) -> bool {
        self.modules.is_empty() && &*self.name == name
    }
}

impl From<Ident> for Path {
    fn from(ident: Ident) -> Path {
        Path { modules: Vec::new(), name: ident.name, span: ident.span }
    }
}

impl std::fmt::Display for Path {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.modules.iter().try_for_each(|module| write!(out, "{module}."))?;
        out.write_str(&self.name)
    }
}
