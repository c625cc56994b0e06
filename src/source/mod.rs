//! The user's file: decoding, positions and diagnostics.

mod diagnostic;
mod render;
mod span;
mod text;

pub use diagnostic::{Diagnostic, Severity, describe_character, near_miss};
pub use render::render;
pub use span::Span;
pub use text::{SIZE_LIMIT, Source, readable};
