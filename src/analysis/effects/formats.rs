//! What the functions of `Printf` do with a literal format.

use super::Effect;
use super::effect::Traits;
use super::value::{Leaf, Run, Summary, Value};
use crate::analysis::printers::{Printer, arity};
use crate::ir::Const;

impl Printer {
    /// Applies it to one argument. Nothing is printed until the format's last argument arrives.
    pub(super) fn given(self, argument: &Value) -> Run {
        let finished = match self {
            Printer::AwaitsChannel => return Run::pure(Value::Printer(Printer::Channel)),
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
