//! Removes the cases, handlers and calls that cannot matter, and writes constants in place of variables.

use super::findings::Findings;
use super::{DEAD_CALL, DEAD_HANDLER, IMPOSSIBLE_CASE, KNOWN_CONSTANT};
use crate::analysis::handlers::raises_again;
use crate::analysis::values::arms_taken;
use crate::collections::Set;
use crate::ir::{Arm, Atom, Binding, Const, Ctor, DataKind, ModuleId, Names, Op, Pattern, Prim, Program, Term, Var};
use crate::passes::naming::can_name;
use crate::record::Recorder;

pub fn rewrite(program: &mut Program, findings: &Findings, recorder: &mut Recorder) {
    let Findings { constants, shapes, idle_handlers, dead_calls, .. } = findings;
    if constants.is_empty() && shapes.is_empty() && idle_handlers.is_empty() && dead_calls.is_empty() {
        return;
    }
    let names = &program.names;
    let mut rewriter = Rewriter { names, findings, recorder, module: ModuleId::FILE };
    program.items.retain_mut(|item| {
        rewriter.module = item.module;
        item.for_each_term_mut(|term| rewriter.term(term));
        !item.binding().is_some_and(|binding| rewriter.is_dead_call(binding))
    });
}

struct Rewriter<'a> {
    names: &'a Names,
    findings: &'a Findings,
    recorder: &'a mut Recorder,
    module: ModuleId,
}

impl Rewriter<'_> {
    fn term(&mut self, term: &mut Term) {
        term.bindings.retain(|binding| !self.is_dead_call(binding));
        if let Op::Match(Atom::Var(subject), arms) = &mut term.op {
            self.impossible_cases(*subject, arms);
        }
        if !matches!(term.op, Op::Carried(_)) {
            term.op.for_each_atom_mut(|atom| self.known_constant(atom));
        }
        term.for_each_child_mut(|child| self.term(child));
        self.dead_handler(term);
    }

    fn is_dead_call(&mut self, binding: &Binding) -> bool {
        let Binding::Let(def) = binding else { return false };
        let is_dead = self.findings.dead_calls.contains(&def.var);
        if is_dead {
            let message =
                || "nothing uses this result, and no function that the call can reach has an effect".to_owned();
            self.recorder.made(DEAD_CALL, def.value.span, message);
        }
        is_dead
    }

    /// A polymorphic variable keeps its type only if it stays a variable.
    fn known_constant(&mut self, atom: &mut Atom) {
        let Some((&var, constant)) = atom.as_var().and_then(|var| self.findings.constants.get_key_value(&var)) else {
            return;
        };
        let (info, constant) = (&self.names[var], Atom::Const(constant.clone()));
        let has_its_type = info.ty.head().is_some() && info.ty.head() == self.names.type_of(&constant).head();
        if has_its_type && can_name(&constant, self.module, self.names) {
            self.recorder.made(KNOWN_CONSTANT, info.span, || format!("`{}` always holds the same constant", info.name));
            *atom = constant;
        }
    }

    fn impossible_cases(&mut self, subject: Var, arms: &mut Vec<Arm>) {
        let Some(kinds) = self.findings.shapes.get(&subject).filter(|_| !self.are_tags(arms)) else { return };
        let mut live: Set<usize> = kinds.iter().flat_map(|kind| arms_taken(kind, arms, self.names)).collect();
        let last = arms.len() - 1;
        // The last arm of a handler also passes on what no analysis foresees, such as `Sys.Break`.
        if matches!(arms[0].pattern, Pattern::Ctor(Ctor::Exception(_), _)) && !live.is_empty() {
            live.insert(last);
        }

        let can_be_default =
            |arm: &Arm| arm.pattern.vars().iter().all(|&var| self.findings.occurrences.of(var).count == 0);
        let default = (0..arms.len()).rfind(|index| live.contains(index) && can_be_default(&arms[*index]));
        let is_worth_dropping = |index: usize| match &arms[index].body.op {
            Op::Prim(Prim::Unreachable, _) => false,
            Op::Jump(..) => default.is_some(),
            Op::Prim(prim, _) if prim.never_returns() => default.is_some(),
            _ => true,
        };
        if live.is_empty() || !(0..arms.len()).any(|index| !live.contains(&index) && is_worth_dropping(index)) {
            return;
        }
        let mut last_arm = Term::new(Op::prim(Prim::Unreachable, []), arms[last].body.span);
        for (index, arm) in std::mem::take(arms).into_iter().enumerate() {
            if !live.contains(&index) {
                let message = || "no value that gets to the match leads to this case".to_owned();
                self.recorder.made(IMPOSSIBLE_CASE, arm.body.span, message);
            } else if Some(index) == default {
                last_arm = arm.body;
            } else {
                arms.push(arm);
            }
        }
        arms.push(Arm { pattern: Pattern::Any, body: last_arm });
    }

    /// The cases of a match on polymorphic variants make up its type.
    fn are_tags(&self, arms: &[Arm]) -> bool {
        match &arms[0].pattern {
            Pattern::Ctor(Ctor::Data(id), _) => self.names[*id].kind == DataKind::Tag,
            Pattern::OneOf(constants) => {
                matches!(constants[0], Const::Ctor(id) if self.names[id].kind == DataKind::Tag)
            }
            _ => false,
        }
    }

    fn dead_handler(&mut self, term: &mut Term) {
        let Op::Try(attempt) = &mut term.op else { return };
        let only_passes_on = match attempt.raised.body.as_op() {
            Some(Op::Match(_, arms)) => arms.len() == 1 && raises_again(attempt, &arms[0].body),
            _ => false,
        };
        if !only_passes_on && !self.findings.idle_handlers.contains(&attempt.raised.var) {
            return;
        }
        self.recorder.made(DEAD_HANDLER, term.span, || "nothing in here raises what the handler catches".to_owned());
        let body = attempt.body.take();
        let rest = match attempt.returned.take() {
            Some(next) => next.body.after(vec![Binding::new(next.var, body)]),
            None => body,
        };
        *term = rest.after(std::mem::take(&mut term.bindings));
    }
}
