//! Tests: trust.
