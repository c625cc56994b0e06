//! The names of the passes and the analyses, for `fopt passes` and for a shell's completions.

use clap::builder::PossibleValuesParser;
use clap::{Arg, Command};

use super::analyze;
use crate::pipeline::Passes;
use crate::{passes, procedures};

pub fn passes_and_analyses() -> String {
    [
        section("Passes on functions", passes::PASSES.iter().map(|pass| (pass.name, pass.summary))),
        section("Passes on procedures (.imp)", procedures::PASSES.iter().map(|pass| (pass.name, pass.summary))),
        section("Analyses of functions", analyze::ANALYSES.iter().map(|analysis| (analysis.name, analysis.summary))),
        section(
            "Analyses of procedures (.imp)",
            procedures::ANALYSES.iter().map(|analysis| (analysis.name, analysis.summary)),
        ),
        format!("`all` is {} on functions,\nand {} on procedures.\n", passes::ALL.join(","), procedures::ALL.join(",")),
    ]
    .join("\n")
}

fn section<'a>(title: &str, entries: impl Iterator<Item = (&'a str, &'a str)>) -> String {
    entries.fold(format!("{title}:\n"), |text, (name, summary)| text + &format!("  {name:<23}{summary}\n"))
}

/// Tells clap the names, which it is otherwise not given: our own errors for a wrong one are better.
pub fn with_known_names(command: Command) -> Command {
    let offer = |argument: Arg| match argument.get_id().as_str() {
        "passes" => argument.value_parser(PossibleValuesParser::new(Passes::words())),
        "analysis" => argument.value_parser(PossibleValuesParser::new(analyze::names())),
        _ => argument,
    };
    command.mut_args(offer).mut_subcommands(with_known_names)
}
