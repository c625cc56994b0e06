//! The independent judge: `ocamlopt` must agree with the interpreter, before and after the passes.

use std::io;

use super::compiler::{Compiled, compile_and_run};
use super::trial::{Fault, Survivor, Trial};
use crate::check::observation::{End, Observation, Verdict};
use crate::ir::Semantics;
use crate::pipeline::{Emit, Job, Options, Stage};
use crate::record::Recorder;
use crate::source::Source;

/// How many trials go into one file.
pub const BATCH: usize = 50;

pub enum Ruling {
    Agreed,
    /// The interpreter gave no verdict or found a fault, or `ocamlopt` itself crashes on the input.
    NotCompiled,
    /// The program's order of evaluation is one on which `ocamlc` and `ocamlopt` disagree.
    Ambiguous,
    Faulty(Fault),
}

/// A trial as text, with what the interpreter saw.
struct Entry {
    /// None for a lazy program, which only fopt can compile.
    before: Option<Vec<u8>>,
    after: Vec<u8>,
    expected: Observation,
}

impl Entry {
    fn of(trial: &Trial) -> Option<Entry> {
        let Survivor { verdict, mut expected, optimized } = trial.run(&mut Recorder::default()).ok()?;
        if let End::Raised(_) = expected.end {
            expected.end = End::Failed;
        }
        let text = trial.program.to_string().into_bytes();
        let job = Job::new(Source::new("main.ml", &text), Options { emit: Emit::Ocaml, ..Options::default() });
        let before = (trial.program.semantics == Semantics::Eager).then_some(text);
        (verdict == Verdict::Same).then(|| Entry { before, after: job.emit(Stage::Functions(optimized)), expected })
    }

    /// What a lazy program prints before it fails is not promised.
    fn is_met_by(&self, seen: &Observation) -> bool {
        let is_undefined = self.before.is_none() && seen.end == End::Failed;
        seen.end == self.expected.end && (is_undefined || seen.output == self.expected.output)
    }

    fn rule(&self, before: Option<Compiled>, after: Compiled) -> io::Result<Ruling> {
        let differs = |property, seen| Fault::between(property, ["interpreter", "ocamlopt"], &self.expected, seen);
        let fault = match (&before, &after) {
            (Some(Err(message)), _) if message.starts_with(">> Fatal error") => return Ok(Ruling::NotCompiled),
            (Some(Err(message)), _) => Fault::new("ocamlopt accepts a generated program", message),
            (_, Err(message)) => return Ok(Ruling::Faulty(Fault::new("ocamlopt accepts the result", message))),
            (Some(Ok(seen)), _) if !self.is_met_by(seen) => differs("the interpreter agrees with ocamlopt", seen),
            (_, Ok(seen)) if !self.is_met_by(seen) => differs("the compiled result keeps behaviour", seen),
            _ => return Ok(Ruling::Agreed),
        };
        if let (Some(text), Some(Ok(native))) = (&self.before, &before)
            && let [Ok(bytecode)] = &compile_and_run("ocamlc", &[text])?[..]
            && (&bytecode.output, &bytecode.end) != (&native.output, &native.end)
        {
            return Ok(Ruling::Ambiguous);
        }
        Ok(Ruling::Faulty(fault))
    }
}

/// A ruling for each trial, made when it is asked for.
pub fn judge(trials: &[Trial]) -> io::Result<impl Iterator<Item = io::Result<Ruling>> + use<>> {
    let entries: Vec<Option<Entry>> = trials.iter().map(Entry::of).collect();
    let texts = entries.iter().flatten().flat_map(|entry| entry.before.iter().chain([&entry.after]));
    let mut compiled = compile_and_run("ocamlopt", &texts.map(Vec::as_slice).collect::<Vec<_>>())?.into_iter();
    Ok(entries.into_iter().map(move |entry| {
        let Some(entry) = entry else { return Ok(Ruling::NotCompiled) };
        let before = entry.before.as_ref().and_then(|_| compiled.next());
        compiled.next().map_or(Ok(Ruling::NotCompiled), |after| entry.rule(before, after))
    }))
}

/// Tries the smaller trials a few at a time, since starting the compiler is what costs.
pub fn shrink(mut trial: Trial, mut fault: Fault) -> io::Result<(Trial, Fault)> {
    const AT_ONCE: usize = 8;
    let mut candidates = trial.shrinks();
    loop {
        let some: Vec<Trial> = candidates.by_ref().take(AT_ONCE).collect();
        if some.is_empty() {
            return Ok((trial, fault));
        }
        for (ruling, candidate) in judge(&some)?.zip(some) {
            if let Ruling::Faulty(found) = ruling?
                && found.property == fault.property
            {
                (candidates, trial, fault) = (candidate.shrinks(), candidate, found);
                break;
            }
        }
    }
}
