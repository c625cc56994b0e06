//! Random testing.
