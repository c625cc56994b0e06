//! Runs a pipeline on unknown data, and writes down what cannot be done until the program runs.
//!
//! The machine is that of call-by-need. A call of a producer waits in a cell until a `match` needs
//! its first constructor, and a constructor that meets its `match` is never built. Whenever the
//! machine enters a recursive function, its whole state is compared with those seen before, ignoring
//! the unknown data. A state that has been seen becomes a call of the code written for it: a loop.
//!
//! Each step is a sound rewrite by itself: a call is unfolded, a known constructor is matched, or a
//! `let` moves past code with which it commutes. A step that would not be sound ends the attempt,
//! and names the stage that the next attempt must leave alone.

mod calls;
mod order;
mod states;
mod steps;
mod thunks;
mod values;
mod write;

use std::rc::Rc;

use super::functions::Functions;
use super::stages::{Failure, Instance, Stages};
use crate::analysis::effects::{Effect, Effects};
use crate::collections::{Map, Set};
use crate::ir::{Binding, ModuleId, Names, Op, Term, Var};
use crate::source::Span;
pub use order::{can_run_early, is_inert};
use states::Key;
use values::{Closure, Machine, Place, Value};

/// The most steps in one attempt.
const FUEL: usize = 4000;
/// Few pipelines have more.
const USUAL_BLOCKS: usize = 12;

/// What an attempt reads and extends.
pub struct Surroundings<'a> {
    pub functions: &'a Functions,
    pub names: &'a mut Names,
    pub effects: &'a mut Effects,
    pub stages: &'a mut Stages,
    pub module: ModuleId,
    /// The recursive functions inside which the pipeline stands; they are not unfolded.
    pub enclosing: &'a [Var],
    /// Unfold only what must be, so that the result is as small as it can be.
    pub is_frugal: bool,
}

/// The code for one state of the machine: a function of the state's unknown data.
///
/// Its parameters may have the names of its first caller's variables.
pub struct Block {
    pub var: Var,
    pub params: Vec<Var>,
    /// For each parameter, a variable of the source after which to name it.
    pub namesakes: Vec<Var>,
    /// The outermost and the innermost recursion that are running.
    pub between: (Option<Instance>, Option<Instance>),
    /// It runs a producer for a consumer that waits.
    pub is_fused: bool,
    pub body: Term,
}

/// What is left of a pipeline.
pub struct Residue {
    pub entry: Term,
    pub blocks: Vec<Block>,
    /// The variables whose values must be computed without a growing stack.
    pub flat: Set<Var>,
    /// The size of the source that was unfolded.
    pub source_size: usize,
    /// Some code was copied as it stood, so pipelines may remain in it.
    pub has_copies: bool,
}

enum Step<'a> {
    Run(Place<'a>),
    Return(Value<'a>),
    /// Makes a call that has all its arguments.
    Call(Closure<'a>),
    /// Runs the body of such a call.
    Enter(Rc<Closure<'a>>),
    Done(Op),
}

type Outcome<T> = Result<T, Failure>;

struct Driver<'a, 's> {
    functions: &'a Functions,
    around: Surroundings<'s>,
    /// The variables from this index on are the driver's own.
    first_new: usize,
    fuel: usize,
    /// The position of the code that is running, and the instance that it belongs to.
    span: Span,
    instance: Instance,
    /// The bindings of the term that is being written.
    written: Vec<Binding>,
    blocks: Vec<Block>,
    /// The block that is being written.
    current: Option<usize>,
    seen: Map<Key, Var>,
    /// The blocks that have no body yet.
    waiting: Vec<(usize, Machine<'a>, Step<'a>)>,
    flat: Set<Var>,
    unfolded: Set<(Instance, *const Term)>,
    source_size: usize,
    has_copies: bool,
    known_debts: Map<(Instance, Vec<Option<Var>>), Effect>,
    witnesses: Map<(*const Term, Vec<Option<Var>>), Var>,
    /// The stages whose calls all leave no debt.
    inert: Vec<Instance>,
    /// The debts that states have been told apart by.
    debts: Vec<Effect>,
    /// A function that does nothing.
    idle: Option<Var>,
}

pub fn drive<'a>(pipeline: &'a Term, around: Surroundings<'a>) -> Outcome<Residue> {
    let mut driver = Driver {
        functions: around.functions,
        first_new: around.names.vars().len(),
        around,
        fuel: FUEL,
        span: pipeline.span,
        instance: Instance::SITE,
        written: Vec::new(),
        blocks: Vec::with_capacity(USUAL_BLOCKS),
        current: None,
        seen: Map::with_capacity_and_hasher(USUAL_BLOCKS, Default::default()),
        waiting: Vec::new(),
        flat: Set::default(),
        unfolded: Set::default(),
        source_size: pipeline.size(),
        has_copies: false,
        known_debts: Map::default(),
        witnesses: Map::default(),
        inert: Vec::new(),
        debts: Vec::new(),
        idle: None,
    };
    let entry = driver.term(Machine::default(), Step::Run(Place::start(pipeline, Vec::new(), Instance::SITE)))?;
    while let Some((index, machine, step)) = driver.waiting.pop() {
        (driver.current, driver.span) = (Some(index), driver.blocks[index].body.span);
        driver.blocks[index].body = driver.term(machine, step)?;
    }
    let Driver { blocks, flat, source_size, has_copies, .. } = driver;
    Ok(Residue { entry, blocks, flat, source_size, has_copies })
}

impl<'a> Driver<'a, '_> {
    /// Runs the machine until it has written a whole term.
    fn term(&mut self, mut machine: Machine<'a>, mut step: Step<'a>) -> Outcome<Term> {
        let outer = (std::mem::take(&mut self.written), self.span, self.instance);
        let op = loop {
            self.spend()?;
            step = match step {
                Step::Run(place) => self.run(&mut machine, place)?,
                Step::Return(value) => self.give(&mut machine, value)?,
                Step::Call(call) => self.invoke(&mut machine, call)?,
                Step::Enter(closure) => Step::Run(self.place_inside(&machine, &closure)),
                Step::Done(op) => break op,
            };
        };
        let term = Term { bindings: std::mem::take(&mut self.written), op, span: self.span };
        (self.written, self.span, self.instance) = outer;
        Ok(without_last_name(term, self.around.names))
    }

    fn spend(&mut self) -> Outcome<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Failure::TooLarge)?;
        Ok(())
    }

    fn is_new(&self, var: Var) -> bool {
        var.index() >= self.first_new
    }
}

/// Turns `let x = e in x` into `e`.
fn without_last_name(mut term: Term, names: &Names) -> Term {
    match term.bindings.pop() {
        Some(Binding::Let(def)) if term.op == Op::Atom(def.var.into()) && !names.is_lazy(def.var) => {
            def.value.after(term.bindings)
        }
        last => {
            term.bindings.extend(last);
            term
        }
    }
}
