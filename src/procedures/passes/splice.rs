//! Copies one procedure's body into another, for `inline` and `tailcall`.

use crate::fixpoint::Bits;
use crate::ir::Name;
use crate::procedures::expr::{Expr, Var, all_locals};
use crate::procedures::framework::{Direction, solve_within};
use crate::procedures::graph::{Action, Call, EXIT, Node, Passing, Point, Procedure, Procedures};
use crate::procedures::outline::Outline;

/// How many statements one pass may copy, besides its share for each that the program has.
const BASE_BUDGET: usize = 600;
const BUDGET_PER_STATEMENT: usize = 2;

/// A body of this size costs little to copy anywhere.
pub const SMALL: usize = 80;

/// A body larger than this is never copied.
pub const LARGE: usize = 1_000;

pub struct Budget(usize);

impl Budget {
    pub fn of(program: &Procedures) -> Budget {
        Budget(BASE_BUDGET + BUDGET_PER_STATEMENT * program.size())
    }

    /// Pays for a copy of `callee`, or says why not.
    pub fn pay(&mut self, callee: &Procedure, largest: usize) -> Result<(), String> {
        let size = callee.size();
        if size > largest {
            return Err(format!("it has {size} statements, and the limit here is {largest}"));
        }
        self.0 =
            self.0.checked_sub(size + callee.params.len()).ok_or("the program has grown as much as one pass allows")?;
        Ok(())
    }
}

/// A procedure's body, as it stands inside some procedure.
pub struct Body {
    entry: Point,
    /// What each of its locals is called there.
    locals: Vec<Var>,
    /// Those that a call sets to 0, and that it may read before it assigns them.
    zeroed: Vec<Var>,
}

impl Body {
    pub fn in_place(procedure: &Procedure) -> Body {
        Body::placed(procedure, procedure.entry, (0..procedure.locals.len()).map(Var::local).collect())
    }

    /// Copies `callee` into `host`, to go on at `next`. `shared` pairs some of its locals with the host's.
    pub fn copy(callee: &Procedure, host: &mut Procedure, shared: &[(Var, Var)], next: Point) -> Body {
        let local = |(index, name): (usize, &_)| match shared.iter().find(|(own, _)| own.index() == index) {
            Some(&(_, hosts)) => hosts,
            None => host.fresh_local(Name::clone(name)),
        };
        let locals: Vec<Var> = callee.locals.iter().enumerate().map(local).collect();
        let offset = host.nodes.len() - 1;
        let moved = |point: Point| if point == EXIT { next } else { point + offset };
        for node in &callee.nodes[1..] {
            let action = node.action.rename(&mut |var| if var.is_local() { locals[var.index()] } else { var });
            let next = node.next.iter().copied().map(moved).collect();
            host.add(Node { action, next, span: node.span, label: node.label.clone() });
        }
        Body::placed(callee, moved(callee.entry), locals)
    }

    fn placed(original: &Procedure, entry: Point, locals: Vec<Var>) -> Body {
        let effect = |point: Point, _, after: &Bits| original[point].action.live_before(after);
        let results = original.params_by(Passing::Result).collect();
        let live = solve_within(original, &Outline::of(original), Direction::Backward, results, &effect);
        let unset =
            live[original.entry].intersection(&all_locals()).without(&original.params_by(Passing::Value).collect());
        Body { entry, zeroed: unset.iter().map(|var| locals[Var(var).index()]).collect(), locals }
    }

    pub fn local(&self, own: Var) -> Var {
        self.locals[own.index()]
    }

    /// Replaces the call at `point` by what starts the body afresh.
    pub fn enter(&self, host: &mut Procedure, point: Point, call: &Call) {
        let arguments = call.inputs().map(|(param, arg)| (self.local(param), arg.clone())).collect();
        let mut assignments = simultaneously(host, arguments);
        assignments.extend(self.zeroed.iter().map(|&var| (var, Expr::Int(0))));
        let span = host[point].span;
        let actions = assignments.into_iter().map(|(var, value)| (Action::Assign(var, value), span));
        let start = host.add_run(actions.collect(), self.entry);
        host.replace_by_jump(point, start);
    }
}

/// Orders assignments so that each reads the old values. Where none can go first, a value waits in a new local.
fn simultaneously(host: &mut Procedure, mut waiting: Vec<(Var, Expr)>) -> Vec<(Var, Expr)> {
    waiting.retain(|(var, value)| value.as_var() != Some(*var));
    let (mut first, mut last) = (Vec::new(), Vec::new());
    while !waiting.is_empty() {
        let is_read =
            |var: Var| waiting.iter().any(|(other, value)| *other != var && value.vars().any(|used| used == var));
        if let Some(free) = waiting.iter().position(|&(var, _)| !is_read(var)) {
            first.push(waiting.remove(free));
        } else {
            let (var, value) = waiting.remove(0);
            let saved = host.fresh_local(format!("Next{}", host.locals[var.index()]));
            first.push((saved, value));
            last.push((var, Expr::Var(saved)));
        }
    }
    [first, last].concat()
}
