//! Gives functions and join points the fields of their chosen parameters.
//!
//! A function leaves a wrapper under its old name, which the simplifier inlines into its callers.

use super::choose::Chosen;
use super::{UNBOX, field_vars};
use crate::collections::Map;
use crate::ir::{
    Atom, Binding, Ctor, Def, Inlining, Item, ItemKind, Labels, Lambda, Names, Op, Program, Term, Type, Var,
};
use crate::passes::naming::{atoms, privatize};
use crate::record::Recorder;
use crate::source::Span;

pub fn unbox(program: &mut Program, chosen: &Chosen, recorder: &mut Recorder) {
    let mut unboxer = Unboxer { names: &mut program.names, chosen, recorder, joins: Map::default() };
    for mut item in std::mem::take(&mut program.items) {
        item.for_each_term_mut(|term| unboxer.term(term));
        let ItemKind::Code(mut binding) = item.kind else {
            program.items.push(item);
            continue;
        };
        let exports = match &mut binding {
            Binding::Rec(defs) if defs.iter().any(|def| unboxer.changes(def)) => privatize(defs, unboxer.names),
            _ => Vec::new(),
        };
        for binding in unboxer.split(binding).into_iter().chain(exports) {
            let helper = Item::helper(binding, item.module, unboxer.names);
            program.items.push(Item { comment: item.comment.take(), ..helper });
        }
    }
}

/// For each parameter, its constructor and its old variable, if it is unboxed.
type Plan = Vec<Option<(Ctor, Var)>>;

struct Unboxer<'a> {
    names: &'a mut Names,
    chosen: &'a Chosen,
    recorder: &'a mut Recorder,
    joins: Map<Var, Plan>,
}

impl Unboxer<'_> {
    fn changes(&self, def: &Def) -> bool {
        def.value.as_lambda().is_some_and(|lambda| lambda.params.iter().any(|param| self.chosen.contains_key(param)))
    }

    fn term(&mut self, term: &mut Term) {
        for mut binding in std::mem::take(&mut term.bindings) {
            binding.for_each_term_mut(|value| self.term(value));
            term.bindings.extend(self.split(binding));
        }
        term.op.for_each_child_mut(|child| self.term(child));
        if let Op::Jump(join, args) = &term.op
            && let Some(plan) = self.joins.get(join).cloned()
        {
            let jump = self.with_fields(args, &plan, term.span, |fields| Op::Jump(*join, fields));
            *term = jump.after(std::mem::take(&mut term.bindings));
        }
    }

    fn split(&mut self, binding: Binding) -> Vec<Binding> {
        match binding {
            Binding::Join(mut join) => {
                if join.params.iter().any(|param| self.chosen.contains_key(param)) {
                    self.recorder.count(UNBOX);
                    let plan = self.open(&mut join.params, &mut join.body);
                    self.joins.insert(join.var, plan);
                }
                vec![Binding::Join(join)]
            }
            Binding::Let(mut def) => self.worker_of(&mut def).into_iter().chain([def]).map(Binding::Let).collect(),
            Binding::Rec(mut defs) => {
                let workers: Vec<Def> = defs.iter_mut().filter_map(|def| self.worker_of(def)).collect();
                defs.extend(workers);
                vec![Binding::Rec(defs)]
            }
        }
    }

    /// Leaves a wrapper in `def`, and returns its worker.
    fn worker_of(&mut self, def: &mut Def) -> Option<Def> {
        if !self.changes(def) {
            return None;
        }
        let (mut value, name) = (def.value.take(), self.names[def.var].name.clone());
        let span = value.span;
        let Lambda { params, labels, body } = value.as_lambda_mut()?;
        self.recorder.made(UNBOX, self.names[def.var].span, || {
            format!("`{name}` now takes the fields of a tuple or record, which its callers no longer build")
        });
        let worker = self.names.fresh_like(def.var);
        (self.names[worker].ty, self.names[def.var].inlining) = (Type::Unknown, Inlining::Always);
        let outer: Vec<Var> = params.iter().map(|&param| self.names.fresh_like(param)).collect();
        let plan = self.open(params, body);
        let body = self.with_fields(&atoms(&outer), &plan, span, |fields| Term::call(worker, fields, span).op);
        let wrapper = Lambda { params: outer, labels: std::mem::replace(labels, Labels::NONE), body };
        def.value = Term::new(Op::Lambda(wrapper.into()), span);
        Some(Def { var: worker, value })
    }

    /// Replaces the chosen parameters by their fields, and builds each again at the start of `body`.
    fn open(&mut self, params: &mut Vec<Var>, body: &mut Term) -> Plan {
        let plan: Plan = params.iter().map(|param| self.chosen.get(param).map(|&ctor| (ctor, *param))).collect();
        let mut rebuilt = Vec::new();
        for (param, step) in std::mem::take(params).into_iter().zip(&plan) {
            let Some((ctor, _)) = *step else {
                params.push(param);
                continue;
            };
            let fields = field_vars(ctor, param, self.names);
            self.name_after_pattern(&fields, param, body);
            let whole = Op::Construct(ctor, atoms(&fields));
            rebuilt.push(Binding::new(param, Term::new(whole, body.span)));
            self.names[param].temporary = true;
            params.extend(fields);
        }
        *body = body.take().after(rebuilt);
        plan
    }

    /// Names the fields as the first pattern that takes `whole` apart does, if it names them all.
    fn name_after_pattern(&mut self, fields: &[Var], whole: Var, body: &Term) {
        let mut models = None;
        body.walk(&mut |term| match &term.op {
            Op::Match(scrutinee, arms) if *scrutinee == whole.into() => {
                models = models.or(Some(arms[0].pattern.vars()))
            }
            _ => {}
        });
        let models = models.filter(|models| models.iter().all(|&model| !self.names[model].temporary));
        for (&field, &model) in fields.iter().zip(models.unwrap_or_default()) {
            self.names[field].name = self.names[model].name.clone();
        }
    }

    /// Takes the planned arguments apart, and ends in `finish` of all the atoms.
    fn with_fields(&mut self, args: &[Atom], plan: &Plan, span: Span, finish: impl FnOnce(Vec<Atom>) -> Op) -> Term {
        let (mut passed, mut opened) = (Vec::new(), Vec::new());
        for (arg, step) in args.iter().zip(plan) {
            let Some((ctor, param)) = *step else {
                passed.push(arg.clone());
                continue;
            };
            let fields = field_vars(ctor, param, self.names);
            passed.extend(atoms(&fields));
            opened.push((arg.clone(), ctor, fields));
        }
        let unpack = |body: Term, (whole, ctor, fields)| body.unpacking(whole, ctor, fields, self.names);
        opened.into_iter().rfold(Term::new(finish(passed), span), unpack)
    }
}
