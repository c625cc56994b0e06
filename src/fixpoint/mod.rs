//! Lattices and solvers.
