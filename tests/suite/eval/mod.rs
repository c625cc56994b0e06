//! The interpreter and its library.

mod library;
mod machine;
