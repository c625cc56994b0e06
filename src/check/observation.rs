//! What can be seen of a run, and when two runs count as the same.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;

use crate::eval::{Channels, Code, Ending, Machine, Stats, Step, Stop, Value};
use crate::ir::{Semantics, Var};

/// Values are compared up to this many bytes of their text, since they may be infinite.
const SHOWN: usize = 4000;

#[derive(Clone, Debug)]
pub struct Observation {
    /// Both channels, with a note of each call of a function argument.
    pub output: Vec<u8>,
    pub end: End,
    pub stats: Stats,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    Returned,
    Exited(u8),
    Raised(String),
    /// Any failure of a lazy program, or of procedures.
    Failed,
    OutOfFuel,
    OutOfStack,
    Stuck(String),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Same,
    Different,
    /// With the end that prevents a verdict.
    Unknown(End),
}

/// What the second run owes to the first.
#[derive(Clone, Copy, Default)]
pub struct Promise {
    /// It is an optimized version with fuel to spare, so it must end if the first does. If it is
    /// not, its failures have source positions of their own.
    pub optimized: bool,
    pub relaxed: bool,
}

/// How many times the fuel of the first run the second gets.
pub const SPARE_FUEL: u64 = 20;

/// One text that several writers add to.
#[derive(Clone, Default)]
pub struct Transcript(Rc<RefCell<Vec<u8>>>);

impl Transcript {
    pub fn note(&self, text: &str) {
        self.0.borrow_mut().extend_from_slice(text.as_bytes());
    }

    /// Notes a value, or as much of it as the fuel allows.
    pub fn note_value(&self, machine: &mut Machine, value: &Value) -> Step<()> {
        let mut text = Vec::new();
        let shown = machine.show(value.clone(), SHOWN, &mut text);
        self.0.borrow_mut().append(&mut text);
        shown
    }

    /// Sums up the run that has given `result`, and starts afresh.
    pub fn conclude(&self, machine: &mut Machine, semantics: Semantics, result: Step<End>) -> Observation {
        let end = match result {
            _ if machine.take_overflow() => End::OutOfStack,
            Ok(end) => end,
            Err(Stop::Raise(exception)) if exception.exception_var() == Some(Var::OUT_OF_MEMORY) => End::OutOfStack,
            Err(Stop::Raise(_)) if semantics == Semantics::Lazy => End::Failed,
            Err(Stop::Raise(exception)) => {
                let mut text = Vec::new();
                let shown = machine.show(exception, SHOWN, &mut text);
                shown.map_or(End::OutOfFuel, |()| End::Raised(String::from_utf8_lossy(&text).into_owned()))
            }
            Err(Stop::End(ending)) => match *ending {
                Ending::Exited(status) => End::Exited(status),
                Ending::Stuck(why) => End::Stuck(why),
                _ => End::OutOfFuel,
            },
        };
        Observation { output: self.0.take(), end, stats: machine.stats() }
    }
}

impl Write for Transcript {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.borrow_mut().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Observation {
    pub fn of_program(code: &Code, mut stdin: &[u8], fuel: u64) -> Observation {
        let transcript = Transcript::default();
        let channels = Channels { stdin: &mut stdin, stdout: &mut transcript.clone(), stderr: &mut transcript.clone() };
        let mut machine = Machine::new(code, channels, None);
        machine.refuel(Some(fuel));
        let result = machine.run_to_end().map(|_| End::Exited(0));
        transcript.conclude(&mut machine, code.names.semantics, result)
    }

    pub fn verdict(&self, second: &Observation, promise: Promise) -> Verdict {
        let fails = matches!(self.end, End::Raised(_) | End::Failed);
        let may_conflict = !promise.relaxed && self.end != End::OutOfStack && second.end != End::OutOfStack;
        let conflicts = self.output.iter().zip(&second.output).any(|(a, b)| a != b);
        match (&self.end, &second.end) {
            _ if fails && promise.relaxed => Verdict::Unknown(End::Failed),
            (End::Stuck(_), _) => Verdict::Unknown(self.end.clone()),
            _ if conflicts && may_conflict => Verdict::Different,
            (End::OutOfFuel | End::OutOfStack, _) => Verdict::Unknown(self.end.clone()),
            (_, End::OutOfFuel | End::OutOfStack) if !promise.optimized || self.is_undefined() => {
                Verdict::Unknown(second.end.clone())
            }
            _ if self.output == second.output && self.end.is_like(&second.end, promise) => Verdict::Same,
            _ => Verdict::Different,
        }
    }

    /// In a lazy program, a failure may become a loop.
    fn is_undefined(&self) -> bool {
        self.end == End::Failed || self.output.windows("undefined".len()).any(|text| text == b"undefined")
    }

    /// In one line, with the part of a long output where it departs from the other's.
    pub fn describe(&self, other: &Observation) -> String {
        const CONTEXT: usize = 100;
        let common = self.output.iter().zip(&other.output).take_while(|(a, b)| a == b).count();
        let (start, end) = (common.saturating_sub(CONTEXT), self.output.len().min(common + CONTEXT));
        let dots = |cut: bool| if cut { "..." } else { "" };
        let text = String::from_utf8_lossy(&self.output[start..end]).replace('\n', "\\n");
        let output = format!("{}{text}{}", dots(start > 0), dots(end < self.output.len()));
        let end = match &self.end {
            End::Returned => return output,
            End::Exited(0) => "ends".to_owned(),
            End::Exited(status) => format!("exits with status {status}"),
            End::Raised(exception) => format!("raises {exception}"),
            End::Failed => "fails".to_owned(),
            End::OutOfFuel => "runs out of fuel".to_owned(),
            End::OutOfStack => "runs out of stack".to_owned(),
            End::Stuck(why) => format!("is stuck: {why}"),
        };
        if output.is_empty() { end } else { format!("prints `{output}` and {end}") }
    }
}

impl End {
    fn is_like(&self, other: &End, promise: Promise) -> bool {
        let both = |name| [self, other].iter().all(|end| matches!(end, End::Raised(text) if text.starts_with(name)));
        self == other || (!promise.optimized && (both("Match_failure ") || both("Assert_failure ")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const OPTIMIZED: Promise = Promise { optimized: true, relaxed: false };

    fn seen(output: &str, end: End) -> Observation {
        Observation { output: output.into(), end, stats: Stats::default() }
    }

    #[test]
    fn a_run_out_of_fuel_is_never_the_same() {
        let stopped = seen("ab", End::OutOfFuel);
        assert_eq!(stopped.verdict(&stopped, OPTIMIZED), Verdict::Unknown(End::OutOfFuel));
        assert_eq!(stopped.verdict(&seen("ax", End::OutOfFuel), OPTIMIZED), Verdict::Different);
    }

    #[test]
    fn only_an_optimized_version_must_end_in_time() {
        let (ended, stopped) = (seen("a", End::Exited(0)), seen("a", End::OutOfFuel));
        assert_eq!(ended.verdict(&stopped, OPTIMIZED), Verdict::Different);
        assert_eq!(ended.verdict(&stopped, Promise::default()), Verdict::Unknown(End::OutOfFuel));
    }

    #[test]
    fn the_relaxed_promise_says_nothing_of_a_run_that_dies() {
        let (died, ended) = (seen("", End::Raised("Exit".into())), seen("1", End::Exited(0)));
        assert_eq!(died.verdict(&ended, OPTIMIZED), Verdict::Different);
        assert_eq!(died.verdict(&ended, Promise { relaxed: true, ..OPTIMIZED }), Verdict::Unknown(End::Failed));
    }
}
