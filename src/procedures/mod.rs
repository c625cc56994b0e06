//! The procedure language: flow graphs, their interpreter, analyses and passes, and the translation
//! into the functions that the rest of the optimizer works on.
//!
//! ```text
//! expr, graph                    the program
//! syntax, interpret              reading it and running it
//! calls, outline, structure      its call graph, its loops, and its flow graphs as trees
//! tidy, supply, spelling, print  cleaning it up and writing it out
//! framework, findings, analyses  solving for facts, and showing them
//! passes, translate              changing it
//! ```

mod analyses;
mod calls;
mod expr;
mod findings;
mod framework;
mod graph;
mod interpret;
mod outline;
mod passes;
mod print;
mod spelling;
mod structure;
mod supply;
mod syntax;
#[cfg(test)]
mod tests;
mod tidy;
mod translate;

pub use analyses::{ANALYSES, NamedAnalysis, analysis_named};
pub use framework::Options;
pub use graph::Procedures;
pub use interpret::{Ending, run};
pub use passes::{ALL, PASSES, Pass, pass_named};
pub use print::print;
pub use syntax::{highlights, parse, with_line_feeds};
pub use translate::translate;
