//! Interprets a program of either language, optimized or not.

use std::io::ErrorKind;
use std::path::Path;

use super::{Emit, Job, Passes, Rejection, Stage, Watcher};
use crate::eval::{self, Channels};
use crate::ir::Program;
use crate::lower::{self, Purpose};
use crate::record::Recorder;
use crate::source::{Diagnostic, Source, Span};
use crate::{print, procedures};

/// The exit status of a run that reached its limit on steps.
pub const OUT_OF_FUEL: u8 = 3;

/// A run that is over.
pub struct Finished {
    pub ending: Ending,
    /// What the run cost, by name.
    pub stats: Vec<(&'static str, u64)>,
}

pub enum Ending {
    /// The program has ended, well or badly, and has said all that there is to say.
    Status(u8),
    /// The run stopped with this status, for a reason that the user has yet to be told.
    Stopped(u8, Diagnostic),
    Disconnected(ErrorKind),
}

impl Finished {
    /// One of the counts, or 0 if the program's language has no such thing.
    pub fn count(&self, wanted: &str) -> u64 {
        self.stats.iter().find(|(name, _)| *name == wanted).map_or(0, |(_, count)| *count)
    }
}

impl Job {
    /// The program after the passes, in the form that is interpreted.
    pub fn runnable(&self, recorder: &mut Recorder, watch: Watcher) -> Result<Stage, Rejection> {
        let written = self.read(Purpose::Run)?;
        if self.options.passes == Passes::none() {
            return Ok(written);
        }
        let mut job = self.clone();
        let stays = matches!(written, Stage::Procedures(_)) && self.options.passes.only_for_functions().is_none();
        job.options.emit = if stays { Emit::Imp } else { Emit::Source };
        match job.optimize(recorder, watch)? {
            Stage::Functions(program) => self.read_back(&program).map(Stage::Functions),
            procedures => Ok(procedures),
        }
    }

    /// Optimized code may hold text that is carried as written, so it runs by way of its own text.
    pub fn read_back(&self, program: &Program) -> Result<Program, Rejection> {
        let text = Source::new(self.source.name(), print::program(program));
        let options =
            lower::Options { interface: None, semantics: Some(program.names.semantics), ..self.lowering(Purpose::Run) };
        lower::read(&text, &options).map_err(|errors| {
            let elsewhere = |error: Diagnostic| {
                let line = text.line_column(error.span.start).0;
                Diagnostic::error(Span::NONE, format!("line {line} of the optimized program: {}", error.message))
            };
            errors.into_iter().map(elsewhere).collect()
        })
    }

    pub fn run(&self, runnable: &Stage, fuel: Option<u64>, channels: Channels) -> Finished {
        let Channels { stdin, stdout, stderr } = channels;
        let stopped = |status, message: String| Ending::Stopped(status, Diagnostic::error(Span::NONE, message));
        let out_of_fuel = || stopped(OUT_OF_FUEL, format!("out of fuel after {} steps", fuel.unwrap_or_default()));
        match runnable {
            Stage::Functions(program) => {
                let settings = eval::Settings { fuel, module: self.module_name() };
                let eval::Outcome { ending, stats } = eval::run(program, settings, stdin, stdout, stderr);
                let ending = match ending {
                    eval::Ending::OutOfFuel => out_of_fuel(),
                    eval::Ending::Stuck(why) => stopped(1, why),
                    eval::Ending::Disconnected(kind) => Ending::Disconnected(kind),
                    ended => Ending::Status(ended.status()),
                };
                Finished { ending, stats: entries(stats) }
            }
            Stage::Procedures(program) => {
                let outcome = procedures::run(program, fuel, stdin, stdout);
                let ending = match outcome.ending {
                    procedures::Ending::Finished => Ending::Status(0),
                    procedures::Ending::Failed(why) => Ending::Stopped(2, why),
                    procedures::Ending::OutOfFuel => out_of_fuel(),
                    procedures::Ending::Io(error) => Ending::Disconnected(error.kind()),
                };
                Finished { ending, stats: outcome.stats.entries() }
            }
        }
    }

    /// The name that OCaml gives the file as a module.
    pub fn module_name(&self) -> String {
        let file = Path::new(self.source.name()).file_name().unwrap_or_default().to_string_lossy();
        let mut letters = file.chars().take_while(|&letter| letter != '.');
        letters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(letters).collect()
    }
}

fn entries(stats: eval::Stats) -> Vec<(&'static str, u64)> {
    let eval::Stats { steps, calls, closures, blocks, thunks, max_stack } = stats;
    vec![
        ("steps", steps),
        ("calls", calls),
        ("closures", closures),
        ("blocks", blocks),
        ("thunks", thunks),
        ("max_stack", max_stack),
    ]
}
