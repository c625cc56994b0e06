//! Clears away what rewriting leaves behind: jumps, empty tests, unreachable points, unused
//! locals and clashing names. Points and locals get new numbers.

use super::expr::{Expr, Var};
use super::graph::{Action, EXIT, Node, Point, Procedure, Procedures};
use super::supply::make_distinct;

impl Procedures {
    pub(super) fn tidy(&mut self) {
        self.procs.iter_mut().for_each(Procedure::tidy);
        make_distinct(self.globals.iter_mut());
    }

    pub(super) fn tidied(&self) -> Procedures {
        let mut copy = self.clone();
        copy.tidy();
        copy
    }
}

impl Procedure {
    pub fn tidy(&mut self) {
        while self.bypass_jumps() {}
        self.drop_unreachable();
        self.drop_unused_locals();
        make_distinct(self.locals.iter_mut());
        make_distinct(self.nodes.iter_mut().filter_map(|node| node.label.as_mut()));
    }

    /// Says whether a test became a jump, which may have emptied another.
    fn bypass_jumps(&mut self) -> bool {
        let mut emptied = false;
        for point in self.points().rev() {
            for way in 0..self[point].next.len() {
                self[point].next[way] = self.destination(self[point].next[way]);
            }
            if let Some(only) = only_way(&self[point]) {
                self.replace_by_jump(point, only);
                emptied = true;
            }
        }
        self.entry = self.destination(self.entry);
        emptied
    }

    /// The first statement from `start` on that is no jump, or one jump of an endless cycle.
    fn destination(&mut self, start: Point) -> Point {
        let (mut point, mut passed) = (start, Vec::new());
        // Taking away the successor of each jump passed makes the walk stop at a cycle.
        while let Some(next) = (self[point].action == Action::Skip).then(|| self[point].next.pop()).flatten() {
            passed.push(point);
            point = next;
        }
        for jump in passed {
            self[jump].next.push(point);
            if point != EXIT && self[point].label.is_none() {
                self[point].label = self[jump].label.take();
            }
        }
        point
    }

    fn drop_unreachable(&mut self) {
        let reached = self.reachable(|_| true);
        let kept: Vec<Point> = self.points().filter(|&point| point == EXIT || reached[point]).collect();
        let renumber = |point: Point| kept.partition_point(|&earlier| earlier < point);
        let nodes = std::mem::take(&mut self.nodes).into_iter().enumerate();
        self.nodes = nodes.filter(|&(point, _)| point == EXIT || reached[point]).map(|(_, node)| node).collect();
        self.nodes.iter_mut().flat_map(|node| &mut node.next).for_each(|next| *next = renumber(*next));
        self.entry = renumber(self.entry);
    }

    fn drop_unused_locals(&mut self) {
        let mut used: Vec<bool> = (0..self.locals.len()).map(|index| index < self.params.len()).collect();
        for action in self.actions() {
            let uses = action.uses();
            let vars = uses.iter().map(Var).chain(action.targets());
            vars.filter(|var| var.is_local()).for_each(|var| used[var.index()] = true);
        }
        let kept: Vec<usize> = (0..used.len()).filter(|&index| used[index]).collect();
        if kept.len() < used.len() {
            self.keep_locals(&kept);
        }
    }

    /// Renumbers the locals so that only those at the rising indices `kept` remain.
    pub fn keep_locals(&mut self, kept: &[usize]) {
        self.locals = kept.iter().map(|&index| self.locals[index].clone()).collect();
        self.params = kept.iter().filter_map(|&index| self.params.get(index).copied()).collect();
        let mut renumber = |var: Var| {
            if var.is_local() { Var::local(kept.partition_point(|&index| index < var.index())) } else { var }
        };
        self.nodes.iter_mut().for_each(|node| node.action = node.action.rename(&mut renumber));
    }
}

fn only_way(node: &Node) -> Option<Point> {
    match &node.action {
        Action::Test(Expr::Int(value)) => Some(node.next[usize::from(*value == 0)]),
        Action::Test(test) if node.next[0] == node.next[1] && !test.may_fail() => Some(node.next[0]),
        _ => None,
    }
}
