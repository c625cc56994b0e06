//! How tightly OCaml's operators bind, which follows from their spelling.

/// From the loosest to the tightest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// `if`, and all that extends as far to the right as it can.
    Loose,
    Assignment,
    Or,
    And,
    Comparison,
    Append,
    Cons,
    Sum,
    Product,
    Power,
    Negation,
    Application,
    Selection,
    Prefix,
    Atom,
}

const KEYWORDS: [&str; 8] = ["mod", "land", "lor", "lxor", "lsl", "lsr", "asr", "or"];

impl Level {
    /// None if the name is not an infix operator.
    pub fn of_infix(name: &str) -> Option<Level> {
        Some(match name {
            ":=" => Level::Assignment,
            "||" | "or" => Level::Or,
            "&&" | "&" => Level::And,
            "!=" => Level::Comparison,
            "mod" | "land" | "lor" | "lxor" => Level::Product,
            "lsl" | "lsr" | "asr" => Level::Power,
            _ if name.starts_with("**") => Level::Power,
            _ => match name.bytes().next()? {
                b'=' | b'<' | b'>' | b'|' | b'&' | b'$' => Level::Comparison,
                b'@' | b'^' => Level::Append,
                b'+' | b'-' => Level::Sum,
                b'*' | b'/' | b'%' => Level::Product,
                _ => return None,
            },
        })
    }

    pub fn leans_left(self) -> bool {
        matches!(self, Level::Comparison | Level::Sum | Level::Product)
    }

    pub fn tighter(self) -> Level {
        use Level::*;
        let all = [Loose, Assignment, Or, And, Comparison, Append, Cons, Sum, Product, Power, Negation, Application];
        all.get(self as usize + 1).copied().unwrap_or(Selection)
    }
}

/// Whether a reader could mistake how the two infix operators group, so that the inner one is
/// better put in brackets.
pub fn is_confusing(outer: &str, inner: &str) -> bool {
    let (Some(around), Some(within)) = (Level::of_infix(outer), Level::of_infix(inner)) else { return false };
    let is_bitwise = |name: &str| name != "mod" && KEYWORDS.contains(&name);
    match (around, within) {
        (Level::Or, Level::And) => true,
        (Level::Comparison, Level::Comparison) => outer != "|>" || inner != "|>",
        _ if around < Level::Sum || outer == inner => false,
        _ => is_bitwise(outer) || is_bitwise(inner) || around == within && (outer == "mod" || inner == "mod"),
    }
}

/// Whether the name needs brackets to stand alone: binding operators such as `let*` too.
pub fn is_operator(name: &str) -> bool {
    KEYWORDS.contains(&name) || name.bytes().any(|byte| byte.is_ascii_punctuation() && byte != b'_' && byte != b'\'')
}

pub fn parenthesized(name: &str) -> String {
    if is_operator(name) { format!("( {name} )") } else { name.to_owned() }
}
