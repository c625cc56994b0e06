//! A function's body, kept ready for copying, and what an inlining policy gets to see.

use std::cell::OnceCell;

use crate::analysis::occurrences::{Occurrences, Uses};
use crate::analysis::recursion::for_each_call_of;
use crate::ir::{Atom, Lambda, Names, Op, Reach, Shared, Var};

/// Decides which calls are replaced by a copy of the callee.
#[derive(Clone, Copy)]
pub struct Policy {
    /// No function larger than this is considered.
    pub largest: usize,
    /// The largest callee that is worth copying to this call.
    pub allowance: fn(&CallSite, &Names) -> usize,
}

pub struct CallSite<'a> {
    pub callee: Var,
    pub unfolding: &'a Unfolding,
    pub args: Vec<Argument>,
    /// How the call's result is used.
    pub result: Uses,
    /// The callee is private, and dies with this call.
    pub is_only_use: bool,
}

/// What is known about an argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Argument {
    Unknown,
    Constant,
    Built,
    /// A known function, or a value that holds one.
    Function,
}

/// A function that may be copied. Many are never called, so it is studied at its first call.
#[derive(Debug)]
pub struct Candidate {
    lambda: Shared<Lambda>,
    largest: usize,
    descends_on: Option<usize>,
    unfolding: OnceCell<Option<Box<Unfolding>>>,
}

impl Candidate {
    pub fn new(lambda: &Shared<Lambda>, largest: usize, descends_on: Option<usize>) -> Candidate {
        Candidate { lambda: lambda.clone(), largest, descends_on, unfolding: OnceCell::new() }
    }

    /// None if the function is too large.
    pub fn unfolding(&self, names: &Names, scratch: &mut Occurrences) -> Option<&Unfolding> {
        self.unfolding.get_or_init(|| Unfolding::of(self, names, scratch).map(Box::new)).as_deref()
    }
}

#[derive(Debug)]
pub struct Unfolding {
    pub lambda: Shared<Lambda>,
    pub size: usize,
    pub reach: Reach,
    /// How the body uses each parameter.
    pub params: Vec<Uses>,
    /// Some way of returning builds the result, or gives a constant.
    pub builds_result: bool,
    /// It compares values whose type it does not know, which stock `ocamlopt` leaves to C.
    pub compares_generically: bool,
    /// It holds a loop, or a function, which is likely the body of one.
    pub holds_loop: bool,
    /// For a recursive function, the parameter that shrinks with each call.
    pub descends_on: Option<usize>,
}

impl Unfolding {
    fn of(candidate: &Candidate, names: &Names, scratch: &mut Occurrences) -> Option<Unfolding> {
        let lambda = &candidate.lambda;
        let size = lambda.body.size_within(candidate.largest)?;
        scratch.clear();
        scratch.add_term(&lambda.body);
        let mut builds_result = false;
        lambda.body.for_each_exit(&mut |exit| {
            builds_result |= matches!(exit.op, Op::Construct(..) | Op::Lambda(_) | Op::Atom(Atom::Const(_)));
        });
        let mut holds_loop = false;
        lambda.body.walk(&mut |term| holds_loop |= matches!(term.op, Op::Lambda(_) | Op::For(_) | Op::While(..)));
        Some(Unfolding {
            lambda: lambda.clone(),
            size,
            reach: Reach::of(&lambda.body, names),
            params: lambda.params.iter().map(|&param| scratch.of(param)).collect(),
            builds_result,
            compares_generically: lambda.body.compares_generically(names),
            holds_loop,
            descends_on: candidate.descends_on,
        })
    }
}

/// The parameter that `function` first takes apart, if its one recursive call gets a part of it.
pub(super) fn shrinking_param(function: Var, lambda: &Lambda) -> Option<usize> {
    let Some(Op::Match(Atom::Var(scrutinee), arms)) = lambda.body.as_op() else { return None };
    let position = lambda.params.iter().position(|param| param == scrutinee)?;
    let (mut shrinks, mut calls) = (true, 0);
    for arm in arms {
        for_each_call_of(function, &arm.body, |args| {
            calls += 1;
            shrinks &= args.get(position).and_then(Atom::as_var).is_some_and(|arg| arm.pattern.vars().contains(&arg));
        });
    }
    (shrinks && calls == 1).then_some(position)
}
