//! The commands and their options.

use std::num::NonZero;
use std::path::PathBuf;

use clap::builder::{EnumValueParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};

use crate::fixpoint::Strategy;
use crate::pipeline::{Emit, Passes, Semantics};

const EXAMPLES: &str = "\
Examples:
  fopt main.ml                                  print the optimized program
  fopt main.ml --passes=inline,deforest,strict  choose the passes
  fopt main.ml --explain -o fast.ml             say what was done, and what was not
  fopt run main.ml --passes=all --stats         interpret the result, and count its work
  fopt check main.ml                            test that the result behaves the same
  fopt analyze main.ml --analysis=effects       show what an analysis finds
  fopt report main.ml -o report.html            step through the passes in a browser
  ocamlopt -pp 'fopt --semantics=eager' main.ml optimize while compiling

Exit status: 0; 1 for a rejected input or a failed check; 2 for a wrong command line.";

/// Optimizes OCaml, a lazy core calculus and a small procedure language, from source to source
#[derive(Parser)]
#[command(name = "fopt", version, after_help = EXAMPLES, arg_required_else_help = true)]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, args_override_self = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub optimize: Optimize,
}

#[derive(Subcommand)]
pub enum Command {
    /// Interpret a program; with --passes, optimize it first
    Run(Run),
    /// Test that optimizing a file keeps its behaviour, or that two files agree
    Check(Check),
    /// Show what an analysis finds
    Analyze(Analyze),
    /// Write one self-contained page: what each pass did, and why
    Report(Report),
    /// List the passes and the analyses
    Passes,
    /// Test the passes on random programs
    Selftest(Selftest),
    /// Print the completions for a shell
    #[command(after_help = "Example:\n  source <(fopt completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Optimize {
    /// An .ml or .imp file, or - for stdin. An .mli file is printed unchanged
    #[arg(required = true, value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    /// Write the result here, atomically, instead of to stdout
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// The form of the result
    #[arg(long, default_value = "source", value_parser = EnumValueParser::new().map(EmitWord::meaning))]
    pub emit: Emit,
    #[command(flatten)]
    pub optimizing: Optimizing,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub struct Run {
    /// An .ml or .imp file, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Count steps, calls and allocations, on stderr
    #[arg(long)]
    pub stats: bool,
    /// Stop after N steps, with exit status 3
    #[arg(long, value_name = "N")]
    pub fuel: Option<u64>,
    #[command(flatten)]
    pub optimizing: Optimizing,
    #[command(flatten)]
    pub reading: Reading,
    #[command(flatten)]
    pub showing: Showing,
}

#[derive(Args)]
pub struct Check {
    /// An .ml or .imp file, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Compare FILE with this, instead of with its optimized form
    #[arg(value_hint = ValueHint::FilePath, conflicts_with = "passes")]
    pub other: Option<PathBuf>,
    /// Choose other random inputs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many inputs to try on each function
    #[arg(long, value_name = "N", default_value = "100")]
    pub tests: NonZero<u64>,
    /// Give up a run after N steps
    #[arg(long, value_name = "N", default_value_t = 20_000_000)]
    pub fuel: u64,
    #[command(flatten)]
    pub optimizing: Optimizing,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Selftest {
    /// Choose other random programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// How many programs to interpret before and after
    #[arg(long, value_name = "N", default_value_t = 10_000)]
    pub programs: u64,
    /// How many more to compile with ocamlopt as well
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub compiled: u64,
    /// The passes to test [default: drawn at random for each program]
    #[arg(long, value_name = "LIST")]
    pub passes: Option<Passes>,
}

#[derive(Args)]
pub struct Analyze {
    /// An .ml or .imp file, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Which analysis; `fopt passes` lists them
    #[arg(long, value_name = "NAME")]
    pub analysis: String,
    /// The form of the findings
    #[arg(long, value_enum, default_value_t)]
    pub format: FindingsFormat,
    /// For an .imp file, count the contexts and evaluations, on stderr
    #[arg(long)]
    pub stats: bool,
    /// Write the findings here, atomically, instead of to stdout
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Report {
    /// An .ml or .imp file, or - for stdin
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// Write the page here, atomically, instead of to stdout
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    pub output: Option<PathBuf>,
    /// What the program reads, in the runs that measure it [default: nothing]
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub input: Option<PathBuf>,
    /// Give up a run that measures the program after N steps
    #[arg(long, value_name = "N", default_value_t = 50_000_000)]
    pub fuel: u64,
    #[command(flatten)]
    pub optimizing: Optimizing,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Optimizing {
    /// The passes to apply, in order: names with commas, all or none [default: all; for run, none]
    #[arg(long, value_name = "LIST")]
    pub passes: Option<Passes>,
    /// Let a run that would die of an uncaught exception, or loop, behave differently
    #[arg(long)]
    pub relaxed: bool,
}

#[derive(Args)]
#[command(next_help_heading = "Reading the program")]
pub struct Reading {
    /// Override the file's attribute, and the rule that tells a calculus program
    #[arg(long, value_parser = EnumValueParser::new().map(SemanticsWord::meaning))]
    pub semantics: Option<Semantics>,
    /// Export nothing, so that any top-level definition may change or go
    #[arg(long)]
    pub whole_program: bool,
    /// A module that the compiler is told to -open (may be repeated)
    #[arg(long, value_name = "MODULE", value_delimiter = ',', value_parser = module_name)]
    pub open: Vec<String>,
    /// A standard module that the project replaces, as with its own list.ml (may be repeated)
    #[arg(long, value_name = "MODULE", value_delimiter = ',', value_parser = module_name)]
    pub own_module: Vec<String>,
    /// How analyses tell calls apart: callstring:K or cpa for .ml; functional, value or callstring:K for .imp
    #[arg(long)]
    pub context: Option<String>,
    /// How the analyses of an .imp file find a fixed point
    #[arg(long, value_enum)]
    pub solver: Option<Strategy>,
}

#[derive(Args)]
#[command(next_help_heading = "Showing the work, on stderr")]
pub struct Showing {
    /// Give each rewrite made or refused, with its position and reason
    #[arg(long)]
    pub explain: bool,
    /// Print the program after each pass that changes it
    #[arg(long)]
    pub trace: bool,
    /// The form of errors, explanations, traces and counts
    #[arg(long, value_enum, default_value_t)]
    pub format: Format,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    /// One object on each line
    Json,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub enum FindingsFormat {
    #[default]
    Text,
    Json,
    /// A graph for Graphviz
    Dot,
}

// The library's enums are public, so they must not implement clap's traits. These stand in for them.

#[derive(Clone, Copy, ValueEnum)]
enum EmitWord {
    /// Source that fopt reads back; for an eager program, this is OCaml
    Source,
    /// OCaml that ocamlopt compiles, even for a lazy program
    Ocaml,
    /// The optimized procedures of an .imp file, not translated
    Imp,
}

impl EmitWord {
    fn meaning(self) -> Emit {
        match self {
            EmitWord::Source => Emit::Source,
            EmitWord::Ocaml => Emit::Ocaml,
            EmitWord::Imp => Emit::Imp,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum SemanticsWord {
    /// Call-by-value, as in OCaml
    Eager,
    /// Call-by-need
    Lazy,
}

impl SemanticsWord {
    fn meaning(self) -> Semantics {
        match self {
            SemanticsWord::Eager => Semantics::Eager,
            SemanticsWord::Lazy => Semantics::Lazy,
        }
    }
}

fn module_name(text: &str) -> Result<String, &'static str> {
    let is_name = |part: &str| {
        part.starts_with(|first: char| first.is_ascii_uppercase())
            && part.chars().all(|letter| letter.is_ascii_alphanumeric() || "_'".contains(letter))
    };
    if text.split('.').all(is_name) { Ok(text.into()) } else { Err("give a module's name, such as `List`") }
}
