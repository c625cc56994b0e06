//! The user's file: decoding, positions and diagnostics.

mod span;

pub use span::Span;
