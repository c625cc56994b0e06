//! Definitions, functions, branches and loops.

use pretty::DocAllocator;

use super::expressions::ELEMENT;
use super::{Doc, Layout, Place};
use crate::ir::DataId;
use crate::print::tree::{Case, Definition, Expr, For, Fun, Group, If, Pat, Statement};

/// From this depth on, the last branch of an `if` or a `match` continues at the same indentation.
const DRIFT: usize = 12;

impl<'a> Layout<'a> {
    pub(super) fn block(&self, statements: &[Statement], result: &Expr, place: Place) -> Doc<'a> {
        let statement = |statement: &Statement| match statement {
            Statement::Do(action) => self.expr(action, Place::Statement) + ";" + self.hardline(),
            Statement::Let(group) => self.group(group, true) + self.hardline(),
            Statement::Exception(var, fields) => {
                self.text("let ") + self.exception(*var, fields) + " in" + self.hardline()
            }
        };
        self.arena.concat(statements.iter().map(statement)) + self.expr(result, place)
    }

    pub(super) fn exception(&self, var: crate::ir::Var, fields: &[u8]) -> Doc<'a> {
        self.text("exception ") + &*self.names[var].name + self.verbatim(fields)
    }

    pub(super) fn group(&self, group: &Group, is_local: bool) -> Doc<'a> {
        let first = match (group.recursive, group.forces) {
            (true, _) => "let rec ",
            (_, true) => "let# ",
            _ => "let ",
        };
        let definition = |(index, definition)| {
            let doc = self.text(if index == 0 { first } else { "and " }) + self.definition(definition);
            let is_last = index + 1 == group.definitions.len();
            (doc + (is_local && is_last).then(|| self.line() + "in")).group()
        };
        let gap = if is_local { self.hardline() } else { self.flush_left(self.hardline() + self.hardline()) };
        let comment = group.comment.as_ref().map(|comment| self.verbatim(comment) + self.hardline());
        self.arena.nil() + comment + self.arena.intersperse(group.definitions.iter().enumerate().map(definition), gap)
    }

    fn definition(&self, Definition { pattern, value, attributes }: &Definition) -> Doc<'a> {
        let (head, body) = match (pattern, value) {
            (Pat::Bind(..), Expr::Fun(fun)) if pattern.as_var().is_some() => {
                let result = fun.result.as_ref().map(|result| self.line() + ": " + self.annotation(result));
                (self.pattern(pattern) + self.indented(|| self.params(fun) + result), &fun.body)
            }
            (Pat::Typed(inner, annotation), _) if matches!(**inner, Pat::Bind(..)) && inner.as_var().is_some() => {
                (self.pattern(inner) + " : " + self.annotation(annotation), value)
            }
            _ => (self.pattern(pattern), value),
        };
        let attributes = attributes.iter().map(|attribute| self.line() + self.verbatim(attribute));
        let body = match body {
            Expr::Carried(carried) => self.hanging(|| self.carried_text(carried)),
            _ => self.function_body(body, Place::Free),
        };
        (head + " =").group() + body + self.arena.concat(attributes)
    }

    fn params(&self, fun: &Fun) -> Doc<'a> {
        self.arena.concat(fun.params.iter().map(|param| self.arena.softline() + self.param(param)))
    }

    pub(super) fn function_head(&self, fun: &Fun) -> Doc<'a> {
        let result = fun.result.as_ref().map(|result| self.text(" : (") + self.annotation(result) + ")");
        self.text("fun") + self.indented(|| self.params(fun)) + result + " ->"
    }

    /// What follows `=` or `->`. A `function` stays on that line.
    pub(super) fn function_body(&self, body: &Expr, place: Place) -> Doc<'a> {
        match body {
            Expr::Function(cases) if place == Place::Free => {
                self.text(" function") + self.indented(|| self.cases(cases))
            }
            _ => self.hanging(|| self.expr(body, place)),
        }
    }

    pub(super) fn anonymous(&self, fun: &Fun, place: Place) -> Doc<'a> {
        (self.function_head(fun) + self.function_body(&fun.body, place)).group()
    }

    /// An expression between two keywords.
    pub(super) fn enclosed(&self, before: &'a str, inner: &Expr, after: &'a str) -> Doc<'a> {
        let inner = self.hanging(|| match inner {
            Expr::Tuple(items) if before == "match" => self.components(items),
            Expr::Match(..) | Expr::Try(..) | Expr::If(_) if before != "try" => self.expr(inner, ELEMENT),
            _ => self.expr(inner, Place::Arm),
        });
        (self.text(before) + inner + self.line() + after).group()
    }

    pub(super) fn matching(&self, keyword: &'a str, subject: &Expr, cases: &[Case]) -> Doc<'a> {
        (self.enclosed(keyword, subject, "with") + self.cases(cases)).group()
    }

    pub(super) fn attempt(&self, body: &Expr, cases: &[Case]) -> Doc<'a> {
        let [case] = cases else { return self.matching("try", body, cases) };
        let body = (self.text("try") + self.hanging(|| self.expr(body, Place::Arm))).group();
        (body + self.line() + "with " + self.case(case, Place::Free)).group()
    }

    /// Two short cases may share a line; more get one each.
    pub(super) fn cases(&self, cases: &[Case]) -> Doc<'a> {
        let may_share = cases.len() == 1 || cases.len() == 2 && cases.iter().all(|case| is_short(&case.body, 2));
        let case = |(index, case)| {
            let start = match index {
                0 if may_share => (self.hardline() + "| ").flat_alt(" "),
                _ if may_share => self.line() + "| ",
                _ => self.hardline() + "| ",
            };
            start + self.case(case, if index + 1 == cases.len() { Place::Free } else { Place::Arm })
        };
        self.arena.concat(cases.iter().enumerate().map(case))
    }

    fn case(&self, case: &Case, place: Place) -> Doc<'a> {
        let guard = case.guard.as_ref().map(|guard| self.hanging(|| self.text("when ") + self.expr(guard, ELEMENT)));
        let head = (self.case_pattern(&case.pattern) + guard + " ->").group();
        if place == Place::Free && self.drifts(&case.body) {
            return head + self.hardline() + self.expr(&case.body, place);
        }
        // A last case's own `match` needs no brackets, but would read as more cases.
        let place =
            if matches!(case.body, Expr::Match(..) | Expr::Try(..) | Expr::Carried(_)) { Place::Arm } else { place };
        (head + self.hanging(|| self.expr(&case.body, place))).group()
    }

    fn drifts(&self, branch: &Expr) -> bool {
        self.indents.get() >= DRIFT && matches!(branch, Expr::Block(..) | Expr::Match(..))
    }

    /// A whole chain of `else if`.
    pub(super) fn conditional(&self, mut branch: &If, place: Place) -> Doc<'a> {
        let (mut doc, mut keyword) = (self.arena.nil(), "if");
        loop {
            let head = self.enclosed(keyword, &branch.test, "then");
            if branch.no.is_constructor(DataId::UNIT) {
                // With no `else` to end it, a `let` would take in what follows.
                let place = if matches!(branch.yes, Expr::Block(..)) { Place::Statement } else { Place::Then };
                return (doc + self.branch(head, &branch.yes, place)).group();
            }
            doc += self.branch(head, &branch.yes, Place::Then);
            let Expr::If(next) = &branch.no else { break };
            (doc, keyword, branch) = (doc + self.hardline(), "else if", next);
        }
        (doc + self.line() + self.branch(self.text("else"), &branch.no, place)).group()
    }

    fn branch(&self, head: Doc<'a>, body: &Expr, place: Place) -> Doc<'a> {
        let is_sequence = matches!(body, Expr::Block(statements, _) if matches!(statements[0], Statement::Do(_)));
        let place = match body {
            // A semicolon would end the branch, unless a `let` has come before it.
            _ if is_sequence => None,
            Expr::Block(statements, result) if place == Place::Then => {
                let has_semicolon = statements.iter().any(|statement| matches!(statement, Statement::Do(_)));
                (!has_semicolon && self.fits(result, Place::Then)).then_some(Place::Then)
            }
            _ => self.fits(body, place).then_some(place),
        };
        match place {
            Some(place) if self.drifts(body) && place != Place::Then => head + self.hardline() + self.bare(body, place),
            Some(place) => (head + self.hanging(|| self.bare(body, place))).group(),
            None if matches!(body, Expr::Block(..)) => {
                head + " begin" + self.hanging(|| self.bare(body, Place::Free)) + self.hardline() + "end"
            }
            None => (head + self.hanging(|| self.expr(body, Place::Then))).group(),
        }
    }

    pub(super) fn counting(&self, range: &For) -> Doc<'a> {
        let direction = if range.upward { "to " } else { "downto " };
        let bounds = self.expr(&range.first, ELEMENT) + self.line() + direction + self.expr(&range.last, ELEMENT);
        let head = self.text("for ") + self.pattern(&range.counter) + " = " + self.indented(|| bounds) + " do";
        self.repetition(head.group(), &range.body)
    }

    pub(super) fn repetition(&self, head: Doc<'a>, body: &Expr) -> Doc<'a> {
        (head + self.hanging(|| self.expr(body, Place::Free)) + self.line() + "done").group()
    }
}

/// Whether it is a few names and literals, nested at most this deep, along one path.
pub fn is_short(expr: &Expr, depth: usize) -> bool {
    let parts: Vec<&Expr> = match expr {
        Expr::Name(_) | Expr::Literal(_) => return true,
        Expr::Field(inner, ..) | Expr::Keyword(_, inner) => return is_short(inner, depth),
        Expr::Apply(_, args) => args.iter().map(|(_, arg)| arg).collect(),
        Expr::Construct(_, parts) | Expr::Tuple(parts) => parts.iter().collect(),
        Expr::List(items, tail) => items.iter().take(4).chain(tail.as_deref()).collect(),
        _ => return false,
    };
    let compound = || parts.iter().filter(|part| !is_short(part, 0)).count();
    parts.is_empty()
        || depth > 0 && parts.len() <= 3 && compound() <= 1 && parts.iter().all(|part| is_short(part, depth - 1))
}
