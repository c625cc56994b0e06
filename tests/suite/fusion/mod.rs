//! Tests: fusion.
