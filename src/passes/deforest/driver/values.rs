//! What the driver knows while it runs a pipeline: values, the cells that hold them, and the stack.

use std::rc::Rc;

use smallvec::SmallVec;

use crate::analysis::effects::Effect;
use crate::ir::{Atom, Const, Ctor, DataId, Join, Labels, Lambda, Term, Var};
use crate::passes::deforest::functions::Function;
use crate::passes::deforest::stages::Instance;

/// A search through a value looks at no more parts than this.
const MOST_PARTS: usize = 1000;

#[derive(Clone)]
pub enum Value<'a> {
    /// Known only when the program runs.
    Atom(Atom),
    Closure(Rc<Closure<'a>>),
    Cell(usize),
}

pub type Env<'a> = Vec<(Var, Value<'a>)>;

#[derive(Clone, Copy)]
pub enum Code<'a> {
    /// A function that is in scope where the pipeline is written.
    Named(&'a Function),
    /// A function that unfolded code defines.
    Local(&'a Function),
    Anonymous(&'a Lambda),
    Join(&'a Join),
    Thunk(&'a Term),
    /// A thunk whose bindings have been made already.
    Tail(&'a Term),
}

/// Code with the values of its free variables, and the arguments that it has been given so far.
#[derive(Clone)]
pub struct Closure<'a> {
    pub code: Code<'a>,
    pub instance: Instance,
    pub captured: Env<'a>,
    pub args: Vec<Value<'a>>,
}

/// A value that has not been built, and may never be.
#[derive(Clone)]
pub enum Cell<'a> {
    /// A constructor, with the instance that made it.
    Data(Ctor, Rc<[Value<'a>]>, Instance),
    Pending(Pending<'a>),
    /// OCaml's `lazy`, around its content.
    Lazy(Value<'a>),
    /// A pending call that is running now.
    Running(Instance),
    /// A pending call that another part of the result has taken over.
    Taken(Instance),
    Is(Value<'a>),
}

/// A call that has been put off until a consumer needs its first constructor.
#[derive(Clone)]
pub struct Pending<'a> {
    pub call: Rc<Closure<'a>>,
    /// The variable that the source binds it to.
    pub var: Var,
    /// The source puts it off too.
    pub is_lazy: bool,
    /// What it has yet to do, if it matters when or whether that is done.
    pub debt: Option<Effect>,
}

/// A point in the source, from the binding at `next` on.
#[derive(Clone)]
pub struct Place<'a> {
    pub term: &'a Term,
    pub next: usize,
    pub env: Env<'a>,
    pub instance: Instance,
}

/// What waits for a value.
#[derive(Clone)]
pub enum Frame<'a> {
    /// Code that names it, or that will find it in its cell.
    Resume(Option<Var>, Rc<Place<'a>>),
    Update(usize),
    Apply(Vec<Value<'a>>, Labels),
}

#[derive(Clone, Default)]
pub struct Machine<'a> {
    pub heap: Vec<Cell<'a>>,
    pub stack: Vec<Frame<'a>>,
    /// The debts of the calls that are pending around this part of the result.
    pub outer_debts: Vec<(Instance, Effect)>,
    /// The recursion whose result nobody takes apart.
    pub consumer: Option<Instance>,
    /// Other branches return to this many of the frames.
    pub shared_frames: usize,
    /// Other branches run the same frames on other elements, and may meet this one once those are taken apart.
    pub is_one_case: bool,
}

impl<'a> Code<'a> {
    pub fn function(self) -> Option<&'a Function> {
        match self {
            Code::Named(function) | Code::Local(function) => Some(function),
            _ => None,
        }
    }

    pub fn lambda(self) -> Option<&'a Lambda> {
        match self {
            Code::Named(function) | Code::Local(function) => Some(&function.lambda),
            Code::Anonymous(lambda) => Some(lambda),
            Code::Join(_) | Code::Thunk(_) | Code::Tail(_) => None,
        }
    }

    pub fn params(self) -> &'a [Var] {
        match self {
            Code::Join(join) => &join.params,
            _ => self.lambda().map_or(&[], |lambda| &lambda.params),
        }
    }

    pub fn body(self) -> &'a Term {
        match self {
            Code::Named(function) | Code::Local(function) => &function.lambda.body,
            Code::Anonymous(lambda) => &lambda.body,
            Code::Join(join) => &join.body,
            Code::Thunk(term) | Code::Tail(term) => term,
        }
    }
}

impl<'a> Closure<'a> {
    pub fn parts(&self) -> impl Iterator<Item = &Value<'a>> {
        self.captured.iter().map(|(_, value)| value).chain(&self.args)
    }

    pub fn recursive_function(&self) -> Option<&'a Function> {
        self.code.function().filter(|function| function.is_recursive())
    }
}

impl<'a> From<Closure<'a>> for Value<'a> {
    fn from(closure: Closure<'a>) -> Value<'a> {
        Value::Closure(Rc::new(closure))
    }
}

impl<'a> Place<'a> {
    pub fn start(term: &'a Term, env: Env<'a>, instance: Instance) -> Place<'a> {
        Place { term, next: 0, env, instance }
    }

    /// The place at the binding `next`, with only the variables that are used from there on.
    pub fn skipping_to(&self, next: usize) -> Place<'a> {
        Place { env: used_part(&self.env, |visit| self.for_each_use_from(next, visit)), next, ..*self }
    }

    pub fn uses(&self, var: Var) -> bool {
        let mut found = false;
        self.for_each_use_from(self.next, &mut |used| found |= used == var);
        found
    }

    fn for_each_use_from(&self, next: usize, visit: &mut dyn FnMut(Var)) {
        self.term.bindings[next..].iter().for_each(|binding| binding.for_each_term(|term| each_use(term, visit)));
        self.term.op.for_each_use(&mut *visit);
        self.term.op.for_each_child(|child| each_use(child, visit));
    }

    /// The values of the variables that `term` uses.
    pub fn captured_by(&self, term: &Term) -> Env<'a> {
        used_part(&self.env, |visit| each_use(term, visit))
    }

    pub fn get(&self, var: Var) -> Option<&Value<'a>> {
        self.env.iter().rev().find(|(bound, _)| *bound == var).map(|(_, value)| value)
    }
}

fn each_use(term: &Term, visit: &mut dyn FnMut(Var)) {
    term.walk(&mut |inner| inner.op.for_each_use(&mut *visit));
}

fn used_part<'a>(env: &Env<'a>, for_each_use: impl FnOnce(&mut dyn FnMut(Var))) -> Env<'a> {
    let mut used = SmallVec::<[usize; 16]>::new();
    if !env.is_empty() {
        for_each_use(&mut |var| used.extend(env.iter().rposition(|(bound, _)| *bound == var)));
    }
    used.sort_unstable();
    used.dedup();
    used.into_iter().map(|index| env[index].clone()).collect()
}

impl<'a> Machine<'a> {
    pub fn allocate(&mut self, cell: Cell<'a>) -> Value<'a> {
        self.heap.push(cell);
        Value::Cell(self.heap.len() - 1)
    }

    /// Looks through the cells that have been filled.
    pub fn resolve<'v>(&'v self, mut value: &'v Value<'a>) -> &'v Value<'a> {
        while let Some(Cell::Is(content)) = self.cell(value) {
            value = content;
        }
        value
    }

    pub fn cell(&self, value: &Value<'a>) -> Option<&Cell<'a>> {
        match value {
            Value::Cell(index) => Some(&self.heap[*index]),
            _ => None,
        }
    }

    pub fn is_data(&self, value: &Value<'a>) -> bool {
        let value = self.resolve(value);
        matches!(value, Value::Atom(Atom::Const(Const::Ctor(id))) if *id != DataId::UNIT)
            || matches!(self.cell(value), Some(Cell::Data(..)))
    }

    pub fn pending(&self, value: &Value<'a>) -> Option<&Pending<'a>> {
        match self.cell(self.resolve(value)) {
            Some(Cell::Pending(pending)) => Some(pending),
            _ => None,
        }
    }

    /// Adds the cells that `value` leads to.
    pub fn trace(&self, value: &Value<'a>, reached: &mut Vec<usize>) {
        match value {
            Value::Atom(_) => {}
            Value::Closure(closure) => closure.parts().for_each(|part| self.trace(part, reached)),
            Value::Cell(index) if reached.contains(index) => {}
            Value::Cell(index) => {
                reached.push(*index);
                match &self.heap[*index] {
                    Cell::Data(_, fields, _) => fields.iter().for_each(|field| self.trace(field, reached)),
                    Cell::Pending(pending) => pending.call.parts().for_each(|part| self.trace(part, reached)),
                    Cell::Lazy(content) | Cell::Is(content) => self.trace(content, reached),
                    Cell::Running(_) | Cell::Taken(_) => {}
                }
            }
        }
    }

    /// Whether `value` leads to a pending call, or to a function that could start one.
    pub fn holds_producer(&self, value: &Value<'a>) -> bool {
        let mut budget = MOST_PARTS;
        self.any_part(value, &mut budget, &|part| match part {
            Value::Closure(closure) => closure.code.function().is_some_and(Function::produces),
            part => matches!(self.cell(part), Some(Cell::Pending(_) | Cell::Running(_) | Cell::Taken(_))),
        })
    }

    /// Values share their parts, so a small one can be huge as a tree.
    pub fn is_huge(&self, value: &Value<'a>) -> bool {
        let mut budget = MOST_PARTS;
        self.any_part(value, &mut budget, &|_| false)
    }

    /// Also true if the budget runs out.
    fn any_part(&self, value: &Value<'a>, budget: &mut usize, test: &impl Fn(&Value<'a>) -> bool) -> bool {
        let value = self.resolve(value);
        *budget = budget.saturating_sub(1);
        let is_found = *budget == 0 || test(value);
        let mut inside = |part| self.any_part(part, budget, test);
        is_found
            || match (value, self.cell(value)) {
                (Value::Closure(closure), _) => closure.parts().any(inside),
                (_, Some(Cell::Data(_, fields, _))) => fields.iter().any(inside),
                (_, Some(Cell::Lazy(content))) => inside(content),
                _ => false,
            }
    }

    pub fn is_given_producer(&self, closure: &Closure<'a>) -> bool {
        closure.parts().any(|part| self.holds_producer(part))
    }

    /// What the calls that have been put off have yet to do.
    pub fn debts(&self) -> impl Iterator<Item = (Instance, &Effect)> {
        let own = self.heap.iter().filter_map(|cell| match cell {
            Cell::Pending(Pending { call, debt: Some(debt), .. }) => Some((call.instance, debt)),
            _ => None,
        });
        own.chain(self.outer_debts.iter().map(|(instance, debt)| (*instance, debt)))
    }
}
