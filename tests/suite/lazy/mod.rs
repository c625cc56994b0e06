//! Tests: lazy.
