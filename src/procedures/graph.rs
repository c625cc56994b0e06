//! Programs as flow graphs: one for each procedure, with one statement at each point.

use std::ops::{Index, IndexMut};

use super::expr::{Cell, Expr, MAX_BLOCK, Var};
use crate::fixpoint::Bits;
use crate::ir::Name;
use crate::source::Span;

/// An index into `Procedures::procs`.
pub type ProcId = usize;

/// The moment just before a statement: an index into `Procedure::nodes`.
pub type Point = usize;

/// Every procedure returns from this point.
pub const EXIT: Point = 0;

/// A program of the procedure language.
#[derive(Clone, Debug)]
pub struct Procedures {
    pub(super) globals: Vec<Name>,
    pub(super) procs: Vec<Procedure>,
    pub(super) main: ProcId,
}

#[derive(Clone, Debug)]
pub struct Procedure {
    pub name: Name,
    /// The position of its name.
    pub span: Span,
    /// The comments above it, as written.
    pub comments: Vec<Name>,
    /// Parameter `i` is local `i`.
    pub params: Vec<Passing>,
    pub locals: Vec<Name>,
    pub nodes: Vec<Node>,
    pub entry: Point,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// Copied in.
    Value,
    /// Starts at 0, and is copied out.
    Result,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub action: Action,
    /// For a test, where it leads if it holds and if it does not. Empty at `EXIT`.
    pub next: Vec<Point>,
    pub span: Span,
    pub label: Option<Name>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    /// An empty statement or a jump.
    Skip,
    Assign(Var, Expr),
    Read(Var),
    New(Var, Expr),
    Store(Cell, Expr),
    Print(Expr),
    Test(Expr),
    Call(Call),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    pub callee: ProcId,
    pub args: Vec<Argument>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Argument {
    Value(Expr),
    Result(Var),
}

impl Node {
    /// What must hold for it to take its first way out.
    pub fn condition(&self) -> Expr {
        if let Action::Test(test) = &self.action { test.clone() } else { Expr::Int(1) }
    }
}

impl Call {
    /// Each value parameter of the callee, with the caller's expression for it.
    pub fn inputs(&self) -> impl Iterator<Item = (Var, &Expr)> {
        self.args.iter().enumerate().filter_map(|(index, arg)| match arg {
            Argument::Value(value) => Some((Var::local(index), value)),
            Argument::Result(_) => None,
        })
    }

    /// Each result parameter of the callee, with the caller's variable for it, in the order of copying.
    pub fn outputs(&self) -> impl Iterator<Item = (Var, Var)> {
        self.args.iter().enumerate().filter_map(|(index, arg)| match arg {
            Argument::Value(_) => None,
            Argument::Result(target) => Some((Var::local(index), *target)),
        })
    }

    /// The outputs that no later one overwrites.
    pub fn lasting_outputs(&self) -> impl Iterator<Item = (Var, Var)> {
        self.outputs().filter(|&(param, target)| !self.args[param.index() + 1..].contains(&Argument::Result(target)))
    }
}

impl Action {
    /// The expressions that it evaluates. For a store, these are the index and the value.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        let own = match self {
            Action::Skip | Action::Read(_) | Action::Call(_) => [None, None],
            Action::Assign(_, expr) | Action::New(_, expr) | Action::Print(expr) | Action::Test(expr) => {
                [Some(expr), None]
            }
            Action::Store(cell, value) => [Some(&cell.index), Some(value)],
        };
        own.into_iter().flatten().chain(self.as_call().into_iter().flat_map(|call| call.inputs().map(|(_, arg)| arg)))
    }

    pub fn map_exprs(&self, mut change: impl FnMut(&Expr) -> Expr) -> Action {
        match self {
            Action::Skip | Action::Read(_) => self.clone(),
            Action::Assign(var, value) => Action::Assign(*var, change(value)),
            Action::New(var, size) => Action::New(*var, change(size)),
            Action::Store(cell, value) => Action::Store(Cell { index: change(&cell.index), ..*cell }, change(value)),
            Action::Print(value) => Action::Print(change(value)),
            Action::Test(test) => Action::Test(change(test)),
            Action::Call(call) => {
                let args = call.args.iter().map(|arg| match arg {
                    Argument::Value(value) => Argument::Value(change(value)),
                    Argument::Result(_) => arg.clone(),
                });
                Action::Call(Call { callee: call.callee, args: args.collect() })
            }
        }
    }

    /// Renames the variables that it reads.
    pub fn rename_uses(&self, rename: &mut impl FnMut(Var) -> Var) -> Action {
        let mut action = self.map_exprs(|expr| expr.rename(rename));
        if let Action::Store(Cell { block: Some(block), .. }, _) = &mut action {
            *block = rename(*block);
        }
        action
    }

    pub fn rename(&self, rename: &mut impl FnMut(Var) -> Var) -> Action {
        let mut action = self.rename_uses(rename);
        action.retarget(rename);
        action
    }

    /// Renames the variables that it assigns.
    pub fn retarget(&mut self, rename: &mut impl FnMut(Var) -> Var) {
        match self {
            Action::Assign(var, _) | Action::Read(var) | Action::New(var, _) => *var = rename(*var),
            Action::Call(call) => call.args.iter_mut().for_each(|arg| {
                if let Argument::Result(target) = arg {
                    *target = rename(*target);
                }
            }),
            _ => {}
        }
    }

    /// How many edges leave it.
    pub fn ways(&self) -> usize {
        if matches!(self, Action::Test(_)) { 2 } else { 1 }
    }

    pub fn as_call(&self) -> Option<&Call> {
        if let Action::Call(call) = self { Some(call) } else { None }
    }

    /// The variables that the statement itself reads; a callee may read more.
    pub fn uses(&self) -> Bits {
        let block = if let Action::Store(cell, _) = self { cell.block } else { None };
        self.exprs().flat_map(Expr::vars).chain(block).collect()
    }

    /// The variables that the statement itself assigns; a callee may assign more.
    pub fn targets(&self) -> impl Iterator<Item = Var> {
        let own = match self {
            Action::Assign(var, _) | Action::Read(var) | Action::New(var, _) => Some(*var),
            _ => None,
        };
        own.into_iter().chain(self.as_call().into_iter().flat_map(|call| call.outputs().map(|(_, target)| target)))
    }

    /// The variables that are live before the statement itself, given those live after it.
    pub fn live_before(&self, after: &Bits) -> Bits {
        after.without(&self.targets().collect()).union(&self.uses())
    }

    /// Whether it does nothing but assign its variable, and cannot fail.
    pub fn only_assigns(&self) -> bool {
        match self {
            Action::Assign(_, value) => !value.may_fail(),
            _ => matches!(self, Action::New(_, Expr::Int(0..=MAX_BLOCK))),
        }
    }
}

impl Procedures {
    pub(super) fn ids(&self) -> std::ops::Range<ProcId> {
        0..self.procs.len()
    }

    pub(super) fn calls_mut(&mut self) -> impl Iterator<Item = &mut Call> {
        let nodes = self.procs.iter_mut().flat_map(|procedure| &mut procedure.nodes);
        nodes.filter_map(|node| if let Action::Call(call) = &mut node.action { Some(call) } else { None })
    }

    /// Tidying makes the name unique.
    pub(super) fn fresh_global(&mut self, name: &str) -> Var {
        self.globals.push(name.into());
        Var::global(self.globals.len() - 1)
    }

    /// How many statements it has.
    pub fn size(&self) -> usize {
        self.procs.iter().map(Procedure::size).sum()
    }
}

impl Procedure {
    /// How many statements it has; the exit is none.
    pub fn size(&self) -> usize {
        self.nodes.len() - 1
    }

    pub fn points(&self) -> std::ops::Range<Point> {
        0..self.nodes.len()
    }

    pub fn actions(&self) -> impl Iterator<Item = &Action> {
        self.nodes.iter().map(|node| &node.action)
    }

    pub fn calls(&self) -> impl Iterator<Item = &Call> {
        self.actions().filter_map(Action::as_call)
    }

    pub fn params_by(&self, passing: Passing) -> impl Iterator<Item = Var> {
        (0..self.params.len()).filter(move |&index| self.params[index] == passing).map(Var::local)
    }

    /// Which points a path from the entry reaches, if it passes only the statements that `continues` allows.
    pub fn reachable(&self, continues: impl Fn(&Action) -> bool) -> Vec<bool> {
        let (mut reached, mut waiting) = (vec![false; self.nodes.len()], vec![self.entry]);
        while let Some(point) = waiting.pop() {
            if !std::mem::replace(&mut reached[point], true) && continues(&self[point].action) {
                waiting.extend(&self[point].next);
            }
        }
        reached
    }

    /// Tidying makes the name unique.
    pub fn fresh_local(&mut self, name: impl Into<Name>) -> Var {
        self.locals.push(name.into());
        Var::local(self.locals.len() - 1)
    }

    pub fn add(&mut self, node: Node) -> Point {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    /// Adds a run of statements that leads to `next`, and gives its start. A test in it is only evaluated.
    pub fn add_run(&mut self, actions: Vec<(Action, Span)>, next: Point) -> Point {
        actions.into_iter().rev().fold(next, |next, (action, span)| {
            self.add(Node { next: vec![next; action.ways()], action, span, label: None })
        })
    }

    /// Has control run `actions` when it leaves `point` by `way`.
    pub fn insert_on_edge(&mut self, point: Point, way: usize, actions: Vec<(Action, Span)>) {
        self[point].next[way] = self.add_run(actions, self[point].next[way]);
    }

    /// Has every path to `point` run `actions` first. Its statement moves to a new point.
    pub fn insert_before(&mut self, point: Point, actions: Vec<(Action, Span)>) {
        if !actions.is_empty() {
            let moved = self.add(Node { label: None, ..self[point].clone() });
            let start = self.add_run(actions, moved);
            self.replace_by_jump(point, start);
        }
    }

    pub fn replace_by_jump(&mut self, point: Point, target: Point) {
        (self[point].action, self[point].next) = (Action::Skip, vec![target]);
    }
}

impl Index<ProcId> for Procedures {
    type Output = Procedure;

    fn index(&self, id: ProcId) -> &Procedure {
        &self.procs[id]
    }
}

impl IndexMut<ProcId> for Procedures {
    fn index_mut(&mut self, id: ProcId) -> &mut Procedure {
        &mut self.procs[id]
    }
}

impl Index<Point> for Procedure {
    type Output = Node;

    fn index(&self, point: Point) -> &Node {
        &self.nodes[point]
    }
}

impl IndexMut<Point> for Procedure {
    fn index_mut(&mut self, point: Point) -> &mut Node {
        &mut self.nodes[point]
    }
}
