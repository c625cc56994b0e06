//! An optimizer for OCaml.

mod analysis;
mod check;
mod collections;
mod eval;
mod fixpoint;
mod ir;
mod lazy_ocaml;
mod lower;
mod passes;
mod prelude;
mod print;
mod procedures;
mod record;
mod report;
mod source;
mod syntax;
