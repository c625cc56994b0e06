//! Folding: two states of the machine that differ only in their unknown data share their code.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use smallvec::SmallVec;

use super::calls::{twin_of, waiting_var};
use super::steps::is_demanded;
use super::values::{Cell, Closure, Env, Frame, Machine, Pending, Place, Value};
use super::{Block, Driver, Outcome, Step};
use crate::ir::{Atom, Call, Const, Ctor, Labels, Op, Semantics, Term, TypeId, Var};
use crate::passes::deforest::stages::{Failure, Instance, Obstacle};

/// The most parts that one state may have.
const MAX_STATE: usize = 400;

/// A longer chain of constructors from one recursion means that a second reader is falling behind.
const MOST_LINKS: usize = 5;

/// A state with its unknown data left out.
pub type Key = Vec<Token>;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Token {
    Unknown,
    Fixed(Atom),
    /// The code, and the numbers of captured values and of arguments.
    Closure(*const Term, Instance, u16, u16),
    Data(Ctor),
    Pending(bool),
    Lazy,
    Running,
    /// A cell that has come up before.
    Again(usize),
    Resume(*const Term, u32, Instance, u16),
    Apply(usize),
    Update(usize),
    Debt(Instance, usize),
    Consumer(Option<Instance>),
}

/// Copies what a machine can still reach, with a parameter in the place of each unknown.
struct Generalizer<'d, 'a, 's> {
    driver: &'d mut Driver<'a, 's>,
    old: &'d Machine<'a>,
    heap: Vec<Cell<'a>>,
    /// For each new cell, the old one.
    reached: SmallVec<[usize; 16]>,
    key: Key,
    args: Vec<Atom>,
    params: Vec<Var>,
    namesakes: Vec<Var>,
    /// The pending calls around the value being copied.
    enclosing: SmallVec<[Instance; 8]>,
    /// The makers of the constructors around it.
    makers: SmallVec<[Instance; 8]>,
}

impl<'a> Driver<'a, '_> {
    /// Ends the present term with a call of the block for this state.
    pub(super) fn fold(&mut self, machine: &mut Machine<'a>, step: Step<'a>) -> Outcome<Step<'a>> {
        let step = match step {
            Step::Return(value) => Step::Return(self.merged(machine, value)?),
            step => step,
        };
        if machine.debts().next().is_some() {
            let kept = reachable(machine, &step);
            self.pay_debts(machine, &kept)?;
        }
        let heap = Vec::with_capacity(machine.heap.len());
        let (reached, enclosing, makers) = Default::default();
        let (key, args, params, namesakes) =
            (Key::with_capacity(32), Vec::with_capacity(8), Vec::with_capacity(8), Vec::with_capacity(8));
        let mut copy =
            Generalizer { driver: self, old: machine, heap, reached, key, args, params, namesakes, enclosing, makers };
        let (general, step) = copy.state(step)?;
        let Generalizer { key, args, params, namesakes, .. } = copy;
        let callee = match self.seen.entry(key) {
            Entry::Occupied(seen) => *seen.get(),
            Entry::Vacant(new) => {
                let var = self.around.names.fresh_strict("loop", self.span);
                let running = if let Step::Enter(call) = &step { Some(call.instance) } else { None };
                let (between, body) = ((general.consumer, running), Term::atom(Atom::UNIT, self.span));
                let is_fused =
                    matches!(&step, Step::Enter(call) if call.code.function().is_some()) && !general.stack.is_empty();
                self.waiting.push((self.blocks.len(), general, step));
                self.blocks.push(Block { var, params, namesakes, between, is_fused, body });
                *new.insert(var)
            }
        };
        Ok(Step::Done(Op::Call(Call { callee: callee.into(), args, labels: Labels::NONE })))
    }

    /// What to keep of a value that several branches may return.
    fn merged(&mut self, machine: &mut Machine<'a>, value: Value<'a>) -> Outcome<Value<'a>> {
        if let Some(Frame::Resume(Some(var), place)) = machine.stack.last() {
            if !place.uses(*var) {
                return Ok(Value::Atom(Atom::UNIT));
            }
            if self.around.is_frugal && !is_demanded(machine) && !machine.holds_producer(&value) {
                return self.atom(machine, &value).map(Value::Atom);
            }
        }
        Ok(value)
    }

    /// Whether the variable is in scope in every block, and is better not made a parameter.
    pub(super) fn is_fixed(&self, var: Var) -> bool {
        !self.is_new(var) && (self.around.names[var].polymorphic || self.functions.is_function(var))
    }
}

/// Whether a constant constructor is worth a block of its own. Two truth values would double the code.
fn is_case(constant: &Const) -> bool {
    constant.as_bool().is_none()
}

/// The cells that the step and the stack lead to.
fn reachable<'a>(machine: &Machine<'a>, step: &Step<'a>) -> Vec<usize> {
    let mut reached = Vec::new();
    let mut trace = |value: &Value<'a>| machine.trace(value, &mut reached);
    match step {
        Step::Return(value) => trace(value),
        Step::Enter(call) => call.parts().for_each(&mut trace),
        _ => {}
    }
    for frame in &machine.stack {
        match frame {
            Frame::Resume(_, place) => place.env.iter().for_each(|(_, value)| trace(value)),
            Frame::Apply(args, _) => args.iter().for_each(&mut trace),
            Frame::Update(_) => {}
        }
    }
    reached
}

impl<'a> Generalizer<'_, 'a, '_> {
    fn state(&mut self, step: Step<'a>) -> Outcome<(Machine<'a>, Step<'a>)> {
        let old = self.old;
        let is_one_case = matches!(&step, Step::Return(data @ Value::Cell(_)) if !old.holds_producer(data));
        let step = match step {
            Step::Enter(call) => Step::Enter(Rc::new(self.call(&call)?)),
            Step::Return(value) => {
                let keeps_truth = is_demanded(old);
                Step::Return(self.value_or_case(&value, waiting_var(old), |it| keeps_truth || is_case(it))?)
            }
            _ => return Err(Failure::Inexpressible),
        };
        let mut stack = Vec::with_capacity(old.stack.len());
        for (depth, frame) in old.stack.iter().enumerate() {
            stack.push(self.frame(frame, &old.stack[..depth])?);
        }
        // A cell that nothing else can reach needs no update, so a producer's tail call leaves no frame.
        stack.retain_mut(|frame| {
            let Frame::Update(index) = frame else { return true };
            self.reached.iter().position(|reached| reached == index).map(|new| *index = new).is_some()
        });
        for (depth, frame) in stack.iter().enumerate() {
            if let Frame::Update(index) = frame {
                self.key.extend([Token::Update(depth), Token::Again(*index)]);
            }
        }
        for (debtor, debt) in &old.outer_debts {
            let debts = &mut self.driver.debts;
            let number = debts.iter().position(|known| known == debt).unwrap_or(debts.len());
            debts.extend((number == debts.len()).then(|| debt.clone()));
            self.key.push(Token::Debt(*debtor, number));
        }
        self.key.push(Token::Consumer(old.consumer));
        let (heap, outer_debts) = (std::mem::take(&mut self.heap), old.outer_debts.clone());
        Ok((Machine { heap, stack, outer_debts, consumer: old.consumer, shared_frames: 0, is_one_case }, step))
    }

    fn frame(&mut self, frame: &Frame<'a>, below: &[Frame<'a>]) -> Outcome<Frame<'a>> {
        Ok(match frame {
            Frame::Resume(var, place) => {
                let is_same = |other: &Frame<'a>| matches!(other, Frame::Resume(_, other) if std::ptr::eq(other.term, place.term) && other.instance == place.instance);
                if below.iter().any(is_same) {
                    return Err(Failure::Stage(place.instance, Obstacle::Grows));
                }
                let position = 2 * place.next as u32 + u32::from(var.is_some());
                self.key.push(Token::Resume(place.term, position, place.instance, place.env.len() as u16));
                Frame::Resume(*var, Rc::new(Place { env: self.env(&place.env)?, ..**place }))
            }
            Frame::Apply(args, labels) => {
                self.key.push(Token::Apply(args.len()));
                Frame::Apply(args.iter().map(|arg| self.value(arg, None)).collect::<Outcome<_>>()?, labels.clone())
            }
            Frame::Update(index) => Frame::Update(*index),
        })
    }

    fn env(&mut self, env: &Env<'a>) -> Outcome<Env<'a>> {
        let mut general = Vec::with_capacity(env.len());
        for (var, value) in env {
            let is_start = self.starts_accumulator(*var, value);
            general.push((*var, self.value_or_case(value, Some(*var), |it| is_case(it) && !is_start)?));
        }
        Ok(general)
    }

    /// Whether the value is an empty structure that is about to grow. Knowing it would only peel off the first round.
    fn starts_accumulator(&self, var: Var, value: &Value<'a>) -> bool {
        let Value::Atom(Atom::Const(Const::Ctor(id))) = self.old.resolve(value) else { return false };
        let names = &*self.driver.around.names;
        let can_grow = |owner: TypeId| {
            let mut fields = names[owner].cases.iter().flat_map(|&case| &names[case].fields);
            owner == TypeId::OPTION || fields.any(|field| field.ty.head() == Some(owner))
        };
        self.driver.functions.is_accumulator(var) && names[*id].owner.is_some_and(can_grow)
    }

    /// An empty list stays known where it is about to be matched, or lets a twin stand for the call.
    fn call(&mut self, call: &Closure<'a>) -> Outcome<Closure<'a>> {
        let (captured, given) = (call.captured.len() as u16, call.args.len() as u16);
        self.key.push(Token::Closure(call.code.body(), call.instance, captured, given));
        let captured = self.env(&call.captured)?;
        let accumulator = twin_of(call).filter(|_| !self.enclosing.is_empty()).map(|twin| twin.position);
        let (mut args, is_full) = (Vec::with_capacity(call.args.len()), call.args.len() == call.code.params().len());
        for (index, (arg, &param)) in call.args.iter().zip(call.code.params()).enumerate() {
            let is_start = self.enclosing.is_empty() && is_full && self.starts_accumulator(param, arg);
            let is_consumed = call.code.function().is_some_and(|function| function.consumes[index]);
            let is_matched = is_consumed && !is_start || accumulator == Some(index);
            args.push(self.value_or_case(arg, Some(param), |_| is_matched)?);
        }
        Ok(Closure { code: call.code, instance: call.instance, captured, args })
    }

    /// Keeps a constant constructor if `is_case` says so.
    fn value_or_case(
        &mut self,
        value: &Value<'a>,
        namesake: Option<Var>,
        is_case: impl Fn(&Const) -> bool,
    ) -> Outcome<Value<'a>> {
        match self.old.resolve(value) {
            Value::Atom(atom @ Atom::Const(constant @ Const::Ctor(_))) if is_case(constant) => Ok(self.fixed(atom)),
            value => self.value(value, namesake),
        }
    }

    fn value(&mut self, value: &Value<'a>, namesake: Option<Var>) -> Outcome<Value<'a>> {
        if self.key.len() > MAX_STATE {
            return Err(Failure::TooLarge);
        }
        match self.old.resolve(value) {
            Value::Atom(atom) => self.atom(atom, namesake),
            same @ Value::Closure(closure) if closure.parts().next().is_none() => {
                self.key.push(Token::Closure(closure.code.body(), closure.instance, 0, 0));
                Ok(same.clone())
            }
            Value::Closure(closure) => Ok(self.call(closure)?.into()),
            Value::Cell(index) => self.cell(*index, namesake),
        }
    }

    fn fixed(&mut self, atom: &Atom) -> Value<'a> {
        self.key.push(Token::Fixed(atom.clone()));
        Value::Atom(atom.clone())
    }

    /// Most blocks are called once and put back in place, so a parameter keeps its name if it can.
    fn atom(&mut self, atom: &Atom, namesake: Option<Var>) -> Outcome<Value<'a>> {
        let is_own = atom.as_var().filter(|&var| self.driver.is_new(var));
        match atom {
            Atom::Const(Const::Format(_)) => return Ok(self.fixed(atom)),
            Atom::Var(var) if self.driver.is_fixed(*var) => return Ok(self.fixed(atom)),
            _ => {}
        }
        let names = &mut *self.driver.around.names;
        if is_own.into_iter().chain(namesake).any(|var| names[var].polymorphic) {
            return if atom.as_const().is_some() { Ok(self.fixed(atom)) } else { Err(Failure::Inexpressible) };
        }
        let is_general = |var: Var| names.is_lazy(var) || names.semantics == Semantics::Eager;
        let param = is_own.filter(|&var| is_general(var) && !self.params.contains(&var)).unwrap_or_else(|| {
            let param =
                names.fresh(namesake.map_or_else(|| "x".into(), |var| names[var].name.clone()), self.driver.span);
            names[param].ty = names.type_of(atom);
            param
        });
        self.key.push(Token::Unknown);
        self.args.push(atom.clone());
        self.params.push(param);
        self.namesakes.push(namesake.unwrap_or(param));
        Ok(Value::Atom(param.into()))
    }

    fn cell(&mut self, old: usize, namesake: Option<Var>) -> Outcome<Value<'a>> {
        if let Some(new) = self.reached.iter().position(|&reached| reached == old) {
            self.key.push(Token::Again(new));
            return Ok(Value::Cell(new));
        }
        let new = self.heap.len();
        self.reached.push(old);
        self.heap.push(Cell::Running(Instance::SITE));
        self.heap[new] = match &self.old.heap[old] {
            Cell::Data(ctor, fields, maker) => {
                self.key.push(Token::Data(*ctor));
                let is_recursive = self.driver.around.stages.is_recursive(*maker);
                if is_recursive && self.makers.iter().filter(|&outer| outer == maker).count() >= MOST_LINKS {
                    return Err(Failure::Stage(*maker, Obstacle::Shared));
                }
                self.makers.push(*maker);
                let fields = fields.iter().map(|field| self.value_or_case(field, None, is_case));
                let fields = fields.collect::<Outcome<_>>()?;
                self.makers.pop();
                Cell::Data(*ctor, fields, *maker)
            }
            Cell::Pending(pending) => Cell::Pending(self.pending(pending)?),
            Cell::Lazy(content) => {
                self.key.push(Token::Lazy);
                Cell::Lazy(self.value(content, namesake)?)
            }
            Cell::Running(instance) => {
                self.key.push(Token::Running);
                Cell::Running(*instance)
            }
            Cell::Taken(instance) => return Err(Failure::Stage(*instance, Obstacle::Shared)),
            Cell::Is(content) => Cell::Is(self.value(content, namesake)?),
        };
        Ok(Value::Cell(new))
    }

    fn pending(&mut self, pending: &Pending<'a>) -> Outcome<Pending<'a>> {
        let instance = pending.call.instance;
        if instance != Instance::SITE && self.enclosing.contains(&instance) {
            return Err(Failure::Stage(instance, Obstacle::Grows));
        }
        self.key.push(Token::Pending(pending.is_lazy));
        self.enclosing.push(instance);
        let call = Rc::new(self.call(&pending.call)?);
        self.enclosing.pop();
        Ok(Pending { call, ..pending.clone() })
    }
}
