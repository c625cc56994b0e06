//! Gives a producer that accumulates its list a twin that builds it from the front, which can fuse.
//!
//! ```text
//!     let rec go acc l = match l with [] -> List.rev acc | x :: r -> go (f x :: acc) r
//!  ⇒  let rec twin l   = match l with [] -> []           | x :: r -> let y = f x in y :: twin r
//! ```
//!
//! Then `go [] l` is `twin l`; or, if `go` returns `acc` as it is, the reverse of `twin l`. The two
//! do the same things in the same order. The twin is marked as one that must not use the stack.

use super::functions::Functions;
use crate::collections::Map;
use crate::ir::{Atom, Binding, Call, Const, Ctor, DataId, Def, Mode, Names, Op, Renaming, Semantics, Term, Var};

#[derive(Clone, Copy, Debug)]
pub struct Twin {
    pub var: Var,
    /// The position of the accumulator, which the twin lacks.
    pub position: usize,
    /// The original gives the twin's list last element first.
    pub is_backwards: bool,
    /// The twin only copies a list, so the original is `rev_append`.
    pub is_copy: bool,
    /// A function of the same parameters as the twin that gives the original's list, front first.
    pub forwards: Option<Var>,
}

const CONS: Ctor = Ctor::Data(DataId::CONS);

/// The twins' definitions, and the twin of each member of `defs`.
pub fn without_accumulator(defs: &[Def], functions: &Functions, names: &mut Names) -> Option<(Binding, Vec<Twin>)> {
    let first = functions.get(defs[0].var).filter(|first| !first.is_deep && names.semantics == Semantics::Eager)?;
    let positions: Vec<usize> = defs.iter().map(accumulator_position).collect::<Option<_>>()?;
    let mut renaming = Renaming::default();
    let vars: Vec<Var> = defs.iter().map(|def| renaming.rename(def.var, names)).collect();
    let mut natural: Vec<Def> =
        defs.iter().zip(&vars).map(|(def, &var)| Def { var, value: renaming.copy(&def.value, names) }).collect();
    let members = vars.iter().copied().zip(positions.iter().copied()).collect();
    let mut rewriter = Rewriter { functions, names, members, stacks: Map::default(), is_backwards: None };
    for (def, &position) in natural.iter_mut().zip(&positions) {
        rewriter.function(def, position)?;
    }
    let is_backwards = rewriter.is_backwards?;
    let is_copy = is_backwards && first.arity() == 2 && matches!(&natural[..], [only] if copies_list(only));
    let twin = |(var, position)| Twin { var, position, is_backwards, is_copy, forwards: None };
    Some((Binding::Rec(natural), vars.into_iter().zip(positions).map(twin).collect()))
}

/// The parameter that gets elements put in front of it, or that is only handed on and given back.
fn accumulator_position(def: &Def) -> Option<usize> {
    let lambda = def.value.as_lambda()?;
    let position = |atom: &Atom| lambda.params.iter().position(|&param| Some(param) == atom.as_var());
    let (mut grown, mut returned) = (None, None);
    lambda.body.walk(&mut |term| match &term.op {
        Op::Construct(CONS, fields) => grown = grown.or(position(&fields[1])),
        Op::Call(call) if call.args.len() == 1 || call.args.get(1) == Some(&Const::NIL.into()) => {
            returned = returned.or(position(&call.args[0]));
        }
        _ => {}
    });
    grown.or(returned).filter(|_| lambda.params.len() > 1 && lambda.labels.is_none())
}

/// Whether it is `function [] -> [] | x :: r -> x :: copy r`.
fn copies_list(def: &Def) -> bool {
    let Some(lambda) = def.value.as_lambda() else { return false };
    let Some(Op::Match(_, arms)) = lambda.body.as_op() else { return false };
    arms.iter().all(|arm| match (arm.pattern.vars(), &arm.body.bindings[..], &arm.body.op) {
        ([], [], Op::Atom(result)) => *result == Const::NIL.into(),
        (&[head, tail], [Binding::Let(rest)], Op::Construct(CONS, fields)) => {
            *fields == [head.into(), rest.var.into()]
                && matches!(rest.value.as_op(), Some(Op::Call(call)) if call.args == [tail.into()])
        }
        _ => false,
    })
}

struct Rewriter<'a> {
    functions: &'a Functions,
    names: &'a mut Names,
    /// The position of each member's accumulator.
    members: Map<Var, usize>,
    /// The variables that hold the accumulator, and the elements put on it since the call, oldest first.
    stacks: Map<Var, Vec<Atom>>,
    is_backwards: Option<bool>,
}

impl Rewriter<'_> {
    fn function(&mut self, def: &mut Def, position: usize) -> Option<()> {
        self.names[def.var].constant_stack = true;
        self.names[def.var].ty = Default::default();
        let lambda = def.value.as_lambda_mut()?;
        self.stacks.insert(lambda.params.remove(position), Vec::new());
        self.term(&mut lambda.body)?;
        let mut escapes = false;
        lambda.body.walk(&mut |term| term.op.for_each_use(|var| escapes |= self.stacks.contains_key(&var)));
        (!escapes).then_some(())
    }

    fn stack(&self, atom: &Atom) -> Option<&Vec<Atom>> {
        self.stacks.get(&atom.as_var()?)
    }

    fn term(&mut self, term: &mut Term) -> Option<()> {
        let mut kept = Vec::with_capacity(term.bindings.len());
        for mut binding in std::mem::take(&mut term.bindings) {
            match &mut binding {
                Binding::Let(def) if self.is_push(def) => continue,
                Binding::Join(join) => self.term(&mut join.body)?,
                _ => {}
            }
            kept.push(binding);
        }
        term.bindings = kept;
        match &mut term.op {
            Op::Match(_, arms) => arms.iter_mut().try_for_each(|arm| self.term(&mut arm.body)),
            Op::Jump(..) => Some(()),
            op if self.functions.never_returns(op) => Some(()),
            _ => self.exit(term),
        }
    }

    fn is_push(&mut self, def: &Def) -> bool {
        let Some(pushed) = def.value.as_op().and_then(|op| self.pushed(op)) else { return false };
        self.stacks.insert(def.var, pushed);
        true
    }

    fn pushed(&self, op: &Op) -> Option<Vec<Atom>> {
        match op {
            Op::Atom(atom) => self.stack(atom).cloned(),
            Op::Construct(CONS, fields) => Some([&self.stack(&fields[1])?[..], &fields[..1]].concat()),
            _ => None,
        }
    }

    /// Puts the elements pushed so far in front of what the exit goes on to make.
    fn exit(&mut self, exit: &mut Term) -> Option<()> {
        let (elements, rest) = match &exit.op {
            Op::Call(call) => self.recursion(call).or_else(|| self.reversal(call))?,
            op => {
                let elements = self.pushed(op)?;
                self.ends(true)?;
                (elements, Op::Atom(Const::NIL.into()))
            }
        };
        exit.op = rest;
        for element in elements.into_iter().rev() {
            let tail = match &exit.op {
                Op::Atom(atom) => atom.clone(),
                op => {
                    let var = self.names.temporary("rest", Mode::Strict, exit.span);
                    exit.bindings.push(Binding::new(var, Term::new(op.clone(), exit.span)));
                    var.into()
                }
            };
            exit.op = Op::Construct(CONS, vec![element, tail]);
        }
        Some(())
    }

    fn recursion(&self, call: &Call) -> Option<(Vec<Atom>, Op)> {
        let &position = self.members.get(&call.callee.as_var()?)?;
        let elements = self.stack(call.args.get(position)?)?.clone();
        let mut call = call.clone();
        call.args.remove(position);
        Some((elements, Op::Call(call)))
    }

    /// `rev acc` or `rev_append acc tail`.
    fn reversal(&mut self, call: &Call) -> Option<(Vec<Atom>, Op)> {
        let (list, tail) = reversed(call, self.functions)?;
        let elements = self.stack(list)?.clone();
        self.ends(false)?;
        Some((elements, Op::Atom(tail)))
    }

    /// All exits must agree on the order.
    fn ends(&mut self, is_backwards: bool) -> Option<()> {
        (*self.is_backwards.get_or_insert(is_backwards) == is_backwards).then_some(())
    }
}

/// If the call reverses a list, by whatever name: that list, and what comes after it.
pub fn reversed<'c>(call: &'c Call, functions: &Functions) -> Option<(&'c Atom, Atom)> {
    let callee = functions.of_atom(&call.callee).filter(|callee| callee.arity() == call.args.len())?;
    if let Some(twin) = callee.twin {
        return twin.is_copy.then(|| (&call.args[1 - twin.position], call.args[twin.position].clone()));
    }
    let body = &callee.lambda.body;
    let defines_only = body.bindings.iter().all(|binding| matches!(binding, Binding::Rec(_)));
    let Op::Call(inner) = &body.op else { return None };
    if callee.is_recursive() || !defines_only || callee.arity() != 1 {
        return None;
    }
    let (list, tail) = reversed(inner, functions)?;
    (*list == callee.lambda.params[0].into() && tail == Const::NIL.into()).then_some((&call.args[0], tail))
}
