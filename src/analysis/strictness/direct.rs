//! Finds the functions all of whose calls can be seen, so that their parameters may change.

use crate::collections::{Map, Set};
use crate::ir::{Binding, Def, Op, Program, Term, Var};

/// The parameters of each function that is only ever called by name, with all its arguments.
pub fn direct_functions(program: &Program) -> Map<Var, Vec<Var>> {
    let mut survey = Survey::default();
    for binding in program.bindings() {
        survey.define(binding);
        binding.for_each_term(|term| term.walk(&mut |inner| survey.visit(inner)));
    }
    if let Some(result) = program.result() {
        result.walk(&mut |inner| survey.visit(inner));
    }
    survey.functions.retain(|var, _| !survey.escaped.contains(var) && !program.names[*var].exported);
    survey.functions
}

#[derive(Default)]
struct Survey {
    functions: Map<Var, Vec<Var>>,
    escaped: Set<Var>,
}

impl Survey {
    fn define(&mut self, binding: &Binding) {
        let function = |def: &Def| Some((def.var, def.value.as_lambda()?.params.clone()));
        self.functions.extend(binding.defs().iter().filter_map(function));
    }

    fn visit(&mut self, term: &Term) {
        term.bindings.iter().for_each(|binding| self.define(binding));
        let arity = |callee: Option<Var>| self.functions.get(&callee?).map(Vec::len);
        let is_full_call =
            matches!(&term.op, Op::Call(call) if arity(call.callee.as_var()).is_some_and(|n| n <= call.args.len()));
        // The callee is the first atom of a call.
        let mut is_callee = is_full_call;
        term.op.for_each_use(|var| {
            if !std::mem::take(&mut is_callee) && self.functions.contains_key(&var) {
                self.escaped.insert(var);
            }
        });
    }
}
