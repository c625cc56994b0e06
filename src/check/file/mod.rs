//! `fopt check`: compares a file with its optimized self, or with another file.
//!
//! Both programs run whole, on generated input, and each exported function is called on arguments
//! drawn from its type. An optimized program is run from its printed text, as the user would get it.

mod caller;
mod comparison;
mod exports;
mod sample;
mod sampler;
mod subject;

use super::observation::Promise;
use super::{Report, counted, indented};
use crate::ir::{ItemKind, Names, Semantics, Type};
use crate::lower::Purpose;
use crate::pipeline::{Job, READ, Rejection, Stage, TRANSLATE};
use crate::record::Recorder;
use crate::source::Source;
use comparison::{Comparison, Tallies, Tally};
use exports::{Exports, exports};
use subject::{Interface, Runner, Subject, Test};

#[derive(Clone, Copy)]
pub struct Settings {
    pub seed: u64,
    /// The number of runs of a program that reads, and of calls of each function.
    pub tests: u64,
    /// The steps that one run of the program may take.
    pub fuel: u64,
}

/// A file that cannot be read or run, and why.
pub type Refusal = (Source, Rejection);

/// A file as it was written.
struct Original<'a> {
    job: &'a Job,
    interface: Interface,
    /// It does something besides defining names.
    runs_whole: bool,
    /// What cannot be tested, and why.
    left_out: Vec<(String, String)>,
}

impl<'a> Original<'a> {
    fn read(job: &'a Job) -> Result<Self, Refusal> {
        let refuse = |errors| (job.source.clone(), errors);
        job.read(Purpose::Run).map_err(refuse)?;
        let (exports, declarations, runs_whole) = match job.read(Purpose::Optimize).map_err(refuse)? {
            Stage::Procedures(_) => (Exports::default(), Names::new(Semantics::Eager), true),
            Stage::Functions(program) => {
                let runs = program.items.iter().any(|item| match &item.kind {
                    ItemKind::Code(binding) => binding.defs().iter().any(|def| def.value.as_lambda().is_none()),
                    ItemKind::Declaration(declared) => declared.runs.is_some(),
                    kind => matches!(kind, ItemKind::Result(_)),
                });
                (exports(&program), program.names, runs)
            }
        };
        let mut original =
            Original { job, interface: Interface { exports, declarations }, runs_whole, left_out: Vec::new() };
        original.leave_out("its type is one that fopt does not model", |_, ty| *ty == Type::Unknown);
        Ok(original)
    }

    fn leave_out(&mut self, why: &str, unfit: impl Fn(&str, &Type) -> bool) {
        let exports = &mut self.interface.exports;
        self.left_out
            .extend(exports.extract_if(.., |path, ty| unfit(path, ty)).map(|(path, _)| (path, why.to_owned())));
    }

    fn subject(&self, exports: &Exports) -> Result<Subject, Refusal> {
        let (job, semantics) = (self.job, self.interface.declarations.semantics);
        let subject = match job.read(Purpose::Run) {
            Ok(stage @ Stage::Procedures(_)) => Subject::of_stage(&stage, job, exports),
            _ => Subject::of_text(&job.source, job, semantics, exports),
        };
        subject.map_err(|errors| (job.source.clone(), errors))
    }
}

/// Tests that the passes keep the file's behaviour.
pub fn against_optimized(job: &Job, settings: Settings) -> Result<Report, Refusal> {
    let original = Original::read(job)?;
    let (interface, refuse) = (&original.interface, |errors| (job.source.clone(), errors));
    let first = original.subject(&interface.exports)?;
    let promise = Promise { optimized: true, relaxed: job.options.relaxed };
    let comparison = Comparison { first: first.runner(), interface, promise, settings };
    let optimized = job.optimize(&mut Recorder::default(), &mut |_, _| {}).map_err(refuse)?;
    let (text, test) = match Subject::of_stage(&optimized, job, &interface.exports) {
        Err(errors) => (format!("The optimized program does not read back: {}\n", errors[0].message), None),
        Ok(second) => match comparison.search(&second.runner(), original.runs_whole, first.reads_input()) {
            Ok(tallies) => return Ok(summary(&tallies, &original)),
            Err(test) => (difference(&comparison, &second.runner(), &test, ["before", "after"]), Some(test)),
        },
    };
    Ok(Report { passed: false, text: text + &blame(job, &comparison, test.as_ref()) })
}

/// Tests that two files behave the same, in all that both export.
pub fn against_other(job: &Job, other: &Job, settings: Settings) -> Result<Report, Refusal> {
    let (mut original, rewrite) = (Original::read(job)?, Original::read(other)?);
    let (ours, theirs) = (original.interface.exports.clone(), &rewrite.interface);
    let only_in = |job: &Job| format!("only {} has it", job.source.name());
    let added = theirs.exports.keys().filter(|path| !ours.contains_key(*path));
    original.left_out.extend(added.map(|path| (path.clone(), only_in(other))));
    original.leave_out(&only_in(job), |path, _| !theirs.exports.contains_key(path));
    let declarations = original.interface.declarations.clone();
    let differs =
        |path: &str, ty: &Type| !exports::agree(ty, &declarations, &theirs.exports[path], &theirs.declarations);
    original.leave_out("its types differ", differs);

    let interface = &original.interface;
    let (first, second) = (original.subject(&interface.exports)?, rewrite.subject(&interface.exports)?);
    let comparison = Comparison { first: first.runner(), interface, promise: Promise::default(), settings };
    let (runs_whole, reads_input) =
        (original.runs_whole || rewrite.runs_whole, first.reads_input() || second.reads_input());
    Ok(match comparison.search(&second.runner(), runs_whole, reads_input) {
        Ok(tallies) => summary(&tallies, &original),
        Err(test) => {
            let text = difference(&comparison, &second.runner(), &test, [job.source.name(), other.source.name()]);
            Report { passed: false, text }
        }
    })
}

fn difference(comparison: &Comparison, second: &Runner, test: &Test, [left, right]: [&str; 2]) -> String {
    let mut text = format!("The programs differ on\n{}", indented(test.shown(&comparison.interface.exports)));
    if let Some((before, after)) = comparison.difference(second, test) {
        text += &format!("{left}: {}\n{right}: {}\n", before.describe(&after), after.describe(&before));
    }
    text
}

/// Names the first step whose result does not read back, or fails the test.
fn blame(job: &Job, comparison: &Comparison, test: Option<&Test>) -> String {
    let is_wrong = |stage: &Stage| match Subject::of_stage(stage, job, &comparison.interface.exports) {
        Ok(subject) => test.is_some_and(|test| comparison.difference(&subject.runner(), test).is_some()),
        Err(_) => true,
    };
    let mut culprit = None;
    let mut watch = |step, stage: &Stage| culprit = culprit.or_else(|| is_wrong(stage).then_some(step));
    match job.optimize(&mut Recorder::default(), &mut watch).ok().and(culprit) {
        Some(READ) => "No pass is at fault: the difference comes of reading and printing.\n".to_owned(),
        Some(TRANSLATE) => "No pass is at fault: the difference comes of the translation into functions.\n".to_owned(),
        Some(pass) => format!("The first pass at fault is `{pass}`.\n"),
        None => String::new(),
    }
}

fn summary(tallies: &Tallies, original: &Original) -> Report {
    let total = |count: fn(&Tally) -> u64| tallies.values().map(count).sum::<u64>();
    let runs = tallies.get(&None).map_or(0, |tally| tally.same);
    let (calls, tested) = (total(|tally| tally.same) - runs, total(|tally| u64::from(tally.same > 0)) - runs.min(1));
    let agreed = [
        (runs, format!("{} of the program", counted(runs, "run"))),
        (calls, format!("{} of {}", counted(calls, "test"), counted(tested, "exported value"))),
    ];
    let agreed: Vec<String> = agreed.into_iter().filter(|(count, _)| *count > 0).map(|(_, text)| text).collect();
    let mut text = if agreed.is_empty() {
        "Nothing could be compared.\n".to_owned()
    } else {
        format!("No difference in {}.\n", agreed.join(" and "))
    };
    for (export, tally) in tallies {
        let path = export.and_then(|index| original.interface.exports.get_index(index));
        let name = path.map_or_else(|| "the program".to_owned(), |(path, _)| format!("`{path}`"));
        let unknown = [
            (tally.out_of_fuel, "out of fuel"),
            (tally.out_of_stack, "out of stack"),
            (tally.unpromised, "outside the relaxed promise"),
        ];
        for (count, why) in unknown.into_iter().filter(|(count, _)| *count > 0) {
            text += &format!("No verdict on {} of {name}: {why}.\n", counted(count, "run"));
        }
        text.extend(tally.obstacle.iter().map(|why| format!("Could not test {name}: {why}.\n")));
    }
    text.extend(original.left_out.iter().map(|(path, why)| format!("Could not test `{path}`: {why}.\n")));
    Report { passed: !agreed.is_empty(), text }
}
