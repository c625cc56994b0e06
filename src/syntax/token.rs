//! The kinds of token, and a file's worth of them.

use super::ast::{Literal, Name};
use crate::source::Span;

macro_rules! kinds {
    (
        fixed { $($fixed:ident $spelling:literal)* }
        classes { $($(#[$doc:meta])* $class:ident $description:literal)* }
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Kind {
            $($fixed,)*
            $($(#[$doc])* $class,)*
        }

        impl Kind {
            /// The kind that is always written this way.
            pub fn spelled(text: &str) -> Option<Kind> {
                match text {
                    $($spelling => Some(Kind::$fixed),)*
                    _ => None,
                }
            }

            pub fn describe(self) -> &'static str {
                match self {
                    $(Kind::$fixed => concat!("`", $spelling, "`"),)*
                    $(Kind::$class => $description,)*
                }
            }
        }
    };
}

kinds! {
    fixed {
        And "and" As "as" Assert "assert" Begin "begin" Class "class" Constraint "constraint" Do "do" Done "done"
        Downto "downto" Else "else" End "end" Exception "exception" External "external" False "false" For "for"
        Fun "fun" Function "function" Functor "functor" If "if" In "in" Include "include" Inherit "inherit"
        Initializer "initializer" Lazy "lazy" Let "let" StrictLet "let#" Match "match" Method "method"
        Module "module" Mutable "mutable" New "new" Nonrec "nonrec" Object "object" Of "of" Open "open"
        Private "private" Rec "rec" Sig "sig" Struct "struct" Then "then" To "to" True "true" Try "try" Type "type"
        Val "val" Virtual "virtual" When "when" While "while" With "with" Underscore "_"

        LParen "(" RParen ")" LBracket "[" RBracket "]" LBrace "{" RBrace "}" LArray "[|" RArray "|]"
        LCopy "{<" RCopy ">}" LBracketLess "[<" LBracketGreater "[>"
        LAttribute "[@" LItemAttribute "[@@" LFloatingAttribute "[@@@" LExtension "[%" LItemExtension "[%%"

        Ampersand "&" Arrow "->" Assign ":=" Backquote "`" Bang "!" Bar "|" Coerce ":>" Colon ":" Comma ","
        Cons "::" Dot "." DotDot ".." Equal "=" Greater ">" Hash "#" LeftArrow "<-" Less "<" Minus "-"
        MinusDot "-." Percent "%" Plus "+" PlusDot "+." PlusEqual "+=" Question "?" Quote "'" Semi ";"
        SemiSemi ";;" Star "*" Tilde "~"
    }
    classes {
        Lower "a name"
        Upper "a capitalized name"
        /// `~name:`
        NamedLabel "a label"
        /// `?name:`
        OptionalLabel "a label"
        Number "a number"
        Char "a character"
        Text "a string"
        /// `{%name| ... |}`
        QuotedExtension "an extension"
        QuotedItemExtension "an extension"
        Disjunction "`||`"
        Conjunction "`&&`"
        Comparison "an operator"
        Concatenation "an operator"
        Additive "an operator"
        Multiplicative "an operator"
        Power "an operator"
        Prefix "an operator"
        HashOperator "an operator"
        DotOperator "an operator"
        LetOperator "a binding operator"
        AndOperator "a binding operator"
        EndOfFile "the end of the file"
    }
}

impl Kind {
    /// Whether it names a value when it stands alone in brackets.
    pub fn is_operator(self) -> bool {
        use Kind::*;
        let classes = [Disjunction, Conjunction, Comparison, Concatenation, Additive, Multiplicative, Power, Prefix];
        classes.contains(&self)
            || matches!(self, HashOperator | LetOperator | AndOperator | Ampersand | Assign | Bang | Equal | Greater)
            || matches!(self, Less | Minus | MinusDot | Percent | Plus | PlusDot | PlusEqual | Star)
    }

    /// Whether no expression or pattern can go on with this token.
    pub fn ends_phrase(self) -> bool {
        use Kind::*;
        matches!(self, RParen | RBracket | RBrace | Semi | In | Then | Else | With | Arrow | When | Let | And | Done)
    }

    /// Whether an operand that comes before this token has no argument or suffix.
    pub fn ends_operand(self) -> bool {
        use Kind::*;
        let is_infix = matches!(self, Plus | Minus | Star | Equal | Less | Greater | Cons | Comma | Comparison)
            || matches!(self, Disjunction | Conjunction | Concatenation | Additive | Multiplicative | Assign);
        is_infix || self == Bar || self.ends_phrase()
    }

    pub fn is_separator(self) -> bool {
        matches!(self, Kind::Semi | Kind::SemiSemi)
    }

    pub fn is_keyword(self) -> bool {
        self.describe().strip_prefix('`').is_some_and(|spelling| spelling.starts_with(char::is_alphabetic))
    }

    /// The token that closes this one.
    pub fn closer(self) -> Option<Kind> {
        use Kind::*;
        Some(match self {
            LParen => RParen,
            LBracket | LBracketLess | LBracketGreater | LExtension | LItemExtension => RBracket,
            LAttribute | LItemAttribute | LFloatingAttribute => RBracket,
            LBrace => RBrace,
            LArray => RArray,
            LCopy => RCopy,
            Begin | Struct | Sig | Object => End,
            Do => Done,
            _ => return None,
        })
    }
}

/// A line `# 12 "file.ml"`, which renumbers the lines from `offset` on.
#[derive(Debug)]
pub struct LineDirective {
    pub offset: u32,
    pub line: u32,
    pub file: String,
}

/// All that the lexer found. `kinds`, `spans` and `values` have an entry for each token; the last is `EndOfFile`.
#[derive(Debug, Default)]
pub struct Tokens {
    pub kinds: Vec<Kind>,
    pub spans: Vec<Span>,
    /// An index into `literals` for a literal, and into `names` for any other token.
    pub values: Vec<u32>,
    pub names: Vec<Name>,
    pub literals: Vec<Literal>,
    pub comments: Vec<Span>,
    /// What to print instead of each pasted character and carriage return.
    pub respellings: Vec<(Span, &'static str)>,
    pub directives: Vec<LineDirective>,
}

impl Tokens {
    /// The spelling of a token that is no literal. That of a label has no punctuation.
    pub fn name(&self, index: usize) -> &Name {
        &self.names[self.values[index] as usize]
    }

    pub fn literal(&self, index: usize) -> &Literal {
        &self.literals[self.values[index] as usize]
    }

    /// The index of the first token at or after `offset`.
    pub fn index_at(&self, offset: u32) -> usize {
        self.spans.partition_point(|span| span.start < offset)
    }
}
