//! Which functions look like producers, and which like consumers.
//!
//! These guesses only say where fusion is worth trying. Its soundness never rests on them.

use std::ops::Deref;

use std::ops::BitOr;

use super::functions::Functions;
use crate::collections::Map;
use crate::ir::{Atom, Binding, Call, Ctor, DataId, DataKind, Def, Lambda, Names, Op, Pattern, Prim, Term, Var};

/// What a value, or the result of a function, may be made from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flow {
    /// The parameters that it may be, a bit for each.
    given: u32,
    /// The parameters that it may hold inside a constructor.
    wrapped: u32,
    /// It may be the result of a recursive call.
    is_recursive: bool,
    /// It may hold the result of a recursive call inside a constructor.
    pub is_built: bool,
}

pub type Flows = Map<Var, Flow>;

pub struct Role {
    pub result: Flow,
    pub consumes: Vec<bool>,
}

impl Flow {
    const NONE: Flow = Flow { given: 0, wrapped: 0, is_recursive: false, is_built: false };
    pub const BUILT: Flow = Flow { is_built: true, ..Flow::NONE };

    /// Whether no part of it is one of the parameters.
    pub fn is_all_new(self) -> bool {
        self.given == 0
    }

    fn in_constructor(self) -> Flow {
        Flow { wrapped: self.given | self.wrapped, is_built: self.is_built || self.is_recursive, ..Flow::NONE }
    }
}

impl BitOr for Flow {
    type Output = Flow;

    fn bitor(self, other: Flow) -> Flow {
        Flow {
            given: self.given | other.given,
            wrapped: self.wrapped | other.wrapped,
            is_recursive: self.is_recursive || other.is_recursive,
            is_built: self.is_built || other.is_built,
        }
    }
}

fn bit(index: usize) -> u32 {
    1u32.checked_shl(index as u32).unwrap_or(0)
}

/// The roles of functions that are defined together. If one member produces, all do.
pub fn of_group(defs: &[Def], group: &[Var], functions: &Functions, names: &Names) -> Vec<Role> {
    let lambdas: Vec<&Lambda> = defs.iter().filter_map(|def| def.value.as_lambda().map(Deref::deref)).collect();
    let results: Vec<Flow> = lambdas.iter().map(|lambda| flow_of_result(lambda, group, functions, names)).collect();
    let is_built = results.iter().any(|result| result.is_built);
    let mut consumed: Vec<Vec<bool>> = lambdas.iter().map(|lambda| vec![false; lambda.params.len()]).collect();
    // A second round follows the parameters that one member only hands to another.
    for _ in 0..lambdas.len().min(2) {
        for (index, lambda) in lambdas.iter().enumerate() {
            let takes_apart = |callee: Var, position: usize| match group.iter().position(|&member| member == callee) {
                Some(member) => consumed[member].get(position) == Some(&true),
                None => functions.get(callee).is_some_and(|function| function.consumes.get(position) == Some(&true)),
            };
            consumed[index] = consumed_parameters(lambda, !group.is_empty(), takes_apart, names);
        }
    }
    let role = |(result, consumes)| Role { result: Flow { is_built, is_recursive: false, ..result }, consumes };
    results.into_iter().zip(consumed).map(role).collect()
}

/// Looks only at the exits, as the bindings before them have been learnt.
pub fn flow_of_value(term: &Term, functions: &Functions, names: &Names) -> Flow {
    let (tracer, mut flow) = (Tracer { names, functions, local: Flows::default() }, Flow::NONE);
    term.for_each_exit(&mut |exit| match &exit.op {
        Op::Lazy(body) => flow = flow | flow_of_value(body, functions, names),
        op => flow = flow | tracer.leaf(op),
    });
    flow
}

fn flow_of_result(lambda: &Lambda, group: &[Var], functions: &Functions, names: &Names) -> Flow {
    let params = lambda.params.iter().enumerate().map(|(index, &var)| (var, Flow { given: bit(index), ..Flow::NONE }));
    let members = group.iter().map(|&var| (var, Flow { is_recursive: true, ..Flow::NONE }));
    Tracer { names, functions, local: params.chain(members).collect() }.term(&lambda.body)
}

struct Tracer<'a> {
    names: &'a Names,
    functions: &'a Functions,
    local: Flows,
}

impl Tracer<'_> {
    fn term(&mut self, term: &Term) -> Flow {
        let mut result = Flow::NONE;
        for binding in &term.bindings {
            match binding {
                Binding::Let(def) => {
                    let flow = self.term(&def.value);
                    if flow != Flow::NONE {
                        self.local.insert(def.var, flow);
                    }
                }
                Binding::Join(join) => result = result | self.term(&join.body),
                Binding::Rec(_) => {}
            }
        }
        match &term.op {
            Op::Match(_, arms) => arms.iter().fold(result, |result, arm| result | self.term(&arm.body)),
            Op::Lambda(lambda) => result | self.term(&lambda.body),
            Op::Lazy(body) => result | self.term(body),
            leaf => result | self.leaf(leaf),
        }
    }

    fn leaf(&self, op: &Op) -> Flow {
        let any = |atoms: &[Atom]| atoms.iter().fold(Flow::NONE, |flow, atom| flow | self.atom(atom));
        match op {
            Op::Atom(atom) => self.atom(atom),
            Op::Construct(Ctor::Data(id), fields) if is_link(*id, self.names) => any(fields).in_constructor(),
            // A tuple counts only as the fields of a tag.
            Op::Construct(Ctor::Tuple(_), fields) => {
                let flow = any(fields);
                Flow { is_recursive: flow.is_recursive || flow.is_built, is_built: false, ..flow }
            }
            Op::Jump(_, args) => any(args),
            Op::Prim(Prim::Force, operands) => any(operands),
            Op::Call(call) => self.call(call),
            _ => Flow::NONE,
        }
    }

    fn call(&self, call: &Call) -> Flow {
        let mut flow = self.atom(&call.callee);
        let Some(callee) = self.functions.of_atom(&call.callee) else { return flow };
        for (index, arg) in call.args.iter().enumerate() {
            if callee.result.given & bit(index) != 0 {
                flow = flow | self.atom(arg);
            }
            if callee.result.wrapped & bit(index) != 0 {
                flow = flow | self.atom(arg).in_constructor();
            }
        }
        flow
    }

    fn atom(&self, atom: &Atom) -> Flow {
        let Some(var) = atom.as_var() else { return Flow::NONE };
        let outside = || if self.functions.is_produced(var) { Flow::BUILT } else { Flow::NONE };
        self.local.get(&var).copied().unwrap_or_else(outside)
    }
}

/// A parameter is consumed if a recursion matches it, or what calling or forcing it gives, or if
/// it is handed to a function that consumes it.
fn consumed_parameters(
    lambda: &Lambda,
    is_recursive: bool,
    takes_apart: impl Fn(Var, usize) -> bool,
    names: &Names,
) -> Vec<bool> {
    let mut consumed = vec![false; lambda.params.len()];
    let mut sources: Vec<(Var, usize)> = lambda.params.iter().copied().zip(0..).collect();
    let source_of = |sources: &[(Var, usize)], atom: &Atom| {
        sources.iter().find(|(var, _)| Some(*var) == atom.as_var()).map(|&(_, index)| index)
    };
    let has_fields = |pattern: &Pattern| matches!(pattern, Pattern::Ctor(Ctor::Data(id), _) if is_link(*id, names));
    lambda.body.walk(&mut |term| {
        for def in term.bindings.iter().flat_map(Binding::defs) {
            let opened = match &def.value.op {
                Op::Call(call) if call.args == [Atom::UNIT] => &call.callee,
                Op::Prim(Prim::Force, operands) => &operands[0],
                _ => continue,
            };
            sources.extend(source_of(&sources, opened).map(|index| (def.var, index)));
        }
        let mut consume = |atom| source_of(&sources, atom).into_iter().for_each(|index| consumed[index] = true);
        match &term.op {
            Op::Match(subject, arms) if is_recursive && arms.iter().any(|arm| has_fields(&arm.pattern)) => {
                consume(subject);
            }
            Op::Call(Call { callee: Atom::Var(callee), args, .. }) => {
                args.iter().enumerate().filter(|(index, _)| takes_apart(*callee, *index)).for_each(|it| consume(it.1));
            }
            _ => {}
        }
    });
    consumed
}

/// The parameters for which the function computes a new value each round, and which it never matches.
pub fn accumulators(def: &Def) -> Vec<Var> {
    let Some(lambda) = def.value.as_lambda() else { return Vec::new() };
    let (mut computed, mut matched, mut renewed) = (Vec::new(), Vec::new(), Vec::new());
    lambda.body.walk(&mut |term| {
        computed.extend(term.bindings.iter().flat_map(Binding::defs).map(|def| def.var));
        match &term.op {
            Op::Match(Atom::Var(subject), _) => matched.push(*subject),
            Op::Call(call) if call.callee == def.var.into() => {
                let is_computed = |arg: &Atom| arg.as_var().is_some_and(|var| computed.contains(&var));
                renewed.extend(lambda.params.iter().zip(&call.args).filter(|it| is_computed(it.1)).map(|it| *it.0));
            }
            _ => {}
        }
    });
    renewed.retain(|param| !matched.contains(param));
    renewed
}

/// Whether a constructor could be part of a recursive structure.
fn is_link(id: DataId, names: &Names) -> bool {
    id != DataId::SOME && names[id].kind != DataKind::Record && !names[id].is_mutable()
}
