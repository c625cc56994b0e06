//! Says why the grammar got stuck, and what to do about it.

use super::NESTING_LIMIT;
use super::grammar::Expected;
use super::token::{Kind, Kind::*, Tokens};
use crate::source::{Diagnostic, Source, Span};

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(span, format!("this is over the nesting limit of {NESTING_LIMIT} levels"))
        .hint("name some of the parts with `let`")
}

pub fn stuck(source: &Source, tokens: &Tokens, at: usize, expected: Expected) -> Diagnostic {
    let kind = tokens.kinds[at];
    let found = match kind {
        Number | Char | Text | NamedLabel | OptionalLabel | EndOfFile | QuotedExtension | QuotedItemExtension => {
            kind.describe().to_string()
        }
        _ => format!("`{:.40}`", tokens.name(at)),
    };
    // The end of the file is best shown at the last thing in it.
    let (span, here) = if kind == EndOfFile && at > 0 {
        (tokens.spans[at - 1], "the file ends after this")
    } else {
        (tokens.spans[at], "not expected here")
    };
    let message = match expected {
        Expected::Token(EndOfFile) => format!("unexpected {found}"),
        Expected::Token(wanted) => format!("expected {}, but found {found}", wanted.describe()),
        Expected::Phrase(wanted) => format!("expected {wanted}, but found {found}"),
    };
    let mut error = Diagnostic::error(span, message).label(span, here);
    if let Expected::Token(wanted) = expected
        && let Some(opener) = opener(&tokens.kinds[..at], wanted)
    {
        let text = format!("this {} has no {}", tokens.kinds[opener].describe(), wanted.describe());
        error = error.label(tokens.spans[opener], text);
        if wanted == In && opener > 0 && tokens.kinds[opener - 1] == Semi && starts_line(source, tokens, opener) {
            return error.label(tokens.spans[opener - 1], "this `;` makes it a local `let`").hint("remove the `;`");
        }
    }
    if kind == Multiplicative && matches!(&**tokens.name(at), "//" | "/*" | "/**") {
        return error.hint("a comment is written `(* ... *)`; the procedure language needs a file that ends in `.imp`");
    }
    match hint(&tokens.kinds[..at], kind, expected) {
        Some(hint) => error.hint(hint),
        None => error,
    }
}

/// The last token that waits for `wanted`.
fn opener(before: &[Kind], wanted: Kind) -> Option<usize> {
    let opens = |kind: Kind| match wanted {
        In => matches!(kind, Let | StrictLet | LetOperator),
        Then => kind == If,
        _ => kind.closer() == Some(wanted),
    };
    let mut closed = 0usize;
    before.iter().rposition(|&kind| {
        if kind == wanted {
            closed += 1;
        } else if opens(kind) {
            let Some(fewer) = closed.checked_sub(1) else { return true };
            closed = fewer;
        }
        false
    })
}

fn hint(before: &[Kind], found: Kind, expected: Expected) -> Option<String> {
    let text = match (before, found, expected) {
        ([.., Semi], Else, _) => "remove the `;` before `else`",
        (_, _, Expected::Token(Then)) => "a conditional is written `if test then ... else ...`",
        (_, Else, _) => "if the `then` branch has a `;` in it, put that branch between `begin` and `end`",
        (_, _, Expected::Token(In)) => "a local definition is written `let x = ... in ...`",
        ([.., Let | Rec | And | Fun], keyword, _) if keyword.is_keyword() => {
            return Some(format!("{} is a keyword, so it cannot be a name", keyword.describe()));
        }
        (_, RParen | RBracket | RBrace | RArray | End | Done, Expected::Token(EndOfFile)) => "nothing is open here",
        (_, In, Expected::Token(EndOfFile)) => "no `let` is waiting for this `in`",
        (_, Hash, Expected::Token(EndOfFile)) => "directives such as `#use` work only in OCaml's toplevel",
        (_, Val, Expected::Token(EndOfFile)) => "`val` belongs in an `.mli` file or between `sig` and `end`",
        (_, Equal | Comparison, Expected::Token(Arrow)) => "`->` stands between a pattern and its result",
        (_, Arrow, Expected::Token(Equal)) => "a definition is written `let f x = ...`",
        (_, Comma, Expected::Token(RBrace)) => "`;` separates the fields of a record",
        ([.., Colon, _], Comma, Expected::Token(RParen)) => "an annotation needs its own brackets: `((x : int), y)`",
        ([.., Type, _, Equal, Lower], Bar | Of, _) => "the name of a constructor starts with a capital letter",
        (_, Colon, _) => "an annotation needs brackets, as in `(x : int)`; a list is built with `::`",
        (_, LeftArrow, _) => "`<-` sets a field or an element; a `ref` is set with `:=`",
        _ => return None,
    };
    Some(text.into())
}

fn starts_line(source: &Source, tokens: &Tokens, index: usize) -> bool {
    source.line_column(tokens.spans[index].start).1 == 0
}

/// The first token from `start` on that begins a definition at the left margin.
pub fn next_definition(source: &Source, tokens: &Tokens, start: usize) -> Option<usize> {
    (start..tokens.kinds.len()).find(|&index| {
        matches!(tokens.kinds[index], Let | Type | Module | Exception | Open | Val | External | Class)
            && starts_line(source, tokens, index)
            && !matches!(tokens.kinds[index - 1], In | Equal | Arrow)
    })
}
