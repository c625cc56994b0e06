//! How the arguments of each recursive call relate to the parameters of the function that makes it.

use super::infer::Inference;
use super::range::Range;
use super::recursion::Member;
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Call, Const, Ctor, Op, Pattern, Prim, Term, Type, Var, int63};

/// Only the innermost tests, and the nearest copies and definitions, are consulted.
const MAX_TESTS: usize = 16;
const MAX_COPIES: usize = 16;
const MAX_DEFINITIONS: u32 = 3;

/// A call from one function of a cycle to another.
#[derive(Clone)]
pub struct Step {
    pub caller: Var,
    pub callee: Var,
    pub flows: Vec<Flow>,
}

/// The argument at `to` comes from the parameter at `from`.
#[derive(Clone)]
pub struct Flow {
    pub from: usize,
    pub to: usize,
    pub change: Change,
}

#[derive(Clone)]
pub enum Change {
    Same,
    /// A proper part of a value that is not cyclic.
    Part,
    /// Nearer to zero.
    Shrinks,
    /// Nearer to a bound, as long as this value lies in this range: else it may wrap around.
    Counts {
        upward: bool,
        needs: (Atom, Range),
    },
}

impl Change {
    /// Whether neither can undo the other.
    pub fn agrees_with(&self, other: &Change) -> bool {
        match (self, other) {
            (Change::Counts { upward, .. }, Change::Counts { upward: other, .. }) => upward == other,
            _ => std::mem::discriminant(self) == std::mem::discriminant(other),
        }
    }
}

/// The calls that could keep the cycle going; none if some are out of sight.
pub fn steps(inference: &Inference, cycle: &[&Member]) -> Option<Vec<Step>> {
    let arities = cycle.iter().map(|member| (member.var, member.lambda.params.len())).collect();
    let mut steps = Vec::new();
    for member in cycle {
        let (definitions, parts, local, tests, calls) = Default::default();
        let mut walk = Walk { inference, member, arities: &arities, definitions, parts, local, tests, calls };
        walk.term(&member.lambda.body)?;
        steps.extend(walk.calls.iter().map(|(callee, call, tests)| Step {
            caller: member.var,
            callee: *callee,
            flows: (0..call.args.len()).filter_map(|to| walk.flow(call, to, tests)).collect(),
        }));
    }
    Some(steps)
}

/// A comparison that is known to hold.
#[derive(Clone)]
struct Test(Atom, Prim, Atom);

struct Walk<'a> {
    inference: &'a Inference<'a>,
    member: &'a Member<'a>,
    arities: &'a Map<Var, usize>,
    definitions: Map<Var, &'a Op>,
    /// The position of the parameter that each variable is a proper part of.
    parts: Map<Var, usize>,
    /// The variables that it binds other than by `let`.
    local: Set<Var>,
    tests: Vec<Test>,
    calls: Vec<(Var, &'a Call, Vec<Test>)>,
}

impl<'a> Walk<'a> {
    /// Collects the calls into the cycle. Fails if a lazy program uses its functions in any other way.
    fn term(&mut self, term: &'a Term) -> Option<()> {
        let (is_lazy, arities) = (self.inference.setting.is_lazy, self.arities);
        let in_cycle = |var| arities.contains_key(&var);
        term.op.for_each_binder(|&var| _ = self.local.insert(var));
        for binding in &term.bindings {
            match binding {
                Binding::Join(join) => {
                    self.local.extend(&join.params);
                    self.term(&join.body)?;
                }
                Binding::Let(def) => {
                    self.define(def.var, &def.value);
                    if is_lazy {
                        self.term(&def.value)?;
                    }
                }
                Binding::Rec(defs) => {
                    self.local.extend(defs.iter().map(|def| def.var));
                    if is_lazy && binding.mentions_any(&in_cycle) {
                        return None;
                    }
                }
            }
        }
        match &term.op {
            Op::Match(subject, arms) => arms.iter().try_for_each(|arm| {
                let known = self.tests.len();
                self.assume(subject, &arm.pattern, &arms[0].pattern);
                self.term(&arm.body)?;
                self.tests.truncate(known);
                Some(())
            }),
            Op::Try(attempt) => attempt.continuations().try_for_each(|next| self.term(&next.body)),
            Op::Call(call) if self.arity_of(&call.callee).is_some_and(|arity| arity == call.args.len()) => {
                let tests = self.tests[self.tests.len().saturating_sub(MAX_TESTS)..].to_vec();
                self.calls.push((call.callee.as_var()?, call, tests));
                call.args.iter().all(|arg| !is_lazy || self.arity_of(arg).is_none()).then_some(())
            }
            op if is_lazy => {
                let mut is_seen = true;
                op.for_each_use(|var| is_seen &= !in_cycle(var));
                op.for_each_child(|child| is_seen &= !child.mentions_any(&in_cycle));
                is_seen.then_some(())
            }
            _ => Some(()),
        }
    }

    fn arity_of(&self, atom: &Atom) -> Option<usize> {
        self.arities.get(&atom.as_var()?).copied()
    }

    fn define(&mut self, var: Var, value: &'a Term) {
        if !self.inference.setting.is_lazy {
            for def in value.bindings.iter().flat_map(Binding::defs) {
                self.define(def.var, &def.value);
            }
        }
        self.definitions.insert(var, &value.op);
        if let Op::Field(id, _, record) = &value.op {
            self.take_apart(record, Ctor::Data(*id), &[var]);
        }
    }

    fn take_apart(&mut self, whole: &Atom, ctor: Ctor, parts: &[Var]) {
        let Inference { setting, names, .. } = self.inference;
        let whole = self.position(whole).or_else(|| self.parts.get(&self.original(whole).as_var()?).copied());
        if let Some(position) = whole.filter(|_| !setting.is_lazy && setting.leads_inward(ctor, names)) {
            self.parts.extend(parts.iter().map(|&part| (part, position)));
        }
    }

    /// Notes what holds in an arm with this pattern, given that of the match's first arm.
    fn assume(&mut self, subject: &Atom, pattern: &Pattern, first: &Pattern) {
        let (constants, matches) = match (pattern, first) {
            (Pattern::Ctor(ctor, parts), _) => return self.take_apart(subject, *ctor, parts),
            (Pattern::OneOf(constants), _) => (constants, true),
            (Pattern::Any, Pattern::OneOf(constants)) => (constants, false),
            (Pattern::Any, _) => return,
        };
        match (&constants[..], self.definition(subject)) {
            ([only], Some(Op::Prim(prim, operands))) if prim.is_comparison() && only.as_bool().is_some() => {
                let holds = if only.as_bool() == Some(matches) { *prim } else { prim.negated() };
                self.tests.push(Test(operands[0].clone(), holds, operands[1].clone()));
            }
            _ if !matches => {
                let differs = |constant: &Const| Test(subject.clone(), Prim::NotEqual, constant.clone().into());
                self.tests.extend(constants.iter().take(MAX_TESTS).map(differs));
            }
            _ => {}
        }
    }

    /// The atom that this one is a copy of.
    fn original(&self, atom: &Atom) -> Atom {
        let copied = |atom: &&Atom| match self.definitions.get(&atom.as_var()?) {
            Some(Op::Atom(source)) => Some(source),
            _ => None,
        };
        std::iter::successors(Some(atom), copied).take(MAX_COPIES).last().unwrap_or(atom).clone()
    }

    fn definition(&self, atom: &Atom) -> Option<&'a Op> {
        self.definitions.get(&self.original(atom).as_var()?).copied()
    }

    fn position(&self, atom: &Atom) -> Option<usize> {
        let var = self.original(atom).as_var()?;
        self.member.lambda.params.iter().position(|&param| param == var)
    }

    /// Where the argument at `to` comes from, if that is a parameter.
    fn flow(&self, call: &Call, to: usize, tests: &[Test]) -> Option<Flow> {
        let arg = self.original(&call.args[to]);
        if let Some(from) = self.position(&arg) {
            return Some(Flow { from, to, change: Change::Same });
        }
        if let Some(&from) = self.parts.get(&arg.as_var()?) {
            return Some(Flow { from, to, change: Change::Part });
        }
        let Op::Prim(prim, operands) = self.definition(&arg)? else { return None };
        let [left, right] = &operands[..] else { return None };
        let swaps = *prim == Prim::Mod || (*prim == Prim::Add && self.position(left).is_none());
        let (counter, amount) = if swaps { (right, left) } else { (left, right) };
        let (from, amount) = (self.position(counter)?, self.inference.value(amount).range());
        let mut bounds = tests.iter().filter_map(|Test(left, holds, right)| {
            let forward = (self.position(left) == Some(from)).then_some((*holds, right));
            forward.or_else(|| (self.position(right) == Some(from)).then_some((holds.mirrored(), left)))
        });
        let change = match prim {
            Prim::Mod => Change::Shrinks,
            Prim::Div if amount.low >= 2 => {
                bounds.any(|it| self.excludes_zero(it, false)).then_some(Change::Shrinks)?
            }
            Prim::Lsr | Prim::Asr if amount.low >= 1 && amount.high < 63 => {
                bounds.any(|it| self.excludes_zero(it, true)).then_some(Change::Shrinks)?
            }
            Prim::Add | Prim::Sub if !amount.has_zero() => {
                let upward = (amount.low > 0) == (*prim == Prim::Add);
                let stride = amount.low.abs().max(amount.high.abs());
                let needs = bounds.find_map(|(holds, bound)| self.approaches(counter, holds, bound, upward, stride))?;
                Change::Counts { upward, needs }
            }
            _ => return None,
        };
        Some(Flow { from, to, change })
    }

    fn excludes_zero(&self, (holds, bound): (Prim, &Atom), must_be_positive: bool) -> bool {
        let bound = self.inference.value(bound).range();
        match holds {
            Prim::Greater => bound.low >= 0,
            Prim::GreaterEqual => bound.low > 0,
            Prim::NotEqual => !must_be_positive && (bound.low, bound.high) == (0, 0),
            _ => false,
        }
    }

    /// What it takes for a counter, of which `counter holds bound` is known, to get past the bound.
    fn approaches(
        &self,
        counter: &Atom,
        holds: Prim,
        bound: &Atom,
        upward: bool,
        stride: i64,
    ) -> Option<(Atom, Range)> {
        if !self.is_steady(bound, MAX_DEFINITIONS, upward) {
            return None;
        }
        if holds != Prim::NotEqual {
            return Some((bound.clone(), room_to_pass(holds, upward, stride)?));
        }
        // A counter that only stops on meeting its bound must start on the near side, and skip nothing.
        let bound = self.inference.value(bound).range();
        let start = if upward { Range::up_to(bound.low) } else { Range::down_to(bound.high) };
        let is_alone = self.arities.len() == 1 && self.calls.len() == 1;
        (stride == 1 && is_alone && bound != Range::ALL).then(|| (self.original(counter), start))
    }

    /// Whether the bound stays where it is on every call, or comes to meet the counter.
    fn is_steady(&self, bound: &Atom, depth: u32, upward: bool) -> bool {
        let Atom::Var(var) = self.original(bound) else { return true };
        if let Some(position) = self.position(bound) {
            let keeps = |arg: &Atom| match self.definition(arg) {
                Some(Op::Prim(prim, operands)) if depth == MAX_DEFINITIONS => {
                    *prim == if upward { Prim::Sub } else { Prim::Add }
                        && self.position(&operands[0]) == Some(position)
                        && operands[1] == Atom::int(1)
                }
                _ => self.position(arg) == Some(position),
            };
            return self
                .calls
                .iter()
                .all(|(callee, call, _)| *callee == self.member.var && keeps(&call.args[position]));
        }
        match self.definitions.get(&var) {
            Some(Op::Prim(prim, operands)) if depth > 0 && prim.result_type() == Type::INT => {
                !prim.is_comparison() && operands.iter().all(|operand| self.is_steady(operand, depth - 1, upward))
            }
            definition => definition.is_none() && !self.local.contains(&var),
        }
    }
}

/// Where the bound must lie for a counter to get past it without wrapping around, if the loop goes
/// on while `counter holds bound`.
pub fn room_to_pass(holds: Prim, upward: bool, stride: i64) -> Option<Range> {
    match (holds, upward) {
        (Prim::Less, true) => Some(Range::up_to(int63::MAX - stride + 1)),
        (Prim::LessEqual, true) => Some(Range::up_to(int63::MAX - stride)),
        (Prim::Greater, false) => Some(Range::down_to(int63::MIN + stride - 1)),
        (Prim::GreaterEqual, false) => Some(Range::down_to(int63::MIN + stride)),
        _ => None,
    }
}
