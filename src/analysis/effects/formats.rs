//! What the functions of `Printf` do with a literal format, which decides even their arity.

use super::Effect;
use super::effect::Traits;
use super::value::{Leaf, Run, Summary, Value};
use crate::ir::{Atom, Call, Const, Names};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Printer {
    String,
    Channel,
    /// `fprintf`, before it has its channel.
    GivenChannel,
}

impl Printer {
    pub fn named(path: &str) -> Option<Printer> {
        match path {
            "Printf.sprintf" => Some(Printer::String),
            "Printf.printf" | "Printf.eprintf" => Some(Printer::Channel),
            "Printf.fprintf" => Some(Printer::GivenChannel),
            _ => None,
        }
    }

    /// Applies it to one argument. Nothing is printed until the format's last argument arrives.
    pub fn given(self, argument: &Value) -> Run {
        let finished = match self {
            Printer::GivenChannel => return Run::pure(Value::Printer(Printer::Channel)),
            Printer::Channel => Run::new(Traits::IO, Value::PLAIN),
            Printer::String => Run::new(Effect::NONE, Value::PLAIN),
        };
        let Value::Leaf(Leaf::Literal(Const::Format(text))) = argument else { return Run::ANYTHING };
        match arity(text) {
            Some(0) => finished,
            Some(count) => Run::pure(Value::Function(Summary::new(vec![None; count], finished))),
            None => Run::ANYTHING,
        }
    }
}

/// Whether the call gives a function of `Printf` an ordinary format and all that it asks for.
pub fn is_complete_print(call: &Call, names: &Names) -> bool {
    let callee = call.callee.as_var().filter(|&var| names[var].library);
    let Some(printer) = callee.and_then(|var| Printer::named(&names[var].name)) else { return false };
    match &call.args[usize::from(printer == Printer::GivenChannel)..] {
        [Atom::Const(Const::Format(text)), rest @ ..] => arity(text) == Some(rest.len()),
        _ => false,
    }
}

/// The number of arguments that a format takes; none if it runs one, or is out of the ordinary.
fn arity(format: &[u8]) -> Option<usize> {
    let mut bytes = format.iter().peekable();
    let mut count = 0;
    while bytes.any(|&byte| byte == b'%') {
        while let Some(&flag) = bytes.next_if(|byte| b"-+ #.*0123456789".contains(byte)) {
            count += usize::from(flag == b'*');
        }
        bytes.next_if(|byte| b"lLn".contains(byte));
        match bytes.next()? {
            b'%' | b'!' | b'@' | b',' => {}
            conversion if b"diuxXosScCfFeEgGhHbB".contains(conversion) => count += 1,
            _ => return None,
        }
    }
    Some(count)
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
    }
}
