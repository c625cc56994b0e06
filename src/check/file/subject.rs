//! One of the two programs under comparison, and the tests that it is put to.

use std::fmt::{self, Display};

use super::caller::Caller;
use super::exports::Exports;
use super::sample::{Sample, with_one_shrunk, without_one};
use crate::check::observation::{End, Observation, Transcript};
use crate::eval::{self, Channels, Code, Machine, Stats};
use crate::ir::{Binding, ItemKind, Label, Names, Native, Op, Prim, Program, Semantics, Type, Var};
use crate::lower::{self, Purpose};
use crate::pipeline::{Ending, Job, Language, Rejection, Stage};
use crate::source::Source;

/// The start of the names under which the exports are bound again at the end of the text.
const HANDLE: &str = "fopt_export_";

#[derive(Clone, Debug)]
pub enum Test {
    /// Runs the whole program on these lines.
    Program(Vec<Sample>),
    /// Runs the definitions on these lines, then makes the calls in order.
    Calls(Vec<Sample>, Vec<Call>),
}

#[derive(Clone, Debug)]
pub struct Call {
    /// An index into the exports.
    pub export: usize,
    pub args: Vec<Sample>,
}

/// What both programs are tested through.
pub struct Interface {
    pub exports: Exports,
    pub declarations: Names,
}

pub enum Subject {
    Procedures(Box<(Job, Stage)>),
    Functions {
        whole: Box<Program>,
        /// Without the statements at its end.
        definitions: Box<Program>,
        handles: Vec<Var>,
        /// It was translated from procedures, whose failures all count as one.
        translated: bool,
    },
}

/// A subject that is ready to run.
pub enum Runner<'a> {
    Procedures(&'a (Job, Stage)),
    Functions { whole: Box<Code<'a>>, definitions: Box<Code<'a>>, handles: &'a [Var], translated: bool },
}

#[derive(Clone, Copy)]
pub struct Fuel {
    pub program: u64,
    pub call: u64,
}

impl Subject {
    /// Reads `source` as `job` would, for running. Its exports get names that survive the dissolving of modules.
    pub fn of_text(source: &Source, job: &Job, semantics: Semantics, exports: &Exports) -> Result<Subject, Rejection> {
        let handles: String =
            exports.keys().enumerate().map(|(index, path)| format!("\nlet {HANDLE}{index} = {path}")).collect();
        let source = Source::new(source.name(), [source.bytes(), handles.as_bytes()].concat());
        let options = lower::Options { semantics: Some(semantics), interface: None, ..job.lowering(Purpose::Run) };
        let whole = lower::read(&source, &options)?;
        let is_handle = |var: &Var| whole.names[*var].name.starts_with(HANDLE);
        let handles = whole.bindings().flat_map(Binding::defs).map(|def| def.var).filter(is_handle).collect();
        let translated = job.language() == Language::Procedures;
        Ok(Subject::Functions {
            definitions: Box::new(without_statements(&whole)),
            whole: Box::new(whole),
            handles,
            translated,
        })
    }

    pub fn of_stage(stage: &Stage, job: &Job, exports: &Exports) -> Result<Subject, Rejection> {
        match stage {
            Stage::Procedures(_) => Ok(Subject::Procedures(Box::new((job.clone(), stage.clone())))),
            Stage::Functions(program) => {
                Subject::of_text(&Source::new(job.source.name(), stage.text()), job, program.names.semantics, exports)
            }
        }
    }

    pub fn reads_input(&self) -> bool {
        let Subject::Functions { whole, .. } = self else { return true };
        let mut reads = false;
        for def in whole.bindings().flat_map(Binding::defs) {
            def.value.walk(&mut |term| {
                reads |= matches!(term.op, Op::Prim(Prim::Native(Native::InputChar | Native::InputLine), _));
            });
        }
        reads
    }

    pub fn runner(&self) -> Runner<'_> {
        match self {
            Subject::Procedures(procedures) => Runner::Procedures(procedures),
            Subject::Functions { whole, definitions, handles, translated } => {
                let compile = |program| Box::new(Code::compile(program, "Main", false));
                Runner::Functions {
                    whole: compile(whole),
                    definitions: compile(definitions),
                    handles,
                    translated: *translated,
                }
            }
        }
    }
}

/// Drops what follows the last named definition, so that a function can be tested without running `main`.
fn without_statements(program: &Program) -> Program {
    let mut program = program.clone();
    let defines = |kind: &ItemKind, wanted: &dyn Fn(Var) -> bool| matches!(kind, ItemKind::Code(binding) if binding.defs().iter().any(|def| wanted(def.var)));
    let is_handle = |var: Var| program.names[var].name.starts_with(HANDLE);
    let is_named = |var: Var| !program.names[var].temporary && !is_handle(var);
    let last = program.items.iter().rposition(|item| defines(&item.kind, &is_named));
    let rest = program.items.split_off(last.map_or(0, |last| last + 1));
    program.items.extend(rest.into_iter().filter(|item| defines(&item.kind, &is_handle)));
    program
}

/// The labels and types of a function's parameters, and the type of its result.
pub fn signature(mut ty: &Type) -> (Vec<(&Label, &Type)>, &Type) {
    let mut parameters = Vec::new();
    while let Type::Arrow(arrow) = ty {
        parameters.push((&arrow.0, &arrow.1));
        ty = &arrow.2;
    }
    (parameters, ty)
}

fn input_text(lines: &[Sample]) -> String {
    let line = |sample: &Sample| match sample {
        Sample::Int(number) => format!("{number}\n"),
        Sample::String(text) => format!("{text}\n"),
        _ => String::new(),
    };
    lines.iter().map(line).collect()
}

impl Runner<'_> {
    /// One observation for the program, or one for each call, up to the first that does not end.
    pub fn run(&self, test: &Test, interface: &Interface, fuel: Fuel) -> Vec<Observation> {
        let (Test::Program(lines) | Test::Calls(lines, _)) = test;
        let input = input_text(lines);
        match (self, test) {
            (Runner::Procedures(procedures), _) => vec![run_procedures(procedures, &input, fuel.program)],
            (Runner::Functions { whole, translated: true, .. }, _) => {
                vec![run_translation(whole, &input, fuel.program)]
            }
            (Runner::Functions { whole, .. }, Test::Program(_)) => {
                vec![Observation::of_program(whole, input.as_bytes(), fuel.program)]
            }
            (Runner::Functions { definitions, handles, .. }, Test::Calls(_, calls)) => {
                run_calls(definitions, handles, &input, calls, interface, fuel)
            }
        }
    }
}

fn run_procedures((job, stage): &(Job, Stage), input: &str, fuel: u64) -> Observation {
    let mut output = Vec::new();
    let channels = Channels { stdin: &mut input.as_bytes(), stdout: &mut output, stderr: &mut std::io::sink() };
    let end = match job.run(stage, Some(fuel), channels).ending {
        Ending::Status(0) => End::Exited(0),
        Ending::Stopped(status, _) if status == eval::Ending::OutOfFuel.status() => End::OutOfFuel,
        _ => End::Failed,
    };
    Observation { output, end, stats: Stats::default() }
}

fn run_translation(code: &Code, input: &str, fuel: u64) -> Observation {
    let mut seen = Observation::of_program(code, input.as_bytes(), fuel);
    if let End::Raised(_) = seen.end {
        seen.end = End::Failed;
    }
    seen
}

fn run_calls(
    code: &Code,
    handles: &[Var],
    input: &str,
    calls: &[Call],
    interface: &Interface,
    fuel: Fuel,
) -> Vec<Observation> {
    let (names, declarations, semantics) = (code.names, &interface.declarations, code.names.semantics);
    let (mut stdin, transcript) = (input.as_bytes(), Transcript::default());
    let channels = Channels { stdin: &mut stdin, stdout: &mut transcript.clone(), stderr: &mut transcript.clone() };
    let machine = &mut Machine::new(code, channels, None);
    machine.refuel(Some(fuel.program));
    let defined = machine.run_top_level().map(|_| End::Returned);
    let mut defined = transcript.conclude(machine, semantics, defined);
    if defined.end != End::Returned {
        defined.end = End::Stuck("the definitions do not run to their end".to_owned());
        return vec![defined];
    }
    let (caller, mut seen) = (Caller { names, declarations, transcript: transcript.clone() }, Vec::new());
    for call in calls {
        machine.refuel(Some(fuel.call));
        let function = machine.global(handles[call.export]).expect("a handle is a top-level variable");
        let result = caller.call(machine, function, &call.args, signature(&interface.exports[call.export]).1);
        let observation = transcript.conclude(machine, semantics, result);
        let goes_on = matches!(observation.end, End::Returned | End::Raised(_) | End::Failed);
        seen.push(observation);
        if !goes_on {
            break;
        }
    }
    seen
}

impl Test {
    pub fn shrinks(&self) -> Vec<Test> {
        fn smaller<T: Clone>(items: &[T], shrinks: impl Fn(&T) -> Vec<T>) -> impl Iterator<Item = Vec<T>> {
            without_one(items).into_iter().chain(with_one_shrunk(items, shrinks))
        }
        let smaller_call = |call: &Call| {
            with_one_shrunk(&call.args, Sample::shrinks).into_iter().map(|args| Call { args, ..*call }).collect()
        };
        match self {
            Test::Program(lines) => smaller(lines, Sample::shrinks).map(Test::Program).collect(),
            Test::Calls(lines, calls) => (smaller(calls, smaller_call).map(|calls| Test::Calls(lines.clone(), calls)))
                .chain(smaller(lines, Sample::shrinks).map(|lines| Test::Calls(lines, calls.clone())))
                .collect(),
        }
    }

    /// A line for the input, and one for each call.
    pub fn shown<'a>(&'a self, exports: &'a Exports) -> impl Display + 'a {
        Shown(self, exports)
    }
}

struct Shown<'a>(&'a Test, &'a Exports);

impl Display for Shown<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (lines, calls) = match self.0 {
            Test::Program(lines) if lines.is_empty() => return writeln!(out, "the whole program, with no input"),
            Test::Program(lines) => return writeln!(out, "the whole program, with the input {:?}", input_text(lines)),
            Test::Calls(lines, calls) => (lines, calls),
        };
        if !lines.is_empty() {
            writeln!(out, "(* with the input {:?} *)", input_text(lines))?;
        }
        for (call, (path, ty)) in calls.iter().filter_map(|call| Some((call, self.1.get_index(call.export)?))) {
            out.write_str(path)?;
            for ((label, _), arg) in signature(ty).0.into_iter().zip(&call.args) {
                match label {
                    Label::Positional => write!(out, " {arg}")?,
                    Label::Named(name) => write!(out, " ~{name}:{arg}")?,
                    Label::Optional(name) => write!(out, " ?{name}:{arg}")?,
                }
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
