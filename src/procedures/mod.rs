//! The procedure language.
