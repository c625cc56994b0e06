//! Shows the work: the remarks of `--explain`, and the page of `fopt report`.

mod chart;
mod code;
pub mod explanation;
mod facts;
mod graph;
mod history;
mod html;
mod page;

pub use history::Trial;
pub use page::page;
