//! Tests: procedures.
