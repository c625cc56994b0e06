//! Patterns, from the operators that join them down to the simple ones that can be a parameter.

use chumsky::pratt::{infix, left, postfix, right};

use super::attributes::{attribute, extension, keyword};
use super::kit::*;
use super::names::*;
use super::types::{package_type, type_expr};
use crate::source::Span;
use crate::syntax::ast::{Ident, Literal, Path, Pattern, PatternKind, Type};
use crate::syntax::token::{Kind, Kind::*};

rules! {
    pub pattern: Pattern = predict(|next| match next {
        [Lower | Underscore, following, ..] if following.ends_phrase() || *following == Equal => Some(simple_pattern()),
        _ => Some(compound_pattern()),
    });

    compound_pattern: Pattern = applied_pattern()
        .pratt((
            postfix(1, after(As, value_name()).link(), |aliased, name, matched| {
                at(PatternKind::Alias(Box::new(aliased), name), span_of(matched))
            }),
            infix(left(2), infix_token(&[Bar]), |first, _, last, matched| at(either(first, last), span_of(matched))),
            infix(left(3), infix_token(&[Comma]), |first, _, last, matched| at(tuple(first, last), span_of(matched))),
            infix(right(4), infix_token(&[Cons]).link(), |head, cons: Ident, tail, matched| {
                let pair = at(PatternKind::Tuple(vec![head, tail]), span_of(matched));
                at(PatternKind::Construct(cons.into(), Some(Box::new(pair))), span_of(matched))
            }),
            postfix(5, attribute(), |pattern, _, _| pattern),
        ))
        .nested();

    applied_pattern: Pattern = choice((
        predict(|next| match next {
            [Exception | Lazy, ..] => Some(keyword_pattern()),
            [Backquote, ..] => Some(applied_tag()),
            [Lower, Upper | LParen | Lower | Underscore, ..] => Some(effect_pattern()),
            _ if starts_constructor_name(past_qualifiers(next)) => Some(applied_constructor()),
            _ => None,
        })
        .node(at),
        simple_pattern(),
    ));

    keyword_pattern: PatternKind = choice((
        keyword(Exception).then(applied_pattern().nested().map(Box::new).map(PatternKind::Exception)),
        keyword(Lazy).then(simple_pattern().map(Box::new).map(PatternKind::Lazy)),
    ))
    .map(|(decoration, kind)| if decoration.is_extension { PatternKind::Extension } else { kind });

    /// `effect` is no keyword before OCaml 5.3, but nothing else puts a pattern right after a name.
    effect_pattern: PatternKind = custom(effect_word)
        .ignore_then(applied_pattern().nested())
        .then(after(Comma, simple_pattern()))
        .map(|(operation, continuation)| PatternKind::Effect(Box::new(operation), Box::new(continuation)));

    applied_tag: PatternKind =
        tag().then(argument().or_not()).map(|(tag, argument)| PatternKind::Variant(tag, argument));

    applied_constructor: PatternKind = constructor_path()
        .then(choice((existential(), argument())).or_not())
        .map(|(path, argument)| PatternKind::Construct(path, argument));

    argument: Box<Pattern> = applied_pattern().nested().map(Box::new);

    existential: Box<Pattern> = abstract_types()
        .then(simple_pattern())
        .node(|(names, inner), span| Box::new(at(PatternKind::Existential(names, Box::new(inner)), span)));

    /// `(type a b)`
    pub abstract_types: Vec<Ident> =
        ahead!([LParen, Kind::Type]).ignore_then(after(Kind::Type, lower().some()).between(LParen, RParen));

    pub simple_pattern: Pattern = predict(|next| match next {
        [Lower, ..] => Some(variable()),
        [Underscore, ..] => Some(wildcard()),
        [Number | Char | Text | Minus | Plus, ..] => Some(constant()),
        _ if starts_constructor_name(past_qualifiers(next)) => Some(bare_constructor()),
        [Upper, ..] => Some(local_open()),
        [LParen, ..] if starts_operator_name(next) => Some(operator()),
        [LParen, Module, ..] => Some(unpack()),
        [LParen, ..] => Some(bracketed()),
        [LBracket | LArray, ..] => Some(collection()),
        [LBrace, ..] => Some(record()),
        [Backquote | Hash | LExtension | QuotedExtension, ..] => Some(tag_or_extension()),
        _ => None,
    })
    .node(at)
    .called("a pattern");

    variable: PatternKind = ident(&[Lower]).map(PatternKind::Var);
    operator: PatternKind = value_name().map(PatternKind::Var);
    wildcard: PatternKind = token(Underscore).map(|_| PatternKind::Any);
    bare_constructor: PatternKind = constructor_path().map(|path| PatternKind::Construct(path, None));
    bracketed: PatternKind = annotated_pattern().between(LParen, RParen).map(|inner| inner.kind);

    /// `p` or `p : t`
    pub annotated_pattern: Pattern = pattern().then(after(Colon, type_expr()).or_not()).node(constrain);

    constant: PatternKind = choice((
        ahead!([Char, DotDot]).ignore_then(character()).then(after(DotDot, character()))
            .map(|(first, last)| PatternKind::Range(first, last)),
        after(Minus, literal(&[Number])).map(|number| PatternKind::Literal(number.negated())),
        after(Plus, literal(&[Number])).map(PatternKind::Literal),
        literal(&[Number, Char, Text]).map(PatternKind::Literal),
    ));

    character: u8 = literal(&[Char]).map(|literal| if let Literal::Char(byte) = literal { byte } else { 0 });

    local_open: PatternKind = opened_module()
        .then(ahead!([LParen | LBracket | LArray | LBrace]).called("a constructor").ignore_then(simple_pattern()))
        .map(|(module, inner)| PatternKind::Open(module, Box::new(inner)));

    unpack: PatternKind = keyword(Module)
        .ignore_then(module_name())
        .then(after(Colon, package_type().map(Box::new)).or_not())
        .between(LParen, RParen)
        .map(|(name, signature)| PatternKind::Unpack(name, signature));

    collection: PatternKind = choice((
        pattern().elements().between(LBracket, RBracket).map(PatternKind::List),
        pattern().elements().or_not().between(LArray, RArray).map(|all| PatternKind::Array(all.unwrap_or_default())),
    ));

    record: PatternKind = field()
        .elements()
        .then_ignore(after(Underscore, flag(Semi)).or_not())
        .between(LBrace, RBrace)
        .map(PatternKind::Record);

    field: (Path, Pattern) = group((field_path(), after(Colon, type_expr()).or_not(), after(Equal, pattern()).or_not()))
        .map(|(path, annotation, value)| {
            let value = value.unwrap_or_else(|| variable_pattern(Ident { name: path.name.clone(), span: path.span }));
            let span = value.span;
            (path, constrain((value, annotation), span))
        });

    tag_or_extension: PatternKind = choice((
        tag().map(|tag| PatternKind::Variant(tag, None)),
        after(Hash, extended_path()).map(PatternKind::Tags),
        extension().map(|()| PatternKind::Extension),
    ));
}

fn at(kind: PatternKind, span: Span) -> Pattern {
    Pattern { kind, span }
}

pub fn variable_pattern(name: Ident) -> Pattern {
    Pattern { span: name.span, kind: PatternKind::Var(name) }
}

pub fn constrain((pattern, annotation): (Pattern, Option<Type>), span: Span) -> Pattern {
    match annotation {
        Some(ty) => at(PatternKind::Constraint(Box::new(pattern), Box::new(ty)), span),
        None => pattern,
    }
}

fn either(first: Pattern, last: Pattern) -> PatternKind {
    let mut all = match first.kind {
        PatternKind::Or(all) => all,
        _ => vec![first],
    };
    all.push(last);
    PatternKind::Or(all)
}

/// Extends `first` if it is a tuple with no brackets of its own.
fn tuple(first: Pattern, last: Pattern) -> PatternKind {
    let mut all = match first.kind {
        PatternKind::Tuple(all) if all[0].span.start == first.span.start => all,
        _ => vec![first],
    };
    all.push(last);
    PatternKind::Tuple(all)
}

fn effect_word(input: &mut Input<'_, '_>) -> Result<usize, EmptyErr> {
    let at = position(input);
    if &**input.state().tokens.name(at) == "effect" { take(input, &[Lower]) } else { Err(EmptyErr::default()) }
}
