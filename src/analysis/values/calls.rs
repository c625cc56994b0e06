//! Calls, and the contexts that tell them apart.
//!
//! A frame is a copy of a function's variables, for one context and one frame of the function
//! around it. Whatever the sensitivity, library code gets new frames for each call from the user's
//! code, so that the callers of `List.map` do not see each other's lists.

use std::ops::Index;
use std::rc::Rc;

use super::graph::{Graph, Kind, NodeId, ProductionId};
use super::layout::{FIRST_PARAM, FunctionId, Layout, RAISED, RESULT};
use super::solver::{Point, Solver, Task};
use super::{Aim, Sensitivity};
use crate::collections::{Map, OrderedSet, Set};
use crate::ir::{Call, Semantics, Term, Var};

/// Contexts may add this many nodes to any program, and `NODES_PER_SLOT` for each of its variables.
const BASE_BUDGET: usize = 100_000;
const NODES_PER_SLOT: usize = 4;
/// A call with more combinations of arguments than this gets no context.
const MAX_COMBINATIONS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FrameId(u32);

impl FrameId {
    pub const TOP: FrameId = FrameId(0);
}

/// An end of an edge in the call graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Party {
    Function(FunctionId),
    /// Library code, under the name by which the user's code called it.
    Library(Var),
    Unknown,
}

/// The address of a term, which tells places in the code apart while the program is borrowed.
type Address = usize;

#[derive(Clone, PartialEq, Eq, Hash)]
struct FrameKey {
    function: FunctionId,
    parent: FrameId,
    /// For library code, the user's call that led to it.
    origin: Option<(Address, Var)>,
    context: Context,
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Context {
    Shared,
    /// The latest call site comes first.
    Sites(Rc<[Address]>),
    /// For each argument, the code that made it, or else its production. None if it has no value.
    Arguments(Vec<Option<Result<Address, ProductionId>>>),
}

pub struct Frame {
    key: FrameKey,
    first: NodeId,
}

pub struct Frames {
    sensitivity: Sensitivity,
    frames: Vec<Frame>,
    by_key: Map<FrameKey, FrameId>,
    by_function: Vec<Vec<FrameId>>,
    most_nodes: usize,
    /// The functions that were refused a context.
    pub merged: OrderedSet<FunctionId>,
    /// The calls whose arguments and results have been connected to a frame.
    entered: Set<(u32, ProductionId, FrameId)>,
    /// The calls that wait for a combination of arguments.
    starved: Vec<(u32, ProductionId)>,
    /// The partial application that a site in a frame makes of a closure, by its number of arguments.
    partial: Map<(Address, FrameId, FunctionId, FrameId, usize), ProductionId>,
    /// The node that a site in a frame passes so many further arguments to.
    continued: Map<(Address, FrameId, usize), NodeId>,
}

pub struct CallSite<'a> {
    term: &'a Term,
    args: Vec<NodeId>,
    point: Point,
}

impl Frame {
    pub fn node(&self, slot: u32) -> NodeId {
        NodeId(self.first.0 + slot)
    }
}

impl Frames {
    pub fn new(layout: &Layout, graph: &mut Graph, sensitivity: Sensitivity) -> Frames {
        let slots: usize = layout.functions().iter().map(|function| function.slots as usize).sum();
        let by_function = vec![Vec::new(); layout.functions().len()];
        let most_nodes = BASE_BUDGET + NODES_PER_SLOT * slots;
        let frames = Vec::with_capacity(layout.functions().len());
        let by_key = Map::with_capacity_and_hasher(layout.functions().len(), Default::default());
        let (merged, entered, starved, partial, continued) = Default::default();
        let mut frames = Frames {
            sensitivity,
            frames,
            by_key,
            by_function,
            most_nodes,
            merged,
            entered,
            starved,
            partial,
            continued,
        };
        frames.add(FrameKey::shared(FunctionId::TOP, FrameId::TOP), layout, graph);
        frames
    }

    fn add(&mut self, key: FrameKey, layout: &Layout, graph: &mut Graph) -> FrameId {
        let id = FrameId(self.frames.len() as u32);
        self.by_function[key.function.0 as usize].push(id);
        self.by_key.insert(key.clone(), id);
        self.frames.push(Frame { first: graph.add_nodes(layout[key.function].slots), key });
        id
    }

    pub fn of(&self, function: FunctionId) -> impl Iterator<Item = &Frame> {
        self.by_function[function.0 as usize].iter().map(|&id| &self[id])
    }

    /// The frame of `function` that code in `inner` sees.
    pub fn enclosing(&self, inner: FrameId, function: FunctionId) -> &Frame {
        let mut frame = &self[if function == FunctionId::TOP { FrameId::TOP } else { inner }];
        while frame.key.function != function {
            frame = &self[frame.key.parent];
        }
        frame
    }
}

impl Index<FrameId> for Frames {
    type Output = Frame;

    fn index(&self, id: FrameId) -> &Frame {
        &self.frames[id.0 as usize]
    }
}

impl FrameKey {
    fn shared(function: FunctionId, parent: FrameId) -> FrameKey {
        FrameKey { function, parent, origin: None, context: Context::Shared }
    }
}

fn address(term: &Term) -> Address {
    std::ptr::from_ref(term).addr()
}

impl<'a> Solver<'a> {
    pub fn call_site(&mut self, term: &'a Term, call: &Call, point: Point) {
        let args = call.args.iter().map(|arg| self.operand(arg, point)).collect();
        let callee = self.operand(&call.callee, point);
        self.watch_callee(callee, CallSite { term, args, point });
    }

    fn watch_callee(&mut self, callee: NodeId, site: CallSite<'a>) {
        self.on_each(callee, Task::Call(self.sites.len() as u32));
        self.sites.push(site);
    }

    pub fn call(&mut self, site: u32, callee: ProductionId) {
        let point = self.sites[site as usize].point;
        match self.graph[callee].kind {
            Kind::Closure(..) if self.arguments(site, callee).len() < self.arity(callee) => {
                self.apply_partly(site, callee)
            }
            Kind::Closure(..) if self.frames.sensitivity == Sensitivity::Cpa => {
                for arg in self.arguments(site, callee) {
                    self.on_each(arg, Task::Combine(site, callee));
                }
                self.frames.starved.push((site, callee));
            }
            Kind::Closure(..) => self.enter_with_all(site, callee, self.call_string(site)),
            Kind::Unknown | Kind::Computed => {
                self.note_call(point.frame, Party::Unknown);
                self.sites[site as usize].args.iter().for_each(|&arg| self.graph.flow(arg, NodeId::OUTSIDE));
                self.graph.add(point.result, ProductionId::UNKNOWN);
                self.graph.add(point.raised, ProductionId::UNKNOWN);
            }
            _ => {}
        }
    }

    /// The function and the frame of a production that is a closure.
    fn closure(&self, closure: ProductionId) -> (FunctionId, FrameId) {
        match self.graph[closure].kind {
            Kind::Closure(function, parent) => (function, parent),
            _ => (FunctionId::TOP, FrameId::TOP),
        }
    }

    fn arity(&self, closure: ProductionId) -> usize {
        self.layout[self.closure(closure).0].lambda.map_or(0, |lambda| lambda.params.len())
    }

    /// Those that the closure holds and those of the site, as far as the function takes them.
    fn arguments(&self, site: u32, closure: ProductionId) -> Vec<NodeId> {
        let all = self.graph[closure].fields.iter().chain(&self.sites[site as usize].args);
        all.copied().take(self.arity(closure)).collect()
    }

    fn apply_partly(&mut self, site: u32, closure: ProductionId) {
        let CallSite { term, point, .. } = self.sites[site as usize];
        let (function, parent) = self.closure(closure);
        let args = self.arguments(site, closure);
        let graph = &mut self.graph;
        let key = (address(term), point.frame, function, parent, args.len());
        let partial = *self.frames.partial.entry(key).or_insert_with(|| {
            let holders = args.iter().map(|_| graph.add_nodes(1)).collect();
            graph.produce(Kind::Closure(function, parent), holders, Some(term))
        });
        for (index, &arg) in args.iter().enumerate() {
            self.graph.flow(arg, self.graph[partial].fields[index]);
        }
        self.graph.add(point.result, partial);
    }

    fn call_string(&self, site: u32) -> Context {
        let CallSite { term, point, .. } = self.sites[site as usize];
        let Sensitivity::CallString(depth @ 1..) = self.frames.sensitivity else { return Context::Shared };
        let earlier: &[Address] = match &self.frames[point.frame].key.context {
            Context::Sites(sites) => sites,
            _ => &[],
        };
        Context::Sites([address(term)].iter().chain(earlier).copied().take(depth).collect())
    }

    fn enter_with_all(&mut self, site: u32, closure: ProductionId, context: Context) {
        let (frame, is_new) = self.enter(site, closure, context);
        if is_new {
            for (slot, arg) in (FIRST_PARAM..).zip(self.arguments(site, closure)) {
                self.graph.flow(arg, self.frames[frame].node(slot));
            }
        }
    }

    /// Enters a frame for each combination of the arguments' productions. In a lazy program an
    /// argument may never get one; the call then goes ahead without, once nothing else is left to do.
    pub fn combine(&mut self, site: u32, closure: ProductionId, is_starved: bool) {
        let mut combinations: Vec<Vec<Option<ProductionId>>> = vec![Vec::new()];
        for arg in self.arguments(site, closure) {
            let values = self.graph.values(arg).iter().filter(|&&id| id != ProductionId::DELAYED);
            let mut choices: Vec<_> = values.copied().map(Some).collect();
            if choices.is_empty() {
                if !is_starved {
                    return self.frames.starved.push((site, closure));
                }
                choices.push(None);
            }
            if combinations.len() * choices.len() > MAX_COMBINATIONS {
                self.frames.merged.insert(self.closure(closure).0);
                return self.enter_with_all(site, closure, Context::Shared);
            }
            let extended =
                |start: &Vec<_>| choices.iter().map(|&last| [&start[..], &[last]].concat()).collect::<Vec<_>>();
            combinations = combinations.iter().flat_map(extended).collect();
        }
        for combination in combinations {
            let maker = |id: ProductionId| self.graph[id].source.map(address).ok_or(id);
            let context = Context::Arguments(combination.iter().map(|choice| choice.map(maker)).collect());
            let (frame, _) = self.enter(site, closure, context);
            for (slot, choice) in (FIRST_PARAM..).zip(combination) {
                let param = self.frames[frame].node(slot);
                let delayed = (self.names.semantics == Semantics::Lazy).then_some(ProductionId::DELAYED);
                choice.into_iter().chain(delayed).for_each(|production| self.graph.add(param, production));
            }
        }
    }

    pub fn enter_starved_calls(&mut self) -> bool {
        let starved = std::mem::take(&mut self.frames.starved);
        starved.iter().for_each(|&(site, closure)| self.combine(site, closure, true));
        !starved.is_empty()
    }

    /// Finds the callee's frame, and connects its results to the site unless that has been done.
    fn enter(&mut self, site: u32, closure: ProductionId, context: Context) -> (FrameId, bool) {
        let CallSite { term, point, .. } = self.sites[site as usize];
        let (function, parent) = self.closure(closure);
        let origin = match self.layout[function].name {
            _ if !self.layout[function].in_library => None,
            Some(name) if parent == FrameId::TOP => self.frames[point.frame].key.origin.or(Some((address(term), name))),
            _ => self.frames[parent].key.origin,
        };
        let frame = self.frame(FrameKey { function, parent, origin, context });
        let is_new = self.frames.entered.insert((site, closure, frame));
        if is_new {
            self.note_call(point.frame, self.party(frame));
            let used = self.arity(closure) - self.graph[closure].fields.len();
            let result = self.continuation(site, used);
            self.graph.flow(self.frames[frame].node(RESULT), result);
            self.graph.flow(self.frames[frame].node(RAISED), point.raised);
        }
        (frame, is_new)
    }

    /// Where the result goes once `used` of the site's arguments are taken: the rest are passed to it.
    fn continuation(&mut self, site: u32, used: usize) -> NodeId {
        let CallSite { term, point, ref args } = self.sites[site as usize];
        if used == args.len() {
            return point.result;
        }
        let key = (address(term), point.frame, args.len() - used);
        if let Some(&node) = self.frames.continued.get(&key) {
            return node;
        }
        let rest = CallSite { term, args: args[used..].to_vec(), point };
        let node = self.graph.add_nodes(1);
        self.frames.continued.insert(key, node);
        self.watch_callee(node, rest);
        node
    }

    /// The frame for this key or, past the budget, the function's shared one.
    fn frame(&mut self, key: FrameKey) -> FrameId {
        if let Some(&frame) = self.frames.by_key.get(&key) {
            return frame;
        }
        let shared = FrameKey::shared(key.function, key.parent);
        if key != shared && self.graph.node_count() > self.frames.most_nodes {
            self.frames.merged.insert(key.function);
            return self.frame(shared);
        }
        let frame = self.frames.add(key, &self.layout, &mut self.graph);
        if let Some(lambda) = self.layout[shared.function].lambda {
            let [result, raised] = [RESULT, RAISED].map(|slot| self.frames[frame].node(slot));
            self.on_each(
                NodeId::UNKNOWN,
                Task::Resume(&lambda.body, 0, Point { frame, result, raised, narrowing: None }),
            );
        }
        frame
    }

    pub fn call_from_outside(&mut self, closure: ProductionId) {
        let (function, parent) = self.closure(closure);
        let origin = self.frames[parent].key.origin.filter(|_| self.layout[function].in_library);
        let frame = self.frame(FrameKey { origin, ..FrameKey::shared(function, parent) });
        for index in 0..self.arity(closure) {
            let arg = self.graph[closure].fields.get(index).copied().unwrap_or(NodeId::UNKNOWN);
            self.graph.flow(arg, self.frames[frame].node(FIRST_PARAM + index as u32));
        }
        for slot in [RESULT, RAISED] {
            self.graph.flow(self.frames[frame].node(slot), NodeId::OUTSIDE);
        }
    }

    fn party(&self, frame: FrameId) -> Party {
        let key = &self.frames[frame].key;
        key.origin.map_or(Party::Function(key.function), |(_, name)| Party::Library(name))
    }

    fn note_call(&mut self, caller: FrameId, callee: Party) {
        if self.aim == Aim::Explain {
            self.calls.insert((self.party(caller), callee));
        }
    }

    pub fn note_print(&mut self, call: &Call, point: Point) {
        self.note_call(point.frame, call.callee.as_var().map_or(Party::Unknown, Party::Library));
    }
}
