//! Replaces available expressions by variables that hold them, for `redundancy`, `alias` and `pre`.
//!
//! Where no variable of the program holds the value on every path, a new one does. It is assigned
//! only by the computations that reach such a use, which a backward analysis finds.

use std::collections::BTreeMap;

use super::Optimizer;
use crate::collections::{Map, Set};
use crate::fixpoint::Bits;
use crate::procedures::analyses::aliases::Aliases;
use crate::procedures::analyses::expressions::{Expressions, Scoped, scoped, surely_evaluated};
use crate::procedures::expr::{Expr, Var, all_globals};
use crate::procedures::framework::{Direction, Distributive, Effect, Facts, Options, Site, Supergraph, solve_sets};
use crate::procedures::graph::{Action, Call, ProcId};
use crate::record::rules;

rules! {
    REUSE = "reuse-value",
    REPEATED = "repeated-statement",
}

/// Rewrites the expressions that `follows` accepts.
pub fn reuse(optimizer: &mut Optimizer, graph: &Supergraph, follows: fn(&Expr) -> bool) {
    let aliases = Aliases::of(graph, optimizer.options);
    let expressions = Expressions::for_reuse(graph, &aliases, follows);
    let available = solve_sets(graph, &expressions, optimizer.options).facts;
    let plan = Plan::new(graph, &expressions, &available, optimizer.options);
    let temporaries = plan.make_temporaries(optimizer);
    for (site, available) in graph.sites().filter_map(|site| Some((site, available.at(site)?))) {
        if plan.is_repeated(site, available) {
            optimizer.remove(REPEATED, graph, site, "that value is there already");
        } else {
            Rewriter {
                plan: &plan,
                temporaries: &temporaries,
                site,
                available: available.clone(),
                saved: Vec::new(),
                optimizer,
            }
            .statement();
        }
    }
}

struct Plan<'a> {
    graph: &'a Supergraph<'a>,
    expressions: &'a Expressions<'a>,
    available: &'a Facts<Bits>,
    /// The expressions that each statement takes from a new variable.
    reads: Map<Site, Bits>,
    /// Those that it puts into one.
    saves: Map<Site, Bits>,
    /// All that some statement takes from one.
    ever_read: Set<Scoped>,
}

impl<'a> Plan<'a> {
    fn new(graph: &'a Supergraph, expressions: &'a Expressions, available: &'a Facts<Bits>, options: Options) -> Self {
        let (reads, saves, ever_read) = Default::default();
        let mut plan = Plan { graph, expressions, available, reads, saves, ever_read };
        for site in graph.sites() {
            let read = plan.temporaries_read(site);
            plan.ever_read.extend(read.iter().map(|number| scoped(site.id, number)));
            plan.reads.insert(site, read);
        }
        let wanted = solve_sets(graph, &plan, options).facts;
        plan.saves = graph.sites().map(|site| (site, plan.worth_saving(site, &wanted))).collect();
        plan
    }

    fn is_repeated(&self, site: Site, available: &Bits) -> bool {
        match self.graph.action(site) {
            Action::Assign(var, value) => {
                self.expressions.holders(site.id, value, available).contains(&Expr::Var(*var))
            }
            Action::Store(cell, value) => {
                self.expressions.holders(site.id, &Expr::load(cell), available).contains(value)
            }
            _ => false,
        }
    }

    fn temporaries_read(&self, site: Site) -> Bits {
        let Some(available) = self.available.at(site).filter(|available| !self.is_repeated(site, available)) else {
            return Bits::default();
        };
        let (mut read, mut waiting): (_, Vec<&Expr>) = (Vec::new(), self.graph.action(site).exprs().collect());
        while let Some(part) = waiting.pop() {
            match self.expressions.number(site.id, part).filter(|&number| available.contains(number)) {
                Some(number) => {
                    read.extend(self.expressions.holders(site.id, part, available).is_empty().then_some(number))
                }
                None => waiting.extend(part.operands()),
            }
        }
        read.into_iter().collect()
    }

    /// The load whose value a store makes known.
    fn stored(&self, site: Site) -> Option<u32> {
        let Action::Store(cell, _) = self.graph.action(site) else { return None };
        self.expressions.number(site.id, &Expr::load(cell)).filter(|_| !cell.index.reads_memory())
    }

    /// What the statement will still compute or store.
    fn computed(&self, site: Site) -> Bits {
        let available = self.available.at(site).filter(|available| !self.is_repeated(site, available));
        let computed = |available| {
            self.expressions.evaluated_at(site).without(available).union(&self.stored(site).into_iter().collect())
        };
        available.map_or_else(Bits::default, computed)
    }

    fn worth_saving(&self, site: Site, wanted: &Facts<Bits>) -> Bits {
        let node = self.graph.node(site);
        let mut parts: Vec<u32> = surely_evaluated(&node.action)
            .into_iter()
            .filter_map(|part| self.expressions.number(site.id, part))
            .collect();
        parts.sort_unstable();
        let twice: Bits = parts.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| pair[0]).collect();
        let later = node.next.iter().filter_map(|&point| wanted.at(Site { point, ..site }));
        let in_callee = node
            .action
            .as_call()
            .and_then(|call| wanted.at(Site { id: call.callee, point: self.graph.program[call.callee].entry }));
        let in_callee = in_callee.map_or_else(Bits::default, |wanted| wanted.intersection(&all_globals()));
        later.fold(twice.union(&in_callee), |all, more| all.union(more)).intersection(&self.computed(site))
    }

    /// A value that must pass from one call to another needs a global.
    fn make_temporaries(&self, optimizer: &mut Optimizer) -> Map<Scoped, Var> {
        let mut homes = BTreeMap::<Scoped, Option<ProcId>>::new();
        let mut namesakes = Map::default();
        for site in self.graph.sites() {
            for member in self.reads[&site].union(&self.saves[&site]).iter().map(|number| scoped(site.id, number)) {
                if let Action::Assign(var, value) = self.graph.action(site)
                    && self.expressions.number(site.id, value) == Some(member.1)
                {
                    namesakes.entry(member).or_insert(self.graph.program.spelling(site.id).var(*var));
                }
                let here = (member.0.is_some() || !self.graph.calls.is_recursive(site.id)).then_some(site.id);
                homes.entry(member).and_modify(|home| *home = home.filter(|_| *home == here)).or_insert(here);
            }
        }
        let temporaries = homes.into_iter().map(|(member, home)| {
            let namesake = namesakes.get(&member).map_or(String::new(), |name| format!("_{name}"));
            match home {
                Some(id) => (member, optimizer.program[id].fresh_local(format!("Kept{namesake}"))),
                None => (member, optimizer.program.fresh_global(&format!("kept{namesake}"))),
            }
        });
        temporaries.collect()
    }
}

/// Which new variables will be read before they are next assigned.
impl Distributive for Plan<'_> {
    fn direction(&self) -> Direction {
        Direction::Backward
    }

    fn is_must(&self) -> bool {
        false
    }

    fn effect(&self, site: Site, _: &Action) -> Effect {
        // Killing what is never read would change no fact, but would make each summary as long as its procedure.
        let kill =
            self.computed(site).iter().filter(|&number| self.ever_read.contains(&scoped(site.id, number))).collect();
        Effect { kill, generate: self.reads[&site].clone(), flows: Vec::new() }
    }

    fn enter(&self, _: Site, _: &Call) -> Effect {
        Effect::default()
    }

    fn combine(&self, site: Site, _: &Call) -> Effect {
        self.effect(site, self.graph.action(site))
    }

    fn members(&self, id: ProcId) -> Bits {
        self.expressions.members(id)
    }
}

/// Rewrites one statement.
struct Rewriter<'a, 'b> {
    plan: &'a Plan<'a>,
    temporaries: &'a Map<Scoped, Var>,
    optimizer: &'a mut Optimizer<'b>,
    site: Site,
    /// Grows by what the statement saves.
    available: Bits,
    saved: Vec<Action>,
}

impl Rewriter<'_, '_> {
    fn statement(mut self) {
        let (plan, site) = (self.plan, self.site);
        let mut action = plan.graph.action(site).map_exprs(|expr| self.expr(expr, true));
        if let (Some(number), Action::Store(_, value)) = (plan.stored(site), &mut action) {
            *value = self.save_if_wanted(number, value.clone());
        }
        self.optimizer.node(site).action = action;
        let saved = self.saved.into_iter().map(|action| (action, plan.graph.node(site).span));
        self.optimizer.program[site.id].insert_before(site.point, saved.collect());
    }

    /// `is_sure` says that no `&&` or `||` can skip it.
    fn expr(&mut self, expr: &Expr, is_sure: bool) -> Expr {
        let number = self.plan.expressions.number(self.site.id, expr);
        if let Some(number) = number.filter(|&number| self.available.contains(number)) {
            return self.reused(expr, number);
        }
        let rewritten = match expr {
            Expr::Binary(op, left, right) if op.is_logical() => {
                Expr::binary(*op, self.expr(left, is_sure), self.expr(right, false))
            }
            _ => expr.map_operands(|operand| self.expr(operand, is_sure)),
        };
        match number.filter(|_| is_sure) {
            Some(number) => self.save_if_wanted(number, rewritten),
            None => rewritten,
        }
    }

    fn reused(&mut self, expr: &Expr, number: u32) -> Expr {
        let holder = self.plan.expressions.holders(self.site.id, expr, &self.available).into_iter().min();
        self.optimizer.made(REUSE, self.plan.graph, self.site, |spell| match &holder {
            Some(holder) => format!("`{}` is still `{}`", spell.expr(expr), spell.expr(holder)),
            None => format!("`{}` is known on every path to here, so a new variable keeps it", spell.expr(expr)),
        });
        holder.unwrap_or_else(|| Expr::Var(self.temporaries[&scoped(self.site.id, number)]))
    }

    fn save_if_wanted(&mut self, number: u32, value: Expr) -> Expr {
        if !self.plan.saves[&self.site].contains(number) {
            return value;
        }
        let temporary = self.temporaries[&scoped(self.site.id, number)];
        self.saved.push(Action::Assign(temporary, value));
        self.available = self.available.union(&Bits::single(number));
        Expr::Var(temporary)
    }
}
