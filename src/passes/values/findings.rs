//! The facts that the rules act on, copied out of the analysis so that the program can change.

use crate::analysis::effects::Effects;
use crate::analysis::occurrences::Occurrences;
use crate::analysis::values::{Aim, Kind, Values, arms_taken};
use crate::collections::{Map, OrderedMap, Set};
use crate::ir::{Arm, Atom, Binding, Const, Def, Inlining, Names, Op, Program, Term, Type, Var, VarTable};
use crate::passes::PassContext;
use crate::passes::walk::walk_items;
use crate::record::Rule;

const WIDENED: Rule = Rule("widened-values");

#[derive(Default)]
pub struct Findings {
    /// The variables that are sure to hold one constant.
    pub constants: Map<Var, Const>,
    /// All that a matched variable may hold, where that leaves some arm out.
    pub shapes: Map<Var, Vec<Kind>>,
    /// For the callee of an indirect call, the first parameters of all the functions that it may be.
    pub callees: OrderedMap<Var, Vec<Var>>,
    /// The variables of the handlers that no exception reaches.
    pub idle_handlers: Set<Var>,
    /// Unused results of calls that only this analysis shows to be harmless.
    pub dead_calls: Set<Var>,
    pub occurrences: Occurrences,
}

impl Findings {
    pub fn of(program: &Program, context: &mut PassContext) -> Findings {
        let values = Values::of(program, context.sensitivity, Aim::Rewrite);
        for widening in values.widenings(&program.names) {
            context.recorder.noted(WIDENED, widening.span, || widening.message);
        }
        let findings = Findings { occurrences: Occurrences::of_program(program), ..Findings::default() };
        let mut search =
            Search { names: &program.names, values: &values, findings, is_plain: VarTable::for_all(&program.names) };
        program.bindings().for_each(|binding| search.binding(binding));
        walk_items(program, |term| search.term(term));
        let mut findings = search.findings;
        if !findings.dead_calls.is_empty() {
            let effects = Effects::refined(program, context.relaxed, &values);
            findings.dead_calls.retain(|&var| effects.of_binding(var).can_drop());
        }
        findings
    }

    /// Whether some finding cannot be used for want of a type.
    pub fn lack_types(&self, names: &Names) -> bool {
        self.callees.keys().any(|&var| !names[var].ty.is_ground())
            || self.constants.keys().any(|&var| names[var].ty == Type::Unknown)
    }
}

struct Search<'a> {
    names: &'a Names,
    values: &'a Values<'a>,
    findings: Findings,
    /// Its own definition shows what it is, so the simplifier has done what should be done.
    is_plain: VarTable<bool>,
}

impl Search<'_> {
    fn binding(&mut self, binding: &Binding) {
        for Def { var, value } in binding.defs() {
            let info = &self.names[*var];
            self.is_plain[*var] =
                info.library || matches!(value.as_op(), Some(Op::Lambda(_) | Op::Atom(Atom::Const(_))));
            let is_unused = !info.exported && !info.library && self.findings.occurrences.of(*var).count == 0;
            if is_unused && matches!(value.op, Op::Call(_)) && !matches!(info.ty, Type::UNIT | Type::Unknown) {
                self.findings.dead_calls.insert(*var);
            }
        }
    }

    fn term(&mut self, term: &Term) {
        term.bindings.iter().for_each(|binding| self.binding(binding));
        term.op.for_each_atom(|atom| atom.as_var().into_iter().for_each(|var| self.constant(var)));
        match &term.op {
            Op::Match(Atom::Var(subject), arms) => self.subject(*subject, arms),
            Op::Call(call) => call.callee.as_var().into_iter().for_each(|callee| self.callee(callee)),
            Op::Try(attempt) => {
                let exception = attempt.raised.var;
                if self.values.is_attempted(exception) && self.values.productions(exception).next().is_none() {
                    self.findings.idle_handlers.insert(exception);
                }
            }
            _ => {}
        }
    }

    fn subject(&mut self, var: Var, arms: &[Arm]) {
        let kinds = || self.values.productions(var).map(|production| &production.kind);
        if kinds().any(|kind| *kind == Kind::Unknown) {
            return;
        }
        let taken: Set<usize> = kinds().flat_map(|kind| arms_taken(kind, arms, self.names)).collect();
        if taken.len() < arms.len() {
            self.findings.shapes.entry(var).or_insert_with(|| kinds().cloned().collect());
        }
    }

    fn callee(&mut self, var: Var) {
        if let Some(functions) = (!self.is_plain[var]).then(|| self.values.functions(var)).flatten()
            && !functions.is_empty()
            && functions.iter().all(|&(_, held)| held == 0)
        {
            self.findings.callees.insert(var, functions.into_iter().map(|(function, _)| function).collect());
        }
    }

    /// A string keeps its name, which reads better than its text over and over.
    fn constant(&mut self, var: Var) {
        if self.is_plain[var] || self.names[var].inlining == Inlining::Never {
            return;
        }
        let is_evaluated = !self.names.is_lazy(var);
        let kinds = self.values.productions(var).map(|production| &production.kind);
        let mut kinds = kinds.filter(|kind| !(is_evaluated && **kind == Kind::Delayed));
        if let Some(first @ Kind::Const(constant)) = kinds.next()
            && !matches!(constant, Const::String(_) | Const::Format(_) | &Const::UNIT)
            && kinds.all(|kind| kind == first)
        {
            self.findings.constants.insert(var, constant.clone());
        }
    }
}
