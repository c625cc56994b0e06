//! The grammar, and its errors in words.

use chumsky::error::RichPattern;
use chumsky::input::MappedInput;
use chumsky::pratt::{infix, left, prefix};
use chumsky::prelude::*;

use super::ast::{Cell, Expr, Ident, Procedure, Simple, Statement};
use super::lexer::{Token, span};
use crate::ir::int63;
use crate::procedures::expr::{Op, PREFIX_PRECEDENCE};
use crate::procedures::graph::Passing;
use crate::source::{Diagnostic, Source, Span, readable};

type Spanned<'a> = (Token<'a>, SimpleSpan);
type Tokens<'a> = MappedInput<'a, Token<'a>, SimpleSpan, &'a [Spanned<'a>]>;
type Extra<'a> = extra::Err<Rich<'a, Token<'a>>>;
type Rule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra<'a>>;

pub fn parse<'a>(tokens: &'a [Spanned<'a>], source: &Source) -> Result<Vec<Procedure<'a>>, Diagnostic> {
    let end = tokens.last().map_or(0, |(_, span)| span.end);
    let parsed = procedure().repeated().collect().parse(tokens.split_token_span((end..end).into()));
    parsed.into_result().map_err(|errors| explain(&errors[0], tokens, source))
}

fn fixed<'a>(text: &'static str) -> impl Parser<'a, Tokens<'a>, (), Extra<'a>> + Copy {
    just(Token::Fixed(text)).ignored()
}

fn ident<'a>() -> impl Parser<'a, Tokens<'a>, Ident<'a>, Extra<'a>> + Clone {
    select! { Token::Name(text) = extra => Ident { text, span: span(extra.span()) } }.labelled("a name")
}

fn located<'a, T: 'a>(rule: impl Parser<'a, Tokens<'a>, T, Extra<'a>> + 'a) -> Rule<'a, (T, Span)> {
    rule.map_with(|value, extra| (value, span(extra.span()))).boxed()
}

fn parenthesized<'a, T: 'a>(rule: impl Parser<'a, Tokens<'a>, T, Extra<'a>> + 'a) -> Rule<'a, T> {
    rule.delimited_by(fixed("("), fixed(")")).boxed()
}

fn procedure<'a>() -> Rule<'a, Procedure<'a>> {
    let passing = choice((fixed("res").to(Passing::Result), fixed("val").or_not().to(Passing::Value)));
    let params = parenthesized(passing.then(ident()).separated_by(fixed(",")).collect());
    ident()
        .labelled("a procedure")
        .then(params)
        .then(fixed("{").ignore_then(statement().repeated().collect()))
        .then(located(fixed("}")))
        .map(|(((name, params), body), ((), end))| Procedure { name, params, body, end })
        .boxed()
}

fn statement<'a>() -> Rule<'a, Statement<'a>> {
    let expr = expression();
    let headed = |keyword| located(fixed(keyword).ignore_then(parenthesized(expr.clone())));
    let (after_if, after_while) = (headed("if"), headed("while"));
    let step = located(ident().then_ignore(arrow()).then(expr.clone()))
        .map(|((var, value), span)| Statement::Simple(Simple::Assign(var.text, value), span));
    let for_header = step.clone().then(located(expr.clone()).delimited_by(fixed(";"), fixed(";"))).then(step);
    recursive(|statement| {
        let inner = statement.clone().map(Box::new);
        choice((
            ident().then_ignore(fixed(":")).then(inner.clone()).map(|(label, inner)| Statement::Labelled(label, inner)),
            located(simple(expr.clone()).then_ignore(fixed(";"))).map(|(simple, span)| Statement::Simple(simple, span)),
            statement.clone().repeated().collect().delimited_by(fixed("{"), fixed("}")).map(Statement::Block),
            after_if
                .then(inner.clone())
                .then(fixed("else").ignore_then(inner.clone()).or_not())
                .map(|((test, yes), no)| Statement::If(test, yes, no)),
            after_while.clone().then(inner.clone()).map(|(test, body)| Statement::While(test, body)),
            fixed("do")
                .ignore_then(inner)
                .then(after_while)
                .then_ignore(fixed(";"))
                .map(|(body, test)| Statement::DoWhile(body, test)),
            fixed("for").ignore_then(parenthesized(for_header)).then(statement).map(|(((first, test), step), body)| {
                Statement::Block(vec![first, Statement::While(test, Box::new(Statement::Block(vec![body, step])))])
            }),
        ))
        .labelled("a statement")
        .boxed()
    })
    .boxed()
}

fn arrow<'a>() -> impl Parser<'a, Tokens<'a>, (), Extra<'a>> + Clone {
    fixed("<-").then_ignore(fixed("-")).or(fixed("=")).labelled("`<-`")
}

fn simple<'a>(expr: Rule<'a, Expr<'a>>) -> Rule<'a, Simple<'a>> {
    let assigned = ident().then_ignore(arrow()).map(|var| var.text);
    let arguments = parenthesized(located(expr.clone()).separated_by(fixed(",")).collect());
    choice((
        assigned.clone().then(expr.clone()).map(|(var, value)| Simple::Assign(var, value)),
        assigned.clone().then_ignore(fixed("read")).then_ignore(parenthesized(empty())).map(Simple::Read),
        assigned.then_ignore(fixed("new")).then(parenthesized(expr.clone())).map(|(var, size)| Simple::New(var, size)),
        cell(expr.clone()).then_ignore(arrow()).then(expr.clone()).map(|(cell, value)| Simple::Store(cell, value)),
        ident().then(arguments).map(|(name, args)| Simple::Call(name, args)),
        fixed("print").ignore_then(parenthesized(expr)).map(Simple::Print),
        fixed("goto").ignore_then(ident()).map(Simple::Goto),
        fixed("return").to(Simple::Return),
        empty().to(Simple::Empty),
    ))
    .boxed()
}

fn cell<'a>(index: Rule<'a, Expr<'a>>) -> Rule<'a, Cell<'a>> {
    let block = ident().map(|block| Some(block.text)).or(fixed("M").to(None));
    block.then(index.delimited_by(fixed("["), fixed("]"))).boxed()
}

fn expression<'a>() -> Rule<'a, Expr<'a>> {
    let level = |ops: &'static [Op]| {
        let operator = any().filter_map(move |token| match token {
            Token::Fixed("<-") => ops.iter().copied().find(|&op| op == Op::Less),
            _ => ops.iter().copied().find(|op| token == Token::Fixed(op.symbol())),
        });
        infix(left(ops[0].precedence()), operator.labelled("an operator"), |left, op, right, _| {
            Expr::Binary(op, Box::new(left), Box::new(right))
        })
    };
    recursive(|expr| {
        let operand = choice((
            select! { Token::Number(value) => Expr::Int(value) },
            cell(expr.clone().boxed()).map(|cell| Expr::Load(Box::new(cell))),
            ident().map(|var| Expr::Var(var.text)),
            parenthesized(expr),
        ));
        let operators = (
            prefix(PREFIX_PRECEDENCE, fixed("-").labelled("an expression"), |(), operand, _| negative(operand)),
            prefix(PREFIX_PRECEDENCE, fixed("!").labelled("an expression"), |(), operand, _| {
                Expr::Not(Box::new(operand))
            }),
            level(&[Op::Multiply, Op::Divide, Op::Remainder]),
            level(&[Op::Add, Op::Subtract]),
            level(&[Op::Less, Op::AtMost, Op::Greater, Op::AtLeast]),
            level(&[Op::Equal, Op::Unequal]),
            level(&[Op::And]),
            level(&[Op::Or]),
        );
        operand.labelled("an expression").pratt(operators).boxed()
    })
    .boxed()
}

fn negative(operand: Expr) -> Expr {
    match operand {
        Expr::Int(value) => Expr::Int(int63::wrap(-value)),
        _ => Expr::Binary(Op::Subtract, Box::new(Expr::Int(0)), Box::new(operand)),
    }
}

fn explain(error: &Rich<Token>, tokens: &[Spanned], source: &Source) -> Diagnostic {
    let mut expected: Vec<String> = error.expected().filter_map(describe).collect();
    expected.sort();
    expected.dedup();
    if expected.iter().any(|what| what == "an operator") {
        expected.retain(|what| what != "`[`");
    }
    let at = tokens.partition_point(|(_, span)| span.start < error.span().start);
    let before = at.checked_sub(1).map(|index| (tokens[index].0, span(tokens[index].1)));
    let Some(&(found, range)) = tokens.get(at).filter(|_| error.found().is_some()) else {
        let last = tokens.last().map_or(Span::NONE, |(_, range)| span(*range));
        return Diagnostic::error(last, format!("expected {} before the end of the file", expected.join(" or ")));
    };
    let written = readable(source.slice(span(range)));
    let diagnostic =
        Diagnostic::error(span(range), format!("expected {} before `{written:.40}`", expected.join(" or ")));
    let may_end = expected.iter().any(|what| what == "`;`");
    match (before, found) {
        (Some((Token::Name(_), _)), Token::Fixed("(")) => {
            diagnostic.hint("a call is a statement; its results come back through `res` parameters")
        }
        (_, Token::Fixed("=")) if expected.iter().any(|what| what == "an operator") => {
            diagnostic.hint("compare with `==`")
        }
        (_, Token::Fixed("read" | "new")) => diagnostic.hint("`read()` and `new(n)` stand alone after `variable <-`"),
        (Some((_, last)), _) if may_end => diagnostic.label(last, "a `;` may be missing after this"),
        _ => diagnostic,
    }
}

fn describe(pattern: &RichPattern<Token>) -> Option<String> {
    match pattern {
        RichPattern::Token(token) => {
            if let Token::Fixed(text) = **token {
                Some(format!("`{text}`"))
            } else {
                None
            }
        }
        RichPattern::Label(label) => Some(label.to_string()),
        _ => None,
    }
}
