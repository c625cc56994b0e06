//! The language of a nonterminal: whether it is empty or finite, and the trees in it.
//!
//! Only finite trees count, so an endless list belongs to no language. Functions, arrays and lazy
//! values are leaves.

use super::graph::{Graph, Kind, NodeId, Production};

pub struct Languages<'g, 'a> {
    graph: &'g Graph<'a>,
    inhabited: Vec<bool>,
    finite: Vec<bool>,
}

fn subtrees<'p>(production: &'p Production) -> &'p [NodeId] {
    if matches!(production.kind, Kind::Built(_) | Kind::Computed) { &production.fields } else { &[] }
}

/// The least set of nodes in which each has `needed` of its productions, and each of those has all
/// its subtrees in the set. Counting down makes this linear.
fn least_set(graph: &Graph, needed: impl Fn(NodeId) -> usize, counts: impl Fn(&Production) -> bool) -> Vec<bool> {
    let nodes = || (0..graph.node_count() as u32).map(NodeId);
    let mut lacking: Vec<usize> = nodes().map(needed).collect();
    let mut ready: Vec<NodeId> = nodes().filter(|node| lacking[node.0 as usize] == 0).collect();
    let mut rules: Vec<(NodeId, usize)> = Vec::new();
    let mut users: Vec<Vec<usize>> = vec![Vec::new(); lacking.len()];
    let mut satisfy = |node: NodeId, ready: &mut Vec<NodeId>| {
        let lacking = &mut lacking[node.0 as usize];
        ready.extend((*lacking == 1).then_some(node));
        *lacking = lacking.saturating_sub(1);
    };
    for node in nodes() {
        for production in graph.values(node).iter().map(|&id| &graph[id]).filter(|production| counts(production)) {
            subtrees(production).iter().for_each(|field| users[field.0 as usize].push(rules.len()));
            rules.push((node, subtrees(production).len()));
            if subtrees(production).is_empty() {
                satisfy(node, &mut ready);
            }
        }
    }
    let mut members = vec![false; users.len()];
    while let Some(node) = ready.pop() {
        members[node.0 as usize] = true;
        for &rule in &users[node.0 as usize] {
            rules[rule].1 -= 1;
            if rules[rule].1 == 0 {
                satisfy(rules[rule].0, &mut ready);
            }
        }
    }
    members
}

impl<'g, 'a> Languages<'g, 'a> {
    pub fn of(graph: &'g Graph<'a>) -> Self {
        let inhabited = least_set(graph, |_| 1, |production| production.kind != Kind::Delayed);
        let mut languages = Languages { graph, inhabited, finite: Vec::new() };
        let is_open = |production: &Production| {
            production.kind == Kind::Unknown || (production.kind == Kind::Computed && production.fields.is_empty())
        };
        let counts = |production: &Production| languages.is_productive(production) && !is_open(production);
        languages.finite = least_set(graph, |node| languages.productive(node).count(), counts);
        languages
    }

    fn is_productive(&self, production: &Production) -> bool {
        production.kind != Kind::Delayed && subtrees(production).iter().all(|&field| !self.is_empty(field))
    }

    fn productive(&self, node: NodeId) -> impl Iterator<Item = &'g Production<'a>> {
        self.graph.values(node).iter().map(|&id| &self.graph[id]).filter(|production| self.is_productive(production))
    }

    pub fn is_empty(&self, node: NodeId) -> bool {
        !self.inhabited[node.0 as usize]
    }

    pub fn is_finite(&self, node: NodeId) -> bool {
        self.finite[node.0 as usize]
    }

    /// The trees of a finite language, each made by `build` from its subtrees; none if that takes
    /// more than `budget` productions or trees.
    pub fn trees<T: Clone>(
        &self,
        node: NodeId,
        budget: &mut usize,
        build: &impl Fn(&Production, &[T]) -> T,
    ) -> Option<Vec<T>> {
        let mut trees = Vec::new();
        for production in self.productive(node) {
            *budget = budget.checked_sub(1)?;
            let mut rows: Vec<Vec<T>> = vec![Vec::new()];
            for &field in subtrees(production) {
                let choices = self.trees(field, budget, build)?;
                *budget = budget.checked_sub(rows.len() * choices.len())?;
                let extended = |row: &Vec<T>| {
                    choices.iter().map(|last| [row, std::slice::from_ref(last)].concat()).collect::<Vec<_>>()
                };
                rows = rows.iter().flat_map(extended).collect();
            }
            trees.extend(rows.iter().map(|row| build(production, row)));
        }
        Some(trees)
    }
}
