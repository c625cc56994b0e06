//! The types analysis.
