//! Names and paths.

use super::kit::*;
use crate::source::Span;
use crate::syntax::ast::{Ident, Name, Path};
use crate::syntax::token::{Kind, Kind::*};

rules! {
    pub lower: Ident = ident(&[Lower]);
    pub upper: Ident = ident(&[Upper]);
    pub any_name: Ident = ident(&[Lower, Upper]);
    pub module_name: Ident = ident(&[Upper, Underscore]);
    pub type_variable: Name = after(Quote, any_name()).map(|variable| variable.name);
    pub tag: Name = after(Backquote, any_name()).map(|tag| tag.name);

    pub value_name: Ident = choice((when(starts_operator_name).ignore_then(operator_name()), lower()));

    operator_name: Ident = choice((index_operator(), custom(operator_token)))
        .between(LParen, RParen)
        .node(|name, span| Ident { name, span });

    /// `.%()`, `.%[;..]<-` and the like.
    index_operator: Name = ident(&[DotOperator, LParen, LBracket, LBrace, Semi, DotDot])
        .some()
        .then(ident(&[RParen, RBracket, RBrace]))
        .then(ident(&[LeftArrow]).or_not())
        .map(|((opening, closing), arrow)| spell(opening.into_iter().chain([closing]).chain(arrow)));

    pub constructor_name: Ident = predict(|next| match next {
        [Upper | True | False, ..] => Some(constructor_word()),
        [LParen, RParen, ..] | [LBracket, RBracket, ..] => Some(empty_brackets()),
        [LParen, Cons, ..] => Some(operator_name()),
        _ => None,
    })
    .called("a constructor");

    constructor_word: Ident = ident(&[Upper, True, False]);

    empty_brackets: Ident = ident(&[LParen, LBracket])
        .then(ident(&[RParen, RBracket]))
        .node(|(opening, closing), span| Ident { name: spell([opening, closing]), span });

    /// `A.B.`, or nothing.
    pub qualifiers: Vec<Name> =
        ahead!([Upper, Dot]).ignore_then(upper()).then_ignore(token(Dot)).map(|module| module.name).many();

    /// `A.B.` before a bracket.
    pub opened_module: Path = ahead!([Upper, Dot]).ignore_then(qualifiers()).node(|mut modules, span| {
        Path { name: modules.pop().unwrap_or_default(), modules, span: Span { end: span.end - 1, ..span } }
    });

    pub value_path: Path = qualifiers().then(value_name()).node(path);
    pub field_path: Path = qualifiers().then(lower()).node(path);
    pub module_path: Path = qualifiers().then(upper()).node(path);
    pub constructor_path: Path = qualifiers().then(constructor_name()).node(path);

    /// The path of a type, a module type or a class, which may apply functors.
    pub extended_path: Path = choice((
        lower().map(Path::from),
        applied_module().then(after(Dot, extended_path().nested()).or_not()).node(|(first, rest), span| match rest {
            Some(rest) => Path { modules: prepend((first, rest.modules)), name: rest.name, span },
            None => Path { modules: Vec::new(), name: first, span },
        }),
    ))
    .called("a name");

    applied_module: Name = upper()
        .map(|module| module.name)
        .foldl(extended_path().nested().between(LParen, RParen).link().repeated(), |functor, argument| {
            format!("{functor}({argument})").into()
        });
}

fn path((modules, last): (Vec<Name>, Ident), span: Span) -> Path {
    Path { modules, name: last.name, span }
}

fn spell(parts: impl IntoIterator<Item = Ident>) -> Name {
    parts.into_iter().fold(String::new(), |text, part| text + &part.name).into()
}

/// Reads any token: the rules have looked ahead, and know it to be an operator.
fn operator_token(input: &mut Input<'_, '_>) -> Result<Name, EmptyErr> {
    let next = *upcoming(input).first().ok_or(EmptyErr::default())?;
    take(input, &[next]).map(|index| input.state().tokens.name(index).clone())
}

pub fn starts_operator_name(next: &[Kind]) -> bool {
    match next {
        [LParen, DotOperator, ..] => true,
        [LParen, operator, RParen, ..] => operator.is_operator(),
        _ => false,
    }
}

pub fn starts_constructor_name(next: &[Kind]) -> bool {
    matches!(next, [Upper | True | False, ..] | [LParen, RParen | Cons, ..] | [LBracket, RBracket, ..])
}

/// The tokens after any `A.B.`
pub fn past_qualifiers(mut next: &[Kind]) -> &[Kind] {
    while let [Upper, Dot, rest @ ..] = next {
        next = rest;
    }
    next
}
