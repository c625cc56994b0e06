//! The command line: arguments, files and exit statuses.

mod analyze;
mod arguments;
mod check;
mod console;
mod files;
mod job;
mod listing;
mod optimize;
mod report;
mod run;
mod showing;

use std::io;
use std::path::Path;
use std::process::ExitCode;

use clap::error::ContextKind;
use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command, FindingsFormat, Format};
use self::console::Console;
use crate::pipeline::on_kept_thread;
use crate::source::{Diagnostic, Source, near_miss};

const REJECTED: u8 = 1;
const WRONG_USAGE: u8 = 2;
/// What a shell reports for a command that `SIGPIPE` ended.
const BROKEN_PIPE: u8 = 141;

/// Why a command did not do its work.
enum Failure {
    Usage(String),
    Rejected(Source, Vec<Diagnostic>),
    /// What was tried, and what the system said.
    Io(String, io::Error),
}

impl Failure {
    fn of_stdout(error: io::Error) -> Failure {
        Failure::Io("cannot write the output".into(), error)
    }
}

/// A command's exit status.
type Status = Result<u8, Failure>;

/// Does what the process's arguments ask.
pub fn main() -> ExitCode {
    let arguments = match parse_arguments() {
        Ok(arguments) => arguments,
        Err(advice) => return complain(Failure::Usage(advice), Console::new(Format::Text)).into(),
    };
    let console = Console::new(match &arguments.command {
        None => arguments.optimize.showing.format,
        Some(Command::Run(run)) => run.showing.format,
        Some(Command::Analyze(analyze)) if analyze.format == FindingsFormat::Json => Format::Json,
        Some(_) => Format::Text,
    });
    // If the thread ended, the allocator would go through all its memory just before the process does.
    on_kept_thread(move || dispatch(&arguments, console).unwrap_or_else(|failure| complain(failure, console))).into()
}

/// Since the first word may be a file or a command, clap cannot tell what a slip there was meant to be.
fn parse_arguments() -> Result<Arguments, String> {
    let first = std::env::args_os().nth(1).unwrap_or_default();
    let (word, grammar) = (first.to_string_lossy(), Arguments::command());
    if word.chars().all(char::is_alphabetic)
        && !Path::new(&first).exists()
        && let Some(meant) = near_miss(&word, grammar.get_subcommands().map(clap::Command::get_name))
    {
        return Err(format!("there is no command or file `{word}`; did you mean `{meant}`?"));
    }
    Arguments::try_parse().map_err(|error| match error.get(ContextKind::InvalidSubcommand) {
        Some(extra) => format!("unexpected `{extra}`: fopt takes one file, and a command must come first"),
        None => error.exit(),
    })
}

fn dispatch(arguments: &Arguments, console: Console) -> Status {
    match &arguments.command {
        None => optimize::command(&arguments.optimize, console),
        Some(Command::Run(arguments)) => run::command(arguments, console),
        Some(Command::Analyze(arguments)) => analyze::command(arguments, console),
        Some(Command::Report(arguments)) => report::command(arguments),
        Some(Command::Check(arguments)) => check::command(arguments),
        Some(Command::Selftest(arguments)) => check::selftest(arguments),
        Some(Command::Passes) => files::write(None, listing::passes_and_analyses().as_bytes()).map(|()| 0),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut listing::with_known_names(Arguments::command()), "fopt", &mut script);
            files::write(None, &script).map(|()| 0)
        }
    }
}

/// Tells the user, and gives the exit status.
fn complain(failure: Failure, console: Console) -> u8 {
    match failure {
        Failure::Usage(message) => {
            console.message("error", &message);
            WRONG_USAGE
        }
        Failure::Rejected(source, errors) => {
            console.diagnostics(&source, &errors);
            REJECTED
        }
        Failure::Io(_, error) if error.kind() == io::ErrorKind::BrokenPipe => BROKEN_PIPE,
        Failure::Io(attempt, error) => {
            let reason = error.to_string();
            console.message("error", &format!("{attempt}: {}", reason.split(" (os error").next().unwrap_or_default()));
            REJECTED
        }
    }
}
