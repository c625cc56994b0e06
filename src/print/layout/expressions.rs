//! Applications, operators and data.

use pretty::DocAllocator;

use super::control::is_short;
use super::literals::literal;
use super::{Doc, Layout, Place};
use crate::ir::{Const, Label};
use crate::print::operators::{Level, is_confusing};
use crate::print::tree::{Expr, Path, Record};

type Args = [(Label, Expr)];

/// The notation for an application, which follows from the name that is applied.
#[derive(Clone, Copy)]
enum Form<'a, 'e> {
    Infix(&'a str, Level, &'e Expr, &'e Expr),
    Prefix(&'a str, &'e Expr),
    Negation(&'a str, &'e Expr),
    /// With its brackets, and the value to store, if any.
    Index([&'a str; 2], &'e Expr, &'e Expr, Option<&'e Expr>),
    Plain,
}

/// An element of a tuple, a list or a record.
pub const ELEMENT: Place = Place::Operand(Level::Or);
pub const ARGUMENT: Place = Place::Operand(Level::Selection);

impl<'a> Layout<'a> {
    pub(super) fn expr(&self, expr: &Expr, place: Place) -> Doc<'a> {
        if self.fits(expr, place) { self.bare(expr, place) } else { self.in_brackets(expr) }
    }

    fn in_brackets(&self, expr: &Expr) -> Doc<'a> {
        match expr {
            // The body of a function is indented already.
            Expr::Fun(_) => self.text("(") + self.bare(expr, Place::Free) + ")",
            _ => self.bracketed("(", self.bare(expr, Place::Free), ")"),
        }
    }

    pub(super) fn fits(&self, expr: &Expr, place: Place) -> bool {
        match (expr, place) {
            (_, Place::Free) => true,
            (_, Place::Operand(level)) => self.level(expr) >= level,
            (Expr::Match(..) | Expr::Try(..) | Expr::Function(_), _) => false,
            (Expr::Carried(carried), _) => !self.has_cases(carried),
            (Expr::Block(..) | Expr::Fun(_), _) => place == Place::Arm,
            (Expr::If(_), _) => place != Place::Then,
            _ => true,
        }
    }

    fn level(&self, expr: &Expr) -> Level {
        match expr {
            Expr::Literal(constant) if is_negative(constant) => Level::Negation,
            Expr::Apply(callee, args) => match self.form(callee, args) {
                Form::Infix(_, level, ..) => level,
                Form::Prefix(..) => Level::Prefix,
                Form::Negation(..) => Level::Negation,
                Form::Index(.., None) => Level::Selection,
                Form::Index(.., Some(_)) => Level::Assignment,
                Form::Plain => Level::Application,
            },
            Expr::Construct(_, fields) if !fields.is_empty() => Level::Application,
            Expr::Keyword(..) => Level::Application,
            Expr::List(_, Some(_)) => Level::Cons,
            Expr::Field(..) => Level::Selection,
            Expr::Assign(..) => Level::Assignment,
            Expr::Fun(_) | Expr::Function(_) | Expr::Match(..) | Expr::Try(..) | Expr::If(_) => Level::Loose,
            Expr::Block(..) | Expr::While(..) | Expr::For(_) => Level::Loose,
            Expr::Carried(carried) if self.has_cases(carried) => Level::Loose,
            Expr::Carried(carried) => self.carried_level(carried).unwrap_or(Level::Atom),
            _ => Level::Atom,
        }
    }

    pub(super) fn bare(&self, expr: &Expr, place: Place) -> Doc<'a> {
        match expr {
            Expr::Name(path) => self.path(path),
            Expr::Literal(constant) => self.text(literal(constant)),
            Expr::Apply(callee, args) => self.application(callee, args),
            Expr::Construct(path, fields) => self.construction(path, fields),
            Expr::Tuple(items) => self.tuple(items),
            Expr::List(items, None) => self.elements("[", items, "]"),
            Expr::List(items, Some(tail)) => {
                let operands = items.iter().chain([&**tail]).map(|item| self.expr(item, Place::Operand(Level::Sum)));
                self.arena.intersperse(operands, self.line() + ":: ").group()
            }
            Expr::Array(items) if items.is_empty() => self.text("[||]"),
            Expr::Array(items) => self.elements("[| ", items, " |]"),
            Expr::Record(record) => self.record(record),
            Expr::Field(record, path, index) => {
                self.selected(record) + "." + self.prefix(path) + self.field_name(path, *index)
            }
            Expr::Assign(field, value) => self.assignment(self.bare(field, ARGUMENT), " <-", value),
            Expr::Keyword(keyword, operand) => {
                (self.text(*keyword) + self.hanging(|| self.expr(operand, ARGUMENT))).group()
            }
            Expr::Typed(inner, annotation) => {
                self.bracketed("(", self.expr(inner, ELEMENT) + " : " + self.annotation(annotation), ")")
            }
            Expr::Carried(carried) => self.carried(carried),
            Expr::Fun(fun) => self.anonymous(fun, place),
            Expr::Function(cases) => (self.text("function") + self.cases(cases)).group(),
            Expr::Match(subject, cases) => self.matching("match", subject, cases),
            Expr::Try(body, cases) => self.attempt(body, cases),
            Expr::If(branch) => self.conditional(branch, place),
            Expr::Block(statements, result) => self.block(statements, result, place),
            Expr::While(test, body) => self.repetition(self.enclosed("while", test, "do"), body),
            Expr::For(range) => self.counting(range),
        }
    }

    /// What stands before a dot. A constructor or a number would take the dot for its own.
    fn selected(&self, expr: &Expr) -> Doc<'a> {
        match expr {
            Expr::Construct(..) | Expr::Literal(Const::Int(_)) => self.in_brackets(expr),
            _ => self.expr(expr, ARGUMENT),
        }
    }

    fn form<'e>(&self, callee: &Expr, args: &'e Args) -> Form<'a, 'e> {
        let positional = args.iter().all(|(label, _)| *label == Label::Positional);
        let Some(name) = self.bare_name(callee).filter(|_| positional) else { return Form::Plain };
        match (name, args) {
            ("~-" | "~-.", [(_, operand)]) if !matches!(operand, Expr::Literal(_)) => {
                Form::Negation(&name[1..], operand)
            }
            (_, [(_, operand)]) if name.starts_with(['!', '~', '?']) && name != "!=" => Form::Prefix(name, operand),
            ("Array.get", [(_, array), (_, index)]) => Form::Index([".(", ")"], array, index, None),
            ("Array.set", [(_, array), (_, index), (_, value)]) => Form::Index([".(", ")"], array, index, Some(value)),
            ("String.get", [(_, string), (_, index)]) => Form::Index([".[", "]"], string, index, None),
            (_, [(_, left), (_, right)]) => {
                Level::of_infix(name).map_or(Form::Plain, |level| Form::Infix(name, level, left, right))
            }
            _ => Form::Plain,
        }
    }

    fn application(&self, callee: &Expr, args: &Args) -> Doc<'a> {
        match self.form(callee, args) {
            Form::Infix(_, Level::Assignment, cell, value) => self.assignment(self.expr(cell, ELEMENT), " :=", value),
            Form::Infix(operator, level, left, right) => self.chain(operator, level, left, right),
            Form::Prefix(operator, operand) => self.text(operator) + self.expr(operand, Place::Operand(Level::Atom)),
            Form::Negation(operator, operand) if self.level(operand) == Level::Atom => {
                self.text(operator) + self.bare(operand, ARGUMENT)
            }
            Form::Negation(operator, operand) => self.text(operator) + self.in_brackets(operand),
            Form::Index([open, close], holder, index, stored) => {
                let element = self.selected(holder) + self.bracketed(open, self.expr(index, ELEMENT), close);
                stored.map_or(element.clone(), |value| self.assignment(element, " <-", value))
            }
            Form::Plain => self.call(callee, args),
        }
    }

    fn assignment(&self, target: Doc<'a>, operator: &'a str, value: &Expr) -> Doc<'a> {
        (target + operator + self.hanging(|| self.expr(value, ELEMENT))).group()
    }

    /// Operators of one level, which break into lines together.
    fn chain<'e>(&self, operator: &'a str, level: Level, left: &'e Expr, right: &'e Expr) -> Doc<'a> {
        let (mut spine, mut links) =
            if level.leans_left() { (left, vec![(operator, right)]) } else { (right, vec![(operator, left)]) };
        while let Expr::Apply(callee, args) = spine
            && let Form::Infix(next_operator, inner, left, right) = self.form(callee, args)
            && inner == level
            && !is_confusing(operator, next_operator)
        {
            let (next, operand) = if level.leans_left() { (left, right) } else { (right, left) };
            links.push((next_operator, operand));
            spine = next;
        }
        let operand = |expr: &Expr| match expr {
            Expr::Apply(callee, args) if matches!(self.form(callee, args), Form::Infix(inner, ..) if is_confusing(operator, inner)) => {
                self.in_brackets(expr)
            }
            _ => self.expr(expr, Place::Operand(level.tighter())),
        };
        let link = |operator| self.line() + operator + " ";
        // The lines of `a && (let ... in b)` start inside its bracket.
        let last = |expr: &Expr| match expr {
            Expr::Block(..) => self.shifted(operand(expr), operator.len() + 1),
            _ => operand(expr),
        };
        if level.leans_left() {
            operand(spine)
                + self.arena.concat(links.into_iter().rev().map(|(operator, next)| link(operator) + operand(next)))
        } else {
            self.arena.concat(links.into_iter().map(|(operator, next)| operand(next) + link(operator))) + last(spine)
        }
        .group()
    }

    fn call(&self, callee: &Expr, args: &Args) -> Doc<'a> {
        let gap = self.gap(args.iter().map(|(_, arg)| arg));
        let arguments =
            |args: &Args| self.indented(|| self.arena.concat(args.iter().map(|arg| gap.clone() + self.argument(arg))));
        let callee = self.selected(callee);
        match args.split_last() {
            // A function at the end opens on the line of the call.
            Some(((Label::Positional, Expr::Fun(fun)), others)) if !others.iter().any(|(_, arg)| is_function(arg)) => {
                let head = self.indented(|| self.line() + "(" + self.function_head(fun));
                ((callee + arguments(others) + head).group() + self.function_body(&fun.body, Place::Free) + ")").group()
            }
            _ => (callee + arguments(args)).group(),
        }
    }

    fn argument(&self, (label, value): &(Label, Expr)) -> Doc<'a> {
        let (sigil, name) = match label {
            Label::Positional => return self.expr(value, ARGUMENT),
            Label::Named(name) => ("~", name),
            Label::Optional(name) => ("?", name),
        };
        let label = self.text(format!("{sigil}{name}"));
        if self.bare_name(value) == Some(name) { label } else { label + ":" + self.expr(value, ARGUMENT) }
    }

    fn construction(&self, path: &Path, fields: &[Expr]) -> Doc<'a> {
        match fields {
            [] => self.path(path),
            [field] => (self.path(path) + self.hanging(|| self.expr(field, ARGUMENT))).group(),
            _ => (self.path(path) + self.hanging(|| self.tuple(fields))).group(),
        }
    }

    fn tuple(&self, items: &[Expr]) -> Doc<'a> {
        self.bracketed("(", self.components(items), ")")
    }

    pub(super) fn components(&self, items: &[Expr]) -> Doc<'a> {
        self.separated(items.iter().map(|item| self.expr(item, ELEMENT)), ",").group()
    }

    /// Short things fill their lines; others get one each.
    fn gap<'e>(&self, items: impl IntoIterator<Item = &'e Expr>) -> Doc<'a> {
        if items.into_iter().all(|item| is_short(item, 1)) { self.arena.softline() } else { self.line() }
    }

    fn elements<'e>(&self, open: &'a str, items: impl IntoIterator<Item = &'e Expr> + Copy, close: &'a str) -> Doc<'a> {
        let gap = self.gap(items);
        let items = items.into_iter().map(|item| self.expr(item, ELEMENT));
        self.bracketed(open, self.arena.intersperse(items, self.text(";") + gap), close)
    }

    fn record(&self, Record { path, base, fields }: &Record) -> Doc<'a> {
        let field = |(position, (index, value)): (usize, &(usize, Expr))| {
            let name = self.field_name(path, *index);
            let label = if position == 0 { self.prefix(path) + name } else { self.text(name) };
            if self.bare_name(value) == Some(name) { label } else { self.assignment(label, " =", value) }
        };
        let base = base.as_ref().map(|base| self.expr(base, ARGUMENT) + " with" + self.line());
        self.bracketed("{ ", self.arena.nil() + base + self.separated(fields.iter().enumerate().map(field), ";"), " }")
    }
}

pub fn is_negative(constant: &Const) -> bool {
    match *constant {
        Const::Int(value) | Const::Int64(value) | Const::Nativeint(value) => value < 0,
        Const::Int32(value) => value < 0,
        Const::Float(bits) => f64::from_bits(bits).is_sign_negative(),
        _ => false,
    }
}

fn is_function(expr: &Expr) -> bool {
    matches!(expr, Expr::Fun(_) | Expr::Function(_))
}
