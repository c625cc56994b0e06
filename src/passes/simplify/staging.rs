//! Tells a recursion that builds closures for later use, whose arity must stay.
//!
//! ```text
//!     let rec compile = function Add (a, b) -> let a = compile a and b = compile b in fun env -> a env + b env | …
//! ```
//!
//! With `env` as a second parameter this would be an interpreter again, which is faster for one run and slower for many.

use crate::analysis::occurrences::Occurrences;
use crate::collections::Set;
use crate::ir::{Binding, Def, Item, Names, Op, Program, Term, Var};
use crate::passes::walk::callee_of;

/// Whether the source names the result of a recursive call and then returns a `fun`. A monad's results have no names.
pub fn is_staged(group: &[Def], names: &Names) -> bool {
    let is_member = |callee: Var| group.iter().any(|def| def.var == callee);
    let is_stage = |def: &Def| !names[def.var].temporary && callee_of(&def.value.op).is_some_and(is_member);
    group.iter().filter_map(|def| def.value.as_lambda()).any(|it| returns_function_after(&it.body, &is_stage, false))
}

fn returns_function_after(term: &Term, is_stage: &impl Fn(&Def) -> bool, has_stage: bool) -> bool {
    let has_stage = has_stage || term.bindings.iter().flat_map(Binding::defs).any(is_stage);
    let mut found = has_stage && matches!(term.op, Op::Lambda(_));
    term.op.for_each_branch(|branch| found = found || returns_function_after(branch, is_stage, has_stage));
    found
}

/// The members of staged top-level groups whose closures nobody keeps: every other item applies them at once.
pub fn applied_at_once(program: &Program) -> Set<Var> {
    let staged = |item: &Item| matches!(item.binding(), Some(Binding::Rec(defs)) if is_staged(defs, &program.names));
    let Some(first) = program.items.iter().position(staged) else { return Set::default() };
    let (mut found, mut later) = (Set::default(), Occurrences::default());
    for item in program.items[first..].iter().rev() {
        let is_applied = |def: &&Def| {
            let (uses, arity) = (later.of(def.var), def.value.as_lambda().map_or(0, |lambda| lambda.params.len()));
            !program.names[def.var].exported && (uses.count == 0 || uses.always_called_with(arity + 1))
        };
        let defs = item.binding().filter(|_| staged(item)).map_or(&[][..], Binding::defs);
        found.extend(defs.iter().filter(is_applied).map(|def| def.var));
        item.for_each_term(|term| later.add_term(term));
    }
    found
}
