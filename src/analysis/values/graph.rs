//! Sets of productions, and the worklist that shows each production to each watcher exactly once.
//!
//! A set has a fixed width. A production that does not fit escapes instead, and the set gets
//! `Unknown`, which stands for all that has escaped. So the work is linear in the number of watchers.

use std::collections::VecDeque;
use std::ops::Index;

use smallvec::SmallVec;

use super::calls::FrameId;
use super::layout::FunctionId;
use crate::collections::Set;
use crate::ir::{Const, Ctor, Term};

/// A nonterminal: a variable in one context, or a cell of a mutable value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NodeId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProductionId(pub u32);

/// Who is told of a node's productions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Watcher {
    /// Another node, which includes this one.
    Node(NodeId),
    /// One of the solver's rules.
    Task(u32),
    /// The rule for values that have escaped.
    Escape,
}

#[derive(Clone, Debug)]
pub struct Production<'a> {
    pub kind: Kind,
    /// The operands; for a closure, the arguments that it has already.
    pub fields: Vec<NodeId>,
    /// The code that makes it.
    pub source: Option<&'a Term>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// Anything that came from outside, or went there.
    Unknown,
    /// No value: it marks a variable whose evaluation was put off, and may yet fail.
    Delayed,
    Const(Const),
    /// The result of an operator, which is not worked out.
    Computed,
    Built(Ctor),
    /// Its one field stands for all its elements.
    Array,
    /// Its fields are what it gives and what it raises.
    Lazy,
    /// With the frame that its free variables live in.
    Closure(FunctionId, FrameId),
}

/// Nearly every node has one or two of each.
#[derive(Default)]
struct Node {
    values: SmallVec<[ProductionId; 4]>,
    watchers: SmallVec<[Watcher; 2]>,
}

pub struct Graph<'a> {
    pub width: usize,
    nodes: Vec<Node>,
    productions: Vec<Production<'a>>,
    has_escaped: Vec<bool>,
    /// The nodes that have had to turn a production away.
    pub overflowed: Set<NodeId>,
    agenda: VecDeque<(Watcher, ProductionId)>,
}

impl NodeId {
    /// The code that fopt cannot see: whatever is added here escapes.
    pub const OUTSIDE: NodeId = NodeId(0);
    /// Holds `Unknown`, and nothing else.
    pub const UNKNOWN: NodeId = NodeId(1);
    /// Takes the values that nobody looks at.
    pub const NOWHERE: NodeId = NodeId(2);
}

impl ProductionId {
    pub const UNKNOWN: ProductionId = ProductionId(0);
    pub const DELAYED: ProductionId = ProductionId(1);
}

impl<'a> Graph<'a> {
    pub fn new(width: usize, expected_nodes: usize) -> Graph<'a> {
        let nodes = Vec::with_capacity(expected_nodes);
        let (productions, has_escaped, overflowed, agenda) = Default::default();
        let mut graph = Graph { width, nodes, productions, has_escaped, overflowed, agenda };
        graph.add_nodes(3);
        for kind in [Kind::Unknown, Kind::Delayed] {
            graph.produce(kind, Vec::new(), None);
        }
        graph.add(NodeId::UNKNOWN, ProductionId::UNKNOWN);
        graph
    }

    /// The first of so many new nodes in a row.
    pub fn add_nodes(&mut self, count: u32) -> NodeId {
        let first = self.nodes.len();
        self.nodes.resize_with(first + count as usize, Node::default);
        NodeId(first as u32)
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn produce(&mut self, kind: Kind, fields: Vec<NodeId>, source: Option<&'a Term>) -> ProductionId {
        self.productions.push(Production { kind, fields, source });
        self.has_escaped.push(false);
        ProductionId(self.productions.len() as u32 - 1)
    }

    pub fn values(&self, node: NodeId) -> &[ProductionId] {
        &self.nodes[node.0 as usize].values
    }

    pub fn has_value(&self, node: NodeId) -> bool {
        self.values(node).iter().any(|&id| id != ProductionId::DELAYED)
    }

    pub fn add(&mut self, id: NodeId, production: ProductionId) {
        let node = &mut self.nodes[id.0 as usize];
        if id == NodeId::NOWHERE || node.values.contains(&production) {
            return;
        }
        if id == NodeId::OUTSIDE {
            self.escape(production);
        } else if node.values.len() >= self.width && production.0 > ProductionId::DELAYED.0 {
            self.overflowed.insert(id);
            self.escape(production);
            self.add(id, ProductionId::UNKNOWN);
        } else {
            node.values.push(production);
            self.agenda.extend(node.watchers.iter().map(|&watcher| (watcher, production)));
        }
    }

    fn escape(&mut self, production: ProductionId) {
        if !std::mem::replace(&mut self.has_escaped[production.0 as usize], true) {
            self.agenda.push_back((Watcher::Escape, production));
        }
    }

    pub fn watch(&mut self, node: NodeId, watcher: Watcher) {
        let Node { values, watchers } = &mut self.nodes[node.0 as usize];
        watchers.push(watcher);
        self.agenda.extend(values.iter().map(|&production| (watcher, production)));
    }

    /// Makes `target` include `source`.
    pub fn flow(&mut self, source: NodeId, target: NodeId) {
        if source == target || target == NodeId::NOWHERE {
            return;
        }
        for index in 0..self.values(source).len() {
            self.add(target, self.values(source)[index]);
        }
        self.nodes[source.0 as usize].watchers.push(Watcher::Node(target));
    }

    /// The next production that a watcher has yet to see.
    pub fn next_event(&mut self) -> Option<(Watcher, ProductionId)> {
        self.agenda.pop_front()
    }
}

impl<'a> Index<ProductionId> for Graph<'a> {
    type Output = Production<'a>;

    fn index(&self, id: ProductionId) -> &Production<'a> {
        &self.productions[id.0 as usize]
    }
}
