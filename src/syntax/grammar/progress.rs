//! The parser's state: how far it has read, what it wanted next, and how deep it is.

use crate::source::Diagnostic;
use crate::syntax::NESTING_LIMIT;
use crate::syntax::token::{Kind, Tokens};

#[derive(Clone, Copy, Debug)]
pub enum Expected {
    Token(Kind),
    /// Such as "an expression".
    Phrase(&'static str),
}

/// Why parsing stopped, and at which token.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Stuck { at: usize, expected: Expected },
    TooDeep(usize),
}

/// The levels around the current token, and those in the tallest finished part of the current level.
#[derive(Clone, Copy, Default)]
pub struct Nesting {
    depth: usize,
    height: usize,
}

pub struct Progress<'a> {
    pub tokens: &'a Tokens,
    pub complaints: Vec<Diagnostic>,
    pub refutable_binders: Vec<u32>,
    /// False if some operator follows a `;`: in `let x = a in b; |> f`, the whole `let` is its operand.
    pub loops_over_lets: bool,
    /// The first token not yet read. A parser that is before it has backtracked.
    unread: usize,
    /// The furthest token at which something was wanted.
    furthest: usize,
    /// What is optional is tried first, so the last thing wanted is the one that was needed.
    expected: Expected,
    nesting: Nesting,
    /// Where the last link of a chain ended, so that one which is tried twice counts once.
    last_link: usize,
    too_deep: bool,
}

impl<'a> Progress<'a> {
    pub fn new(tokens: &'a Tokens, start: usize) -> Self {
        Progress {
            tokens,
            complaints: Vec::new(),
            refutable_binders: Vec::new(),
            loops_over_lets: !tokens.kinds.windows(2).any(|pair| pair[0] == Kind::Semi && is_only_infix(pair[1])),
            unread: start,
            furthest: start,
            expected: Expected::Token(Kind::EndOfFile),
            nesting: Nesting::default(),
            last_link: 0,
            too_deep: false,
        }
    }

    /// The tokens from `at` on, or none if the parse has already failed.
    pub fn ahead(&self, at: usize) -> &'a [Kind] {
        if at >= self.unread && !self.too_deep { &self.tokens.kinds[at..] } else { &[] }
    }

    pub fn read(&mut self, at: usize) {
        self.unread = at + 1;
    }

    pub fn expect(&mut self, at: usize, expected: Expected) {
        if at >= self.furthest.max(self.unread) {
            (self.furthest, self.expected) = (at, expected);
        }
    }

    /// Counts a link of a chain, which puts what came before it, or what follows, a level down.
    pub fn link(&mut self, end: usize) {
        if std::mem::replace(&mut self.last_link, end) != end {
            self.deepen();
        }
    }

    fn deepen(&mut self) {
        self.nesting.depth += 1;
        self.nesting.height += 1;
        self.too_deep |= self.nesting.depth.max(self.nesting.height) > NESTING_LIMIT;
    }

    /// Starts a level, and gives what `leave` needs to end it.
    pub fn enter(&mut self) -> Nesting {
        let outer = self.nesting;
        self.nesting.height = 0;
        self.deepen();
        outer
    }

    pub fn leave(&mut self, outer: Nesting) {
        self.nesting = Nesting { depth: outer.depth, height: outer.height.max(self.nesting.height) };
    }

    pub fn failure(&self) -> Failure {
        let at = self.furthest.max(self.unread).min(self.tokens.kinds.len() - 1);
        if self.too_deep { Failure::TooDeep(at) } else { Failure::Stuck { at, expected: self.expected } }
    }
}

fn is_only_infix(kind: Kind) -> bool {
    use Kind::*;
    let starts_expression = matches!(kind, Minus | MinusDot | Plus | PlusDot | Bang | Prefix | LetOperator | Percent);
    let follows_list = matches!(kind, Greater | AndOperator);
    matches!(kind, Semi | Comma | Cons) || (kind.is_operator() && !starts_expression && !follows_list)
}
