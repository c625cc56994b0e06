//! Facts about programs. An analysis never rewrites.

pub mod effects;
pub mod strictness;
pub mod types;
pub mod values;
