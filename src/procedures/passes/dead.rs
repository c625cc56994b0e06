//! Removes what cannot matter: assignments to variables that are not truly live, the arguments and
//! calls that only served them, and procedures that nothing calls.
//!
//! ```text
//!    while (I < N) { Count <- Count + 1; T <- I + 2; I <- T; } Q <- A / B;
//! ⇒  while (I < N) I <- I + 2; Q <- A / B;
//! ```
//!
//! Sound because no output, test or failure depends on the values lost. What may fail stays.

use super::Optimizer;
use crate::fixpoint::Bits;
use crate::procedures::analyses::live::Liveness;
use crate::procedures::expr::{Expr, Var};
use crate::procedures::framework::{Facts, Site, Supergraph, solve_sets};
use crate::procedures::graph::{Action, Argument, Call, EXIT, Passing, ProcId, Procedure, Procedures};
use crate::record::rules;

rules! {
    ASSIGNMENT = "dead-assignment",
    GO_BETWEEN = "dead-go-between",
    ARGUMENT = "dead-argument",
    PARAMETER = "dead-parameter",
    CALL = "dead-call",
    PROCEDURE = "dead-procedure",
}

/// A removal can empty a test or a procedure, and so end further uses.
const MAX_ROUNDS: usize = 8;

pub fn run(optimizer: &mut Optimizer) {
    remove_statements(optimizer);
    optimizer.rewrite(remove_unused_procedures);
    optimizer.rewrite(remove_unused_parameters);
}

pub fn remove_statements(optimizer: &mut Optimizer) {
    optimizer.repeat(MAX_ROUNDS, |optimizer| {
        optimizer.rewrite(|optimizer, graph| {
            let needed = solve_sets(graph, &Liveness::needed(graph), optimizer.options).facts;
            graph.sites().for_each(|site| remove_if_dead(optimizer, graph, &needed, site));
            graph.sites().for_each(|site| skip_go_between(optimizer, graph, &needed, site));
        })
    });
}

/// Whether the variable is known not to matter after the statement.
fn is_dead_after(graph: &Supergraph, needed: &Facts<Bits>, site: Site, var: Var) -> bool {
    needed.at(Site { point: graph.node(site).next[0], ..site }).is_some_and(|needed| !needed.contains(var.0))
}

fn remove_if_dead(optimizer: &mut Optimizer, graph: &Supergraph, needed: &Facts<Bits>, site: Site) {
    let action = graph.action(site);
    let is_unused = action.targets().all(|target| is_dead_after(graph, needed, site, target));
    match action {
        _ if needed.at(site).is_none() => {}
        _ if is_unused && action.only_assigns() => optimizer.remove(ASSIGNMENT, graph, site, "its value never matters"),
        Action::Assign(..) if is_unused => optimizer.refused(ASSIGNMENT, graph, site, |spell| {
            format!("kept `{}`: its value never matters, but it may fail", spell.action(action))
        }),
        Action::Call(call)
            if is_unused && graph.program[call.callee].entry == EXIT && !action.exprs().any(Expr::may_fail) =>
        {
            optimizer.remove(CALL, graph, site, "the procedure does nothing");
        }
        Action::Call(call) => drop_arguments(optimizer, graph, needed, site, call),
        _ => {}
    }
}

fn drop_arguments(optimizer: &mut Optimizer, graph: &Supergraph, needed: &Facts<Bits>, site: Site, call: &Call) {
    let Some(at_entry) = needed.at(Site { id: call.callee, point: graph.program[call.callee].entry }) else { return };
    let mut lighter = call.clone();
    for (param, arg) in call.inputs().filter(|(param, arg)| !at_entry.contains(param.0) && !arg.may_fail()) {
        if !matches!(arg, Expr::Int(_)) {
            lighter.args[param.index()] = Argument::Value(Expr::Int(0));
            optimizer.made(ARGUMENT, graph, site, |spell| format!("the argument `{}` never matters", spell.expr(arg)));
        }
    }
    optimizer.node(site).action = Action::Call(lighter);
}

/// `T <- e; X <- T` becomes `X <- e`, if nothing else needs `T`.
fn skip_go_between(optimizer: &mut Optimizer, graph: &Supergraph, needed: &Facts<Bits>, copy: Site) {
    let &Action::Assign(target, Expr::Var(between)) = graph.action(copy) else { return };
    let &[(point, _)] = &graph.outlines[copy.id].incoming[copy.point][..] else { return };
    let first = Site { point, ..copy };
    let is_as_before = [first, copy].into_iter().all(|site| optimizer.node(site).action == *graph.action(site));
    if !is_as_before || copy.point == graph.program[copy.id].entry || !is_dead_after(graph, needed, copy, between) {
        return;
    }
    let assigns = |var: Var| graph.action(first).targets().filter(|&assigned| assigned == var).count();
    if assigns(between) == 1 && assigns(target) == 0 {
        optimizer.node(first).action.retarget(&mut |var| if var == between { target } else { var });
        optimizer.remove(GO_BETWEEN, graph, copy, "the statement before it can assign the value at once");
    }
}

pub fn remove_unused_procedures(optimizer: &mut Optimizer, graph: &Supergraph) {
    let (kept, unused): (Vec<ProcId>, Vec<ProcId>) = graph.program.ids().partition(|&id| graph.calls.is_used[id]);
    for procedure in unused.iter().map(|&id| &graph.program[id]) {
        optimizer
            .recorder
            .made(PROCEDURE, procedure.span, || format!("removed `{}`: nothing calls it", procedure.name));
    }
    let renumber = |id: ProcId| kept.partition_point(|&earlier| earlier < id);
    optimizer.program.procs = kept.iter().map(|&id| graph.program[id].clone()).collect();
    optimizer.program.main = renumber(graph.program.main);
    optimizer.program.calls_mut().for_each(|call| call.callee = renumber(call.callee));
}

/// For each procedure, the value parameters that it never mentions and whose arguments cannot fail.
fn unused_parameters(program: &Procedures) -> Vec<Bits> {
    let unmentioned = |procedure: &Procedure| {
        let params: Bits = procedure.params_by(Passing::Value).collect();
        procedure
            .actions()
            .fold(params, |left, action| left.without(&action.uses()).without(&action.targets().collect()))
    };
    let mut unused: Vec<Bits> = program.procs.iter().map(unmentioned).collect();
    for call in program.procs.iter().flat_map(Procedure::calls) {
        let may_fail = call.inputs().filter(|(_, arg)| arg.may_fail()).map(|(param, _)| param).collect();
        unused[call.callee] = unused[call.callee].without(&may_fail);
    }
    unused
}

fn remove_unused_parameters(optimizer: &mut Optimizer, graph: &Supergraph) {
    let unused = unused_parameters(graph.program);
    let is_kept = |id: ProcId, index: usize| !unused[id].contains(Var::local(index).0);
    for call in optimizer.program.calls_mut() {
        let args = std::mem::take(&mut call.args).into_iter().enumerate();
        call.args = args.filter(|&(index, _)| is_kept(call.callee, index)).map(|(_, arg)| arg).collect();
    }
    for (id, procedure) in graph.program.procs.iter().enumerate().filter(|&(id, _)| !unused[id].is_empty()) {
        optimizer.program[id]
            .keep_locals(&Vec::from_iter((0..procedure.locals.len()).filter(|&index| is_kept(id, index))));
        for param in unused[id].iter().map(|param| graph.program.spelling(id).var(Var(param))) {
            optimizer
                .recorder
                .made(PARAMETER, procedure.span, || format!("`{}` never uses its parameter `{param}`", procedure.name));
        }
    }
}
