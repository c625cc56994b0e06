//! Our definitions of the standard library.
