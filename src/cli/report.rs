//! `fopt report`

use super::arguments::Report;
use super::job::rejected;
use super::{Status, files};
use crate::pipeline::Passes;
use crate::report::{Trial, page};

pub fn command(arguments: &Report) -> Status {
    let job = arguments.reading.job(&arguments.file, arguments.optimizing.options(Passes::default()))?;
    let stdin = arguments.input.as_deref().map(files::read).transpose()?.unwrap_or_default();
    let html = page(&job, &Trial { stdin, fuel: arguments.fuel }).map_err(rejected(&job))?;
    files::write(arguments.output.as_deref(), html.as_bytes()).map(|()| 0)
}
