//! The functions that the library offers.

use std::fmt;
use std::io::Cursor;

use crate::eval::Channels;
use crate::pipeline::{Ending, Job, Language, Options, Rejection, decode, on_kept_thread};
use crate::record::Recorder;
use crate::source::{Diagnostic, Source, Span, render};

/// Why an input was rejected. It displays as the command shows it: with positions, excerpts and hints.
///
/// The wording is for people, and may change in any release.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(String);

/// How an interpreted program ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// The exit status that `fopt run` would give: the program's own, or 3 if it ran out of fuel.
    pub status: u8,
    /// What the program printed. A calculus program prints its value.
    pub stdout: Vec<u8>,
    /// What it printed on stderr, and why it stopped if that was not its own choice.
    pub stderr: Vec<u8>,
    /// The steps that the interpreter took. What counts as a step may change in any release.
    pub steps: u64,
}

/// Optimizes the text of a file, as `fopt FILE` does, and returns the text of the result.
///
/// `name` appears in messages, and its extension tells the language: `.imp` for procedures, `.mli` for an
/// interface, which comes back unchanged, and anything else for OCaml. No file is opened, so a sibling `.mli`
/// is not seen. An option that is only for the other language is ignored.
///
/// # Errors
///
/// If the text is not a valid program, or is over the limits on size and nesting.
pub fn optimize(name: &str, text: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    if Language::named(name) == Language::Interface {
        return Ok(text.to_vec());
    }
    with_job(name, text, options, |job| Ok(job.emit(job.optimize(&mut Recorder::default(), &mut |_, _| {})?)))
}

/// Applies the passes in `options` to the text of a file, and interprets the result for at most `fuel` steps.
///
/// The default options apply every pass; [`Passes::none`](crate::Passes::none) runs the program as it is written.
/// `options.emit` is ignored. Without `fuel`, a program that never ends keeps this from returning.
///
/// # Errors
///
/// As for [`optimize`], and if the text is an interface or uses something that the interpreter lacks. A program
/// that starts and then fails is no error: see [`Run::status`].
///
/// ```
/// let text = b"let () = print_int (read_int () * 2)";
/// let run = fopt::run("double.ml", text, &fopt::Options::default(), b"21\n", None)?;
/// assert_eq!((run.status, run.stdout), (0, b"42".to_vec()));
/// # Ok::<(), fopt::Error>(())
/// ```
pub fn run(name: &str, text: &[u8], options: &Options, stdin: &[u8], fuel: Option<u64>) -> Result<Run, Error> {
    let stdin = stdin.to_vec();
    with_job(name, text, options, move |job| {
        if job.language() == Language::Interface {
            return Err(vec![Diagnostic::error(Span::NONE, "an .mli file has no code to run")]);
        }
        let runnable = job.runnable(&mut Recorder::default(), &mut |_, _| {})?;
        let (mut stdout, mut stderr) = (Vec::new(), Vec::new());
        let channels = Channels { stdin: &mut Cursor::new(stdin), stdout: &mut stdout, stderr: &mut stderr };
        let finished = job.run(&runnable, fuel, channels);
        let steps = finished.count("steps");
        let status = match finished.ending {
            Ending::Status(status) => status,
            Ending::Stopped(status, why) => {
                stderr.extend(render(&job.source, &[why], false).bytes());
                status
            }
            Ending::Disconnected(_) => 1,
        };
        Ok(Run { status, stdout, stderr, steps })
    })
}

fn with_job<T: Send + 'static>(
    name: &str,
    text: &[u8],
    options: &Options,
    work: impl FnOnce(&Job) -> Result<T, Rejection> + Send + 'static,
) -> Result<T, Error> {
    let source = decode(name, text).map_err(|error| Error(render(&Source::new(name, ""), &[error], false)))?;
    let job = Job::new(source, options.clone());
    on_kept_thread(move || work(&job).map_err(|errors| Error(render(&job.source, &errors, false))))
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.0.trim_end())
    }
}

impl std::error::Error for Error {}
