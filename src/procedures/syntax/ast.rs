//! The surface tree, with names as they were written.

use crate::procedures::expr::Op;
use crate::procedures::graph::Passing;
use crate::source::Span;

#[derive(Clone, Copy)]
pub struct Ident<'a> {
    pub text: &'a str,
    pub span: Span,
}

pub struct Procedure<'a> {
    pub name: Ident<'a>,
    pub params: Vec<(Passing, Ident<'a>)>,
    pub body: Vec<Statement<'a>>,
    /// The position of its closing brace.
    pub end: Span,
}

#[derive(Clone)]
pub enum Statement<'a> {
    Simple(Simple<'a>, Span),
    Block(Vec<Statement<'a>>),
    Labelled(Ident<'a>, Box<Statement<'a>>),
    If(Test<'a>, Box<Statement<'a>>, Option<Box<Statement<'a>>>),
    /// `for` is read as an assignment and a `while`.
    While(Test<'a>, Box<Statement<'a>>),
    DoWhile(Box<Statement<'a>>, Test<'a>),
}

pub type Test<'a> = (Expr<'a>, Span);

#[derive(Clone)]
pub enum Simple<'a> {
    Empty,
    Goto(Ident<'a>),
    Return,
    Assign(&'a str, Expr<'a>),
    Read(&'a str),
    New(&'a str, Expr<'a>),
    Store(Cell<'a>, Expr<'a>),
    Print(Expr<'a>),
    Call(Ident<'a>, Vec<(Expr<'a>, Span)>),
}

#[derive(Clone)]
pub enum Expr<'a> {
    Int(i64),
    Var(&'a str),
    Load(Box<Cell<'a>>),
    Not(Box<Expr<'a>>),
    Binary(Op, Box<Expr<'a>>, Box<Expr<'a>>),
}

/// The block, or none for `M`, and the index.
pub type Cell<'a> = (Option<&'a str>, Expr<'a>);
