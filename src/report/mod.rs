//! Shows the work: the remarks of `--explain`, and the page of `fopt report`.

pub mod explanation;
