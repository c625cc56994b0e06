//! `fopt run`

use std::io::{self, BufWriter, IsTerminal, Write};

use super::arguments::Run;
use super::console::Console;
use super::{Failure, Status};
use crate::eval::Channels;
use crate::pipeline::{Ending, Finished, Job, Passes};

pub fn command(arguments: &Run, console: Console) -> Status {
    let job = arguments.reading.job(&arguments.file, arguments.optimizing.options(Passes::none()))?;
    let runnable = arguments.showing.watch(&job, Job::runnable, console)?;
    let capacity = if io::stdout().is_terminal() { 0 } else { 1 << 16 };
    let mut stdout = BufWriter::with_capacity(capacity, io::stdout().lock());
    let mut stderr = ProgramStderr { ends_in_break: true };
    let channels = Channels { stdin: &mut io::stdin().lock(), stdout: &mut stdout, stderr: &mut stderr };
    let Finished { ending, stats } = job.run(&runnable, arguments.fuel, channels);
    stdout.flush().map_err(Failure::of_stdout)?;
    let has_more_to_say = arguments.stats || matches!(ending, Ending::Stopped(..));
    if has_more_to_say && !stderr.ends_in_break {
        _ = writeln!(stderr);
    }
    let status = match ending {
        Ending::Status(status) => status,
        Ending::Stopped(status, why) => {
            console.diagnostics(&job.source, &[why]);
            status
        }
        Ending::Disconnected(kind) => return Err(Failure::of_stdout(kind.into())),
    };
    if arguments.stats {
        console.counts(&stats);
    }
    Ok(status)
}

/// Remembers whether a line is unfinished, since an error or the counts must start their own.
struct ProgramStderr {
    ends_in_break: bool,
}

impl Write for ProgramStderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = io::stderr().write(bytes)?;
        self.ends_in_break = bytes[..count].last().map_or(self.ends_in_break, |&last| last == b'\n');
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stderr().flush()
    }
}
