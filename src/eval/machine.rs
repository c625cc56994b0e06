//! The machine's state, and the loop that runs instructions.

use std::time::Instant;

use super::calls::{Frame, Handler, Next, Resume};
use super::code::{Code, Instr, Slot, Switch, Target};
use super::printf::Formats;
use super::{Channels, Ending, Observer, Shape, Stats, Value};
use crate::ir::{Prim, Var, int63};

/// Why a computation gave no value.
pub enum Stop {
    Raise(Value),
    End(Box<Ending>),
}

pub type Step<T> = Result<T, Stop>;

/// A function that the machine's host supplies.
pub type HostFunction<'a> = std::rc::Rc<dyn Fn(&mut Machine<'a>, Value) -> Step<Value> + 'a>;

impl From<Ending> for Stop {
    #[cold]
    fn from(ending: Ending) -> Stop {
        Stop::End(Box::new(ending))
    }
}

impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Stop {
        Ending::Disconnected(error.kind()).into()
    }
}

/// Only a program that is not well typed gets here.
#[cold]
pub(super) fn ill_typed() -> Stop {
    Ending::Stuck("an operation got a value of the wrong type".to_owned()).into()
}

pub struct Machine<'a> {
    pub(super) code: &'a Code<'a>,
    pub(super) stack: Vec<Value>,
    pub(super) frames: Vec<Frame<'a>>,
    pub(super) handlers: Vec<Handler<'a>>,
    /// How many runs of the loop are on Rust's own stack.
    pub(super) nesting: u32,
    pub(super) stats: Stats,
    /// The count of steps at which the fuel runs out.
    last_step: u64,
    pub(super) overflowed: bool,
    pub(super) channels: Channels<'a>,
    pub(super) observer: Option<Observer<'a>>,
    pub(super) formats: Formats,
    pub(super) hosted: Vec<HostFunction<'a>>,
    pub(super) exceptions_made: i64,
    pub(super) at_end: Option<Value>,
    pub(super) started: Instant,
}

impl<'a> Machine<'a> {
    pub fn new<'b: 'a, 'c: 'a>(code: &'a Code<'a>, channels: Channels<'b>, observer: Option<Observer<'c>>) -> Self {
        let Channels { stdin, stdout, stderr } = channels;
        Machine {
            code,
            stack: code.globals.clone(),
            frames: Vec::new(),
            handlers: Vec::new(),
            nesting: 0,
            stats: Stats::default(),
            last_step: u64::MAX,
            overflowed: false,
            channels: Channels { stdin, stdout, stderr },
            observer: observer.map(|observer| observer as _),
            formats: Formats::default(),
            hosted: Vec::new(),
            exceptions_made: 0,
            at_end: None,
            started: Instant::now(),
        }
    }

    /// Allows this many more steps, or any number.
    pub fn refuel(&mut self, fuel: Option<u64>) {
        self.last_step = fuel.map_or(u64::MAX, |fuel| self.stats.steps.saturating_add(fuel));
    }

    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// Whether `Stack_overflow` was raised since the last time of asking, even if it was handled.
    pub fn take_overflow(&mut self) -> bool {
        std::mem::take(&mut self.overflowed)
    }

    /// The value of a top-level variable, once the top level has run.
    pub fn global(&self, var: Var) -> Option<Value> {
        self.code.top_level.get(&var).map(|slot| self.stack[slot.address(0)].clone())
    }

    /// Runs the definitions, and returns a calculus program's value, or `()`.
    pub fn run_top_level(&mut self) -> Step<Value> {
        let top_level = Value::block(Shape::Closure(self.code.functions.len() as u32 - 1), []);
        self.apply(top_level, Vec::new())
    }

    /// Runs the definitions, prints a calculus program's value, and calls the `at_exit` handlers.
    pub fn run_to_end(&mut self) -> Step<Value> {
        let mut result = self.run_top_level();
        if let (true, Ok(value)) = (self.code.has_result, &result) {
            result = self.print_value(value.clone());
        }
        while let (Ok(_) | Err(Stop::Raise(_)), Some(at_end)) = (&result, self.at_end.clone()) {
            // A handler that raises replaces a normal ending, and the earlier handlers still run.
            match self.apply(at_end, vec![Value::UNIT]) {
                Ok(_) => break,
                Err(Stop::Raise(_)) if result.is_err() => break,
                stopped => result = stopped,
            }
        }
        result
    }

    /// Runs the program as its executable would, down to the message for an uncaught exception.
    pub(super) fn run_program(&mut self) -> Ending {
        let ending = match self.run_to_end() {
            Ok(_) => Ending::Exited(0),
            Err(Stop::Raise(exception)) => Ending::Raised(self.describe_uncaught(&exception)),
            Err(Stop::End(ending)) => *ending,
        };
        self.report(&ending).map_or_else(|error| Ending::Disconnected(error.kind()), |()| ending)
    }

    fn report(&mut self, ending: &Ending) -> std::io::Result<()> {
        self.channels.stdout.flush()?;
        if let Ending::Raised(exception) = ending {
            writeln!(self.channels.stderr, "Fatal error: exception {exception}")?;
        }
        self.channels.stderr.flush()
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, steps: u64) -> Step<()> {
        if steps > self.last_step - self.stats.steps {
            self.stats.steps = self.last_step;
            return Err(Ending::OutOfFuel.into());
        }
        self.stats.steps += steps;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn get(&self, slot: Slot, base: u32) -> &Value {
        &self.stack[slot.address(base)]
    }

    #[inline(always)]
    fn set(&mut self, slot: Slot, base: u32, value: Value) {
        self.stack[slot.address(base)] = value;
    }

    #[inline(always)]
    fn ints(&self, left: Slot, right: Slot, base: u32) -> Step<(i64, i64)> {
        match (self.get(left, base), self.get(right, base)) {
            (Value::Int(left), Value::Int(right)) => Ok((*left, *right)),
            _ => Err(ill_typed()),
        }
    }

    /// Runs instructions until one needs more than an ordinary call or return.
    pub(super) fn execute(&mut self, mut at: Resume<'a>) -> Step<Next<'a>> {
        loop {
            self.spend(1)?;
            let (instr, base) = (&at.function.instrs[at.pc as usize], at.base);
            at.pc += 1;
            match *instr {
                Instr::Move(target, source) => self.set(target, base, self.get(source, base).clone()),
                Instr::Add(target, left, right) => {
                    let (left, right) = self.ints(left, right, base)?;
                    self.set(target, base, Value::Int(int63::wrap(left + right)));
                }
                Instr::Subtract(target, left, right) => {
                    let (left, right) = self.ints(left, right, base)?;
                    self.set(target, base, Value::Int(int63::wrap(left - right)));
                }
                Instr::Arithmetic(target, prim, left, right) => {
                    let (left, right) = self.ints(left, right, base)?;
                    let result = prim.on_ints(left, right).ok_or_else(|| self.raise(Var::DIVISION_BY_ZERO))?;
                    self.set(target, base, Value::Int(result));
                }
                Instr::Compare(target, prim, left, right) => {
                    let result = self.comparison(prim, left, right, base)?;
                    self.set(target, base, result);
                }
                Instr::Primitive(target, prim, ref args) => {
                    let result = self.primitive(prim, args, base)?;
                    self.set(target, base, result);
                }
                Instr::Allocate(target, shape, ref fields) => {
                    self.count_allocation(shape);
                    self.set(
                        target,
                        base,
                        Value::block(shape, fields.iter().map(|&slot| self.get(slot, base).clone())),
                    );
                }
                Instr::Field(target, block, index) => {
                    self.set(target, base, self.get(block, base).field(index as usize).ok_or_else(ill_typed)?);
                }
                Instr::Force(slot) => at = self.begin_forcing(slot, at)?,
                Instr::Call(target, ref site) => match self.call(target, site, at)? {
                    Some(entry) => at = entry,
                    None => return Ok(self.general_call(site, base)),
                },
                Instr::TailCall(ref site) => match self.tail_call(site, base) {
                    Some(entry) => at = entry,
                    None => return Ok(self.general_call(site, base)),
                },
                Instr::Repeat(ref args) => {
                    self.repeat(args, base);
                    at.pc = 0;
                }
                Instr::Return(slot) => match self.deliver(self.get(slot, base).clone()) {
                    Next::Run(caller) => at = caller,
                    other => return Ok(other),
                },
                Instr::Goto(target) => at.pc = target,
                Instr::GotoUnless(test, target) => match self.get(test, base) {
                    Value::Ctor(_, 0) => at.pc = target,
                    Value::Ctor(..) => {}
                    _ => return Err(ill_typed()),
                },
                Instr::Switch(scrutinee, ref switch) => at.pc = self.switch(scrutinee, switch, base)?.unwrap_or(at.pc),
                _ => at.pc = self.execute_rare(instr, at)?.unwrap_or(at.pc),
            }
        }
    }

    /// Runs an instruction that is kept out of the main loop, and says where it jumps.
    #[inline(never)]
    fn execute_rare(&mut self, instr: &Instr, at: Resume<'a>) -> Step<Option<Target>> {
        let get = |slot| self.get(slot, at.base).clone();
        match *instr {
            Instr::SetField(block, index, value) => {
                let block = get(block);
                let mut fields = block.as_block().ok_or_else(ill_typed)?.fields.borrow_mut();
                *fields.get_mut(index as usize).ok_or_else(ill_typed)? = get(value);
            }
            Instr::Tie(placeholder, finished) => get(placeholder).become_copy_of(&get(finished)),
            Instr::NewException(target, var, name) => {
                let fields = [Value::Int(self.exceptions_made + 1), get(name)];
                self.exceptions_made += 1;
                self.set(target, at.base, Value::block(Shape::ExceptionCtor(var), fields));
            }
            Instr::GotoIfEqual(scrutinee, constant, target) => {
                let equal = self.comparison(Prim::Equal, scrutinee, constant, at.base)?;
                return Ok(equal.is_same(&Value::bool(true)).then_some(target));
            }
            Instr::GotoIfException(scrutinee, ctor, target) => {
                return Ok(get(scrutinee).exception_ctor().is_same(&get(ctor)).then_some(target));
            }
            Instr::Try(slot, pc) => self.install_handler(slot, Resume { pc, ..at }),
            Instr::EndTry => drop(self.handlers.pop()),
            Instr::Probe(event, about) => self.notify(event, &get(about)),
            Instr::Unsupported(ref what) => return Err(Ending::Stuck(format!("cannot run {what}")).into()),
            _ => unreachable!("the main loop runs {instr:?}"),
        }
        Ok(None)
    }

    pub(super) fn notify(&mut self, event: super::Event, about: &Value) {
        if let Some(observer) = &mut self.observer {
            observer(event, about);
        }
    }

    #[inline(always)]
    fn comparison(&mut self, prim: Prim, left: Slot, right: Slot, base: u32) -> Step<Value> {
        let (left, right) = (self.get(left, base), self.get(right, base));
        let order = match (left, right) {
            (Value::Int(left), Value::Int(right)) => Some(left.cmp(right)),
            _ => self.compare(left.clone(), right.clone(), prim == Prim::Compare)?,
        };
        Ok(prim.on_order(order).map_or_else(|| Value::Int(order.map_or(0, |order| order as i64)), Value::bool))
    }

    #[inline(always)]
    fn count_allocation(&mut self, shape: Shape) {
        match shape {
            Shape::Closure(_) => self.stats.closures += 1,
            Shape::Thunk(_) => self.stats.thunks += 1,
            Shape::Lazy | Shape::Running => {}
            _ => self.stats.blocks += 1,
        }
    }

    #[inline(always)]
    fn switch(&mut self, scrutinee: Slot, switch: &Switch, base: u32) -> Step<Option<Target>> {
        fn find<K: Ord + Copy>(cases: &[(K, Target)], key: K) -> Option<Target> {
            cases.binary_search_by_key(&key, |case| case.0).ok().map(|index| cases[index].1)
        }
        let (below, slots) = self.stack.split_at_mut(switch.fields.address(base));
        let scrutinee = &below[scrutinee.address(base)];
        let Value::Block(block) = scrutinee else {
            return Ok(scrutinee.immediate().and_then(|key| find(&switch.immediates, key)));
        };
        let target = match block.shape.get() {
            Shape::Data(_, rank) => find(&switch.blocks, rank),
            Shape::Tuple => find(&switch.blocks, 0),
            Shape::Thunk(_) | Shape::Running | Shape::Done | Shape::Failed => return Err(ill_typed()),
            _ => None,
        };
        if target.is_some() {
            slots.iter_mut().zip(block.fields.borrow().iter()).for_each(|(slot, field)| *slot = field.clone());
        }
        Ok(target)
    }
}
