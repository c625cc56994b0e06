//! Which functions could gain from a copy, and in which parameters.

use std::cell::OnceCell;

use crate::analysis::occurrences::{Occurrences, Uses};
use crate::analysis::recursion::{for_each_call_of, holds_group, is_loop};
use crate::collections::Set;
use crate::ir::{
    Atom, Binding, Call, Def, Inlining, Lambda, MAX_PARAMS, ModuleId, Names, Op, Reach, Semantics, Shared, Var,
};

/// No group of functions larger than this is copied.
const LARGEST: usize = 400;

/// A binding of functions. Many are never called, so it is studied at its first call.
pub struct Candidate {
    binding: Binding,
    template: OnceCell<Option<Box<Template>>>,
}

impl Candidate {
    pub fn of(binding: &Binding) -> Option<Candidate> {
        let has_functions =
            !binding.defs().is_empty() && binding.defs().iter().all(|def| def.value.as_lambda().is_some());
        has_functions.then(|| Candidate { binding: binding.clone(), template: OnceCell::new() })
    }

    /// None if no copy could gain anything.
    pub fn template(&self, names: &Names, scratch: &mut Occurrences) -> Option<&Template> {
        self.template.get_or_init(|| Template::of(&self.binding, names, scratch).map(Box::new)).as_deref()
    }
}

/// The functions of one binding, kept for copying.
pub struct Template {
    pub members: Vec<Member>,
    pub size: usize,
    pub reach: Reach,
    pub is_recursive: bool,
    /// It takes a frame of the stack for each round.
    pub is_deep: bool,
    pub compares_generically: bool,
}

pub struct Member {
    pub var: Var,
    pub lambda: Shared<Lambda>,
    /// How each parameter is used, if every recursive call passes it on unchanged.
    pub static_params: Vec<Option<Uses>>,
    /// The parameters of a function that it returns, if a copy could take those too.
    pub returns: Vec<Var>,
}

impl Member {
    /// How many of the call's arguments go to the function that this one returns.
    pub fn extra_args(&self, call: &Call) -> usize {
        let arity = self.lambda.params.len();
        let extra = call.args.len().min(MAX_PARAMS).saturating_sub(arity).min(self.returns.len());
        if call.labels.is_none() { extra } else { 0 }
    }
}

impl Template {
    fn of(binding: &Binding, names: &Names, scratch: &mut Occurrences) -> Option<Template> {
        let defs = binding.defs();
        let (mut size, mut lambdas) = (0, Vec::new());
        for def in defs {
            let lambda = def.value.as_lambda().filter(|_| may_copy(def, binding, names))?;
            size += lambda.body.size_within(LARGEST - size)?;
            lambdas.push((def.var, lambda));
        }
        scratch.clear();
        defs.iter().for_each(|def| scratch.add_term(&def.value));
        let varying = varying_params(&lambdas);
        let is_recursive = matches!(binding, Binding::Rec(_));
        let compares_generically = defs.iter().any(|def| def.value.compares_generically(names));
        let uses = |param: &Var| Some(scratch.of(*param)).filter(|uses| uses.count > 0 && !varying.contains(param));
        let mut static_uses = lambdas.iter().flat_map(|(_, lambda)| &lambda.params).filter_map(uses);
        let returns_function = lambdas.iter().any(|(_, lambda)| !returned_params(lambda, &lambdas).is_empty());
        if !compares_generically && !returns_function && !static_uses.any(|uses| is_recursive || may_call(&uses)) {
            return None;
        }
        let meet = |reach: Reach, def: &Def| reach.meet(Reach::of(&def.value, names), names);
        let member = |&(var, lambda): &(Var, &Shared<Lambda>)| Member {
            var,
            lambda: lambda.clone(),
            static_params: lambda.params.iter().map(uses).collect(),
            returns: returned_params(lambda, &lambdas).to_vec(),
        };
        Some(Template {
            members: lambdas.iter().map(member).collect(),
            size,
            reach: defs.iter().fold(Reach::Within(ModuleId::FILE), meet),
            is_recursive,
            is_deep: takes_stack(binding),
            compares_generically,
        })
    }

    pub fn member(&self, var: Var) -> Option<&Member> {
        self.members.iter().find(|member| member.var == var)
    }
}

/// Whether a function in this parameter, or inside it, may come to be called.
pub fn may_call(uses: &Uses) -> bool {
    uses.calls + uses.inspections + uses.passes > 0
}

fn may_copy(def: &Def, binding: &Binding, names: &Names) -> bool {
    let must_stay_flat = names[def.var].constant_stack && names.semantics == Semantics::Eager;
    names[def.var].inlining != Inlining::Never && !(must_stay_flat && takes_stack(binding))
}

fn takes_stack(binding: &Binding) -> bool {
    matches!(binding, Binding::Rec(defs) if !is_loop(defs))
        || binding.defs().iter().any(|def| holds_group(&def.value, |defs| !is_loop(defs)))
}

/// The parameters of a function that `lambda` returns. None if it keeps the result of a recursive
/// call for later, since that call could not be folded into a call of the copy.
fn returned_params<'a>(lambda: &'a Lambda, group: &[(Var, &Shared<Lambda>)]) -> &'a [Var] {
    let (mut params, mut tail_calls): (&[Var], usize) = (&[], 0);
    let is_unapplied = |op: &Op| {
        let Op::Call(call) = op else { return false };
        group.iter().any(|(var, callee)| call.callee == (*var).into() && call.args.len() <= callee.params.len())
    };
    lambda.body.for_each_exit(&mut |exit| match &exit.op {
        Op::Lambda(inner) if inner.labels.is_none() => params = &inner.params,
        op => tail_calls += usize::from(is_unapplied(op)),
    });
    let mut unapplied = 0;
    if !params.is_empty() {
        lambda.body.walk(&mut |term| unapplied += usize::from(is_unapplied(&term.op)));
    }
    if unapplied == tail_calls { params } else { &[] }
}

/// The parameters that some call within the group gives anything but an unchanging parameter.
fn varying_params(group: &[(Var, &Shared<Lambda>)]) -> Set<Var> {
    let mut passed: Vec<(Var, Option<Var>)> = Vec::new();
    for (callee, target) in group {
        for (_, caller) in group {
            for_each_call_of(*callee, &caller.body, |args| {
                let own_param = |arg: &Atom| arg.as_var().filter(|var| caller.params.contains(var));
                passed.extend(target.params.iter().copied().zip(args.iter().map(own_param)));
            });
        }
    }
    let mut varying = Set::default();
    loop {
        let before = varying.len();
        for &(param, source) in &passed {
            if source.is_none_or(|source| varying.contains(&source)) {
                varying.insert(param);
            }
        }
        if varying.len() == before {
            return varying;
        }
    }
}
