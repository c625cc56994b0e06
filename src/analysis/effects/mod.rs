//! The effects analysis.
