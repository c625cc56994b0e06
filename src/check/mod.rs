//! Tests that rewriting keeps a program's behaviour, by running it before and after.
//!
//! `file` does so for the user's program, on generated input and arguments. `campaign` does so for
//! generated programs, and also asks `ocamlopt`. Both judge by `observation`.

pub mod campaign;
mod dice;
pub mod file;
pub mod generate;
mod observation;

use std::fmt::Display;

use indicatif::{ProgressBar, ProgressStyle};

/// What a check found.
pub struct Report {
    pub passed: bool,
    pub text: String,
}

/// Shrinks a value for as long as it `fails`.
pub(crate) fn shrink<T, I: IntoIterator<Item = T>>(
    mut value: T,
    shrinks: impl Fn(&T) -> I,
    mut fails: impl FnMut(&T) -> bool,
) -> T {
    while let Some(smaller) = shrinks(&value).into_iter().find(&mut fails) {
        value = smaller;
    }
    value
}

/// It shows on stderr, and only on a terminal.
fn progress(length: u64, what: &'static str) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {pos}/{len} {msg}").expect("the template is well formed");
    ProgressBar::new(length).with_style(style).with_message(what).with_finish(indicatif::ProgressFinish::AndClear)
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn indented(text: impl Display) -> String {
    text.to_string().lines().flat_map(|line| ["    ", line, "\n"]).collect()
}
