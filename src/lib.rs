//! A source-to-source optimizer for OCaml, a lazy core calculus and a small procedure language.
//!
//! ```
//! let text = b"let sum_of_squares l = l |> List.map (fun x -> x * x) |> List.fold_left (+) 0";
//! let mut options = fopt::Options::default();
//! options.passes = "inline,deforest".parse()?;
//!
//! let result = String::from_utf8(fopt::optimize("squares.ml", text, &options)?)?;
//! assert!(!result.contains("List.map")); // one loop is left, and it builds no list
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`optimize`] and [`run`] take text and give text, as the `fopt` command does. They give the same bytes for the
//! same input, and may be called from several threads at once. Each call does its work on a worker thread, whose
//! stack is deep enough for any input and which is kept for later calls.

#![warn(missing_docs)]

mod analysis;
mod api;
mod check;
// Public only so that the binary can call it; it is no part of the API.
#[doc(hidden)]
pub mod cli;
mod collections;
mod eval;
mod fixpoint;
mod ir;
mod lazy_ocaml;
mod lower;
mod passes;
mod pipeline;
mod prelude;
mod print;
mod procedures;
mod record;
mod report;
mod source;
mod syntax;

pub use api::{Error, Run, optimize, run};
pub use pipeline::{Emit, Options, Passes, Semantics, UnknownPass};
