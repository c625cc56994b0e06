//! Which functions could gain from a copy, and in which parameters.

use crate::analysis::occurrences::{Occurrences, Uses};
use crate::analysis::recursion::{for_each_call_of, holds_group, is_loop};
use crate::collections::Set;
use crate::ir::{Binding, Def, Inlining, Lambda, ModuleId, Names, Reach, Semantics, Var};

/// No group of functions larger than this is copied.
const LARGEST: usize = 400;

/// The functions of one binding, kept for copying.
pub struct Template {
    pub members: Vec<Member>,
    pub size: usize,
    pub reach: Reach,
    pub is_recursive: bool,
    pub compares_generically: bool,
}

pub struct Member {
    pub var: Var,
    pub lambda: Lambda,
    /// How each parameter is used, if every recursive call passes it on unchanged.
    pub static_params: Vec<Option<Uses>>,
}

impl Template {
    pub fn of(binding: &Binding, names: &Names, scratch: &mut Occurrences) -> Option<Template> {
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
        if !compares_generically && !static_uses.any(|uses| is_recursive || may_call(&uses)) {
            return None;
        }
        let meet = |reach: Reach, def: &Def| reach.meet(Reach::of(&def.value, names), names);
        let member = |&(var, lambda): &(Var, &Lambda)| Member {
            var,
            lambda: lambda.clone(),
            static_params: lambda.params.iter().map(uses).collect(),
        };
        Some(Template {
            members: lambdas.iter().map(member).collect(),
            size,
            reach: defs.iter().fold(Reach::Within(ModuleId::FILE), meet),
            is_recursive,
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
    let takes_stack =
        || matches!(binding, Binding::Rec(defs) if !is_loop(defs)) || holds_group(&def.value, |defs| !is_loop(defs));
    let must_stay_flat = names[def.var].constant_stack && names.semantics == Semantics::Eager;
    names[def.var].inlining != Inlining::Never && !(must_stay_flat && takes_stack())
}

/// The parameters that some call within the group gives anything but an unchanging parameter.
fn varying_params(group: &[(Var, &Lambda)]) -> Set<Var> {
    let mut passed: Vec<(Var, Option<Var>)> = Vec::new();
    for (callee, target) in group {
        for (_, caller) in group {
            for_each_call_of(*callee, &caller.body, |args| {
                let own_param = |arg: &crate::ir::Atom| arg.as_var().filter(|var| caller.params.contains(var));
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
