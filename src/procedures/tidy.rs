//! Clears away what rewriting leaves behind: jumps, empty tests, unreachable points, unused
//! locals and clashing names. Points and locals get new numbers.

use super::expr::{Expr, Var};
use super::graph::{Action, EXIT, Node, Point, Procedure, Procedures};
use crate::collections::{PersistentMap, Set};
use crate::ir::Name;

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

/// Hands out names that differ from each other and from the reserved ones. Clones in constant time.
#[derive(Clone, Default)]
pub struct NameSupply {
    /// Each name taken, with the last suffix that was tried on it.
    taken: PersistentMap<Name, usize>,
}

impl NameSupply {
    pub fn avoiding(reserved: impl IntoIterator<Item = Name>) -> NameSupply {
        NameSupply { taken: reserved.into_iter().map(|name| (name, 1)).collect() }
    }

    /// `wanted`, with a suffix if that is taken.
    pub fn fresh(&mut self, wanted: Name) -> Name {
        let mut name = wanted.clone();
        while self.taken.contains_key(&name) {
            self.taken[&wanted] += 1;
            name = format!("{wanted}_{}", self.taken[&wanted]).into();
        }
        self.taken.insert(name.clone(), 1);
        name
    }
}

/// The first of equal names stays as it is.
fn make_distinct<'a>(names: impl Iterator<Item = &'a mut Name>) {
    let mut seen = Set::default();
    let repeated: Vec<&mut Name> = names.filter(|name| !seen.insert(Name::clone(name))).collect();
    if !repeated.is_empty() {
        let mut supply = NameSupply::avoiding(seen);
        repeated.into_iter().for_each(|name| *name = supply.fresh(name.clone()));
    }
}
