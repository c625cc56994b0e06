//! What the tokens around a capitalized name say of it, if it names a module.

use super::ast::{File, Name, Path};
use super::token::Kind::{self, *};

#[derive(Clone, Debug, PartialEq)]
pub enum Role {
    /// It is bound to a module of its own, as in `module M = struct`.
    Definition,
    /// It is bound to what may be another module, as an alias or a parameter is.
    Synonym,
    /// It is applied to a path that ends in this name, or else to `()` or a `struct`.
    Functor(Option<Name>),
    /// What follows cannot follow a module.
    Constructor,
    Other,
}

impl File {
    /// The role of a path that `mentions_in` found.
    pub fn role_of(&self, path: &Path) -> Role {
        let (start, end) = (self.tokens.index_at(path.span.start), self.tokens.index_at(path.span.end));
        let kinds = &self.tokens.kinds;
        match (start.checked_sub(1).map(|previous| kinds[previous]), &kinds[end..]) {
            (Some(Module), [Colon | LParen, ..] | [Equal, Struct | Functor, ..]) => Role::Definition,
            (Some(Module), [Equal, Upper, ..]) if self.path_and_next(end + 1).1 == Some(LParen) => Role::Definition,
            (Some(Module), [Equal, ..]) | (Some(LParen), [Colon, ..]) => Role::Synonym,
            (_, [LParen, ..]) => {
                let inside = end + kinds[end..].iter().take_while(|&&kind| kind == LParen).count();
                match kinds.get(inside) {
                    Some(Struct | RParen) => Role::Functor(None),
                    Some(Upper) => Role::Functor(self.path_and_next(inside).0),
                    Some(Val | Functor | LExtension) => Role::Other,
                    _ => Role::Constructor,
                }
            }
            (_, [Of | Bar | Arrow | Comma | Lower | Upper | Underscore | Number | Char | Text | True | False, ..])
            | (_, [LBrace | LBracket | LArray | Bang, ..]) => Role::Constructor,
            _ => Role::Other,
        }
    }

    /// The last name of the path that starts at a token, and the token after it.
    fn path_and_next(&self, start: usize) -> (Option<Name>, Option<Kind>) {
        let (path, length) = self.path_at(start, self.tokens.kinds.len());
        (path.map(|path| path.name), self.tokens.kinds.get(start + length).copied())
    }
}
