//! Available and very busy expressions: computed on every path to a point, or from it, with no
//! operand changing in between.
//!
//! For the passes it also follows loads, which a store to the same cell ends, and holders: the
//! variables and constants known to have an expression's value.

use std::rc::Rc;

use super::aliases::Aliases;
use super::readers::Readers;
use super::universe::{Member, Universe};
use crate::collections::Map;
use crate::fixpoint::Bits;
use crate::procedures::expr::{Expr, FIRST_LOCAL, Var, all_globals, all_locals};
use crate::procedures::framework::{Direction, Distributive, Effect, Site, Supergraph};
use crate::procedures::graph::{Action, Call, ProcId};

/// Larger expressions are followed only in their parts.
const MAX_PARTS: usize = 48;

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Computed {
    pub expr: Expr,
    /// The variable or constant that has its value. Without one, it has merely been computed.
    pub holder: Option<Expr>,
}

impl Member for Computed {
    fn vars(&self) -> Vec<Var> {
        self.expr.vars().chain(self.holder.iter().flat_map(Expr::vars)).collect()
    }
}

/// A member, with its procedure unless it is global.
pub type Scoped = (Option<ProcId>, u32);

pub fn scoped(id: ProcId, number: u32) -> Scoped {
    ((number >= FIRST_LOCAL).then_some(id), number)
}

pub struct Expressions<'a> {
    graph: &'a Supergraph<'a>,
    direction: Direction,
    /// Present for the passes.
    aliases: Option<&'a Aliases>,
    follows: fn(&Expr) -> bool,
    pub universe: Universe<Computed>,
    /// By scope.
    readers: Map<Option<ProcId>, Readers>,
    /// For an expression, the members that give it a holder.
    holders: Map<(Option<ProcId>, Expr), Vec<u32>>,
}

impl<'a> Expressions<'a> {
    /// Follows arithmetic and comparisons, exactly as they are written.
    pub fn as_written(graph: &'a Supergraph, direction: Direction) -> Expressions<'a> {
        Expressions::new(graph, direction, None, |expr| !expr.reads_memory())
    }

    /// Available expressions, loads and holders. `a * b` and `b * a` are one.
    pub fn for_reuse(graph: &'a Supergraph, aliases: &'a Aliases, follows: fn(&Expr) -> bool) -> Expressions<'a> {
        Expressions::new(graph, Direction::Forward, Some(aliases), follows)
    }

    fn new(
        graph: &'a Supergraph,
        direction: Direction,
        aliases: Option<&'a Aliases>,
        follows: fn(&Expr) -> bool,
    ) -> Self {
        let (universe, readers, holders) = (Universe::new(0, []), Map::default(), Map::default());
        let mut this = Expressions { graph, direction, aliases, follows, universe, readers, holders };
        let made = graph.sites().flat_map(|site| {
            let action = graph.action(site);
            this.evaluated(action).into_iter().chain(this.established(action)).map(move |member| (site, member))
        });
        let made: Vec<(Site, Computed)> = made.collect();
        this.universe =
            Universe::new(graph.program.procs.len(), made.iter().map(|(site, member)| (site.id, member.clone())));
        made.into_iter().for_each(|(site, member)| this.index(site, member));
        this
    }

    fn index(&mut self, site: Site, member: Computed) {
        let Some((aliases, number)) = self.aliases.zip(self.universe.number(site.id, &member)) else { return };
        let (scope, _) = scoped(site.id, number);
        for cell in member.expr.cells() {
            self.readers.entry(scope).or_default().add(number, &member.expr, &aliases.places(site, cell));
        }
        if member.holder.is_some() {
            self.holders.entry((scope, member.expr)).or_default().push(number);
        }
    }

    /// The form under which `expr` is followed, if it is.
    fn key(&self, expr: &Expr) -> Option<Expr> {
        let computes = matches!(expr, Expr::Load(_)) || matches!(expr, Expr::Binary(op, ..) if !op.is_logical());
        let is_followed = computes && expr.parts().nth(MAX_PARTS).is_none() && (self.follows)(expr);
        is_followed.then(|| if self.aliases.is_some() { canonical(expr) } else { expr.clone() })
    }

    pub fn number(&self, id: ProcId, expr: &Expr) -> Option<u32> {
        self.universe.number(id, &Computed { expr: self.key(expr)?, holder: None })
    }

    /// The constants and variables that have the value of `expr`, if `available` holds.
    pub fn holders(&self, id: ProcId, expr: &Expr, available: &Bits) -> Vec<Expr> {
        let Some(key) = self.key(expr) else { return Vec::new() };
        let numbers = [Some(id), None].map(|scope| self.holders.get(&(scope, key.clone())));
        let holding = numbers.into_iter().flatten().flatten().filter(|&&number| available.contains(number));
        holding.filter_map(|&number| self.universe.member(id, number).holder.clone()).collect()
    }

    fn evaluated(&self, action: &Action) -> Vec<Computed> {
        surely_evaluated(action)
            .into_iter()
            .filter_map(|part| Some(Computed { expr: self.key(part)?, holder: None }))
            .collect()
    }

    /// What the statement's assignment or store makes known.
    fn established(&self, action: &Action) -> Vec<Computed> {
        let (expr, holders) = match action {
            _ if self.aliases.is_none() => return Vec::new(),
            Action::Assign(var, value) if value.vars().all(|used| used != *var) => {
                (value.clone(), vec![Some(Expr::Var(*var))])
            }
            Action::Store(cell, value) if !cell.index.reads_memory() => {
                (Expr::load(cell), vec![None, value.is_atom().then(|| value.clone())])
            }
            _ => return Vec::new(),
        };
        holders.into_iter().filter_map(|holder| Some(Computed { expr: self.key(&expr)?, holder })).collect()
    }

    fn numbers(&self, id: ProcId, members: Vec<Computed>) -> Bits {
        members.iter().filter_map(|member| self.universe.number(id, member)).collect()
    }

    /// The expressions that the statement itself evaluates, whatever the values.
    pub fn evaluated_at(&self, site: Site) -> Bits {
        self.numbers(site.id, self.evaluated(self.graph.action(site)))
    }

    fn readers_in(&self, scopes: &[Option<ProcId>], choose: impl Fn(&Readers) -> Bits) -> Bits {
        Bits::union_of(scopes.iter().filter_map(|scope| self.readers.get(scope)).map(choose))
    }

    /// What the statement ends by its own assignments and stores.
    fn ended_at(&self, site: Site) -> Bits {
        match (self.graph.action(site), self.aliases) {
            (Action::Store(cell, _), Some(aliases)) => {
                let places = aliases.places(site, cell);
                self.readers_in(&[None, Some(site.id)], |readers| readers.of_cell(&places, &cell.index))
            }
            (action, _) => self.universe.ended_by(site.id, action),
        }
    }

    /// The members of `scopes` that load something which the callee may store.
    fn overwritten_by(&self, scopes: &[Option<ProcId>], call: &Call) -> Bits {
        let stored = self.aliases.map(|aliases| aliases.stored_by(call.callee));
        stored.map_or_else(Bits::default, |places| self.readers_in(scopes, |readers| readers.of(places)))
    }

    /// What the statement may change, in its callee too. The answer is complete only for `members`.
    pub fn changed_at(&self, site: Site, members: &Bits) -> Bits {
        let mut changed = self.ended_at(site);
        if let Some(call) = self.graph.action(site).as_call() {
            let assigned = self.graph.calls.globals_assigned(call.callee);
            let is_outdated =
                |&number: &u32| self.universe.member(site.id, number).expr.vars().any(|var| assigned.contains(var.0));
            changed = changed.union(&members.iter().filter(is_outdated).collect());
            changed = changed.union(&self.overwritten_by(&[None, Some(site.id)], call));
        }
        changed
    }

    /// The effect of a statement that ends `kill` after it has evaluated its expressions.
    fn ending(&self, site: Site, kill: Bits, evaluated: Bits) -> Effect {
        let generate = match self.direction {
            Direction::Forward => {
                evaluated.without(&kill).union(&self.numbers(site.id, self.established(self.graph.action(site))))
            }
            Direction::Backward => evaluated,
        };
        Effect { kill, generate, flows: Vec::new() }
    }
}

impl Distributive for Expressions<'_> {
    fn direction(&self) -> Direction {
        self.direction
    }

    fn is_must(&self) -> bool {
        true
    }

    fn effect(&self, site: Site, _: &Action) -> Effect {
        self.ending(site, self.ended_at(site), self.evaluated_at(site))
    }

    fn enter(&self, site: Site, _: &Call) -> Effect {
        match self.direction {
            Direction::Forward => {
                Effect { generate: self.evaluated_at(site).intersection(&all_globals()), ..Effect::default() }
            }
            Direction::Backward => Effect { kill: self.ended_at(site), ..Effect::default() },
        }
    }

    fn combine(&self, site: Site, call: &Call) -> Effect {
        let outdated = self.universe.locals_mentioning(site.id, self.graph.calls.globals_assigned(call.callee));
        let outdated = outdated.union(&self.overwritten_by(&[Some(site.id)], call));
        let (ended, evaluated) = (self.ended_at(site), self.evaluated_at(site));
        match self.direction {
            Direction::Forward => self.ending(site, outdated.union(&ended), evaluated.intersection(&all_locals())),
            Direction::Backward => self.ending(site, outdated.union(&ended.intersection(&all_locals())), evaluated),
        }
    }

    fn members(&self, id: ProcId) -> Bits {
        self.universe.all(id)
    }
}

/// The parts of the statement's expressions that no `&&` or `||` can skip, each after those inside it.
pub fn surely_evaluated(action: &Action) -> Vec<&Expr> {
    let (mut parts, mut waiting): (_, Vec<&Expr>) = (Vec::new(), action.exprs().collect());
    while let Some(part) = waiting.pop() {
        let may_skip = matches!(part, Expr::Binary(op, ..) if op.is_logical());
        waiting.extend(part.operands().take(if may_skip { 1 } else { 2 }));
        parts.push(part);
    }
    parts.reverse();
    parts
}

/// Puts operands in a fixed order wherever they may be swapped; constants come last.
fn canonical(expr: &Expr) -> Expr {
    let rank = |operand: &Rc<Expr>| (matches!(**operand, Expr::Int(_)), operand.clone());
    match expr.map_operands(canonical) {
        Expr::Binary(op, left, right) => match op.mirrored().filter(|_| rank(&right) < rank(&left)) {
            Some(mirrored) => Expr::Binary(mirrored, right, left),
            None => Expr::Binary(op, left, right),
        },
        other => other,
    }
}
