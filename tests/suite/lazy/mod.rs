//! The pass `strict`, and lazy programs as OCaml.

mod explicit;
mod ocaml;
mod thunks;
