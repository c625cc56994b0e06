//! Decides what each block becomes, from the ways in which it is reached.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::collections::Map;
use crate::ir::{Atom, Call, Op, Term, Var};
use crate::passes::deforest::driver::Block;

/// Blocks that only forward to each other in a circle must stop somewhere.
const MOST_FORWARDINGS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Unreached,
    /// Put in the place of its one call, which is a tail call.
    Spliced,
    /// Put in the place of its one call, from which it must return.
    Nested,
    /// All its calls are tail calls in the code of this block, or of the entry.
    Join(Option<usize>),
    Function,
}

pub struct Graph {
    pub index: Map<Var, usize>,
    pub fates: Vec<Fate>,
    /// Each block comes after those that call it, but for calls that close a loop.
    pub order: Vec<usize>,
}

/// A call of a block: from where, and whether in tail position.
type Caller = (Option<usize>, bool);

impl Graph {
    pub fn of(entry: &mut Term, blocks: &mut [Block]) -> Graph {
        let index = blocks.iter().enumerate().map(|(index, block)| (block.var, index)).collect();
        let mut graph = Graph { index, fates: vec![Fate::Unreached; blocks.len()], order: Vec::new() };
        graph.skip_trivial(entry, blocks);
        for index in 0..blocks.len() {
            if !is_trivial(&blocks[index].body) {
                // While it is out, the block must not look trivial.
                let placeholder = Term::new(Op::Jump(blocks[index].var, Vec::new()), entry.span);
                let mut body = std::mem::replace(&mut blocks[index].body, placeholder);
                graph.skip_trivial(&mut body, blocks);
                blocks[index].body = body;
            }
        }
        let mut search = Search { blocks, callers: vec![Vec::new(); blocks.len()], open: Vec::new() };
        search.visit(&mut graph, None, entry);
        graph.order.reverse();
        graph.decide(&search.callers);
        graph
    }

    pub fn callee(&self, op: &Op) -> Option<usize> {
        let Op::Call(call) = op else { return None };
        self.index.get(&call.callee.as_var()?).copied()
    }

    /// Replaces each call of a block that is a single operation by that operation.
    fn skip_trivial(&self, term: &mut Term, blocks: &[Block]) {
        term.walk_mut(&mut |inner| {
            for _ in 0..MOST_FORWARDINGS {
                let block = self.callee(&inner.op).map(|index| &blocks[index]).filter(|block| is_trivial(&block.body));
                let (Some(block), Op::Call(call)) = (block, &inner.op) else { break };
                let mut op = block.body.op.clone();
                op.substitute(|var| {
                    block.params.iter().position(|&param| param == var).map(|at| call.args[at].clone())
                });
                (inner.op, inner.span) = (op, block.body.span);
            }
        });
    }

    fn decide(&mut self, callers: &[Vec<Caller>]) {
        // The block whose tail positions each block's are part of.
        let mut regions: Vec<Option<usize>> = vec![None; callers.len()];
        for &block in &self.order {
            let region_of = |&(caller, is_tail): &Caller| is_tail.then(|| caller.and_then(|caller| regions[caller]));
            let shared =
                region_of(&callers[block][0]).filter(|&it| callers[block].iter().all(|c| region_of(c) == Some(it)));
            self.fates[block] = match (self.fates[block], callers[block].len(), shared) {
                (Fate::Function, ..) => Fate::Function,
                (_, 1, Some(_)) => Fate::Spliced,
                (_, 1, None) => Fate::Nested,
                (_, _, Some(region)) => Fate::Join(region),
                (_, _, None) => Fate::Function,
            };
            regions[block] = shared.filter(|_| self.fates[block] != Fate::Function).unwrap_or(Some(block));
        }
    }
}

/// Whether a producer meets its consumer in a loop, and not just in a first round peeled off it.
pub fn repeats_a_fused_block(blocks: &[Block]) -> bool {
    let mut calls = DiGraph::<&Block, ()>::with_capacity(blocks.len(), 2 * blocks.len());
    let nodes: Map<Var, NodeIndex> = blocks.iter().map(|block| (block.var, calls.add_node(block))).collect();
    for block in blocks {
        block.body.walk(&mut |term| {
            let Op::Call(Call { callee: Atom::Var(callee), .. }) = &term.op else { return };
            nodes.get(callee).into_iter().for_each(|&callee| _ = calls.add_edge(nodes[&block.var], callee, ()));
        });
    }
    let is_cycle = |members: &[NodeIndex]| members.len() > 1 || calls.contains_edge(members[0], members[0]);
    tarjan_scc(&calls).iter().any(|members| is_cycle(members) && members.iter().any(|&node| calls[node].is_fused))
}

fn is_trivial(term: &Term) -> bool {
    matches!(term.as_op(), Some(Op::Atom(_) | Op::Call(_) | Op::Prim(..) | Op::Construct(..)))
}

struct Search<'a> {
    blocks: &'a [Block],
    callers: Vec<Vec<Caller>>,
    /// The blocks on the path from the entry.
    open: Vec<usize>,
}

impl Search<'_> {
    fn visit(&mut self, graph: &mut Graph, from: Option<usize>, term: &Term) {
        let mut calls = Vec::new();
        calls_in(term, true, graph, &mut calls);
        for (block, is_tail) in calls {
            self.callers[block].push((from, is_tail));
            if self.open.contains(&block) {
                graph.fates[block] = Fate::Function;
            } else if self.callers[block].len() == 1 {
                self.open.push(block);
                self.visit(graph, Some(block), &self.blocks[block].body);
                self.open.pop();
                graph.order.push(block);
            }
        }
    }
}

fn calls_in(term: &Term, is_tail: bool, graph: &Graph, calls: &mut Vec<(usize, bool)>) {
    term.bindings.iter().for_each(|binding| binding.for_each_term(|value| calls_in(value, false, graph, calls)));
    calls.extend(graph.callee(&term.op).map(|block| (block, is_tail)));
    let is_tail = is_tail && matches!(term.op, Op::Match(..));
    term.op.for_each_child(|child| calls_in(child, is_tail, graph, calls));
}
