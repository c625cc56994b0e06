//! The table of the interpreter's services, which the library's definitions build on.

use super::Behaviour;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Native {
    PrintString,
}

impl Native {
    pub fn named(name: &str) -> Option<Native> {
        (name == "fopt_print_string").then_some(Native::PrintString)
    }

    pub fn arity(self) -> usize {
        1
    }

    pub fn behaviour(self) -> Behaviour {
        Behaviour { io: true, ..Behaviour::PURE }
    }
}
