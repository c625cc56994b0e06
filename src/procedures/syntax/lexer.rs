//! Tokens. The spellings of textbooks become their ASCII forms here.

use chumsky::prelude::*;

use crate::procedures::expr::parse_digits;
use crate::source::{Diagnostic, Source, Span, describe_character};
use crate::syntax::Highlight;

/// How deeply statements, brackets and operators may nest, all counted together.
const NESTING_LIMIT: usize = 20_000;

const KEYWORDS: [&str; 13] =
    ["M", "val", "res", "goto", "return", "read", "new", "print", "if", "else", "while", "do", "for"];

/// Longer spellings come before their prefixes.
const SYMBOLS: [&str; 24] = [
    ";", "(", ")", "<=", ">=", "==", "!=", "&&", "||", "{", "}", "[", "]", ",", "+", "-", "*", "/", "%", "<", ">", "=",
    "!", ":",
];

const SPELLINGS: [(&str, &str); 7] =
    [(":=", "="), ("←", "="), ("≤", "<="), ("≥", ">="), ("≠", "!="), ("·", "*"), ("−", "-")];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Number(i64),
    Name(&'a str),
    /// A keyword or a symbol. `<-` is the two tokens `<-` and `-`, since in an expression it means `< -`.
    Fixed(&'static str),
}

#[derive(Clone, Copy)]
enum Lexeme<'a> {
    Token(Token<'a>),
    Comment,
    UnclosedComment,
    Stray,
}

pub struct Lexed<'a> {
    pub tokens: Vec<(Token<'a>, SimpleSpan)>,
    pub comments: Vec<Span>,
}

pub fn lex(source: &Source) -> Result<Lexed<'_>, Diagnostic> {
    let mut lexed = Lexed { tokens: Vec::new(), comments: Vec::new() };
    for (lexeme, range) in lexemes_of(source.bytes()) {
        match lexeme {
            Lexeme::Token(token) => lexed.tokens.push((token, range)),
            Lexeme::Comment => lexed.comments.push(span(range)),
            Lexeme::UnclosedComment => {
                return Err(Diagnostic::error(span(range), "this comment is never closed").hint("end it with `*/`"));
            }
            Lexeme::Stray => {
                let (name, length) = describe_character(&source.bytes()[range.start..]);
                return Err(Diagnostic::error(Span::new(range.start, range.start + length), format!("stray {name}")));
            }
        }
    }
    check_nesting(&lexed.tokens)?;
    Ok(lexed)
}

/// What to show in colour, in the order of the text.
pub fn highlights(text: &[u8]) -> Vec<(Span, Highlight)> {
    let highlight = |lexeme| match lexeme {
        Lexeme::Comment => Some(Highlight::Comment),
        Lexeme::Token(Token::Number(_)) => Some(Highlight::Number),
        Lexeme::Token(Token::Name(word) | Token::Fixed(word)) if is_capitalized(word) => Some(Highlight::Capitalized),
        Lexeme::Token(Token::Fixed(word)) if KEYWORDS.contains(&word) => Some(Highlight::Keyword),
        _ => None,
    };
    lexemes_of(text).filter_map(|(lexeme, range)| Some((span(range), highlight(lexeme)?))).collect()
}

/// Such a variable is local.
pub fn is_capitalized(name: &str) -> bool {
    name.starts_with(|initial: char| initial.is_ascii_uppercase())
}

pub fn span(range: SimpleSpan) -> Span {
    Span::new(range.start, range.end)
}

/// Every byte belongs to some lexeme, so this cannot fail.
fn lexemes_of(text: &[u8]) -> impl Iterator<Item = (Lexeme<'_>, SimpleSpan)> {
    lexemes().parse(text).into_output().unwrap_or_default().into_iter()
}

fn lexemes<'a>() -> impl Parser<'a, &'a [u8], Vec<(Lexeme<'a>, SimpleSpan)>> {
    let text = |text: &'static str| just(text.as_bytes());
    let byte = |accepts: fn(&u8) -> bool| any().filter(accepts);
    let blank =
        byte(|byte| byte.is_ascii_whitespace() || *byte == 0x0B).ignored().or(text("\u{A0}").ignored()).repeated();
    let rest_of_line = byte(|byte| *byte != b'\n').repeated();
    let comment = choice((
        text("//").then(rest_of_line).to(Lexeme::Comment),
        text("/*").then(any().and_is(text("*/").not()).repeated()).then(text("*/")).to(Lexeme::Comment),
        text("/*").to(Lexeme::UnclosedComment),
    ));
    let number = byte(u8::is_ascii_digit).repeated().at_least(1).to_slice().filter_map(parse_digits).map(Token::Number);
    let word = byte(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').repeated().at_least(1).to_slice().map(word);
    let symbol = choice((
        text("<").then(text("-").rewind()).to("<-"),
        choice(SPELLINGS.map(|(spelling, symbol)| text(spelling).to(symbol))),
        choice(SYMBOLS.map(|symbol| text(symbol).to(symbol))),
    ));
    let lexeme = choice((
        number.or(word).map(Lexeme::Token),
        comment,
        symbol.map(|symbol| Lexeme::Token(Token::Fixed(symbol))),
        any().to(Lexeme::Stray),
    ));
    let spanned = lexeme.map_with(|lexeme, extra| (lexeme, extra.span()));
    text("#!").then(rest_of_line).or_not().then(blank).ignore_then(spanned.then_ignore(blank).repeated().collect())
}

fn word(letters: &[u8]) -> Token<'_> {
    let word = std::str::from_utf8(letters).unwrap_or_default();
    KEYWORDS.into_iter().find(|keyword| *keyword == word).map_or(Token::Name(word), Token::Fixed)
}

/// Bounds the depth of the tree before it is built, so that no later stage can run out of stack.
fn check_nesting(tokens: &[(Token, SimpleSpan)]) -> Result<(), Diagnostic> {
    let (mut depth, mut outer) = (0, Vec::new());
    for (index, (token, range)) in tokens.iter().enumerate() {
        let Token::Fixed(text) = *token else { continue };
        match text {
            "(" | "[" | "{" => {
                outer.push(depth);
                depth += 1;
            }
            ")" | "]" | "}" => depth = outer.pop().unwrap_or(0),
            "else" | ";" | "," => {}
            _ => depth += 1,
        }
        if matches!(text, ";" | "}" | ",") && !matches!(tokens.get(index + 1), Some((Token::Fixed("else"), _))) {
            depth = outer.last().map_or(0, |depth| depth + 1);
        }
        if depth > NESTING_LIMIT {
            let message = format!("the nesting here is over the limit of {NESTING_LIMIT} levels");
            return Err(Diagnostic::error(span(*range), message));
        }
    }
    Ok(())
}
