//! The shape of the recursion in a `let rec`.

use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::collections::Map;
use crate::ir::{Atom, Binding, Def, Names, Op, Semantics, Term, Var};

/// Splits a group into its strongly connected components, each after those that it uses.
pub fn components(defs: Vec<Def>) -> Vec<Binding> {
    let mut graph = DiGraph::<(), ()>::new();
    let nodes: Map<Var, NodeIndex> = defs.iter().map(|def| (def.var, graph.add_node(()))).collect();
    for def in &defs {
        def.value.walk(&mut |term| {
            term.op.for_each_use(|var| {
                if let Some(&used) = nodes.get(&var) {
                    graph.add_edge(nodes[&def.var], used, ());
                }
            });
        });
    }
    let mut defs: Vec<Option<Def>> = defs.into_iter().map(Some).collect();
    let to_binding = |mut component: Vec<NodeIndex>| {
        component.sort();
        let is_recursive = component.len() > 1 || graph.contains_edge(component[0], component[0]);
        let mut members: Vec<Def> = component.iter().filter_map(|node| defs[node.index()].take()).collect();
        if is_recursive { Binding::Rec(members) } else { Binding::Let(members.remove(0)) }
    };
    tarjan_scc(&graph).into_iter().map(to_binding).collect()
}

/// Whether the group's functions use each other only in full tail calls, and so need no stack.
pub fn is_loop(defs: &[Def]) -> bool {
    let arity =
        |var| defs.iter().find(|def| def.var == var).and_then(|def| def.value.as_lambda()).map(|f| f.params.len());
    defs.iter().all(|def| {
        let Some(lambda) = def.value.as_lambda() else { return false };
        let (mut uses, mut tail_calls) = (0, 0);
        lambda.body.walk(&mut |term| term.op.for_each_use(|var| uses += usize::from(arity(var).is_some())));
        lambda.body.for_each_exit(&mut |exit| {
            if let Op::Call(call) = &exit.op {
                tail_calls += usize::from(call.callee.as_var().and_then(arity) == Some(call.args.len()));
            }
        });
        uses == tail_calls
    })
}

/// Whether OCaml must see the size of this member of a `let rec`, so that its last operation may not move into a match.
pub fn is_eager_value(def: &Def, names: &Names) -> bool {
    names.semantics == Semantics::Eager && def.value.as_lambda().is_none()
}

/// Visits the arguments of each call of `callee` inside `term`.
pub fn for_each_call_of<'a>(callee: Var, term: &'a Term, mut visit: impl FnMut(&'a [Atom])) {
    term.walk(&mut |inner| match &inner.op {
        Op::Call(call) if call.callee == Atom::Var(callee) => visit(&call.args),
        _ => {}
    });
}

/// Whether `term` holds a `let rec` that passes `test`.
pub fn holds_group(term: &Term, test: impl Fn(&[Def]) -> bool) -> bool {
    let mut found = false;
    term.walk(&mut |inner| {
        found |= inner.bindings.iter().any(|binding| matches!(binding, Binding::Rec(defs) if test(defs)));
    });
    found
}
