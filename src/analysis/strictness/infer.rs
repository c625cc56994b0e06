//! Computes, for each term, the formulas that hold whenever its value is defined.
//!
//! A term's formula speaks of its free variables. Going backwards through its bindings, each
//! variable is replaced by the formula of its value; just before that, the formula shows whether
//! the variable is needed. A function's summary is its body's formula, free variables included, so
//! local functions lose nothing. Recursive groups start from "never defined" and rise.

use std::collections::VecDeque;

use super::formula::{Depth, Fact, Formula, Literal, Omission};
use super::{ByDepth, Strictness, Summary, is_flat};
use crate::analysis::values::Values;
use crate::collections::{Map, OrderedSet};
use crate::ir::{Arm, Atom, Binding, Ctor, Def, Names, Op, Pattern, Prim, Term, Var};

/// A function that has not settled after this many rises is taken to need nothing.
const MAX_RISES: u32 = 200;
/// Calls of an unknown function with more arguments are not followed into it.
const MAX_UNKNOWN_ARITY: usize = 4;

type Formulas = ByDepth<Formula>;

pub struct Inference<'a> {
    pub names: &'a Names,
    pub found: Strictness,
    /// The results of an earlier round, and the functions that each variable may hold.
    pub earlier: Option<(&'a Strictness, &'a Values<'a>)>,
}

impl Inference<'_> {
    /// The formulas of `bindings` followed by what `last` analyses.
    pub fn sequence(&mut self, bindings: &[&Binding], last: impl FnOnce(&mut Self) -> Formulas) -> Formulas {
        let values: Vec<Formulas> = bindings.iter().map(|binding| self.binding(binding)).collect();
        let mut formulas = last(self);
        for (binding, value) in bindings.iter().zip(values).rev() {
            formulas = match binding {
                Binding::Let(def) => self.eliminate(def.var, formulas, value),
                Binding::Rec(defs) => {
                    let vars: Vec<Var> = defs.iter().map(|def| def.var).collect();
                    formulas.map(|formula| formula.forget(&vars))
                }
                Binding::Join(_) => formulas,
            };
        }
        formulas
    }

    pub fn term(&mut self, term: &Term) -> Formulas {
        let bindings: Vec<&Binding> = term.bindings.iter().collect();
        self.sequence(&bindings, |this| this.op(&term.op))
    }

    fn eliminate(&mut self, var: Var, rest: Formulas, value: Formulas) -> Formulas {
        self.note_need(var, &rest);
        let meaning = |literal: Literal| match literal.fact {
            Fact::Defined(depth) => value[depth].clone(),
            Fact::Tolerates(_) => Formula::TRUE,
        };
        rest.map(|formula| {
            let formula = formula.substitute(|other| other == var, meaning);
            if self.names.is_lazy(var) { formula } else { formula.and(value.root.clone()) }
        })
    }

    fn note_need(&mut self, var: Var, scope: &Formulas) {
        // Code that always fails needs everything, but hurrying it along gains nothing.
        self.found.needs[var] = ByDepth::new(|depth| scope[depth].needs(var).filter(|_| !scope[depth].is_false()));
    }

    /// Learns the functions that the binding defines, and gives the formulas of a `let`'s value.
    fn binding(&mut self, binding: &Binding) -> Formulas {
        match binding {
            Binding::Let(def) => return self.definition(def),
            Binding::Rec(defs) => self.group(defs),
            Binding::Join(join) => {
                let summary = self.function(&join.params, &join.body);
                self.found.summaries.insert(join.var, summary);
            }
        }
        Formulas::default()
    }

    fn definition(&mut self, def: &Def) -> Formulas {
        let (summary, formulas) = match def.value.as_op() {
            Some(Op::Lambda(lambda)) => (Some(self.function(&lambda.params, &lambda.body)), Formulas::default()),
            Some(Op::Atom(alias)) => (self.partial_application(alias, &[]), self.term(&def.value)),
            Some(Op::Call(call)) => (self.partial_application(&call.callee, &call.args), self.term(&def.value)),
            _ => (None, self.term(&def.value)),
        };
        match summary {
            Some(summary) => self.found.summaries.insert(def.var, summary),
            None => self.found.summaries.remove(&def.var),
        };
        formulas
    }

    fn function(&mut self, params: &[Var], body: &Term) -> Summary {
        let formulas = self.term(body);
        params.iter().for_each(|&param| self.note_need(param, &formulas));
        let summary = Summary { params: params.to_vec(), formulas };
        if let Some(&first) = params.first() {
            self.found.by_first_param.insert(first, summary.clone());
        }
        summary
    }

    fn partial_application(&self, callee: &Atom, args: &[Atom]) -> Option<Summary> {
        let summary = self.found.summaries.get(&callee.as_var()?).filter(|known| known.params.len() > args.len())?;
        let params = summary.params[args.len()..].to_vec();
        // Inside the callee its parameters are free variables too. An argument that speaks of
        // them would be taken to speak of the arguments still to come.
        let is_confusable = |var: Var| {
            params.contains(&var) || self.found.summaries.get(&var).is_some_and(|function| function.captures(&params))
        };
        if args.iter().filter_map(Atom::as_var).any(is_confusable) {
            return None;
        }
        Some(Summary { params, formulas: ByDepth::new(|depth| self.apply(summary, args, depth)) })
    }

    /// Finds the least summaries of a recursive group. An inner group is solved again whenever the
    /// outer one rises, from where it stood.
    fn group(&mut self, defs: &[Def]) {
        for def in defs {
            if let Some(lambda) = def.value.as_lambda() {
                let undefined = ByDepth::new(|_| Formula::constant(false));
                let start = Summary { params: lambda.params.clone(), formulas: undefined };
                self.found.summaries.entry(def.var).or_insert(start);
            }
        }
        let users = users(defs);
        let mut rises = vec![0; defs.len()];
        let mut pending: VecDeque<usize> = (0..defs.len()).collect();
        let mut is_pending = vec![true; defs.len()];
        while let Some(index) = pending.pop_front() {
            is_pending[index] = false;
            if self.rise(&defs[index], rises[index] >= MAX_RISES) {
                rises[index] += 1;
                pending.extend(users[index].iter().filter(|&&user| !std::mem::replace(&mut is_pending[user], true)));
            }
        }
    }

    /// Analyses one member of a group again, and says whether its summary rose.
    fn rise(&mut self, def: &Def, give_up: bool) -> bool {
        let Some(lambda) = def.value.as_lambda() else {
            self.term(&def.value);
            return false;
        };
        let new = self.function(&lambda.params, &lambda.body).formulas;
        let Some(Summary { formulas: old, .. }) = self.found.summaries.get_mut(&def.var) else { return false };
        if new.root.implies(&old.root) && new.whole.implies(&old.whole) {
            return false;
        }
        *old = ByDepth::new(|depth| if give_up { Formula::TRUE } else { old[depth].or(&new[depth]) });
        true
    }

    fn op(&mut self, op: &Op) -> Formulas {
        match op {
            Op::Atom(atom) => ByDepth::new(|depth| self.defined(atom, depth)),
            Op::Prim(prim, operands) => ByDepth::new(|_| self.primitive(*prim, operands)),
            Op::Construct(ctor, fields) => ByDepth { root: Formula::TRUE, whole: self.contents(*ctor, fields) },
            Op::Field(id, _, record) => {
                let is_only_field = self.names[*id].fields.len() == 1 && !self.names[*id].is_mutable();
                ByDepth::new(|depth| self.defined(record, if is_only_field { depth } else { Depth::Root }))
            }
            Op::Call(call) => {
                self.found.has_unknown_calls |=
                    call.callee.as_var().is_some_and(|var| self.found.params(var).is_none());
                ByDepth::new(|depth| self.call(&call.callee, &call.args, depth))
            }
            Op::Jump(join, args) => ByDepth::new(|depth| self.apply(&self.found.summaries[join], args, depth)),
            Op::Match(scrutinee, arms) => {
                let arms: Vec<(&Arm, Formulas)> = arms.iter().map(|arm| (arm, self.term(&arm.body))).collect();
                ByDepth::new(|depth| self.case_distinction(scrutinee, &arms, depth))
            }
            Op::Lambda(lambda) => {
                self.function(&lambda.params, &lambda.body);
                Formulas::default()
            }
            _ => {
                op.for_each_child(|child| _ = self.term(child));
                Formulas::default()
            }
        }
    }

    fn defined(&self, atom: &Atom, depth: Depth) -> Formula {
        match atom {
            Atom::Var(var) if !self.names[*var].library => {
                let has_parts = !is_flat(&self.names[*var].ty, self.names);
                Literal::defined(*var, if has_parts { depth } else { Depth::Whole }).into()
            }
            _ => Formula::TRUE,
        }
    }

    fn contents(&self, ctor: Ctor, fields: &[Atom]) -> Formula {
        if self.names.is_mutable(ctor) || matches!(ctor, Ctor::Exception(_)) {
            return Formula::TRUE;
        }
        Formula::all(fields.iter().map(|field| self.defined(field, Depth::Whole)))
    }

    fn primitive(&self, prim: Prim, operands: &[Atom]) -> Formula {
        if prim.never_returns() {
            return Formula::constant(false);
        }
        let is_arithmetic = |operand: &Atom| is_flat(&self.names.type_of(operand), self.names);
        let depth = match prim {
            _ if prim.is_comparison() && operands.iter().any(is_arithmetic) => Depth::Whole,
            _ if prim.is_int_operator() || prim.is_float_operator() => Depth::Whole,
            _ => Depth::Root,
        };
        Formula::all(operands.iter().map(|operand| self.defined(operand, depth)))
    }

    /// Either the scrutinee is whole, or one of the fields of the constructor that it matches is not.
    fn case_distinction(&self, scrutinee: &Atom, arms: &[(&Arm, Formulas)], depth: Depth) -> Formula {
        let is_whole = || self.defined(scrutinee, Depth::Whole);
        let cases = arms.iter().map(|(arm, body)| match &arm.pattern {
            Pattern::OneOf(_) => body[depth].clone().and(is_whole()),
            Pattern::Any => body[depth].clone(),
            Pattern::Ctor(_, fields) => {
                let lacking = |&field| body[depth].clone().without(field, Depth::Whole, fields);
                Formula::any(fields.iter().map(lacking)).or(&is_whole()).and(body[depth].clone().forget(fields))
            }
        });
        Formula::any(cases).and(self.defined(scrutinee, Depth::Root))
    }

    fn call(&self, callee: &Atom, args: &[Atom], depth: Depth) -> Formula {
        let Some(function) = callee.as_var() else { return Formula::TRUE };
        match self.found.summaries.get(&function) {
            Some(summary) if summary.params.len() > args.len() => Formula::TRUE,
            Some(summary) if summary.params.len() == args.len() => self.apply(summary, args, depth),
            Some(summary) => self.apply(summary, &args[..summary.params.len()], Depth::Root),
            None => self.unknown_call(callee, args, depth).and(self.defined(callee, Depth::Whole)),
        }
    }

    /// Each argument is defined, or else the function does without it.
    fn unknown_call(&self, callee: &Atom, args: &[Atom], result: Depth) -> Formula {
        if args.len() > MAX_UNKNOWN_ARITY {
            return Formula::TRUE;
        }
        Formula::all((0..).zip(args).flat_map(|(position, arg)| {
            [Depth::Root, Depth::Whole].map(|argument| {
                let omission = Omission { arity: args.len() as u8, position, argument, result };
                self.defined(arg, argument).or(&self.tolerates(callee, omission))
            })
        }))
    }

    fn tolerates(&self, function: &Atom, omission: Omission) -> Formula {
        let Some(var) = function.as_var() else { return Formula::TRUE };
        if let Some(summary) = self.found.summaries.get(&var) {
            return summary.tolerates(omission);
        }
        match self.earlier.is_some_and(|(earlier, values)| earlier.none_tolerates(values.functions(var), omission)) {
            true => Formula::constant(false),
            false => Literal { var, fact: Fact::Tolerates(omission) }.into(),
        }
    }

    /// The summary's formula, with `args` in place of its first parameters.
    fn apply(&self, summary: &Summary, args: &[Atom], depth: Depth) -> Formula {
        let given = &summary.params[..args.len()];
        let meaning = |literal: Literal| match (given.iter().position(|&param| param == literal.var), literal.fact) {
            (Some(position), Fact::Defined(depth)) => self.defined(&args[position], depth),
            (Some(position), Fact::Tolerates(omission)) => self.tolerates(&args[position], omission),
            (None, _) => literal.into(),
        };
        summary.formulas[depth].clone().substitute(|var| given.contains(&var), meaning)
    }
}

/// For each member of a group, the members that mention it.
fn users(defs: &[Def]) -> Vec<OrderedSet<usize>> {
    if defs.len() == 1 {
        return vec![OrderedSet::from_iter([0])];
    }
    let positions: Map<Var, usize> = defs.iter().map(|def| def.var).zip(0..).collect();
    let mut users = vec![OrderedSet::default(); defs.len()];
    for (user, def) in defs.iter().enumerate() {
        def.value.walk(&mut |term| {
            term.op.for_each_use(|var| {
                if let Some(&used) = positions.get(&var) {
                    users[used].insert(user);
                }
            });
        });
    }
    users
}
