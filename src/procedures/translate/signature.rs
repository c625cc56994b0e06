//! What each procedure's function takes and returns, and what is live inside it.
//!
//! It returns those of its result parameters and of the globals that it may assign which matter to
//! some caller. It takes the parameters and globals that are then live at its entry. Procedures that
//! call each other last get the same results this way, so their last calls are tail calls.

use crate::fixpoint::Bits;
use crate::ir::MAX_PARAMS;
use crate::procedures::analyses::live::Liveness;
use crate::procedures::expr::{Expr, Var, all_globals};
use crate::procedures::framework::{Direction, Options, Site, Supergraph, solve_sets, solve_within};
use crate::procedures::graph::{Action, Argument, Call, EXIT, Passing, Point, ProcId};
use crate::procedures::outline::Outline;

pub struct Signature {
    pub inputs: Vec<Var>,
    pub outputs: Vec<Var>,
    is_recursive: bool,
    pub outline: Outline,
    /// By point: the variables that the translated code reads from there on.
    pub live: Vec<Bits>,
}

pub fn of_all(graph: &Supergraph) -> Vec<Signature> {
    let program = graph.program;
    let matters = solve_sets(graph, &Liveness::truly(graph), Options::default()).facts;
    let signatures = program.ids().map(|id| {
        let changed = graph.calls.globals_assigned(id).union(&program[id].params_by(Passing::Result).collect());
        let outputs = matters.at(Site { id, point: EXIT }).map(|matters| locals_first(&matters.intersection(&changed)));
        let (is_recursive, outline) = (graph.calls.is_recursive(id), Outline::of(&program[id]));
        Signature { inputs: Vec::new(), outputs: outputs.unwrap_or_default(), is_recursive, outline, live: Vec::new() }
    });
    let mut signatures: Vec<Signature> = signatures.collect();
    graph.calls.settle(|id| {
        let live = liveness(graph, &signatures, id);
        let passed = all_globals().union(&program[id].params_by(Passing::Value).collect());
        let is_called = graph.calls.call_sites[id] > 0;
        let inputs = if is_called { locals_first(&live[program[id].entry].intersection(&passed)) } else { Vec::new() };
        signatures[id].live = live;
        std::mem::replace(&mut signatures[id].inputs, inputs.clone()) != inputs
    });
    signatures
}

fn liveness(graph: &Supergraph, signatures: &[Signature], id: ProcId) -> Vec<Bits> {
    let (procedure, own) = (&graph.program[id], &signatures[id]);
    let effect = |point: Point, _, after: &Bits| match &procedure[point].action {
        Action::Call(call) => {
            let callee = &signatures[call.callee];
            let evaluated = callee.passed(call).into_iter().chain(callee.only_evaluated(call));
            let read: Bits = evaluated.flat_map(|arg| arg.vars().collect::<Vec<_>>()).collect();
            after.without(&callee.received(call).into_iter().flatten().collect()).union(&read)
        }
        action => action.live_before(after),
    };
    solve_within(procedure, &own.outline, Direction::Backward, own.outputs.iter().copied().collect(), &effect)
}

/// The order in which functions take and return variables.
pub fn locals_first(vars: &Bits) -> Vec<Var> {
    let mut vars: Vec<Var> = vars.iter().map(Var).collect();
    vars.sort_by_key(|var| !var.is_local());
    vars
}

impl Signature {
    /// The caller's expression for each input.
    pub fn passed(&self, call: &Call) -> Vec<Expr> {
        let passed = |&input: &Var| match call.args.get(input.index()) {
            Some(Argument::Value(arg)) if input.is_local() => arg.clone(),
            _ => Expr::Var(input),
        };
        self.inputs.iter().map(passed).collect()
    }

    /// The arguments that the callee ignores, but that may fail.
    pub fn only_evaluated(&self, call: &Call) -> Vec<Expr> {
        call.inputs()
            .filter(|(param, arg)| arg.may_fail() && !self.inputs.contains(param))
            .map(|(_, arg)| arg.clone())
            .collect()
    }

    /// The caller's variable for each output; None if a result parameter overwrites it.
    pub fn received(&self, call: &Call) -> Vec<Option<Var>> {
        let received = |&output: &Var| match output.is_local() {
            true => call.lasting_outputs().find(|&(param, _)| param == output).map(|(_, target)| target),
            false => call.outputs().all(|(_, target)| target != output).then_some(output),
        };
        self.outputs.iter().map(received).collect()
    }

    /// The arguments of a call, or the parameters. Only recursion needs its calls to be tail calls.
    pub fn arguments(&self, words: Vec<String>) -> String {
        if self.is_recursive || words.is_empty() { tail_arguments(words) } else { words.join(" ") }
    }
}

/// Packs the arguments that do not fit the registers into one tuple.
pub fn tail_arguments(mut words: Vec<String>) -> String {
    if words.is_empty() || words.len() > MAX_PARAMS {
        let surplus = words.split_off(words.len().min(MAX_PARAMS - 1));
        words.push(tuple(surplus));
    }
    words.join(" ")
}

pub fn tuple(words: Vec<String>) -> String {
    format!("({})", words.join(", "))
}
