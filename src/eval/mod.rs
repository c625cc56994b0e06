//! The abstract machine, which judges every rewrite.
//!
//! A program is compiled to instructions on numbered slots, then run on an explicit stack. The
//! same machine serves both semantics: a lazy `let` allocates a thunk, and a use of a variable
//! that may hold one forces it first.

mod calls;
mod code;
mod compare;
mod compile;
mod exceptions;
mod hash;
mod machine;
mod natives;
mod numbers;
mod observe;
mod primitives;
mod printf;
mod show;
mod value;

use std::io::{self, BufRead, Write};

use serde::Serialize;

pub use code::Code;
pub use machine::{Machine, Step, Stop};
pub use observe::{Event, Observer};
pub use show::float_literal;
pub use value::{Shape, Value, Width};

use crate::ir::Program;

#[derive(Clone, Debug)]
pub struct Settings {
    /// The number of steps after which the run stops.
    pub fuel: Option<u64>,
    /// The file's name as a module, which stands in front of the names of its exceptions.
    pub module: String,
}

impl Default for Settings {
    fn default() -> Self {
        Settings { fuel: None, module: "Main".to_owned() }
    }
}

/// The program's three channels.
pub struct Channels<'a> {
    pub stdin: &'a mut dyn BufRead,
    pub stdout: &'a mut dyn Write,
    pub stderr: &'a mut dyn Write,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Stats {
    /// Instructions run. Work on a whole string, array or structure counts by its size.
    pub steps: u64,
    pub calls: u64,
    /// Partial applications, and functions that capture a local variable.
    pub closures: u64,
    /// Tuples, records, arrays and constructors with fields.
    pub blocks: u64,
    pub thunks: u64,
    /// The most calls and thunks that were unfinished at once.
    pub max_stack: u64,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With status 0 at the end of the program, or by `exit`.
    Exited(u8),
    /// An uncaught exception, as OCaml writes it: `Failure("hd")`.
    Raised(String),
    OutOfFuel,
    /// The machine cannot go on: the code is carried, or is not well typed.
    Stuck(String),
    /// A channel failed, as when the reader of a pipe has left.
    Disconnected(io::ErrorKind),
}

impl Ending {
    pub fn status(&self) -> u8 {
        match self {
            Ending::Exited(status) => *status,
            Ending::Stuck(_) | Ending::Disconnected(_) => 1,
            Ending::Raised(_) => 2,
            Ending::OutOfFuel => 3,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub ending: Ending,
    pub stats: Stats,
}

/// Runs a program. It prints a calculus program's value and reports an uncaught exception itself.
pub fn run(
    program: &Program,
    settings: Settings,
    stdin: &mut dyn BufRead,
    stdout: &mut dyn Write,
    stderr: &mut dyn Write,
) -> Outcome {
    let code = Code::compile(program, &settings.module, false);
    let mut machine = Machine::new(&code, Channels { stdin, stdout, stderr }, None);
    machine.refuel(settings.fuel);
    Outcome { ending: machine.run_program(), stats: machine.stats() }
}

/// Runs a program on no input, and returns what it prints. The observer sees each event.
#[cfg(test)]
pub fn observe(program: &Program, fuel: u64, observer: Observer) -> (String, Outcome) {
    let code = Code::compile(program, "Main", true);
    let mut printed = Vec::new();
    let channels = Channels { stdin: &mut io::empty(), stdout: &mut printed, stderr: &mut io::sink() };
    let mut machine = Machine::new(&code, channels, Some(observer));
    machine.refuel(Some(fuel));
    let outcome = Outcome { ending: machine.run_program(), stats: machine.stats() };
    drop(machine);
    (String::from_utf8_lossy(&printed).into_owned(), outcome)
}

/// Runs a program on no input, and returns what it prints.
#[cfg(test)]
pub fn capture(program: &Program, fuel: u64) -> (String, Outcome) {
    let (mut printed, settings) = (Vec::new(), Settings { fuel: Some(fuel), ..Settings::default() });
    let outcome = run(program, settings, &mut io::empty(), &mut printed, &mut io::sink());
    (String::from_utf8_lossy(&printed).into_owned(), outcome)
}
