//! Tests of the `fopt` binary, as a user runs it.

mod cli;
mod eval;
mod fusion;
mod lazy;
mod lower;
mod passes;
mod print;
mod procedures;
mod support;
mod syntax;
mod trust;
mod values;
