//! The strictness analysis.
