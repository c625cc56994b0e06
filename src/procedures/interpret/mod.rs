//! Runs flow graphs directly. Calls use a stack of its own, so recursion may go very deep.

mod block;

use std::io::{self, BufRead, Write};

pub use self::block::Value;
use self::block::{Block, ZERO};
use super::expr::{Cell, Expr, MAX_BLOCK, Op, Var, parse_digits};
use super::graph::{Action, Call, EXIT, Point, ProcId, Procedures};
use crate::ir::int63;
use crate::source::Diagnostic;

/// How many frames and local variables may be alive at once. This ends endless recursion.
const STACK_LIMIT: usize = 100_000_000;

pub struct Outcome {
    pub ending: Ending,
    pub stats: Stats,
}

#[derive(Debug)]
pub enum Ending {
    Finished,
    /// A division by zero, an index or size out of range, or input that is no integer.
    Failed(Diagnostic),
    OutOfFuel,
    Io(io::Error),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub steps: u64,
    pub calls: u64,
    pub blocks: u64,
    pub max_stack: u64,
    /// Arithmetic and comparisons.
    pub operations: u64,
    pub assignments: u64,
    pub loads: u64,
}

impl Stats {
    /// Closures and thunks are there to keep the keys the same for every kind of program.
    pub fn entries(&self) -> Vec<(&'static str, u64)> {
        vec![
            ("steps", self.steps),
            ("calls", self.calls),
            ("closures", 0),
            ("blocks", self.blocks),
            ("thunks", 0),
            ("max_stack", self.max_stack),
            ("operations", self.operations),
            ("assignments", self.assignments),
            ("loads", self.loads),
        ]
    }
}

/// Runs `main`, for at most `fuel` statements.
pub fn run(program: &Procedures, fuel: Option<u64>, input: &mut dyn BufRead, output: &mut dyn Write) -> Outcome {
    run_observed(program, fuel, input, output, |_| {})
}

/// Hands `observe` the state before each statement. Tests change it, to see what the result depends on.
pub(super) fn run_observed(
    program: &Procedures,
    fuel: Option<u64>,
    input: &mut dyn BufRead,
    output: &mut dyn Write,
    mut observe: impl FnMut(&mut State),
) -> Outcome {
    let mut machine = Machine { program, input, output, state: State::initial(program), stats: Stats::default() };
    machine.stats.max_stack = 1;
    let ending = loop {
        if Some(machine.stats.steps) == fuel {
            break Ending::OutOfFuel;
        }
        machine.stats.steps += 1;
        observe(&mut machine.state);
        if let Err(ending) = machine.step() {
            break *ending;
        }
    };
    let ending = machine.output.flush().map_or_else(Ending::Io, |()| ending);
    Outcome { ending, stats: machine.stats }
}

/// The block that stands for `M`.
const MEMORY: usize = 0;

#[derive(Clone, Copy)]
pub struct Frame {
    pub id: ProcId,
    pub point: Point,
    /// Where its locals start.
    base: usize,
}

pub struct State {
    pub frame: Frame,
    callers: Vec<Frame>,
    globals: Vec<Value>,
    locals: Vec<Value>,
    blocks: Vec<Block>,
}

impl State {
    fn initial(program: &Procedures) -> State {
        State {
            frame: Frame { id: program.main, point: program[program.main].entry, base: 0 },
            callers: Vec::new(),
            globals: vec![ZERO; program.globals.len()],
            locals: vec![ZERO; program[program.main].locals.len()],
            blocks: vec![Block::new(int63::MAX)],
        }
    }

    pub fn var(&mut self, var: Var) -> &mut Value {
        if var.is_local() { &mut self.locals[self.frame.base + var.index()] } else { &mut self.globals[var.index()] }
    }
}

struct Machine<'a> {
    program: &'a Procedures,
    input: &'a mut dyn BufRead,
    output: &'a mut dyn Write,
    state: State,
    stats: Stats,
}

type Step<T> = Result<T, Box<Ending>>;

impl From<io::Error> for Box<Ending> {
    fn from(error: io::Error) -> Box<Ending> {
        Box::new(Ending::Io(error))
    }
}

impl Machine<'_> {
    fn step(&mut self) -> Step<()> {
        let Frame { id, point, .. } = self.state.frame;
        if point == EXIT {
            return self.leave();
        }
        let node = &self.program[id][point];
        let mut way = 0;
        match &node.action {
            Action::Skip => {}
            Action::Assign(var, value) => self.evaluate(value).map(|value| self.assign(*var, value))?,
            Action::Read(var) => self.read().map(|value| self.assign(*var, Value::Int(value)))?,
            Action::New(var, size) => self.allocate(size).map(|block| self.assign(*var, block))?,
            Action::Store(cell, value) => {
                let (block, index) = self.locate(cell)?;
                let value = if block == MEMORY { Value::Int(self.number(value)?) } else { self.evaluate(value)? };
                self.state.blocks[block].set(index, value);
            }
            Action::Print(value) => self.number(value).map(|value| writeln!(self.output, "{value}"))??,
            Action::Test(test) => way = usize::from(!self.holds(test)?),
            Action::Call(call) => return self.enter(call),
        }
        self.state.frame.point = node.next[way];
        Ok(())
    }

    #[cold]
    fn fail<T>(&self, message: impl Into<String>) -> Step<T> {
        let Frame { id, point, .. } = self.state.frame;
        Err(Box::new(Ending::Failed(Diagnostic::error(self.program[id][point].span, message))))
    }

    fn assign(&mut self, var: Var, value: Value) {
        self.stats.assignments += 1;
        *self.state.var(var) = value;
    }

    fn enter(&mut self, call: &Call) -> Step<()> {
        let (callee, base) = (&self.program[call.callee], self.state.locals.len());
        if base + self.state.callers.len() > STACK_LIMIT {
            return self.fail(format!("the stack is over its limit of {STACK_LIMIT} frames and variables"));
        }
        self.state.locals.resize(base + callee.locals.len(), ZERO);
        for (param, arg) in call.inputs() {
            self.state.locals[base + param.index()] = self.evaluate(arg)?;
        }
        self.state.callers.push(self.state.frame);
        self.state.frame = Frame { id: call.callee, point: callee.entry, base };
        self.stats.calls += 1;
        self.stats.max_stack = self.stats.max_stack.max(self.state.callers.len() as u64 + 1);
        Ok(())
    }

    fn leave(&mut self) -> Step<()> {
        let Some(caller) = self.state.callers.pop() else {
            self.print_memory()?;
            return Err(Box::new(Ending::Finished));
        };
        let (node, base) = (&self.program[caller.id][caller.point], self.state.frame.base);
        self.state.frame = Frame { point: node.next[0], ..caller };
        for (param, target) in node.action.as_call().into_iter().flat_map(Call::outputs) {
            *self.state.var(target) = self.state.locals[base + param.index()];
        }
        self.state.locals.truncate(base);
        Ok(())
    }

    fn print_memory(&mut self) -> io::Result<()> {
        for (index, value) in self.state.blocks[MEMORY].cells() {
            if let Value::Int(number) = value
                && number != 0
            {
                writeln!(self.output, "M[{index}] = {number}")?;
            }
        }
        Ok(())
    }

    fn read(&mut self) -> Step<i64> {
        self.output.flush()?;
        let is_blank = |byte: &io::Result<u8>| byte.as_ref().is_ok_and(|byte| matches!(byte, b' ' | b'\t'..=b'\r'));
        let bytes = io::Read::bytes(&mut *self.input).skip_while(is_blank).take_while(|byte| !is_blank(byte));
        let word: Vec<u8> = bytes.collect::<io::Result<_>>()?;
        let (sign, digits) = match &word[..] {
            [] => return Ok(0),
            [b'-', digits @ ..] => (-1, digits),
            [b'+', digits @ ..] | digits => (1, digits),
        };
        match parse_digits(digits) {
            Some(value) => Ok(int63::wrap(sign * value)),
            None => self.fail(format!("the input `{:.40}` is not an integer", String::from_utf8_lossy(&word))),
        }
    }

    fn allocate(&mut self, size: &Expr) -> Step<Value> {
        let size = self.number(size)?;
        if !(0..=MAX_BLOCK).contains(&size) {
            return self.fail(format!("size {size} is out of range"));
        }
        self.stats.blocks += 1;
        self.state.blocks.push(Block::new(size - 1));
        Ok(Value::Block(self.state.blocks.len() - 1))
    }

    fn locate(&mut self, cell: &Cell) -> Step<(usize, usize)> {
        let index = self.number(&cell.index)?;
        match cell.block.map_or(Value::Block(MEMORY), |var| *self.state.var(var)) {
            Value::Block(block) if self.state.blocks[block].has(index) => Ok((block, index as usize)),
            Value::Block(_) => self.fail(format!("index {index} is out of range")),
            Value::Int(number) => self.fail(format!("{number} is indexed, but is not a block")),
        }
    }

    fn holds(&mut self, test: &Expr) -> Step<bool> {
        Ok(self.evaluate(test)? != ZERO)
    }

    fn number(&mut self, expr: &Expr) -> Step<i64> {
        match self.evaluate(expr)? {
            Value::Int(number) => Ok(number),
            Value::Block(_) => self.fail("a block is used as a number"),
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> Step<Value> {
        Ok(Value::Int(match expr {
            Expr::Int(number) => *number,
            Expr::Var(var) => return Ok(*self.state.var(*var)),
            Expr::Load(cell) => {
                let (block, index) = self.locate(cell)?;
                self.stats.loads += 1;
                return Ok(self.state.blocks[block].get(index));
            }
            Expr::Not(inner) => (!self.holds(inner)?).into(),
            Expr::Binary(Op::And, left, right) => (self.holds(left)? && self.holds(right)?).into(),
            Expr::Binary(Op::Or, left, right) => (self.holds(left)? || self.holds(right)?).into(),
            Expr::Binary(op @ (Op::Equal | Op::Unequal), left, right) => {
                self.stats.operations += 1;
                ((self.evaluate(left)? == self.evaluate(right)?) == (*op == Op::Equal)).into()
            }
            Expr::Binary(op, left, right) => {
                self.stats.operations += 1;
                op.apply(self.number(left)?, self.number(right)?).map_or_else(|| self.fail("division by zero"), Ok)?
            }
        }))
    }
}
