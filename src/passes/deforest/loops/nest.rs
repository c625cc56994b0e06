//! Puts each block where it belongs: in the place of its call, in a join point, or in a function.

use super::Loop;
use super::graph::{Fate, Graph};
use crate::ir::{Atom, Binding, Join, Mode, Name, Names, Op, Term, Var};
use crate::passes::deforest::driver::Block;
use crate::passes::deforest::functions::Functions;

pub fn nest(
    mut entry: Term,
    mut blocks: Vec<Block>,
    functions: &Functions,
    names: &mut Names,
    name: impl Fn(&Block, &Names) -> Name,
) -> (Term, Vec<Loop>) {
    let graph = Graph::of(&mut entry, &mut blocks);
    let mut nester = Nester { graph: &graph, blocks, functions, names };
    nester.fill(&mut entry, &[]);
    nester.add_joins(&mut entry, None);
    let mut loops = Vec::new();
    for &index in graph.order.iter().filter(|&&index| graph.fates[index] == Fate::Function) {
        let var = nester.blocks[index].var;
        nester.names[var].name = name(&nester.blocks[index], nester.names);
        let params: Vec<Var> = (0..nester.blocks[index].params.len()).map(|at| nester.parameter(index, at)).collect();
        let body = nester.body(index, params.iter().map(|&param| param.into()).collect());
        loops.push(Loop { var, params, body });
    }
    (entry, loops)
}

struct Nester<'a> {
    graph: &'a Graph,
    blocks: Vec<Block>,
    functions: &'a Functions,
    names: &'a mut Names,
}

impl Nester<'_> {
    /// The code of a block on these arguments.
    fn body(&mut self, index: usize, args: Vec<Atom>) -> Term {
        let mut body = self.blocks[index].body.take();
        let substitution: Vec<(Var, Atom)> = self.blocks[index].params.iter().copied().zip(args).collect();
        self.fill(&mut body, &substitution);
        self.add_joins(&mut body, Some(index));
        body
    }

    fn fill(&mut self, term: &mut Term, substitution: &[(Var, Atom)]) {
        term.for_each_child_mut(|child| self.fill(child, substitution));
        term.op.substitute(|var| substitution.iter().find(|(param, _)| *param == var).map(|(_, arg)| arg.clone()));
        let (Some(index), Op::Call(call)) = (self.graph.callee(&term.op), &mut term.op) else { return };
        match self.graph.fates[index] {
            Fate::Spliced | Fate::Nested => {
                let body = self.body(index, std::mem::take(&mut call.args));
                *term = body.after(std::mem::take(&mut term.bindings));
            }
            Fate::Join(_) => term.op = Op::Jump(self.blocks[index].var, std::mem::take(&mut call.args)),
            Fate::Function | Fate::Unreached => {}
        }
    }

    fn add_joins(&mut self, term: &mut Term, region: Option<usize>) {
        let graph = self.graph;
        for &index in graph.order.iter().filter(|&&index| graph.fates[index] == Fate::Join(region)) {
            let var = self.blocks[index].var;
            let common = common_arguments(term, var);
            let mut params = Vec::new();
            let mut argument = |(at, common): (usize, Option<Atom>)| {
                common.unwrap_or_else(|| {
                    params.push(self.parameter(index, at));
                    params[params.len() - 1].into()
                })
            };
            let args = common.into_iter().enumerate().map(&mut argument).collect();
            self.names[var].name = "next".into();
            let join = Join { var, params, body: self.body(index, args) };
            sink(term, join, self.functions, self.names);
        }
    }

    fn parameter(&mut self, index: usize, at: usize) -> Var {
        let (old, namesake) = (self.blocks[index].params[at], self.blocks[index].namesakes[at]);
        let new = self.names.fresh_like(old);
        if self.names[old].temporary || !self.names[namesake].temporary {
            self.names[new].name = self.names[namesake].name.clone();
        }
        self.names[new].temporary = false;
        new
    }
}

/// The arguments on which all jumps to `join` agree. The jumps lose them.
fn common_arguments(term: &mut Term, join: Var) -> Vec<Option<Atom>> {
    let mut common: Option<Vec<Option<Atom>>> = None;
    term.for_each_exit(&mut |exit| match &exit.op {
        Op::Jump(target, args) if *target == join => {
            let common = common.get_or_insert_with(|| args.iter().cloned().map(Some).collect());
            common.iter_mut().zip(args).for_each(|(common, arg)| _ = common.take_if(|common| common != arg));
        }
        _ => {}
    });
    let common = common.unwrap_or_default();
    term.for_each_exit_mut(&mut |exit| match &mut exit.op {
        Op::Jump(target, args) if *target == join => {
            let mut common = common.iter();
            args.retain(|_| common.next().is_some_and(Option::is_none));
        }
        _ => {}
    });
    common
}

/// Defines the join point as deep as it can be, where all that its jumps agree on is in scope.
fn sink(term: &mut Term, join: Join, functions: &Functions, names: &mut Names) {
    let var = join.var;
    let is_join = |used| used == var;
    let first = term.bindings.iter().position(|binding| binding.mentions_any(&is_join));
    let mut users = Vec::new();
    let jumps_here = matches!(term.op, Op::Jump(target, _) if target == var);
    term.for_each_child(|child| users.push(child.mentions_any(&is_join)));
    if jumps_here || users.iter().filter(|&&is_user| is_user).count() != 1 {
        return define(term, first.unwrap_or(term.bindings.len()), join, functions, names);
    }
    let (mut join, mut users) = (Some(join), users.into_iter());
    term.for_each_child_mut(|child| {
        let is_user = users.next() == Some(true);
        join.take_if(|_| is_user).into_iter().for_each(|join| sink(child, join, functions, names));
    });
}

/// Where every path from `position` on ends in a jump with one value, the join point is just a `let`.
fn define(term: &mut Term, position: usize, join: Join, functions: &Functions, names: &mut Names) {
    let mut is_let = join.params.len() <= 1;
    let mut value = Term { bindings: term.bindings[position..].to_vec(), op: term.op.clone(), span: term.span };
    let mut inner = Vec::new();
    value.walk(&mut |term| term.for_each_own_binder(|var| inner.push(var)));
    value.for_each_exit_mut(&mut |exit| match &exit.op {
        Op::Jump(target, args) if *target == join.var => {
            is_let &= args.iter().all(|arg| names.is_evaluated(arg));
            exit.op = Op::Atom(args.first().cloned().unwrap_or(Atom::UNIT));
        }
        Op::Jump(target, _) => is_let &= inner.contains(target),
        op => is_let &= functions.never_returns(op),
    });
    if !is_let {
        return term.bindings.insert(position, Binding::Join(Box::new(join)));
    }
    let var = join.params.first().copied().unwrap_or_else(|| names.temporary("done", Mode::Strict, term.span));
    names[var].mode = Mode::Strict;
    term.bindings.truncate(position);
    term.bindings.push(Binding::new(var, value));
    *term = join.body.after(std::mem::take(&mut term.bindings));
}
