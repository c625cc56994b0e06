//! Turns the plan of a match into terms. A case that several paths reach becomes a join point.

use super::Translator;
use super::decision::{Clause, Decision, Origin, Planner, Step, Subject, Test};
use crate::collections::Map;
use crate::ir::{Arm, Atom, Binding, Const, Continuation, Ctor, Mode, Op, Pattern, Prim, Renaming, Term, Try, Var};
use crate::lower::typed::{self, Case, Expr, Kind};
use crate::lower::types::Ty;
use crate::source::Span;

/// A case whose guard and body are translated.
pub struct Target {
    pub vars: Vec<Var>,
    pub guard: Option<Term>,
    pub body: Term,
}

/// The patterns of a case: for a value, and for an exception.
pub type Heads<'p> = [Option<&'p typed::Pattern>; 2];

/// In which order the components of a tuple run, when it is matched where it is written.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    LeftToRight,
    RightToLeft,
}

struct Emitter<'t, 'f> {
    translator: &'t mut Translator<'f>,
    span: Span,
    types: Vec<Ty>,
    atoms: Vec<Option<Atom>>,
    /// The variables of the source that subjects are bound to, or else named after.
    adopted: Map<Subject, Var>,
    namesakes: Map<Subject, Var>,
    targets: Vec<Target>,
    /// For each target, how many paths reach it, and then its join point if it needs one.
    visits: Vec<usize>,
    joins: Vec<Option<Var>>,
    /// What `Decision::Fail` and `Decision::Arrive` do here.
    failure: Term,
    meeting: Option<Var>,
}

impl Translator<'_> {
    pub(super) fn cases(&mut self, scrutinee: Expr, cases: Vec<Case>, span: Span) -> Term {
        let (mut patterns, mut targets) = (Vec::new(), Vec::new());
        for Case { value, exception, vars, guard, body } in cases {
            patterns.push([value, exception]);
            targets.push(Target { vars, guard: guard.map(|guard| self.term(guard)), body: self.term(body) });
        }
        let heads: Vec<Heads> = patterns.iter().map(|pair| pair.each_ref().map(Option::as_ref)).collect();
        self.matching(scrutinee, Order::LeftToRight, &heads, targets, span)
    }

    /// `span` is what `Match_failure` reports.
    pub(super) fn matching(
        &mut self,
        scrutinee: Expr,
        order: Order,
        heads: &[Heads],
        targets: Vec<Target>,
        span: Span,
    ) -> Term {
        let clauses = |side: usize| -> Vec<Clause> {
            let cases = heads.iter().zip(&targets).enumerate();
            cases.filter_map(|(index, (head, target))| Some((head[side]?, index, target.guard.is_some()))).collect()
        };
        let (on_value, on_exception) = (clauses(0), clauses(1));
        let operands = match scrutinee.kind {
            Kind::Construct(Ctor::Tuple(_), components) if on_exception.is_empty() => components,
            _ => vec![scrutinee],
        };
        let mut planner = Planner::new(&self.names, &self.types, &self.rebuilt);
        let roots: Vec<Subject> = operands.iter().map(|operand| planner.subject(operand.ty)).collect();
        let raised = planner.subject(Ty::EXN);
        let returning = (!on_value.is_empty()).then(|| planner.plan(&roots, &on_value));
        let raising = (!on_exception.is_empty()).then(|| planner.plan(&[raised], &on_exception));
        let types = planner.subjects;
        let mut emitter = Emitter::new(self, types, targets, span);
        let mut bindings = Vec::new();
        let term = match raising {
            None => emitter.plain(operands, order, returning.unwrap_or(Decision::Fail), &mut bindings),
            Some(raising) => emitter.attempt(operands, returning, (raised, raising), &mut bindings),
        };
        term.after(bindings)
    }

    fn join(&mut self, name: &str, params: Vec<Var>, body: Term, out: &mut Vec<Binding>) -> Var {
        let var = self.names.temporary(name, Mode::Strict, body.span);
        out.push(Binding::join(var, params, body));
        var
    }
}

impl<'t, 'f> Emitter<'t, 'f> {
    fn new(translator: &'t mut Translator<'f>, types: Vec<Ty>, targets: Vec<Target>, span: Span) -> Self {
        Emitter {
            translator,
            span,
            atoms: vec![None; types.len()],
            types,
            adopted: Map::default(),
            namesakes: Map::default(),
            visits: vec![0; targets.len()],
            joins: vec![None; targets.len()],
            targets,
            failure: Term::atom(Const::UNIT, span),
            meeting: None,
        }
    }

    /// A match with no case for an exception.
    fn plain(&mut self, operands: Vec<Expr>, order: Order, plan: Decision, out: &mut Vec<Binding>) -> Term {
        let mut operands: Vec<(Subject, Expr)> = operands.into_iter().enumerate().collect();
        if order == Order::RightToLeft {
            operands.reverse();
        }
        let is_polymorphic =
            self.targets.iter().flat_map(|target| &target.vars).any(|&var| self.translator.names[var].polymorphic);
        for (root, operand) in operands {
            let is_needed =
                matches!(plan, Decision::Switch(first, _) | Decision::Load(_, _, first, _) if first == root);
            let mode = if is_needed { Mode::Strict } else { Mode::Lazy };
            let atom = self.translator.operand(operand, mode, out);
            if let Some(info) = atom.as_var().map(|var| &mut self.translator.names[var]).filter(|info| info.temporary) {
                info.polymorphic |= is_polymorphic;
            }
            self.atoms[root] = Some(atom);
        }
        self.prepare(&[&plan], out);
        self.or_match_failure(plan)
    }

    /// A `try`, or a match with a case for an exception. It has one operand, which is subject 0.
    fn attempt(
        &mut self,
        mut operands: Vec<Expr>,
        returning: Option<Decision>,
        (raised, raising): (Subject, Decision),
        out: &mut Vec<Binding>,
    ) -> Term {
        let body = self.translator.term(operands.remove(0));
        self.prepare(&returning.iter().chain([&raising]).collect::<Vec<_>>(), out);
        let returned =
            returning.map(|plan| Continuation { var: self.bind(0, "value"), body: self.or_match_failure(plan) });
        let var = self.bind(raised, "exn");
        self.translator.names[var].mode = Mode::Strict;
        self.failure = Term::new(Op::prim(Prim::Raise, [var.into()]), self.span);
        let raised = Continuation { var, body: self.emit(raising) };
        Term::new(Op::Try(Box::new(Try { body, returned, raised })), self.span)
    }

    /// Chooses the subjects' variables, and binds the join points of the cases that need one.
    fn prepare(&mut self, plans: &[&Decision], out: &mut Vec<Binding>) {
        let mut selections = Vec::new();
        for plan in plans {
            plan.walk(&mut |decision| {
                if let Decision::Select { case, binds, .. } = decision {
                    self.visits[*case] += 1;
                    selections.extend(binds.iter().map(|(var, origin)| (*case, *var, origin)));
                }
            });
        }
        for (case, var, origin) in selections {
            if let Origin::Subject(subject) = *origin {
                let is_free = self.visits[case] == 1 && self.atoms[subject].is_none();
                (if is_free { &mut self.adopted } else { &mut self.namesakes }).entry(subject).or_insert(var);
            }
        }
        for case in (0..self.targets.len()).filter(|&case| self.visits[case] > 1) {
            let Target { vars, body, .. } = &mut self.targets[case];
            vars.sort();
            self.joins[case] = Some(self.translator.join("case", vars.clone(), body.take(), out));
        }
    }

    fn or_match_failure(&mut self, plan: Decision) -> Term {
        let mut failures = 0;
        plan.walk(&mut |decision| failures += usize::from(matches!(decision, Decision::Fail)));
        let mut out = Vec::new();
        if failures > 0 {
            self.failure = self.translator.failure(Var::MATCH_FAILURE, self.span);
        }
        if failures > 1 {
            let join = self.translator.join("no_match", Vec::new(), self.failure.take(), &mut out);
            self.failure = self.jump(join, Vec::new());
        }
        self.emit(plan).after(out)
    }

    fn jump(&self, join: Var, args: Vec<Atom>) -> Term {
        Term::new(Op::Jump(join, args), self.span)
    }

    fn atom(&self, subject: Subject) -> Atom {
        self.atoms[subject].clone().unwrap_or(Atom::UNIT)
    }

    /// The variable that holds `subject` from here on.
    fn bind(&mut self, subject: Subject, name: &str) -> Var {
        let var = self.adopted.get(&subject).copied().unwrap_or_else(|| {
            let var = self.translator.temporary(name, Mode::Lazy, self.types[subject], self.span);
            if let Some(&namesake) = self.namesakes.get(&subject) {
                self.translator.names[var].name = self.translator.names[namesake].name.clone();
            }
            var
        });
        self.atoms[subject] = Some(var.into());
        var
    }

    fn emit(&mut self, decision: Decision) -> Term {
        let mut out = Vec::new();
        let term = match decision {
            Decision::Fail => self.failure.clone(),
            Decision::Select { case, binds, otherwise } => self.select(case, binds, otherwise, &mut out),
            Decision::Switch(subject, arms) => {
                let arms = arms.into_iter().map(|(test, next)| self.arm(test, next)).collect();
                Term::new(Op::Match(self.atom(subject), arms), self.span)
            }
            Decision::Load(part, step, whole, next) => {
                out.push(self.load(part, step, whole));
                self.emit(*next)
            }
            Decision::Catch(halves) => {
                let [first, second] = *halves;
                let second = self.emit(second);
                let join = self.translator.join("otherwise", Vec::new(), second, &mut out);
                let jump = self.jump(join, Vec::new());
                let outer = std::mem::replace(&mut self.failure, jump);
                let first = self.emit(first);
                self.failure = outer;
                first
            }
            Decision::Meet(subjects, halves) => {
                let [first, second] = *halves;
                let params = subjects.into_iter().map(|subject| self.bind(subject, "part")).collect();
                let second = self.emit(second);
                let outer = self.meeting.replace(self.translator.join("matched", params, second, &mut out));
                let first = self.emit(first);
                self.meeting = outer;
                first
            }
            Decision::Arrive(origins) => {
                let args = origins.into_iter().map(|origin| self.fetch(origin, &mut out)).collect();
                self.meeting.map_or_else(|| self.failure.clone(), |join| self.jump(join, args))
            }
        };
        term.after(out)
    }

    fn arm(&mut self, test: Test, next: Decision) -> Arm {
        let pattern = match test {
            Test::Ctor(ctor, fields) => {
                if let Ctor::Exception(var) = ctor {
                    self.translator.used[var] = true;
                }
                Pattern::Ctor(ctor, fields.into_iter().map(|field| self.bind(field, "part")).collect())
            }
            Test::OneOf(constants) => Pattern::OneOf(constants.into_iter().collect()),
            Test::Any => Pattern::Any,
        };
        Arm { pattern, body: self.emit(next) }
    }

    fn load(&mut self, part: Subject, step: Step, whole: Subject) -> Binding {
        let whole = self.atom(whole);
        let (op, name) = match step {
            Step::Field(id, index) => (
                self.translator.field(id, index, whole, self.span),
                self.translator.names[id].fields[index].name.clone(),
            ),
            Step::Length => (Op::prim(Prim::ArrayLength, [whole]), "length".into()),
            Step::Element(index) => {
                (Op::prim(Prim::ArrayUnsafeGet, [whole, Atom::int(index as i64)]), "element".into())
            }
            Step::Force => (Op::prim(Prim::Force, [whole]), "forced".into()),
        };
        Binding::new(self.bind(part, &name), Term::new(op, self.span))
    }

    fn fetch(&mut self, origin: Origin, out: &mut Vec<Binding>) -> Atom {
        match origin {
            Origin::Subject(subject) => self.atom(subject),
            Origin::Constant(constant) => constant.into(),
            Origin::Built(ctor, fields) => {
                let op = Op::Construct(ctor, fields.into_iter().map(|field| self.atom(field)).collect());
                self.translator.bind_temporary(Term::new(op, self.span), Mode::Strict, Ty::ANY, out)
            }
        }
    }

    fn select(
        &mut self,
        case: usize,
        binds: Vec<(Var, Origin)>,
        otherwise: Option<Box<Decision>>,
        out: &mut Vec<Binding>,
    ) -> Term {
        let binds: Vec<(Var, Atom)> = binds.into_iter().map(|(var, origin)| (var, self.fetch(origin, out))).collect();
        let (guard, body) = match self.joins[case] {
            Some(join) => {
                let mut renaming = Renaming::default();
                binds.iter().for_each(|(var, atom)| renaming.replace(*var, atom.clone()));
                let guard =
                    self.targets[case].guard.as_ref().map(|guard| renaming.copy(guard, &mut self.translator.names));
                (guard, self.jump(join, binds.into_iter().map(|(_, atom)| atom).collect()))
            }
            None => {
                let copies = binds.into_iter().filter(|(var, atom)| atom.as_var() != Some(*var));
                out.extend(copies.map(|(var, atom)| Binding::new(var, Term::atom(atom, self.span))));
                (self.targets[case].guard.take(), self.targets[case].body.take())
            }
        };
        let Some((guard, otherwise)) = guard.zip(otherwise) else { return body };
        let span = guard.span;
        let test = self.translator.bind_temporary(guard, Mode::Strict, Ty::BOOL, out);
        Term::branch(test, body, self.emit(*otherwise), span)
    }
}
