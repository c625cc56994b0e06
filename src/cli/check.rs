//! `fopt check` and `fopt selftest`

use super::arguments::{Check, Selftest};
use super::{Failure, REJECTED, Status, files};
use crate::check::{Report, campaign, file};
use crate::pipeline::Passes;

pub fn command(arguments: &Check) -> Status {
    let job = |path| arguments.reading.job(path, arguments.optimizing.options(Passes::default()));
    let settings = file::Settings { seed: arguments.seed, tests: arguments.tests.get(), fuel: arguments.fuel };
    let report = match &arguments.other {
        Some(other) => file::against_other(&job(&arguments.file)?, &job(other)?, settings),
        None => file::against_optimized(&job(&arguments.file)?, settings),
    };
    conclude(&report.map_err(|(source, errors)| Failure::Rejected(source, errors))?)
}

pub fn selftest(arguments: &Selftest) -> Status {
    let Selftest { seed, programs, compiled, ref passes } = *arguments;
    let report = campaign::run(&campaign::Settings { seed, programs, compiled, passes: passes.clone() });
    conclude(&report.map_err(|error| Failure::Io("cannot test with ocamlopt".into(), error))?)
}

fn conclude(report: &Report) -> Status {
    files::write(None, report.text.as_bytes())?;
    Ok(if report.passed { 0 } else { REJECTED })
}
