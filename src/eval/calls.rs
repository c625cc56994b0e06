//! Calls, returns, thunks and unwinding: all that changes the stack of frames.

use super::code::{CallSite, Function, Slot};
use super::machine::{HostFunction, Machine, Step, Stop, ill_typed};
use super::value::{Block, Fields};
use super::{Event, Shape, Value};
use crate::ir::Var;

/// Past either limit comes `Stack_overflow`. Together they stand for under a gigabyte.
const MAX_FRAMES: usize = 1 << 23;
const MAX_SLOTS: usize = 1 << 25;
/// Formats, and comparisons of suspended values, run the machine from inside an instruction.
const MAX_NESTING: u32 = 10_000;

/// A point in a running function.
#[derive(Clone, Copy)]
pub struct Resume<'a> {
    pub function: &'a Function,
    pub pc: u32,
    pub base: u32,
}

/// What waits for the value of the running function.
pub struct Frame<'a> {
    waiting: Waiting<'a>,
    /// The height of the stack below that function's slots.
    floor: u32,
    /// What `max_stack` measures.
    depth: u32,
}

enum Waiting<'a> {
    /// A caller, with the address for the value.
    Caller(Resume<'a>, u32),
    /// The same, and the thunk on top of the stack is to be updated.
    Forcer(Resume<'a>, u32),
    /// This many arguments on top of the stack, for which the value is a function.
    Arguments(u32),
    /// Rust code.
    Host,
}

pub struct Handler<'a> {
    at: Resume<'a>,
    slot: Slot,
    frames: usize,
    height: usize,
}

pub enum Next<'a> {
    Run(Resume<'a>),
    Apply(Value, Vec<Value>),
    Finish(Value),
}

impl<'a> Machine<'a> {
    /// Calls a function on any number of arguments.
    pub fn apply(&mut self, function: Value, args: Vec<Value>) -> Step<Value> {
        self.nested(|_| Ok(Next::Apply(function, args)))
    }

    /// Evaluates a value to its root.
    pub fn force(&mut self, value: Value) -> Step<Value> {
        if let Some(evaluated) = value.evaluated() {
            return Ok(evaluated);
        }
        let index = self.thunk_code(&value)?;
        let result = self.nested(|this| Ok(Next::Run(this.enter_thunk(&value, index))));
        match &result {
            Ok(result) => value.settle(Shape::Done, result.clone()),
            Err(Stop::Raise(exception)) => value.settle(Shape::Failed, exception.clone()),
            Err(Stop::End(_)) => {}
        }
        result
    }

    /// Makes a value of a Rust function.
    pub fn host(&mut self, function: HostFunction<'a>) -> Value {
        self.hosted.push(function);
        Value::block(Shape::Host(self.hosted.len() as u32 - 1), [])
    }

    fn nested(&mut self, start: impl FnOnce(&mut Self) -> Step<Next<'a>>) -> Step<Value> {
        if self.nesting == MAX_NESTING {
            return Err(self.overflow());
        }
        let (frames, handlers, height) = (self.frames.len(), self.handlers.len(), self.stack.len());
        self.push_frame(Waiting::Host, 1)?;
        self.nesting += 1;
        let mut next = start(self);
        let result = loop {
            next = match next {
                Ok(Next::Run(at)) => self.execute(at),
                Ok(Next::Apply(function, args)) => self.enter(function, args),
                Ok(Next::Finish(value)) => break Ok(value),
                Err(Stop::Raise(exception)) if self.handlers.len() > handlers => Ok(self.catch(exception)),
                Err(stop) => break Err(stop),
            }
        };
        if let Err(Stop::Raise(exception)) = &result {
            self.unwind(frames, exception);
        }
        self.nesting -= 1;
        self.frames.truncate(frames);
        self.handlers.truncate(handlers);
        self.stack.truncate(height);
        result
    }

    #[cold]
    fn overflow(&mut self) -> Stop {
        self.overflowed = true;
        self.raise(Var::STACK_OVERFLOW)
    }

    #[inline(always)]
    fn push_frame(&mut self, waiting: Waiting<'a>, weight: u32) -> Step<()> {
        if self.frames.len() >= MAX_FRAMES || self.stack.len() >= MAX_SLOTS {
            return Err(self.overflow());
        }
        let depth = self.frames.last().map_or(0, |frame| frame.depth + weight);
        self.stats.max_stack = self.stats.max_stack.max(u64::from(depth));
        self.frames.push(Frame { waiting, floor: self.stack.len() as u32, depth });
        Ok(())
    }

    #[inline(always)]
    fn floor(&self) -> usize {
        self.frames.last().map_or(0, |frame| frame.floor as usize)
    }

    #[inline(always)]
    fn push_captured(&mut self, callee: &Value, closure: &Block, function: &Function) {
        self.stats.calls += 1;
        self.stack.extend(closure.fields.borrow().iter().rev().cloned());
        if function.sees_itself {
            self.stack.push(callee.clone());
        }
    }

    #[inline(always)]
    fn push_args(&mut self, args: &[Slot], base: u32) {
        for &arg in args {
            self.stack.push(self.get(arg, base).clone());
        }
    }

    /// Completes a frame whose arguments are on top of the stack.
    #[inline(always)]
    fn open(&mut self, function: &'a Function) -> Resume<'a> {
        let base = self.stack.len() - function.arity;
        self.stack.resize_with(base + function.frame_size, || Value::UNIT);
        Resume { function, pc: 0, base: base as u32 }
    }

    /// Pushes the start of the callee's frame, if it is a closure that takes just these arguments.
    #[inline(always)]
    fn push_exact_call(&mut self, site: &CallSite, base: u32) -> Option<&'a Function> {
        let callee = self.get(site.callee, base).clone();
        let closure = callee.as_block()?;
        let Shape::Closure(index) = closure.shape.get() else { return None };
        let function = &self.code.functions[index as usize];
        if function.arity != site.args.len() {
            return None;
        }
        self.push_captured(&callee, closure, function);
        self.push_args(&site.args, base);
        Some(function)
    }

    /// Enters a closure that takes just these arguments. For any other callee, `general_call` must go on.
    #[inline(always)]
    pub(super) fn call(&mut self, target: Slot, site: &CallSite, at: Resume<'a>) -> Step<Option<Resume<'a>>> {
        self.push_frame(Waiting::Caller(at, target.address(at.base) as u32), site.weight)?;
        Ok(self.push_exact_call(site, at.base).map(|function| self.open(function)))
    }

    #[inline(always)]
    pub(super) fn tail_call(&mut self, site: &CallSite, base: u32) -> Option<Resume<'a>> {
        let finished = self.floor()..self.stack.len();
        let function = self.push_exact_call(site, base)?;
        self.stack.drain(finished);
        Some(self.open(function))
    }

    #[inline(always)]
    pub(super) fn repeat(&mut self, args: &[Slot], base: u32) {
        self.stats.calls += 1;
        self.push_args(args, base);
        for index in (0..args.len()).rev() {
            self.stack[base as usize + index] = self.stack.pop().unwrap_or(Value::UNIT);
        }
    }

    /// Goes on with a call whose value the top frame waits for.
    pub(super) fn general_call(&mut self, site: &CallSite, base: u32) -> Next<'a> {
        let args = site.args.iter().map(|&arg| self.get(arg, base).clone()).collect();
        let callee = self.get(site.callee, base).clone();
        self.stack.truncate(self.floor());
        Next::Apply(callee, args)
    }

    fn enter(&mut self, callee: Value, mut args: Vec<Value>) -> Step<Next<'a>> {
        let block = callee.as_block().ok_or_else(ill_typed)?;
        let arity = match block.shape.get() {
            Shape::Closure(index) => self.code.functions[index as usize].arity,
            Shape::Formatter(_, format) => self.formats.arity(format),
            Shape::Host(_) => 1,
            Shape::Partial => {
                let held = block.fields.borrow();
                args.splice(0..0, held[1..].iter().cloned());
                return Ok(Next::Apply(held[0].clone(), args));
            }
            _ => return Err(ill_typed()),
        };
        if args.len() < arity {
            self.stats.closures += 1;
            return Ok(self.deliver(Value::block(Shape::Partial, [callee].into_iter().chain(args))));
        }
        if args.len() > arity {
            let extra = args.len() - arity;
            self.stack.extend(args.drain(arity..));
            self.push_frame(Waiting::Arguments(extra as u32), 1)?;
        }
        match block.shape.get() {
            Shape::Closure(index) => {
                let function = &self.code.functions[index as usize];
                self.push_captured(&callee, block, function);
                self.stack.extend(args);
                Ok(Next::Run(self.open(function)))
            }
            Shape::Host(index) => {
                let result = self.hosted[index as usize].clone()(self, args.swap_remove(0))?;
                Ok(self.deliver(result))
            }
            _ => {
                self.finish_format(&callee, args).map(|(continuation, result)| Next::Apply(continuation, vec![result]))
            }
        }
    }

    /// Hands a value to the top frame.
    #[inline(always)]
    pub(super) fn deliver(&mut self, value: Value) -> Next<'a> {
        let Some(frame) = self.frames.pop() else { return Next::Finish(value) };
        self.stack.truncate(frame.floor as usize);
        match frame.waiting {
            Waiting::Caller(at, address) => {
                self.stack[address as usize] = value;
                Next::Run(at)
            }
            Waiting::Forcer(at, address) => {
                if let Some(thunk) = self.stack.pop() {
                    thunk.settle(Shape::Done, value.clone());
                }
                self.stack[address as usize] = value;
                Next::Run(at)
            }
            Waiting::Arguments(count) => Next::Apply(value, self.stack.split_off((frame.floor - count) as usize)),
            Waiting::Host => Next::Finish(value),
        }
    }

    /// Says where to go on: at `at` if the slot's value is there already, or else in its thunk.
    #[inline(always)]
    pub(super) fn begin_forcing(&mut self, slot: Slot, at: Resume<'a>) -> Step<Resume<'a>> {
        let address = slot.address(at.base);
        match self.stack[address].shape() {
            Some(Shape::Done) => self.stack[address] = self.stack[address].field(0).ok_or_else(ill_typed)?,
            Some(Shape::Thunk(_) | Shape::Running | Shape::Failed) => {
                let thunk = self.stack[address].clone();
                let index = self.thunk_code(&thunk)?;
                self.stack.push(thunk.clone());
                self.push_frame(Waiting::Forcer(at, address as u32), 1)?;
                return Ok(self.enter_thunk(&thunk, index));
            }
            _ => {}
        }
        Ok(at)
    }

    /// A thunk that has failed raises the same again, and one that needs itself is undefined.
    fn thunk_code(&self, thunk: &Value) -> Step<u32> {
        match thunk.shape() {
            Some(Shape::Thunk(index)) => Ok(index),
            Some(Shape::Failed) => Err(thunk.field(0).map_or_else(ill_typed, Stop::Raise)),
            _ => Err(self.raise(Var::LAZY_UNDEFINED)),
        }
    }

    /// The captured values move to the stack, so that the thunk keeps nothing alive.
    fn enter_thunk(&mut self, thunk: &Value, index: u32) -> Resume<'a> {
        if let Value::Block(thunk) = thunk {
            thunk.shape.set(Shape::Running);
            let mut captured = thunk.fields.replace(Fields::Many(Vec::new()));
            self.stack.extend(captured.iter_mut().rev().map(|value| std::mem::replace(value, Value::UNIT)));
        }
        self.open(&self.code.functions[index as usize])
    }

    pub(super) fn install_handler(&mut self, slot: Slot, at: Resume<'a>) {
        self.handlers.push(Handler { at, slot, frames: self.frames.len(), height: self.stack.len() });
    }

    fn catch(&mut self, exception: Value) -> Next<'a> {
        let Some(Handler { at, slot, frames, height }) = self.handlers.pop() else { return Next::Finish(exception) };
        self.unwind(frames, &exception);
        self.stack.truncate(height);
        self.stack[slot.address(at.base)] = exception;
        Next::Run(at)
    }

    fn unwind(&mut self, frames_kept: usize, exception: &Value) {
        self.notify(Event::Raising, exception);
        for frame in self.frames.drain(frames_kept..) {
            if let Waiting::Forcer(..) = frame.waiting {
                self.stack[frame.floor as usize - 1].settle(Shape::Failed, exception.clone());
            }
        }
    }
}
