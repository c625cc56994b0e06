//! `match`, `function` and `try`.

use super::Checker;
use super::carry::Draft;
use super::patterns::Binders;
use crate::collections::Set;
use crate::ir::{Const, Ctor, Var};
use crate::lower::typed::{Case, Expr, Kind, Pattern, Shape};
use crate::lower::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{self, PatternKind};

/// Which keyword the cases follow.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Match,
    Try,
}

/// A case's patterns, for a value and for an exception, and what they bind.
type CaseHead<'a> = (Option<Pattern>, Option<Pattern>, Binders<'a>);

/// The alternatives at the top of a pattern, each with whether it follows `exception`.
fn split<'a>(pattern: &'a ast::Pattern, found: &mut Vec<(&'a ast::Pattern, bool)>) {
    match &pattern.kind {
        PatternKind::Exception(inner) => found.push((inner, true)),
        PatternKind::Or(choices) => choices.iter().for_each(|choice| split(choice, found)),
        _ => found.push((pattern, false)),
    }
}

fn one_of(mut choices: Vec<Pattern>) -> Option<Pattern> {
    match choices[..] {
        [] | [_] => choices.pop(),
        [Pattern { ty, .. }, ..] => Some(Pattern::new(Shape::Or(choices), ty)),
    }
}

impl<'a> Checker<'a> {
    /// OCaml generalizes what a match binds, as it does for `let`.
    pub(super) fn match_on(
        &mut self,
        scrutinee: &'a ast::Expr,
        syntax: &'a [ast::Case],
        expected: Ty,
        span: Span,
    ) -> Expr {
        let (scrutinee, heads) = self.deeper(|this| {
            let scrutinee = this.infer(scrutinee);
            let heads = this.case_heads(Form::Match, syntax, scrutinee.ty);
            (scrutinee, heads)
        });
        if !scrutinee.is_nonexpansive(&self.names) {
            self.types.restrict(scrutinee.ty);
        }
        for &var in heads.iter().flat_map(|(.., binders)| &binders.vars) {
            if !self.loose_aliases.contains_key(&var) {
                self.generalize(var);
            }
        }
        self.case_bodies(Form::Match, scrutinee, (syntax, heads), expected, span)
    }

    pub(super) fn cases(
        &mut self,
        form: Form,
        scrutinee: Expr,
        syntax: &'a [ast::Case],
        expected: Ty,
        span: Span,
    ) -> Expr {
        if form == Form::Try {
            self.note_impurity(span, "`try`");
        }
        let heads = self.case_heads(form, syntax, scrutinee.ty);
        self.case_bodies(form, scrutinee, (syntax, heads), expected, span)
    }

    fn case_heads(&mut self, form: Form, syntax: &'a [ast::Case], ty: Ty) -> Vec<CaseHead<'a>> {
        syntax.iter().map(|case| self.case_head(form, &case.pattern, ty)).collect()
    }

    fn case_bodies(
        &mut self,
        form: Form,
        scrutinee: Expr,
        (syntax, heads): (&'a [ast::Case], Vec<CaseHead<'a>>),
        expected: Ty,
        span: Span,
    ) -> Expr {
        let (mut cases, mut all_binders) = (Vec::with_capacity(syntax.len()), Vec::new());
        for (case, (value, exception, binders)) in syntax.iter().zip(heads) {
            let (guard, body) = self.locally(|this| {
                this.bind_all(&binders);
                (case.guard.as_ref().map(|guard| this.expr(guard, Ty::BOOL)), this.expr(&case.body, expected))
            });
            cases.push(Case { value, exception, vars: binders.all_vars(), guard, body });
            all_binders.push(binders);
        }
        if self.keeps() && all_binders.iter().any(|binders| binders.is_opaque) {
            let checked = syntax.iter().zip(cases).zip(all_binders);
            return Expr { ty: expected, ..self.carry_cases(form, scrutinee, checked, span) };
        }
        if form == Form::Match && !self.definition.doubts.may_fail {
            self.definition.doubts.may_fail = !self.is_plainly_exhaustive(&cases);
        }
        Expr::new(Kind::Match(Box::new(scrutinee), cases), expected, self.at(span))
    }

    fn case_head(&mut self, form: Form, pattern: &'a ast::Pattern, ty: Ty) -> CaseHead<'a> {
        let (mut choices, mut binders) = (Vec::new(), Binders::default());
        if form == Form::Match && !matches!(pattern.kind, PatternKind::Or(_) | PatternKind::Exception(_)) {
            return (Some(self.pattern(pattern, ty, &mut binders)), None, binders);
        }
        split(pattern, &mut choices);
        let raises = |is_marked: bool| is_marked || form == Form::Try;
        let typed = choices.iter().map(|&(choice, is_marked)| (choice, if raises(is_marked) { Ty::EXN } else { ty }));
        let mut sides = [Vec::new(), Vec::new()];
        for (pattern, (_, is_marked)) in self.alternatives(typed, &mut binders).into_iter().zip(&choices) {
            sides[usize::from(raises(*is_marked))].push(pattern);
        }
        let [value, exception] = sides.map(one_of);
        (value, exception, binders)
    }

    /// Whether a glance at the outermost constructors shows that some case always applies.
    fn is_plainly_exhaustive(&self, cases: &[Case]) -> bool {
        let mut pending: Vec<&Pattern> =
            cases.iter().filter(|case| case.guard.is_none()).flat_map(|case| &case.value).collect();
        let mut covered = Set::default();
        while let Some(pattern) = pending.pop() {
            match &pattern.shape {
                _ if pattern.is_irrefutable(&self.names) => return true,
                Shape::Or(_) | Shape::Alias(..) => pending.extend(pattern.children()),
                Shape::Constant(Const::Ctor(id)) | Shape::Construct(Ctor::Data(id), _)
                    if pattern.children().iter().all(|part| part.is_irrefutable(&self.names)) =>
                {
                    covered.insert(*id);
                }
                _ => {}
            }
        }
        let owner = covered.iter().find_map(|&id| self.names[id].owner);
        owner.is_some_and(|owner| self.names[owner].cases.len() == covered.len())
    }

    /// Keeps the patterns as text. A last case of our own keeps the position of `Match_failure`.
    fn carry_cases(
        &mut self,
        form: Form,
        scrutinee: Expr,
        cases: impl Iterator<Item = ((&'a ast::Case, Case), Binders<'a>)>,
        span: Span,
    ) -> Expr {
        let cases: Vec<_> = cases.collect();
        let is_total = |((_, case), binders): &((_, Case), Binders)| {
            !binders.is_opaque
                && case.guard.is_none()
                && case.value.as_ref().is_some_and(|value| value.is_irrefutable(&self.names))
        };
        let may_fail = form == Form::Match && !cases.iter().any(is_total);
        let mut draft = Draft::default();
        draft.write(match form {
            Form::Try => "try ",
            Form::Match if may_fail => "match[@warning \"-11\"] ",
            Form::Match => "match ",
        });
        add_scrutinee(&mut draft, scrutinee);
        draft.write(" with");
        for ((syntax, case), mut binders) in cases {
            draft.write(" | ");
            binders.places.sort();
            self.quote_pattern(&mut draft, syntax.pattern.span, &binders.places);
            if let Some(guard) = case.guard {
                draft.write(" when ");
                draft.hole(guard);
            }
            draft.write(" -> ");
            if matches!(syntax.body.kind, ast::ExprKind::Unreachable) {
                draft.write(".")
            } else {
                draft.hole(case.body)
            }
        }
        if may_fail {
            draft.write(" | _ -> ");
            draft.hole(Expr::new(Kind::Failure(Var::MATCH_FAILURE), Ty::ANY, span));
        }
        self.finish_draft(draft, span, "a match on constructors of an unknown type")
    }
}

/// A tuple stays in the text, since OCaml evaluates it from left to right there.
fn add_scrutinee(draft: &mut Draft, scrutinee: Expr) {
    let Kind::Construct(Ctor::Tuple(_), components) = scrutinee.kind else { return draft.hole(scrutinee) };
    for (index, component) in components.into_iter().enumerate() {
        draft.write(if index == 0 { "" } else { ", " });
        draft.hole(component);
    }
}
