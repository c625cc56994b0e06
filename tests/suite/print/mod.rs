//! Tests: print.
