//! Tests: lower.
