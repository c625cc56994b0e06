//! The functions that fusion may unfold, as they were before it changed any.

use std::rc::Rc;

use super::roles::{self, Flow, Flows};
use super::twins::{self, Twin};
use super::{arrays, countdown};
use crate::analysis::effects::Effects;
use crate::analysis::recursion::is_loop;
use crate::collections::{Map, Set};
use crate::ir::{
    Atom, Binding, Call, DataKind, Def, Inlining, Label, Lambda, ModuleId, Names, Op, Prim, Reach, Shared, Term, Var,
};

/// No larger function is ever unfolded.
const MAX_SIZE: usize = 600;

#[derive(Debug)]
pub struct Function {
    pub var: Var,
    pub lambda: Shared<Lambda>,
    /// The members of its `let rec`; none if it is not recursive.
    pub group: Rc<[Var]>,
    /// The local variables that its group uses; those that it does not bind itself, it captures.
    pub captures: Rc<[Var]>,
    pub size: usize,
    pub reach: Reach,
    /// Where its result comes from.
    pub result: Flow,
    /// Whether it takes each parameter apart, constructor by constructor.
    pub consumes: Vec<bool>,
    /// It calls its group outside tail position.
    pub is_deep: bool,
    /// Some path through its group ends in a call.
    pub ends_in_calls: bool,
    /// It holds a loop, a handler or mutable state, which unfolding would only lay open.
    pub is_bulky: bool,
    /// It calls nothing, so it holds no pipeline.
    pub is_leaf: bool,
    /// It composes stages that were given to it as functions.
    pub is_composed: bool,
    /// It hands what it makes to another producer, as `concat_map` does to `@`.
    pub relays: bool,
    /// The same function without its accumulating list.
    pub twin: Option<Twin>,
}

impl Function {
    pub fn is_recursive(&self) -> bool {
        !self.group.is_empty()
    }

    pub fn arity(&self) -> usize {
        self.lambda.params.len()
    }

    /// Whether its result is a structure that some recursion builds.
    pub fn produces(&self) -> bool {
        self.result.is_built || self.twin.is_some()
    }
}

#[derive(Default)]
pub struct Functions {
    table: Map<Var, Box<Function>>,
    /// All variables that are bound to a function, even one that may not be unfolded.
    named: Set<Var>,
    /// The library's functions that only raise.
    raisers: Set<Var>,
    /// The parameters in which recursions gather their results.
    accumulators: Set<Var>,
    flows: Flows,
}

impl Functions {
    pub fn get(&self, var: Var) -> Option<&Function> {
        self.table.get(&var).map(Box::as_ref)
    }

    pub fn of_atom(&self, atom: &Atom) -> Option<&Function> {
        self.get(atom.as_var()?)
    }

    pub fn is_function(&self, var: Var) -> bool {
        self.named.contains(&var)
    }

    pub fn is_accumulator(&self, var: Var) -> bool {
        self.accumulators.contains(&var)
    }

    /// Whether the operation only raises, and so has any type.
    pub fn never_returns(&self, op: &Op) -> bool {
        match op {
            Op::Prim(prim, _) => prim.never_returns(),
            Op::Call(call) => call.args.len() == 1 && call.callee.as_var().is_some_and(|it| self.raisers.contains(&it)),
            _ => false,
        }
    }

    /// Whether `var` holds a structure that some recursion builds, or a function that gives one.
    pub fn is_produced(&self, var: Var) -> bool {
        self.flows.get(&var).is_some_and(|flow| flow.is_built)
    }

    /// Learns the functions that `binding` defines, and all those inside it.
    pub fn learn(&mut self, binding: &Binding, names: &mut Names, effects: &mut Effects) {
        binding.for_each_term(|term| self.learn_term(term, names, effects));
        match binding {
            Binding::Let(def) => self.learn_let(def, names),
            Binding::Rec(defs) => {
                self.learn_group(defs, names);
                self.learn_twins(defs, names, effects);
            }
            Binding::Join(_) => {}
        }
    }

    pub fn learn_term(&mut self, term: &Term, names: &mut Names, effects: &mut Effects) {
        term.bindings.iter().for_each(|binding| self.learn(binding, names, effects));
        term.op.for_each_child(|child| self.learn_term(child, names, effects));
    }

    fn learn_let(&mut self, def: &Def, names: &mut Names) {
        if let Some(lambda) = def.value.as_lambda() {
            if names[def.var].library && self.never_returns(&lambda.body.op) {
                self.raisers.insert(def.var);
            }
            self.learn_function(def.var, lambda.clone(), false, names);
            return self.learn_array_role(def.var, names);
        }
        if let Some(lambda) = self.with_missing_parameters(&def.value, names) {
            let is_composed = self.passes_producer(&lambda.body);
            return self.learn_function(def.var, lambda.into(), is_composed, names);
        }
        if roles::flow_of_value(&def.value, self, names).is_built {
            self.flows.insert(def.var, Flow::BUILT);
        }
    }

    fn learn_array_role(&mut self, var: Var, names: &Names) {
        let is_producer = arrays::is_producer(var, names);
        if is_producer {
            self.flows.insert(var, Flow::BUILT);
        }
        if let Some(function) = self.table.get_mut(&var).filter(|_| names[var].library) {
            function.is_bulky |= is_producer;
            arrays::swept_positions(var, names).iter().for_each(|&position| function.consumes[position] = true);
        }
    }

    fn learn_function(&mut self, var: Var, lambda: Shared<Lambda>, is_composed: bool, names: &Names) {
        self.named.insert(var);
        let value = Term { op: Op::Lambda(lambda), ..Term::atom(var, names[var].span) };
        if let Some(mut function) = self.describe(vec![Def { var, value }], Rc::default(), names).pop() {
            function.is_composed = is_composed;
            self.insert(function);
        }
    }

    fn learn_group(&mut self, defs: &[Def], names: &Names) {
        self.named.extend(defs.iter().filter(|def| def.value.as_lambda().is_some()).map(|def| def.var));
        if defs.iter().all(|def| def.value.size_within(MAX_SIZE).is_some()) {
            self.accumulators.extend(defs.iter().flat_map(roles::accumulators));
            let group = defs.iter().map(|def| def.var).collect();
            self.describe(defs.to_vec(), group, names).into_iter().for_each(|function| self.insert(function));
        }
    }

    fn learn_twins(&mut self, defs: &[Def], names: &mut Names, effects: &mut Effects) {
        let Some((natural, mut twins)) = twins::without_accumulator(defs, self, names) else { return };
        self.learn_group(natural.defs(), names);
        effects.learn(names, &natural);
        if let Some(forwards) = countdown::counting_up(&natural, names, effects).filter(|_| twins[0].is_backwards) {
            effects.learn(names, &forwards);
            self.learn(&forwards, names, effects);
            twins[0].forwards = Some(forwards.defs()[0].var);
        }
        for (def, twin) in defs.iter().zip(twins) {
            if let Some(function) = self.table.get_mut(&def.var) {
                function.twin = Some(twin);
                function.result.is_built = false;
                self.flows.insert(def.var, Flow::BUILT);
            }
        }
    }

    fn insert(&mut self, function: Function) {
        if function.result.is_built {
            self.flows.insert(function.var, Flow::BUILT);
        }
        self.table.insert(function.var, Box::new(function));
    }

    /// Describes functions that are defined together; none if any may not be copied.
    fn describe(&self, defs: Vec<Def>, group: Rc<[Var]>, names: &Names) -> Vec<Function> {
        let surveys: Option<Vec<Survey>> = defs.iter().map(|def| Survey::of(def, names)).collect();
        let Some(surveys) = surveys else { return Vec::new() };
        let outside = surveys.iter().flat_map(|survey| &survey.used).filter(|var| !group.contains(var));
        let mut captures: Vec<Var> = outside.copied().collect();
        captures.sort();
        captures.dedup();
        let relays = captures.iter().any(|&var| {
            (names[var].reach.is_some() || names[var].library || !group.is_empty())
                && self.get(var).is_some_and(|f| f.is_recursive() && f.produces())
        });
        captures.retain(|&var| names[defs[0].var].reach.is_none() && names[var].reach.is_none() && !names[var].library);
        let captures: Rc<[Var]> = captures.into();
        let reach = surveys.iter().fold(Reach::Within(ModuleId::FILE), |all, survey| all.meet(survey.reach, names));
        let is_deep = !group.is_empty() && !is_loop(&defs);
        let mut ends_in_calls = false;
        for lambda in defs.iter().filter_map(|def| def.value.as_lambda()) {
            lambda
                .body
                .for_each_exit(&mut |exit| ends_in_calls |= matches!(exit.op, Op::Call(_) | Op::Prim(Prim::Force, _)));
        }
        let roles = roles::of_group(&defs, &group, self, names);
        let describe = |((def, survey), role): ((Def, Survey), roles::Role)| {
            let Op::Lambda(lambda) = def.value.op else { return None };
            Some(Function {
                var: def.var,
                lambda,
                group: group.clone(),
                captures: captures.clone(),
                size: survey.size,
                reach,
                result: role.result,
                consumes: role.consumes,
                is_deep,
                ends_in_calls,
                is_bulky: survey.is_bulky,
                is_leaf: survey.is_leaf,
                is_composed: false,
                relays,
                twin: None,
            })
        };
        defs.into_iter().zip(surveys).zip(roles).filter_map(describe).collect()
    }

    /// Writes a partial application, such as `List.fold_left ( + ) 0`, as the function that it is.
    fn with_missing_parameters(&self, value: &Term, names: &mut Names) -> Option<Lambda> {
        let (callee, given) = self.partial_application(&value.op)?;
        let is_value = |binding: &Binding| matches!(binding, Binding::Let(def) if self.is_function(def.var));
        let missing = given.len()..callee.arity();
        let is_optional = |index| matches!(callee.lambda.labels.get(index), Label::Optional(_));
        if !value.bindings.iter().all(is_value) || missing.clone().any(is_optional) {
            return None;
        }
        let params: Vec<Var> = missing.clone().map(|index| names.fresh_like(callee.lambda.params[index])).collect();
        let args = given.iter().cloned().chain(params.iter().map(|&param| param.into())).collect();
        let call = Call { callee: callee.var.into(), args, labels: callee.lambda.labels.clone() };
        let body = Term { bindings: value.bindings.clone(), op: Op::Call(call), span: value.span };
        Some(Lambda { params, labels: callee.lambda.labels.slice(missing), body })
    }

    fn partial_application<'t>(&self, op: &'t Op) -> Option<(&Function, &'t [Atom])> {
        match op {
            Op::Atom(alias) => Some((self.of_atom(alias)?, &[][..])),
            Op::Call(call) => Some((self.of_atom(&call.callee)?, &call.args[..])),
            _ => None,
        }
        .filter(|(callee, given)| given.len() < callee.arity())
    }

    fn passes_producer(&self, body: &Term) -> bool {
        let Op::Call(call) = &body.op else { return false };
        let is_stage = |arg| self.of_atom(arg).is_some_and(|function| function.produces() || function.is_composed);
        call.args.iter().any(is_stage) || self.of_atom(&call.callee).is_some_and(|callee| callee.is_composed)
    }
}

/// What one walk over a function's body finds.
struct Survey {
    size: usize,
    used: Vec<Var>,
    reach: Reach,
    is_bulky: bool,
    is_leaf: bool,
}

impl Survey {
    /// None if the definition is not a function whose body may be unfolded.
    fn of(def: &Def, names: &Names) -> Option<Survey> {
        let (size, mut used, mut reach) = (def.value.size_within(MAX_SIZE)?, Vec::new(), Reach::Within(ModuleId::FILE));
        let (mut is_bulky, mut is_leaf, mut is_delicate) = (false, true, names[def.var].inlining == Inlining::Never);
        def.value.walk(&mut |term| {
            for binding in &term.bindings {
                let Binding::Rec(defs) = binding else { continue };
                is_bulky = true;
                is_delicate |= defs.iter().any(|def| def.value.as_lambda().is_none());
            }
            term.op.for_each_use(|var| used.push(var));
            reach = reach.meet(Reach::of_op(&term.op, names), names);
            match &term.op {
                Op::Call(_) => is_leaf = false,
                Op::While(..) | Op::For(_) | Op::Try(_) => is_bulky = true,
                Op::Construct(ctor, _) => is_bulky |= names.is_mutable(*ctor),
                // Neither an exception nor an inline record can be a loop's parameter.
                Op::NewException(_) => is_delicate = true,
                Op::Field(id, ..) | Op::SetField(id, ..) => is_delicate |= names[*id].kind != DataKind::Record,
                _ => {}
            }
        });
        (def.value.as_lambda().is_some() && !is_delicate).then_some(Survey { size, used, reach, is_bulky, is_leaf })
    }
}
