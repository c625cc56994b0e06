//! Operators, applications, and the expressions that start with a keyword.

use chumsky::pratt::{Associativity, infix, left, postfix, prefix, right};

use super::attributes::{Decoration, attribute, keyword};
use super::bindings::{parameter, scoped, sequence};
use super::classes::object_body;
use super::kit::*;
use super::names::lower;
use super::operands::{constant, name, simple_expression, starts_simple_expression};
use super::patterns::pattern;
use super::types::{applied_type, type_expr};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Argument, Attribute, Case, Expr, ExprKind, Ident, Label, Literal, Type};
use crate::syntax::token::{Kind, Kind::*};

/// `: own`, `:> coerced`, both or neither.
pub struct Annotation {
    pub own: Option<Type>,
    pub coerced: Option<Type>,
}

rules! {
    /// An expression without a `;` at its top. Most are one token, which need not try each operator.
    pub expression: Expr = predict(|next| match next {
        [Lower, following, ..] if following.ends_phrase() => Some(name()),
        [Number | Char | Text, following, ..] if following.ends_phrase() => Some(constant()),
        _ => Some(operations()),
    });

    /// The operators are listed from the loosest to the tightest.
    operations: Expr = operand()
        .pratt((
            binary(right(1), &[Assign]),
            infix(left(2), infix_token(&[Comma]), |first, _, last, matched| {
                Expr::new(tuple(first, last), span_of(matched))
            }),
            binary(right(3), &[Disjunction]),
            binary(right(4), &[Conjunction, Ampersand]),
            binary(left(5), &[Comparison, Equal, Less, Greater]),
            binary(right(6), &[Concatenation]),
            postfix(7, attribute(), |mut marked: Expr, attribute: Attribute, _| {
                marked.attributes.push(attribute);
                marked
            }),
            binary(right(8), &[Cons]),
            binary(left(9), &[Additive, Plus, PlusDot, Minus, MinusDot, PlusEqual]),
            binary(left(10), &[Multiplicative, Star, Percent]),
            binary(right(11), &[Power]),
            prefix(12, ident(&[Minus, MinusDot, Plus, PlusDot]).link(), |sign, operand, matched| {
                Expr::new(signed(sign, operand), span_of(matched))
            }),
        ))
        .nested();

    /// One that starts with a keyword extends as far to the right as it can.
    operand: Expr = predict(|next| match next {
        [Let | StrictLet | LetOperator | Percent, ..] => Some(scoped()),
        [Lower, following, ..] if following.ends_operand() => Some(name()),
        [Number, following, ..] if following.ends_operand() => Some(constant()),
        [If, ..] => Some(conditional()),
        [Match | Try, ..] => Some(matching()),
        [Fun | Function, ..] => Some(function()),
        [While | For, ..] => Some(iteration()),
        [Assert | Lazy | Object, ..] => Some(keyword_application()),
        _ => starts_simple_expression(next).then(application),
    })
    .called("an expression");

    conditional: Expr = keyword(If)
        .then(
            group((sequence(), after(Then, expression()), after(Else, expression().map(Box::new)).or_not()))
                .map(|(test, yes, no)| ExprKind::If(Box::new(test), Box::new(yes), no)),
        )
        .node(decorate);

    matching: Expr = choice((
        keyword(Match).then(with_cases().map(|(subject, cases)| ExprKind::Match(subject, cases))),
        keyword(Try).then(with_cases().map(|(body, cases)| ExprKind::Try(body, cases))),
    ))
    .node(decorate);

    with_cases: (Box<Expr>, Vec<Case>) = sequence().map(Box::new).then(after(With, cases()));
    cases: Vec<Case> = flag(Bar).ignore_then(case().list(Bar));

    case: Case = group((pattern(), after(When, sequence()).or_not(), after(Arrow, choice((refutation(), sequence())))))
        .map(|(pattern, guard, body)| Case { pattern, guard, body });

    refutation: Expr = token(Dot).map(|span| Expr::new(ExprKind::Unreachable, span));

    function: Expr = choice((
        keyword(Function).then(cases().map(ExprKind::Function)),
        keyword(Fun).then(abstraction()),
    ))
    .node(decorate);

    abstraction: ExprKind = group((parameter().some(), after(Colon, applied_type()).or_not(), after(Arrow, sequence())))
        .map(|(parameters, result, body)| ExprKind::Fun(Box::new(ast::Function { parameters, result, body })));

    iteration: Expr = choice((keyword(While).then(while_loop()), keyword(For).then(for_loop()))).node(decorate);

    while_loop: ExprKind = sequence()
        .then(sequence().between(Do, Done))
        .map(|(test, body)| ExprKind::While(Box::new(test), Box::new(body)));

    for_loop: ExprKind = group((
        pattern(),
        after(Equal, sequence()),
        choice((token(To).to(false), token(Downto).to(true))).called("`to` or `downto`"),
        sequence(),
        sequence().between(Do, Done),
    ))
    .map(|(index, first, downwards, last, body)| {
        ExprKind::For(Box::new(ast::For { index, first, last, downwards, body }))
    });

    keyword_application: Expr = choice((
        keyword(Assert).then(simple_expression().map(Box::new).map(ExprKind::Assert)),
        keyword(Lazy).then(simple_expression().map(Box::new).map(ExprKind::Lazy)),
        keyword(Object).then(object_body().map(|()| ExprKind::Object)),
    ))
    .node(decorate);

    application: Expr = group((simple_expression(), argument().many(), after(LeftArrow, expression()).or_not()))
        .map_with(|(head, arguments, assigned), matched| {
            let span = span_of(matched);
            let result = match assigned {
                None if arguments.is_empty() => return head,
                None => apply(head, arguments, matched.slice()[0]),
                Some(value) if arguments.is_empty() => assign(head, value),
                Some(_) => Err(not_assignable(span)),
            };
            let kind = result.unwrap_or_else(|mistake| {
                complain(matched, mistake);
                ExprKind::Unreachable
            });
            Expr::new(kind, span)
        });

    pub argument: Argument = predict(|next| match next {
        [Tilde | Question | NamedLabel | OptionalLabel, ..] => Some(labelled_argument()),
        _ => starts_simple_expression(next).then(plain_argument),
    });

    plain_argument: Argument = simple_expression().map(unlabelled);

    labelled_argument: Argument = choice((
        ident(&[NamedLabel]).map(|label| Label::Named(label.name)).then(simple_expression()),
        ident(&[OptionalLabel]).map(|label| Label::Optional(label.name)).then(simple_expression()),
        after(Tilde, pun()).map(|(name, value)| (Label::Named(name.name), value)),
        after(Question, pun()).map(|(name, value)| (Label::Optional(name.name), value)),
    ))
    .map(|(label, value)| Argument { label, value });

    pun: (Ident, Expr) = choice((
        lower().then(annotation()).between(LParen, RParen)
            .node(|(name, annotation), span| (name.clone(), annotation.apply(variable(name), span))),
        lower().map(|name| (name.clone(), variable(name))),
    ));

    pub annotation: Annotation = after(Colon, type_expr())
        .or_not()
        .then(after(Coerce, type_expr()).or_not())
        .map(|(own, coerced)| Annotation { own, coerced });
}

fn binary<'a>(
    associativity: Associativity,
    kinds: &'static [Kind],
) -> impl chumsky::pratt::Operator<'a, &'a [Kind], Expr, Extra<'a>> + Copy {
    infix(associativity, infix_token(kinds).link(), |first, operator: Ident, second, matched: &mut Matched<'a, '_>| {
        let span = span_of(matched);
        if &*operator.name != "::" {
            return Expr::new(operation(operator, [first, second]), span);
        }
        let pair = Expr::new(ExprKind::Tuple(vec![first, second]), span);
        Expr::new(ExprKind::Construct(operator.into(), Some(Box::new(pair))), span)
    })
}

pub fn operation<const N: usize>(operator: Ident, operands: [Expr; N]) -> ExprKind {
    ExprKind::Apply(Box::new(variable(operator)), operands.map(unlabelled).into())
}

pub fn variable(name: Ident) -> Expr {
    let span = name.span;
    Expr::new(ExprKind::Var(name.into()), span)
}

fn unlabelled(value: Expr) -> Argument {
    Argument { label: Label::None, value }
}

pub fn decorate((decoration, kind): (Decoration, ExprKind), span: Span) -> Expr {
    let kind = if decoration.is_extension { ExprKind::Extension } else { kind };
    Expr { kind, span, attributes: decoration.attributes }
}

/// Extends `first` if it is a tuple with no brackets of its own.
fn tuple(first: Expr, last: Expr) -> ExprKind {
    let mut all = match first.kind {
        ExprKind::Tuple(all) if all[0].span.start == first.span.start => all,
        _ => vec![first],
    };
    all.push(last);
    ExprKind::Tuple(all)
}

fn signed(sign: Ident, operand: Expr) -> ExprKind {
    let is_part_of_number = match &operand.kind {
        ExprKind::Literal(Literal::Float(_)) => true,
        ExprKind::Literal(Literal::Char(_) | Literal::String(_)) => false,
        ExprKind::Literal(_) => !sign.name.ends_with('.'),
        _ => false,
    };
    match operand.kind {
        ExprKind::Literal(number) if is_part_of_number => {
            ExprKind::Literal(if sign.name.starts_with('-') { number.negated() } else { number })
        }
        _ => operation(Ident { name: format!("~{}", sign.name).into(), span: sign.span }, [operand]),
    }
}

/// A constructor or a tag takes its argument itself, unless it stands in brackets.
fn apply(head: Expr, mut arguments: Vec<Argument>, first_token: Kind) -> Result<ExprKind, Diagnostic> {
    let mut only_argument = || match (arguments.pop(), arguments.is_empty()) {
        (Some(Argument { label: Label::None, value, .. }), true) => Ok(Some(Box::new(value))),
        _ => Err(Diagnostic::error(head.span, "a constructor takes one argument, without a label")
            .hint("put several in a tuple, as in `Node (left, right)`, and a call in brackets, as in `Some (f x)`")),
    };
    match head.kind {
        ExprKind::Construct(path, None) if path.span == head.span => Ok(ExprKind::Construct(path, only_argument()?)),
        ExprKind::Variant(tag, None) if first_token == Backquote => Ok(ExprKind::Variant(tag, only_argument()?)),
        _ => Ok(ExprKind::Apply(Box::new(head), arguments)),
    }
}

fn assign(target: Expr, value: Expr) -> Result<ExprKind, Diagnostic> {
    match target.kind {
        ExprKind::Field(record, field) => Ok(ExprKind::SetField(record, field, Box::new(value))),
        ExprKind::Index(index) => Ok(ExprKind::Index(Box::new(ast::Index { value: Some(value), ..*index }))),
        ExprKind::Var(_) => Ok(ExprKind::Object),
        _ => Err(not_assignable(target.span)),
    }
}

fn not_assignable(span: Span) -> Diagnostic {
    Diagnostic::error(span, "only a field or an element can be set with `<-`").hint("a `ref` is set with `:=`")
}

impl Annotation {
    /// The annotated expression, which with its annotation covers `span`.
    pub fn apply(self, inner: Expr, span: Span) -> Expr {
        let kind = match (self.own.map(Box::new), self.coerced) {
            (None, None) => return Expr { span, ..inner },
            (Some(own), None) => ExprKind::Constraint(Box::new(inner), own),
            (own, Some(coerced)) => ExprKind::Coerce(Box::new(inner), own, Box::new(coerced)),
        };
        Expr::new(kind, span)
    }

    /// For an annotation that is written apart from its expression.
    pub fn apply_in_place(self, inner: Expr) -> Expr {
        let span = inner.span;
        self.apply(inner, span)
    }
}
