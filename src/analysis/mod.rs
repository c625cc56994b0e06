//! Facts about programs. An analysis never rewrites.

pub mod effects;
pub mod occurrences;
pub mod recursion;
pub mod strictness;
pub mod types;
pub mod values;
