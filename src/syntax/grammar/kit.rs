//! The few parsers that the rules are made of.

use chumsky::extra::{Full, SimpleState};
use chumsky::input::{InputRef, MapExtra};
pub use chumsky::prelude::{EmptyErr, IterParser, Parser, choice, custom, empty, group};
use chumsky::primitive::Custom;

use super::progress::{Expected, Progress};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{Ident, Literal};
use crate::syntax::token::Kind;

/// Errors are empty, so that a failed alternative costs nothing. `Progress` keeps the one that matters.
pub type Extra<'a> = Full<EmptyErr, SimpleState<Progress<'a>>, ()>;
pub type Input<'a, 'parse> = InputRef<'a, 'parse, &'a [Kind], Extra<'a>>;
/// What a parser has just matched.
pub type Matched<'a, 'parse> = MapExtra<'a, 'parse, &'a [Kind], Extra<'a>>;

/// A function pointer, so that rules refer to each other freely, cost nothing to build, and have small types.
pub type Rule<'a, T> = Custom<fn(&mut Input<'a, '_>) -> Result<T, EmptyErr>, &'a [Kind], T, Extra<'a>>;

/// Defines each `name: Output = parser;` as a function that gives a `Rule`.
macro_rules! rules {
    ($($(#[$doc:meta])* $visibility:vis $name:ident: $output:ty = $parser:expr;)*) => {$(
        $(#[$doc])*
        $visibility fn $name<'a>() -> Rule<'a, $output> {
            custom(|input| input.parse($parser))
        }
    )*};
}
pub(super) use rules;

/// Succeeds, reading nothing, if the next tokens start as one of the patterns.
macro_rules! ahead {
    ($([$($kind:pat),+])|+ $(if $guard:expr)?) => {
        when(|next| matches!(*next, $([$($kind),+, ..])|+ $(if $guard)?))
    };
}
pub(super) use ahead;

pub trait Grammar<'a, T>: Parser<'a, &'a [Kind], T, Extra<'a>> + Copy {
    /// Builds the result from the output and its span.
    fn node<U>(self, build: impl Fn(T, Span) -> U + Copy) -> impl Grammar<'a, U> {
        self.map_with(move |output, matched| build(output, span_of(matched)))
    }

    fn many(self) -> impl Grammar<'a, Vec<T>> {
        self.repeated().collect().map(snug)
    }

    fn some(self) -> impl Grammar<'a, Vec<T>> {
        self.repeated().at_least(1).collect().map(snug)
    }

    /// One or more, with `separator` between them.
    fn list(self, separator: Kind) -> impl Grammar<'a, Vec<T>> {
        self.separated_by(token(separator)).at_least(1).collect().map(snug)
    }

    /// One or more, with `;` between them and perhaps after the last.
    fn elements(self) -> impl Grammar<'a, Vec<T>> {
        self.separated_by(token(Kind::Semi)).at_least(1).allow_trailing().collect().map(snug)
    }

    fn between(self, opener: Kind, closer: Kind) -> impl Grammar<'a, T> {
        self.delimited_by(token(opener), token(closer))
    }

    /// Counts towards the nesting limit. Every cycle of rules passes through one of these.
    fn nested(self) -> impl Grammar<'a, T> {
        custom(move |input: &mut Input<'a, '_>| {
            let outer = input.state().enter();
            let result = if upcoming(input).is_empty() { Err(EmptyErr::default()) } else { input.parse(self) };
            input.state().leave(outer);
            result
        })
    }

    /// A link of a chain, which makes the tree one level deeper.
    fn link(self) -> impl Grammar<'a, T> {
        custom(move |input: &mut Input<'a, '_>| {
            let output = input.parse(self)?;
            let end = position(input);
            input.state().link(end);
            Ok(output)
        })
    }

    /// Names it in the error, if not even its first token is there.
    fn called(self, phrase: &'static str) -> impl Grammar<'a, T> {
        custom(move |input: &mut Input<'a, '_>| {
            let at = position(input);
            input.parse(self).inspect_err(|_| input.state().expect(at, Expected::Phrase(phrase)))
        })
    }
}

impl<'a, T, P: Parser<'a, &'a [Kind], T, Extra<'a>> + Copy> Grammar<'a, T> for P {}

pub fn position(input: &Input<'_, '_>) -> usize {
    *input.cursor().inner()
}

pub fn upcoming<'a>(input: &mut Input<'a, '_>) -> &'a [Kind] {
    let at = position(input);
    input.state().ahead(at)
}

/// Reads the next token if it is one of `kinds`, and gives its index.
pub fn take(input: &mut Input<'_, '_>, kinds: &[Kind]) -> Result<usize, EmptyErr> {
    let at = position(input);
    let progress = &mut input.state().0;
    if progress.ahead(at).first().is_some_and(|next| kinds.contains(next)) {
        progress.read(at);
        input.skip();
        Ok(at)
    } else {
        progress.expect(at, Expected::Token(kinds[0]));
        Err(EmptyErr::default())
    }
}

/// The span of the tokens matched. It leaves out a last `;`, which would swallow what is printed after it.
pub fn span_of(matched: &mut Matched<'_, '_>) -> Span {
    let mut range = matched.span().into_range();
    let tokens = matched.state().tokens;
    while range.len() > 1 && tokens.kinds[range.end - 1] == Kind::Semi {
        range.end -= 1;
    }
    let first = tokens.spans[range.start];
    if range.is_empty() { Span { start: first.start, end: first.start } } else { first.to(tokens.spans[range.end - 1]) }
}

/// Reports a mistake that does not stop the parser.
pub fn complain(matched: &mut Matched<'_, '_>, mistake: Diagnostic) {
    matched.state().complaints.push(mistake);
}

pub fn token<'a>(kind: Kind) -> impl Grammar<'a, Span> {
    custom(move |input: &mut Input<'a, '_>| take(input, &[kind]).map(|index| input.state().tokens.spans[index]))
}

/// Whether an optional token is there.
pub fn flag<'a>(kind: Kind) -> impl Grammar<'a, bool> {
    custom(move |input: &mut Input<'a, '_>| Ok(take(input, &[kind]).is_ok()))
}

/// Any of `kinds`, with its spelling.
pub fn ident<'a>(kinds: &'static [Kind]) -> impl Grammar<'a, Ident> {
    custom(move |input: &mut Input<'a, '_>| {
        let tokens = input.state().tokens;
        take(input, kinds).map(|index| Ident { name: tokens.name(index).clone(), span: tokens.spans[index] })
    })
}

/// An infix operator. `pratt` puts back one that binds too loosely, so it counts as read only with what follows it.
pub fn infix_token<'a>(kinds: &'static [Kind]) -> impl Grammar<'a, Ident> {
    custom(move |input: &mut Input<'a, '_>| {
        let (tokens, at) = (input.state().tokens, position(input));
        upcoming(input).first().filter(|next| kinds.contains(next)).ok_or(EmptyErr::default())?;
        input.skip();
        Ok(Ident { name: tokens.name(at).clone(), span: tokens.spans[at] })
    })
}

pub fn literal<'a>(kinds: &'static [Kind]) -> impl Grammar<'a, Literal> {
    custom(move |input: &mut Input<'a, '_>| take(input, kinds).map(|index| input.state().tokens.literal(index).clone()))
}

pub fn after<'a, T>(kind: Kind, parser: impl Grammar<'a, T>) -> impl Grammar<'a, T> {
    token(kind).ignore_then(parser)
}

/// Succeeds, reading nothing, if the tokens ahead pass `test`.
pub fn when<'a>(test: fn(&[Kind]) -> bool) -> impl Grammar<'a, ()> {
    custom(move |input: &mut Input<'a, '_>| if test(upcoming(input)) { Ok(()) } else { Err(EmptyErr::default()) })
}

/// Runs the rule that `choose` picks for the tokens ahead.
pub fn predict<'a, T>(choose: fn(&[Kind]) -> Option<Rule<'a, T>>) -> impl Grammar<'a, T> {
    custom(move |input: &mut Input<'a, '_>| {
        let rule = choose(upcoming(input)).ok_or(EmptyErr::default())?;
        input.parse(rule)
    })
}

/// The only element of `parts`, or else what `combine` makes of them all.
pub fn one_or<T>(mut parts: Vec<T>, combine: impl FnOnce(Vec<T>) -> T) -> T {
    if parts.len() == 1 { parts.remove(0) } else { combine(parts) }
}

pub fn prepend<T>((first, mut rest): (T, Vec<T>)) -> Vec<T> {
    rest.reserve_exact(1);
    rest.insert(0, first);
    rest
}

/// Most lists in a tree have one or two large elements, and a growing vector has room for four.
fn snug<T>(mut items: Vec<T>) -> Vec<T> {
    items.shrink_to_fit();
    items
}
