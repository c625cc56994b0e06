//! Attributes and extension nodes. Their payloads belong to other tools, so only their brackets must match.

use super::kit::*;
use super::progress::Expected;
use crate::source::readable;
use crate::syntax::ast::{Attribute, Literal, Name};
use crate::syntax::token::{Kind, Kind::*, Tokens};

/// What may follow a keyword: `%name`, then attributes.
#[derive(Default)]
pub struct Decoration {
    pub is_extension: bool,
    pub attributes: Vec<Attribute>,
}

rules! {
    pub attribute: Attribute = bracketed(LAttribute);
    pub attributes: Vec<Attribute> = attribute().many();
    pub item_attributes: Vec<Attribute> = bracketed(LItemAttribute).many();
    pub floating_attribute: Attribute = bracketed(LFloatingAttribute);
    pub extension: () = choice((bracketed(LExtension).ignored(), token(QuotedExtension).ignored()));

    pub item_extension: () = choice((bracketed(LItemExtension).ignored(), token(QuotedItemExtension).ignored()))
        .then_ignore(item_attributes());

    pub extension_mark: Name = after(Percent, dotted_name());

    pub decoration: Decoration = ahead!([Percent | LAttribute])
        .ignore_then(extension_mark().or_not().then(attributes()))
        .map(|(mark, attributes)| Decoration { is_extension: mark.is_some(), attributes })
        .or_not()
        .map(Option::unwrap_or_default);

    dotted_name: Name = custom(word).called("a name").list(Dot).map(|words| words.join(".").into());
}

pub fn keyword<'a>(kind: Kind) -> impl Grammar<'a, Decoration> {
    after(kind, decoration())
}

fn bracketed<'a>(opener: Kind) -> impl Grammar<'a, Attribute> {
    let content = dotted_name().then(custom(payload));
    content.between(opener, RBracket).node(|(name, argument), span| Attribute { name, argument, span })
}

/// A name or a keyword.
fn word(input: &mut Input<'_, '_>) -> Result<Name, EmptyErr> {
    let (tokens, at) = (input.state().tokens, position(input));
    let next = *upcoming(input).first().ok_or(EmptyErr::default())?;
    if matches!(next, Number | Char | Text)
        || !tokens.name(at).starts_with(|first: char| first.is_alphabetic() || first == '_')
    {
        return Err(EmptyErr::default());
    }
    take(input, &[next]).map(|index| tokens.name(index).clone())
}

/// Skips to the `]` that ends a payload, and gives the payload if it is one name or one string.
fn payload(input: &mut Input<'_, '_>) -> Result<Option<Name>, EmptyErr> {
    let start = position(input);
    let mut closers = Vec::new();
    while let Some(&next) = upcoming(input).first() {
        let at = position(input);
        if let Some(closer) = next.closer() {
            closers.push(closer);
        } else if matches!(next, RParen | RBracket | RBrace | RArray | RCopy | End | Done | EndOfFile) {
            match closers.pop() {
                None => return Ok(if at == start + 1 { argument(input.state().tokens, start) } else { None }),
                Some(closer) if closer == next => {}
                Some(closer) => {
                    input.state().expect(at, Expected::Token(closer));
                    break;
                }
            }
        }
        take(input, &[next])?;
    }
    Err(EmptyErr::default())
}

fn argument(tokens: &Tokens, index: usize) -> Option<Name> {
    match tokens.kinds[index] {
        Lower | Upper | True | False => Some(tokens.name(index).clone()),
        Text => Some(text_of(tokens.literal(index))),
        _ => None,
    }
}

pub fn text_of(string: &Literal) -> Name {
    match string {
        Literal::String(bytes) => readable(bytes).into(),
        _ => Name::default(),
    }
}
