//! Lattices, and the solvers that find least solutions of systems of inequalities over them.
//!
//! An analysis numbers its unknowns and says, in a [`System`], how to evaluate the right side of
//! each. The solver discovers unknowns and their dependencies as it evaluates, so a system may
//! grow while it is being solved.

mod bits;
mod lattice;
mod solver;
mod transfer;

pub use bits::Bits;
pub use lattice::{Lattice, join_options};
pub use solver::{Solution, Solver, Strategy, System, solve};
pub use transfer::Transfer;
