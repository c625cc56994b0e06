//! Facts about programs. An analysis never rewrites.

pub mod effects;
pub mod handlers;
pub mod occurrences;
mod printers;
pub mod recursion;
pub mod strictness;
pub mod types;
pub mod values;
