//! `fopt FILE`

use std::mem::ManuallyDrop;

use super::arguments::Optimize;
use super::console::Console;
use super::{Status, files};
use crate::pipeline::{Job, Language, Options, Passes};

pub fn command(arguments: &Optimize, console: Console) -> Status {
    let path = arguments.file.as_deref().expect("clap requires a file when there is no command");
    let result = if Language::named(&path.to_string_lossy()) == Language::Interface {
        files::read(path)?
    } else {
        let options = Options { emit: arguments.emit, ..arguments.optimizing.options(Passes::default()) };
        let job = arguments.reading.job(path, options)?;
        // The process is about to end, which frees the program faster than dropping it would.
        ManuallyDrop::new(job.printable(arguments.showing.watch(&job, Job::optimize, console)?)).text()
    };
    files::write(arguments.output.as_deref(), &result).map(|()| 0)
}
