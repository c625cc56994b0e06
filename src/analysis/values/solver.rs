//! The solver's loop, and the rules that wait for a production to arrive.

use super::calls::{CallSite, FrameId, Frames, Party};
use super::graph::{Graph, Kind, NodeId, ProductionId, Watcher};
use super::layout::{Layout, RAISED, RESULT};
use super::{Aim, Sensitivity, Values};
use crate::collections::{Map, OrderedSet, Set};
use crate::ir::{Arm, Atom, Const, Ctor, Def, Inlining, ModuleId, Names, Op, Pattern, Program, Term, Var};

/// The most productions that one nonterminal may have.
const WIDTH_TO_EXPLAIN: usize = 64;
const WIDTH_TO_REWRITE: usize = 16;
/// A variable is looked for among this many of the enclosing arms.
const MAX_NARROWINGS: usize = 8;

pub fn solve(program: &Program, sensitivity: Sensitivity, aim: Aim) -> Values<'_> {
    let layout = Layout::of(program);
    let width = if aim == Aim::Explain { WIDTH_TO_EXPLAIN } else { WIDTH_TO_REWRITE };
    // Besides a node for each slot, there are those of arms and constants.
    let slots: usize = layout.functions().iter().map(|function| function.slots as usize).sum();
    let mut graph = Graph::new(width, 2 * slots);
    let frames = Frames::new(&layout, &mut graph, sensitivity);
    let has_unseen_code = !program.carried.is_empty();
    let (tasks, sites, constants, predefined, narrowings, calls, attempted) = Default::default();
    let names = &program.names;
    let mut solver = Solver {
        names,
        aim,
        layout,
        graph,
        frames,
        tasks,
        sites,
        constants,
        predefined,
        has_unseen_code,
        narrowings,
        calls,
        attempted,
    };
    solver.start(program);
    solver.run();
    while solver.enter_starved_calls() {
        solver.run();
    }
    let Solver { layout, graph, frames, calls, attempted, .. } = solver;
    Values { layout, graph, frames, calls, attempted }
}

pub struct Solver<'a> {
    pub names: &'a Names,
    pub aim: Aim,
    pub layout: Layout<'a>,
    pub graph: Graph<'a>,
    pub frames: Frames,
    tasks: Vec<Task<'a>>,
    pub sites: Vec<CallSite<'a>>,
    constants: Map<Const, NodeId>,
    pub predefined: Map<Var, ProductionId>,
    narrowings: Vec<Narrowing>,
    /// Carried code may have set up a signal handler, which can raise anything at any time.
    pub has_unseen_code: bool,
    pub calls: OrderedSet<(Party, Party)>,
    /// The variables of the handlers whose `try` can run.
    pub attempted: Set<Var>,
}

/// Where code runs, and where its value and its exceptions go.
#[derive(Clone, Copy)]
pub struct Point {
    pub frame: FrameId,
    pub result: NodeId,
    pub raised: NodeId,
    /// The innermost arm around it.
    pub narrowing: Option<u32>,
}

/// Inside an arm, the variable that was matched holds only what leads there.
struct Narrowing {
    subject: Var,
    node: NodeId,
    outer: Option<u32>,
}

/// What to do with each production of a node.
#[derive(Clone, Copy)]
pub enum Task<'a> {
    /// On the first value, goes on with a term from the binding at this index.
    Resume(&'a Term, usize, Point),
    /// Each arm has a node for the values that lead there. They lie in a row, from this one on.
    Match(&'a Atom, &'a [Arm], NodeId, Point),
    Call(u32),
    /// An argument of this call site has a new production, for this closure.
    Combine(u32, ProductionId),
    /// From the field at this index, into the node.
    Load(Shape, usize, NodeId),
    /// From the node, into the field at this index.
    Store(Shape, usize, NodeId),
    Force(Point),
    Done,
}

/// The values that an access applies to.
#[derive(Clone, Copy)]
pub enum Shape {
    Built(Ctor),
    Array,
}

impl Point {
    pub fn giving(self, result: NodeId) -> Point {
        Point { result, ..self }
    }
}

impl<'a> Solver<'a> {
    /// Each item counts as reachable, so that a file whose first line loops still gets results.
    fn start(&mut self, program: &'a Program) {
        let raised = self.frames[FrameId::TOP].node(RAISED);
        let top = Point { frame: FrameId::TOP, result: NodeId::NOWHERE, raised, narrowing: None };
        for def in program.bindings().flat_map(|binding| binding.defs()) {
            let node = self.define(def, top);
            let info = &self.names[def.var];
            if info.exported && !info.library {
                self.graph.flow(node, NodeId::OUTSIDE);
            }
            // Such as `Sys.os_type`: our definition is only the interpreter's value.
            if info.library && info.inlining == Inlining::Never && matches!(def.value.op, Op::Atom(Atom::Const(_))) {
                self.graph.add(node, ProductionId::UNKNOWN);
            }
        }
        if let Some(result) = program.result() {
            self.term(result, 0, top.giving(self.frames[FrameId::TOP].node(RESULT)));
        }
    }

    pub fn define(&mut self, def: &'a Def, point: Point) -> NodeId {
        let node = self.variable(def.var, point);
        if self.names.is_lazy(def.var) {
            self.graph.add(node, ProductionId::DELAYED);
        }
        self.term(&def.value, 0, point.giving(node));
        node
    }

    fn run(&mut self) {
        while let Some((watcher, production)) = self.graph.next_event() {
            match watcher {
                Watcher::Node(node) => self.graph.add(node, production),
                Watcher::Escape => self.escape(production),
                Watcher::Task(_) if production == ProductionId::DELAYED => {}
                Watcher::Task(task) => self.perform(task as usize, production),
            }
        }
    }

    pub fn on_each(&mut self, node: NodeId, task: Task<'a>) {
        self.graph.watch(node, Watcher::Task(self.tasks.len() as u32));
        self.tasks.push(task);
    }

    fn perform(&mut self, task: usize, production: ProductionId) {
        match self.tasks[task] {
            Task::Resume(term, index, point) => {
                self.tasks[task] = Task::Done;
                self.term(term, index, point);
            }
            Task::Match(subject, arms, first, point) => {
                for index in arms_taken(&self.graph[production].kind, arms, self.names) {
                    self.enter_arm(subject, &arms[index], NodeId(first.0 + index as u32), production, point);
                }
            }
            Task::Call(site) => self.call(site, production),
            Task::Combine(site, closure) => self.combine(site, closure, false),
            Task::Load(shape, index, target) => {
                if let Some(cell) = self.cell(production, shape, index, NodeId::UNKNOWN) {
                    self.graph.flow(cell, target);
                }
            }
            Task::Store(shape, index, source) => {
                if let Some(cell) = self.cell(production, shape, index, NodeId::OUTSIDE) {
                    self.graph.flow(source, cell);
                }
            }
            Task::Force(point) => {
                let suspension = &self.graph[production];
                let part =
                    |index| if suspension.kind == Kind::Lazy { suspension.fields[index] } else { NodeId::UNKNOWN };
                for (source, target) in [(part(0), point.result), (part(1), point.raised)] {
                    self.graph.flow(source, target);
                }
            }
            Task::Done => {}
        }
    }

    /// A field of a value; none if it is of another type, and only came here through a shared context.
    fn cell(&self, production: ProductionId, shape: Shape, index: usize, unseen: NodeId) -> Option<NodeId> {
        let value = &self.graph[production];
        match (&value.kind, shape) {
            (Kind::Unknown | Kind::Computed, _) => Some(unseen),
            (Kind::Built(ctor), Shape::Built(wanted)) if *ctor == wanted => value.fields.get(index).copied(),
            (Kind::Array, Shape::Array) => Some(value.fields[0]),
            _ => None,
        }
    }

    fn enter_arm(&mut self, subject: &Atom, arm: &'a Arm, node: NodeId, production: ProductionId, mut point: Point) {
        let is_first = !self.graph.has_value(node);
        self.graph.add(node, production);
        if let Pattern::Ctor(ctor, vars) = &arm.pattern {
            for (index, &var) in vars.iter().enumerate() {
                let field = self.cell(production, Shape::Built(*ctor), index, NodeId::UNKNOWN);
                self.graph.flow(field.unwrap_or(NodeId::UNKNOWN), self.variable(var, point));
            }
        }
        if is_first {
            if let Atom::Var(subject) = *subject {
                self.narrowings.push(Narrowing { subject, node, outer: point.narrowing });
                point.narrowing = Some(self.narrowings.len() as u32 - 1);
            }
            self.term(&arm.body, 0, point);
        }
    }

    /// Unseen code may call a function, take a value apart, and write to its mutable parts.
    fn escape(&mut self, production: ProductionId) {
        let kind = self.graph[production].kind.clone();
        match kind {
            Kind::Closure(..) => return self.call_from_outside(production),
            Kind::Computed => return,
            _ => {}
        }
        for index in 0..self.graph[production].fields.len() {
            let field = self.graph[production].fields[index];
            self.graph.flow(field, NodeId::OUTSIDE);
            if kind == Kind::Array || matches!(kind, Kind::Built(ctor) if self.is_mutable_field(ctor, index)) {
                self.graph.add(field, ProductionId::UNKNOWN);
            }
        }
    }

    pub fn is_mutable_field(&self, ctor: Ctor, index: usize) -> bool {
        matches!(ctor, Ctor::Data(id) if self.names[id].fields[index].mutable)
    }

    pub fn variable(&self, var: Var, point: Point) -> NodeId {
        let narrowing = |index: Option<u32>| index.map(|index| &self.narrowings[index as usize]);
        let arms = std::iter::successors(narrowing(point.narrowing), |inner| narrowing(inner.outer));
        match (arms.take(MAX_NARROWINGS).find(|arm| arm.subject == var), self.layout.home(var)) {
            (Some(arm), _) => arm.node,
            (None, Some(home)) => self.frames.enclosing(point.frame, home.function).node(home.slot),
            (None, None) => NodeId::UNKNOWN,
        }
    }

    pub fn operand(&mut self, atom: &Atom, point: Point) -> NodeId {
        match atom {
            Atom::Var(var) => self.variable(*var, point),
            Atom::Const(constant) => self.constant(constant),
        }
    }

    pub fn constant(&mut self, constant: &Const) -> NodeId {
        if let Some(&node) = self.constants.get(constant) {
            return node;
        }
        let node = self.graph.add_nodes(1);
        let production = self.graph.produce(Kind::Const(constant.clone()), Vec::new(), None);
        self.graph.add(node, production);
        self.constants.insert(constant.clone(), node);
        node
    }
}

/// The positions of the arms that a value may take. A later arm gets only what no earlier one is sure of.
pub fn arms_taken(kind: &Kind, arms: &[Arm], names: &Names) -> impl Iterator<Item = usize> + use<> {
    let fits = |arm: &Arm| match (kind, &arm.pattern) {
        (Kind::Const(constant), Pattern::OneOf(constants)) => constants.contains(constant),
        (Kind::Built(ctor), Pattern::Ctor(wanted, _)) => ctor == wanted,
        _ => false,
    };
    let is_sure = match kind {
        // Floats match by value, so `0.` takes the arm for `-0.`.
        Kind::Unknown | Kind::Computed | Kind::Const(Const::Float(_)) => return (0..arms.len()).chain(None),
        Kind::Delayed => return (0..0).chain(None),
        // Each run of a `let exception`, or of a functor, makes a different exception.
        Kind::Built(Ctor::Exception(name)) => name.is_predefined() || names[*name].reach == Some(ModuleId::FILE),
        _ => true,
    };
    let own = arms.iter().position(fits);
    let default = arms.last().filter(|arm| arm.pattern == Pattern::Any).map(|_| arms.len() - 1);
    own.map_or(0..0, |index| index..index + 1).chain(default.filter(|_| own.is_none() || !is_sure))
}
