//! The functions of `Printf` that the analyses know by name, since their format decides even their arity.

use crate::ir::{Atom, Call, Const, Names};
use crate::prelude::format::{self, Part};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Printer {
    /// `sprintf`
    String,
    /// `printf` and `eprintf`
    Channel,
    /// `fprintf`, before it has its channel.
    AwaitsChannel,
}

impl Printer {
    pub fn named(path: &str) -> Option<Printer> {
        match path {
            "Printf.sprintf" => Some(Printer::String),
            "Printf.printf" | "Printf.eprintf" => Some(Printer::Channel),
            "Printf.fprintf" => Some(Printer::AwaitsChannel),
            _ => None,
        }
    }
}

/// Whether the call gives a function of `Printf` an ordinary format and all that it asks for.
pub fn is_complete_print(call: &Call, names: &Names) -> bool {
    let callee = call.callee.as_var().filter(|&var| names[var].library);
    let Some(printer) = callee.and_then(|var| Printer::named(&names[var].name)) else { return false };
    match &call.args[usize::from(printer == Printer::AwaitsChannel)..] {
        [Atom::Const(Const::Format(text)), rest @ ..] => arity(text) == Some(rest.len()),
        _ => false,
    }
}

/// The number of arguments that a format takes; none if it runs one, or is out of the ordinary.
pub fn arity(text: &[u8]) -> Option<usize> {
    let format = format::parse(text)?;
    let runs_code = format.parts.iter().any(|part| matches!(part, Part::Printer | Part::Action));
    (!runs_code).then(|| format.arity())
}

#[cfg(test)]
mod tests {
    use super::arity;

    #[test]
    fn counts_the_arguments_of_ordinary_formats() {
        assert_eq!(arity(b"100%% plain%!"), Some(0));
        assert_eq!(arity(b"%-4s|%05.1f|%Ld"), Some(3));
        assert_eq!(arity(b"%*.*f"), Some(3));
        assert_eq!(arity(b"%d %a"), None);
        assert_eq!(arity(b"%l%d"), None);
    }
}
