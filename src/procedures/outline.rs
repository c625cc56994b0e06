//! The order, the dominators and the natural loops of one flow graph.

use super::graph::{Action, EXIT, Point, Procedure};

/// A point, and which of its ways out: 0 unless it is a test that fails.
pub type Edge = (Point, usize);

/// Describes only the points that the entry reaches.
pub struct Outline {
    /// A reverse postorder, in which each loop comes before what follows it.
    pub order: Vec<Point>,
    position: Vec<Option<usize>>,
    pub incoming: Vec<Vec<Edge>>,
    dominator: Vec<Option<Point>>,
    /// Inner loops come before outer ones.
    pub loops: Vec<Loop>,
    innermost: Vec<Option<usize>>,
    stops: Vec<bool>,
    reaches_exit: Vec<bool>,
}

pub struct Loop {
    pub head: Point,
    /// Includes the head and all inner loops.
    pub body: Vec<Point>,
    parent: Option<usize>,
}

impl Outline {
    pub fn of(procedure: &Procedure) -> Outline {
        Outline::stopping_at(procedure, |_| false)
    }

    /// Ignores the edges out of the statements that never complete.
    pub fn stopping_at(procedure: &Procedure, stops: impl Fn(&Action) -> bool) -> Outline {
        let stops: Vec<bool> = procedure.actions().map(stops).collect();
        let successors = |point: Point| if stops[point] { &[] } else { &procedure[point].next[..] };
        let size = procedure.nodes.len();
        let mut outline = Outline {
            order: Vec::new(),
            position: vec![None; size],
            incoming: vec![Vec::new(); size],
            dominator: vec![None; size],
            loops: Vec::new(),
            innermost: vec![None; size],
            stops: stops.clone(),
            reaches_exit: vec![false; size],
        };
        outline.sort(procedure.entry, successors);
        for &point in &outline.order {
            successors(point).iter().enumerate().for_each(|(way, &next)| outline.incoming[next].push((point, way)));
        }
        outline.find_paths_to_exit();
        outline.find_dominators();
        outline.find_loops();
        if !outline.loops.is_empty() {
            outline.sort(procedure.entry, successors);
        }
        outline
    }

    fn sort<'a>(&mut self, entry: Point, successors: impl Fn(Point) -> &'a [Point]) {
        let (mut seen, mut order) = (vec![false; self.position.len()], Vec::new());
        let mut stack = vec![entry];
        seen[entry] = true;
        while let Some(&point) = stack.last() {
            // What is visited first ends up last: the way out of a loop, or else the `else`.
            let unseen = successors(point).iter().rev().copied().filter(|&next| !seen[next]);
            match unseen.min_by_key(|&next| self.innermost[point].is_some_and(|around| self.is_in(next, around))) {
                Some(next) => {
                    seen[next] = true;
                    stack.push(next);
                }
                None => order.extend(stack.pop()),
            }
        }
        order.reverse();
        order.iter().enumerate().for_each(|(position, &point)| self.position[point] = Some(position));
        self.order = order;
    }

    fn find_paths_to_exit(&mut self) {
        let mut waiting = vec![EXIT];
        while let Some(point) = waiting.pop() {
            if !std::mem::replace(&mut self.reaches_exit[point], true) {
                waiting.extend(self.incoming[point].iter().map(|&(from, _)| from));
            }
        }
    }

    /// Iterates over the order until nothing changes. petgraph's version takes quadratic time when many
    /// paths meet at one point, as early returns do.
    fn find_dominators(&mut self) {
        let (mut passed_in, mut search) = (vec![0; self.position.len()], 0);
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &point in &self.order[1..] {
                search += 1;
                let is_first_pass = |passed: Point| std::mem::replace(&mut passed_in[passed], search) != search;
                let found = self.common_dominator(&self.incoming[point], is_first_pass);
                changed |= std::mem::replace(&mut self.dominator[point], found) != found;
            }
        }
    }

    /// The nearest point above the starts of all `edges`, in the tree of dominators as far as it is known.
    fn common_dominator(&self, edges: &[Edge], mut is_first_pass: impl FnMut(Point) -> bool) -> Option<Point> {
        let is_in_tree = |&point: &Point| point == self.order[0] || self.dominator[point].is_some();
        let mut starts = edges.iter().map(|&(from, _)| from).filter(is_in_tree);
        let mut common = starts.next()?;
        for mut point in starts {
            while point != common {
                if self.position[point] < self.position[common] {
                    common = self.dominator[common]?;
                } else if is_first_pass(point) {
                    point = self.dominator[point]?;
                } else {
                    // An earlier climb went on from here, so `common` is above it already.
                    break;
                }
            }
        }
        Some(common)
    }

    fn find_loops(&mut self) {
        let mut visited_for = vec![None; self.position.len()];
        for &head in self.order.iter().rev() {
            let mut waiting: Vec<Point> = self.latches(head).map(|(latch, _)| latch).collect();
            if waiting.is_empty() {
                continue;
            }
            let (id, mut body) = (self.loops.len(), Vec::new());
            while let Some(point) = waiting.pop() {
                if visited_for[point].replace(id) != Some(id) {
                    body.push(point);
                    waiting.extend(self.incoming[point].iter().map(|&(from, _)| from).filter(|_| point != head));
                }
            }
            for &point in &body {
                let inner = *self.innermost[point].get_or_insert(id);
                if inner != id && self.loops[inner].head == point {
                    self.loops[inner].parent.get_or_insert(id);
                }
            }
            self.loops.push(Loop { head, body, parent: None });
        }
    }

    /// Its place in `order`; None if the entry does not reach it.
    pub fn position(&self, point: Point) -> Option<usize> {
        self.position[point]
    }

    /// The nearest other point that every path to it passes.
    pub fn dominator(&self, point: Point) -> Option<Point> {
        self.dominator[point]
    }

    /// Whether the edge leads back in `order`. Every cycle has such an edge, also one that is no natural loop.
    pub fn retreats(&self, from: Point, to: Point) -> bool {
        self.position[to] <= self.position[from]
    }

    pub fn heads_a_cycle(&self, point: Point) -> bool {
        self.incoming[point].iter().any(|&(from, _)| self.retreats(from, point))
    }

    /// Whether the statement never completes.
    pub fn stops(&self, point: Point) -> bool {
        self.stops[point]
    }

    /// Whether it stops, or heads a cycle with no way to the exit. Every path leads to the exit or to such a
    /// point, so a backward analysis starts from these too.
    pub fn is_dead_end(&self, point: Point) -> bool {
        self.stops[point] || (!self.reaches_exit[point] && self.heads_a_cycle(point))
    }

    /// Whether every path to `later` passes `earlier`.
    pub fn dominates(&self, earlier: Point, later: Point) -> bool {
        let dominators = std::iter::successors(Some(later), |&point| self.dominator[point]);
        dominators.take_while(|&point| self.retreats(point, earlier)).any(|point| point == earlier)
    }

    /// Whether the edge closes a natural loop.
    pub fn is_back_edge(&self, from: Point, to: Point) -> bool {
        self.dominates(to, from)
    }

    pub fn latches(&self, head: Point) -> impl Iterator<Item = Edge> {
        self.incoming[head].iter().copied().filter(move |&(from, _)| self.is_back_edge(from, head))
    }

    /// How many edges lead to the point, other than those that close its own loop.
    pub fn ways_in(&self, point: Point) -> usize {
        self.incoming[point].len() - self.latches(point).count()
    }

    /// The loops that hold `point`, innermost first.
    pub fn loops_around(&self, point: Point) -> impl Iterator<Item = usize> {
        std::iter::successors(self.innermost[point], |&id| self.loops[id].parent)
    }

    pub fn is_in(&self, point: Point, id: usize) -> bool {
        self.loops_around(point).take_while(|&around| around <= id).any(|around| around == id)
    }

    pub fn loop_headed_by(&self, point: Point) -> Option<usize> {
        self.innermost[point].filter(|&id| self.loops[id].head == point)
    }

    /// Where the statement at `point` leads when it leaves the loop.
    pub fn exit_from(&self, procedure: &Procedure, point: Point, id: usize) -> Option<Point> {
        procedure[point].next.iter().copied().find(|&next| !self.is_in(next, id))
    }
}
