//! One random program with its random choice of passes, and what the interpreter makes of them.

use std::cell::RefCell;
use std::fmt::{self, Display};
use std::panic::{self, AssertUnwindSafe};

use quickcheck::{Arbitrary, Gen};

use crate::analysis::values::Sensitivity;
use crate::check::dice::Dice;
use crate::check::generate::RandomProgram;
use crate::check::observation::{End, Observation, Promise, SPARE_FUEL, Verdict};
use crate::eval::{Code, Stats};
use crate::ir::{self, Item, ItemKind, Program, Semantics};
use crate::lower::{self, Purpose};
use crate::passes::{self, Pass, PassContext};
use crate::pipeline::{Job, Options, Passes};
use crate::record::Recorder;
use crate::source::{self, Diagnostic, Source};

const FUEL: u64 = 100_000;
/// The sizes of the programs. Most faults need only a small one, and a small one is quick.
const SIZES: [usize; 8] = [3, 4, 6, 6, 8, 10, 14, 24];
/// Printing and reading back cost as much as all the rest, so only some programs get them.
const READ_BACK_PERCENT: usize = 20;

/// For a lazy program, `strict` is drawn this many times as often as another pass.
const STRICT_WEIGHT: usize = 5;

/// A cost after the passes may be this many times the cost before, plus this much.
const ALLOCATION_MARGIN: (u64, u64) = (2, 40);
const STACK_MARGIN: (u64, u64) = (2, 40);
const STEP_MARGIN: (u64, u64) = (3, 400);

#[derive(Clone)]
pub struct Trial {
    pub program: RandomProgram,
    passes: Vec<&'static Pass>,
    whole_program: bool,
    pub relaxed: bool,
    sensitivity: Sensitivity,
    pub reads_back: bool,
}

/// A broken property.
pub struct Fault {
    pub property: &'static str,
    pub details: String,
}

/// A trial that broke no property.
pub struct Survivor {
    pub verdict: Verdict,
    pub expected: Observation,
    pub optimized: Program,
}

thread_local! {
    static LAST_PANIC: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Keeps panics off stderr: a trial reports them, and shrinking would repeat each many times.
pub fn record_panics() {
    panic::set_hook(Box::new(|cause| LAST_PANIC.set(cause.to_string())));
}

impl Fault {
    pub fn new(property: &'static str, details: impl Display) -> Fault {
        Fault { property, details: details.to_string() }
    }

    pub fn between(property: &'static str, [left, right]: [&str; 2], a: &Observation, b: &Observation) -> Fault {
        Fault::new(property, format!("{left}: {}\n{right}: {}", a.describe(b), b.describe(a)))
    }
}

impl Trial {
    /// With `fixed`, those are the passes; otherwise they are drawn too.
    pub fn draw(seed: u64, fixed: Option<&Passes>) -> Trial {
        let mut random = Gen::from_size_and_seed(SIZES[seed as usize % SIZES.len()], seed);
        let program = RandomProgram::arbitrary(&mut random);
        let mut dice = Dice::new(&mut random);
        let passes = match (fixed, dice.below(10)) {
            (Some(fixed), _) => fixed.on_functions().collect(),
            (None, 0) => Passes::default().on_functions().collect(),
            (None, roll) => {
                let count = if roll < 6 { 1 } else { 2 + dice.below(2) };
                let is_lazy = program.semantics == Semantics::Lazy;
                let weight = |pass: &Pass| if is_lazy && pass.name == "strict" { STRICT_WEIGHT } else { 1 };
                (0..count).filter_map(|_| dice.weighted(passes::PASSES, weight)).collect()
            }
        };
        let contexts = [Sensitivity::default(), Sensitivity::default(), Sensitivity::CallString(1), Sensitivity::Cpa];
        Trial {
            program,
            passes,
            whole_program: dice.percent(50),
            relaxed: dice.percent(8),
            sensitivity: contexts[dice.below(contexts.len())],
            reads_back: dice.percent(READ_BACK_PERCENT),
        }
    }

    /// Fewer passes or plainer options first, then smaller programs.
    pub fn shrinks(&self) -> impl Iterator<Item = Trial> + use<> {
        let mut plainer = Vec::new();
        for index in (0..self.passes.len()).rev() {
            plainer.push(Trial { passes: [&self.passes[..index], &self.passes[index + 1..]].concat(), ..self.clone() });
        }
        plainer.extend(self.relaxed.then(|| Trial { relaxed: false, ..self.clone() }));
        plainer.extend(self.whole_program.then(|| Trial { whole_program: false, ..self.clone() }));
        let sensitivity = Sensitivity::default();
        plainer.extend((self.sensitivity != sensitivity).then(|| Trial { sensitivity, ..self.clone() }));
        let trial = self.clone();
        plainer.into_iter().chain(self.program.shrink().map(move |program| Trial { program, ..trial.clone() }))
    }

    pub fn last_pass(&self) -> Option<&'static str> {
        self.passes.last().map(|pass| pass.name)
    }

    /// Holds the passes to every property that the interpreter can judge.
    pub fn run(&self, recorder: &mut Recorder) -> Result<Survivor, Fault> {
        let judged = panic::catch_unwind(AssertUnwindSafe(|| self.judge(recorder)));
        judged.unwrap_or_else(|_| Err(Fault::new("fopt does not panic", LAST_PANIC.take())))
    }

    fn judge(&self, recorder: &mut Recorder) -> Result<Survivor, Fault> {
        let options = Options { whole_program: self.whole_program, ..Options::default() };
        let job = Job::new(Source::new("main.ml", self.program.to_string()), options);
        let read = |purpose| lower::read(&job.source, &job.lowering(purpose)).map_err(|errors| rejected(&job, &errors));
        let mut program = read(Purpose::Optimize)?;
        let is_functor =
            |item: &Item| matches!(item.kind, ItemKind::Enter(id) if !program.names[id].parameters.is_empty());
        let runs_as_it_is = program.carried.is_empty() && !program.items.iter().any(is_functor);
        let reads_back = self.reads_back || !runs_as_it_is;
        let expected = if reads_back { observe(&read(Purpose::Run)?, FUEL) } else { observe(&program, FUEL) };
        if let End::Stuck(why) = &expected.end {
            return Err(Fault::new("a generated program runs", why));
        }
        self.optimize(&mut program, recorder)?;
        let fuel = if expected.end == End::OutOfFuel { FUEL } else { FUEL * SPARE_FUEL };
        let mut verdict = Verdict::Same;
        if runs_as_it_is {
            verdict = self.compare("the passes keep behaviour", &expected, &observe(&program, fuel))?;
        }
        if reads_back {
            let unreadable =
                |errors: Vec<Diagnostic>| Fault::new("the result reads back and type-checks", &errors[0].message);
            let seen = observe(&job.read_back(&program).map_err(unreadable)?, fuel);
            verdict = self.compare("the printed result keeps behaviour", &expected, &seen)?;
        }
        Ok(Survivor { verdict, expected, optimized: program })
    }

    fn optimize(&self, program: &mut Program, recorder: &mut Recorder) -> Result<(), Fault> {
        let (relaxed, sensitivity) = (self.relaxed, self.sensitivity);
        let mut context = PassContext::new(std::mem::take(recorder), relaxed, sensitivity);
        self.passes.iter().for_each(|pass| pass.apply(program, &mut context));
        *recorder = context.recorder;
        ir::lint(program).map_err(|broken| Fault::new("the IR is well formed", broken))
    }

    fn compare(&self, property: &'static str, before: &Observation, after: &Observation) -> Result<Verdict, Fault> {
        match before.verdict(after, Promise { optimized: true, relaxed: self.relaxed }) {
            Verdict::Different => Err(Fault::between(property, ["before", "after"], before, after)),
            Verdict::Same if before.end != End::Failed => self.within_margins(before.stats, after.stats),
            verdict => Ok(verdict),
        }
    }

    /// Strictness trades thunks for stack, so a lazy program's stack has no bound.
    fn within_margins(&self, before: Stats, after: Stats) -> Result<Verdict, Fault> {
        let allocated = |stats: Stats| stats.blocks + stats.closures + stats.thunks;
        let stack = |stats: Stats| if self.program.semantics == Semantics::Eager { stats.max_stack } else { 0 };
        let costs = [
            ("allocation stays within its margin", ALLOCATION_MARGIN, allocated(before), allocated(after)),
            ("the stack stays within its margin", STACK_MARGIN, stack(before), stack(after)),
            ("work stays within its margin", STEP_MARGIN, before.steps, after.steps),
        ];
        match costs.into_iter().find(|&(_, (factor, slack), before, after)| after > factor * before + slack) {
            Some((property, _, before, after)) => {
                Err(Fault::new(property, format!("before: {before}\nafter: {after}")))
            }
            None => Ok(Verdict::Same),
        }
    }
}

fn observe(program: &Program, fuel: u64) -> Observation {
    Observation::of_program(&Code::compile(program, "Main", false), b"", fuel)
}

fn rejected(job: &Job, errors: &[Diagnostic]) -> Fault {
    Fault::new("a generated program is accepted", source::render(&job.source, errors, false))
}

/// The command that repeats it.
impl Display for Trial {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let names: Vec<&str> = self.passes.iter().map(|pass| pass.name).collect();
        write!(out, "fopt main.ml --passes={}", if names.is_empty() { "none".to_owned() } else { names.join(",") })?;
        for (is_set, flag) in [(self.whole_program, " --whole-program"), (self.relaxed, " --relaxed")] {
            out.write_str(if is_set { flag } else { "" })?;
        }
        match self.sensitivity {
            Sensitivity::CallString(0) => Ok(()),
            Sensitivity::CallString(depth) => write!(out, " --context=callstring:{depth}"),
            Sensitivity::Cpa => out.write_str(" --context=cpa"),
        }
    }
}
