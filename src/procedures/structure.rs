//! Arranges a tidy flow graph as a tree of tests and loops, for printing and for translation.
//!
//! A point with one way in stands where that edge starts. One with several stands after its
//! immediate dominator, or after the loop around that, and is reached by jumps. Every transfer of
//! control is explicit, so the tree is right for any graph, irreducible ones included.

use super::graph::{Action, EXIT, Point, Procedure};
use super::outline::Outline;

/// A block is a list of these. In it, only a `Label` can follow a `Jump`, an `If` or a `Loop`.
pub enum Shape {
    /// A statement that is no test.
    Do(Point),
    /// To `EXIT`, to the head of a loop around it, or to a label of a block around it.
    Jump(Point),
    If(Point, Vec<Shape>, Vec<Shape>),
    /// The head, and the block that starts with its statement.
    Loop(Point, Vec<Shape>),
    Label(Point),
}

impl Shape {
    /// Visits this shape and all inside it.
    pub fn walk(&self, visit: &mut impl FnMut(&Shape)) {
        visit(self);
        match self {
            Shape::If(_, yes, no) => yes.iter().chain(no).for_each(|inner| inner.walk(visit)),
            Shape::Loop(_, body) => body.iter().for_each(|inner| inner.walk(visit)),
            Shape::Do(_) | Shape::Jump(_) | Shape::Label(_) => {}
        }
    }
}

pub fn arrange(procedure: &Procedure, outline: &Outline) -> Vec<Shape> {
    if procedure.entry == EXIT {
        return vec![Shape::Jump(EXIT)];
    }
    let none = vec![Vec::new(); procedure.nodes.len()];
    let mut plan =
        Plan { procedure, outline, is_label: labels(procedure, outline), after_test: none.clone(), after_loop: none };
    for &point in outline.order.iter().rev().filter(|&&point| plan.is_label[point]) {
        let dominator = outline.dominator(point).unwrap_or(procedure.entry);
        match outline.loops_around(dominator).take_while(|&id| !outline.is_in(point, id)).last() {
            Some(left) => plan.after_loop[outline.loops[left].head].push(point),
            None => plan.after_test[dominator].push(point),
        }
    }
    plan.block(procedure.entry, None)
}

/// The points where paths meet, and the main way out of each loop.
fn labels(procedure: &Procedure, outline: &Outline) -> Vec<bool> {
    let mut is_label: Vec<bool> = procedure.points().map(|point| outline.ways_in(point) > 1).collect();
    for (id, repeated) in outline.loops.iter().enumerate() {
        let mut tests = std::iter::once(repeated.head).chain(outline.latches(repeated.head).map(|(latch, _)| latch));
        let exit = tests.find_map(|test| Some((test, outline.exit_from(procedure, test, id)?)));
        // A way out that goes back, to the head of an outer loop, leads to code that has its place already.
        if let Some((_, exit)) = exit.filter(|&(test, exit)| !outline.retreats(test, exit)) {
            is_label[exit] = true;
        }
    }
    is_label[EXIT] = false;
    is_label
}

struct Plan<'a> {
    procedure: &'a Procedure,
    outline: &'a Outline,
    is_label: Vec<bool>,
    /// The labels that stand after each point's test or loop, last first.
    after_test: Vec<Vec<Point>>,
    after_loop: Vec<Vec<Point>>,
}

impl Plan<'_> {
    /// The code from `point` on. `open_loop` is its own loop, if that has been entered already.
    fn block(&self, mut point: Point, open_loop: Option<Point>) -> Vec<Shape> {
        let (mut shapes, mut waiting) = (Vec::new(), Vec::new());
        loop {
            let node = &self.procedure[point];
            if open_loop != Some(point) && self.outline.loop_headed_by(point).is_some() {
                shapes.push(Shape::Loop(point, self.block(point, Some(point))));
                waiting.extend(&self.after_loop[point]);
            } else if let Action::Test(_) = node.action {
                shapes.push(Shape::If(point, self.branch(point, node.next[0]), self.branch(point, node.next[1])));
                waiting.extend(&self.after_test[point]);
            } else {
                shapes.push(Shape::Do(point));
                if !self.needs_jump(point, node.next[0]) {
                    point = node.next[0];
                    continue;
                }
                shapes.push(Shape::Jump(node.next[0]));
            }
            let Some(label) = waiting.pop() else { return shapes };
            shapes.push(Shape::Label(label));
            point = label;
        }
    }

    fn branch(&self, from: Point, to: Point) -> Vec<Shape> {
        if self.needs_jump(from, to) { vec![Shape::Jump(to)] } else { self.block(to, None) }
    }

    fn needs_jump(&self, from: Point, to: Point) -> bool {
        to == EXIT || self.is_label[to] || self.outline.retreats(from, to)
    }
}
