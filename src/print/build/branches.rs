//! Conditionals, matches and handlers.

use std::mem::take;

use super::rows::{Row, Table};
use super::{Builder, has_branches, jump_target, push_action};
use crate::ir::{Arm, Atom, Const, Ctor, DataId, Join, Op, Pattern, Term, Try, Type, Var};
use crate::print::tree::{Case, Expr, Group, If, Pat, Path, Statement, Target};

/// The branches for true and for false, if the arms test a Boolean.
pub fn as_conditional(arms: &[Arm]) -> Option<(&Term, &Term)> {
    let [Arm { pattern: Pattern::OneOf(constants), body: first }, Arm { body: second, .. }] = arms else { return None };
    let [constant] = constants.as_slice() else { return None };
    Some(if constant.as_bool()? { (first, second) } else { (second, first) })
}

impl Builder<'_> {
    /// Lets each case call the matched value `var`. Naming drops the aliases that nothing uses.
    pub(super) fn name_subject(&self, cases: &mut [Case], var: Var) {
        for case in cases {
            case.pattern = take(&mut case.pattern).named(var);
            self.deepen(case);
        }
    }

    /// Removes from `joins` those that become or-patterns or later cases.
    pub(super) fn matching<'t>(&mut self, subject: &Atom, arms: &'t [Arm], joins: &mut Vec<&'t Join>) -> Expr {
        if let Some((yes, no)) = as_conditional(arms) {
            let (test, yes, no) = (self.atom(subject), self.term(yes), self.term(no));
            return self.conditional(test, yes, no);
        }
        if let Some(projection) = as_projection(arms).filter(|_| self.is_eager() && !self.may_be_generic(subject)) {
            return Expr::standard(projection, [self.atom(subject)]);
        }
        let Table { subjects, rows } = self.table(subject, arms, joins);
        let mut subjects: Vec<Expr> = subjects.iter().map(|subject| self.atom(subject)).collect();
        let subject = if subjects.len() == 1 { subjects.remove(0) } else { Expr::Tuple(subjects) };
        let mut cases = self.cases(rows);
        match cases.as_mut_slice() {
            [Case { pattern, guard: None, body }] => self.destructure(take(pattern), subject, take(body)),
            _ => Expr::Match(Box::new(subject), cases),
        }
    }

    /// A match keeps the polymorphism of what it takes apart, which a call of `fst` would lose.
    fn may_be_generic(&self, subject: &Atom) -> bool {
        subject.as_var().is_some_and(|var| {
            let info = &self.names[var];
            info.polymorphic || self.uses[var].defined && !info.ty.is_ground()
        })
    }

    /// A match with one case.
    fn destructure(&mut self, pattern: Pat, subject: Expr, body: Expr) -> Expr {
        let mut statements = Vec::new();
        match pattern {
            Pat::Any if !self.is_eager() => {
                statements.push(Statement::Let(Group { forces: true, ..Group::single(pattern, subject) }));
            }
            _ if !self.is_eager() => return Expr::Match(Box::new(subject), vec![Case::new(pattern, body)]),
            Pat::Any if subject.as_var().is_some() => {}
            Pat::OneOf(_, constants) if constants == [Const::UNIT] && subject.as_var().is_none() => {
                if body.is_constructor(DataId::UNIT) {
                    return subject;
                }
                push_action(subject, &mut statements);
            }
            _ => statements.push(Statement::define(pattern, subject)),
        }
        body.after(statements)
    }

    fn cases(&mut self, rows: Vec<Row>) -> Vec<Case> {
        let case = |row: Row| {
            let outer = self.records.len();
            self.records.extend(row.records);
            let guard = row.guard.map(|guard| {
                let statements = self.statements(guard.term);
                let test = self.atom(guard.test);
                (if guard.expected { test } else { self.negation(test) }).after(statements)
            });
            let body = self.term(row.body);
            self.records.truncate(outer);
            let mut case = Case { pattern: row.pattern, guard, body };
            self.deepen(&mut case);
            case
        };
        let mut cases: Vec<Case> = rows.into_iter().map(case).collect();
        cases.dedup_by(|next, first| self.merge_cases(first, next));
        cases
    }

    /// Makes `first` take the values of `next` too, if they do the same.
    fn merge_cases(&mut self, first: &mut Case, next: &mut Case) -> bool {
        let is_plain = |case: &Case| case.guard.is_none() && !matches!(case.pattern, Pat::Bind(..));
        let merges = self.is_eager() && is_plain(first) && is_plain(next) && self.merge(&next.body, &first.body);
        if merges && matches!(next.pattern, Pat::Any) {
            first.pattern = Pat::Any;
        } else if merges {
            let mut alternatives = take(&mut first.pattern).into_alternatives();
            alternatives.extend(take(&mut next.pattern).into_alternatives());
            first.pattern = Pat::Or(alternatives);
        }
        merges
    }

    pub(super) fn attempt(&mut self, attempt: &Try) -> Expr {
        let body = Box::new(self.term(&attempt.body));
        let rows = self.handler_rows(&attempt.raised);
        let mut handlers = self.cases(rows);
        self.name_subject(&mut handlers, attempt.raised.var);
        let Some(returned) = &attempt.returned else { return Expr::Try(body, handlers) };
        let rows = self.continuation_rows(returned);
        let mut cases = self.cases(rows);
        self.name_subject(&mut cases, returned.var);
        cases.extend(handlers.into_iter().map(|case| Case { pattern: Pat::Exception(Box::new(case.pattern)), ..case }));
        Expr::Match(body, cases)
    }

    /// Restores `&&` and `||`, also from tests that share a branch.
    fn conditional(&mut self, test: Expr, yes: Expr, no: Expr) -> Expr {
        match (yes, no) {
            (yes, no) if yes.is_constructor(DataId::TRUE) && no.is_constructor(DataId::FALSE) => test,
            (yes, no) if yes.is_constructor(DataId::FALSE) && no.is_constructor(DataId::TRUE) => self.negation(test),
            (yes, no) if no.is_constructor(DataId::FALSE) && self.is_operand(&yes) => connect("&&", test, yes),
            (yes, no) if yes.is_constructor(DataId::TRUE) && self.is_operand(&no) => connect("||", test, no),
            (Expr::If(inner), no) if self.merge(&inner.no, &no) => {
                self.conditional(connect("&&", test, inner.test), inner.yes, no)
            }
            (Expr::If(inner), no) if self.is_jump(&no) && self.merge(&inner.yes, &no) => {
                self.conditional(connect("&&", test, self.negation(inner.test)), inner.no, no)
            }
            (yes, Expr::If(inner)) if self.is_jump(&yes) && self.merge(&inner.yes, &yes) => {
                self.conditional(connect("||", test, inner.test), yes, inner.no)
            }
            (yes, Expr::If(inner)) if self.is_jump(&yes) && self.merge(&inner.no, &yes) => {
                self.conditional(connect("||", test, self.negation(inner.test)), yes, inner.yes)
            }
            (yes, no) if yes.is_constructor(DataId::UNIT) && !no.is_constructor(DataId::UNIT) => {
                Expr::If(Box::new(If { test: self.negation(test), yes: no, no: yes }))
            }
            (yes, no) => Expr::If(Box::new(If { test, yes, no })),
        }
    }

    pub(super) fn negation(&self, mut test: Expr) -> Expr {
        if let Expr::Apply(callee, operands) = &mut test
            && let Expr::Name(Path { target: Target::Standard(operator), .. }) = &mut **callee
        {
            if *operator == "not" {
                return take(&mut operands[0].1);
            }
            if let Some(opposite) = opposite(operator, operands.iter().any(|(_, operand)| self.is_integer(operand))) {
                *operator = opposite;
                return test;
            }
        }
        Expr::standard("not", [test])
    }

    fn is_integer(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Literal(Const::Int(_) | Const::Char(_)))
            || expr.as_var().is_some_and(|var| self.names[var].ty == Type::INT)
            || ["+", "-", "*", "Array.length", "String.length"].iter().any(|path| expr.as_standard(path).is_some())
            || expr
                .as_standard("!")
                .and_then(|cell| cell[0].1.as_var())
                .is_some_and(|var| self.names[var].ty.args() == [Type::INT])
    }

    fn is_jump(&self, expr: &Expr) -> bool {
        jump_target(expr).is_some_and(|var| self.jumps.contains_key(&var))
    }

    /// A jump is none, since `ocamlopt` would no longer see that it is in tail position.
    fn is_operand(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Block(statements, last) => matches!(statements[..], [Statement::Let(_)]) && self.is_operand(last),
            _ => !has_branches(expr) && !self.is_jump(expr),
        }
    }

    /// Whether two branches are the same leaf, of which the caller then keeps one.
    fn merge(&mut self, dropped: &Expr, kept: &Expr) -> bool {
        let same = is_same_leaf(dropped, kept);
        if let Some(jumps) = jump_target(kept).and_then(|join| self.jumps.get_mut(&join)).filter(|_| same) {
            *jumps -= 1;
        }
        same
    }
}

fn is_same_leaf(first: &Expr, second: &Expr) -> bool {
    match (first, second) {
        (Expr::Name(first), Expr::Name(second)) => first == second,
        (Expr::Literal(first), Expr::Literal(second)) => first == second,
        (Expr::Construct(first, fields), Expr::Construct(second, _)) => first == second && fields.is_empty(),
        (Expr::Apply(first, first_args), Expr::Apply(second, second_args)) => {
            is_same_leaf(first, second)
                && first_args.len() == second_args.len()
                && first_args.iter().zip(second_args).all(|(a, b)| a.0 == b.0 && is_same_leaf(&a.1, &b.1))
        }
        _ => false,
    }
}

/// Both connectives are associative, and need no brackets when they lean to the right.
fn connect(operator: &'static str, mut left: Expr, right: Expr) -> Expr {
    if left.as_standard(operator).is_some()
        && let Expr::Apply(_, operands) = &mut left
    {
        operands[1].1 = connect(operator, take(&mut operands[1].1), right);
        return left;
    }
    Expr::standard(operator, [left, right])
}

/// Only a total order has one: a NaN is neither below a number nor at or above it.
fn opposite(comparison: &str, is_total: bool) -> Option<&'static str> {
    let pairs = [("=", "<>"), ("==", "!="), ("<", ">="), (">", "<=")];
    let mut pairs = pairs.into_iter().take(if is_total { 4 } else { 2 }).flat_map(|(a, b)| [(a, b), (b, a)]);
    pairs.find(|(operator, _)| *operator == comparison).map(|(_, opposite)| opposite)
}

fn as_projection(arms: &[Arm]) -> Option<&'static str> {
    let [Arm { pattern: Pattern::Ctor(Ctor::Tuple(2), fields), body }] = arms else { return None };
    let Some(Op::Atom(Atom::Var(result))) = body.as_op() else { return None };
    fields.iter().position(|field| field == result).map(|index| ["fst", "snd"][index])
}
