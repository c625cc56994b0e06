//! The single things that code may do, of which an effect is a set.

use std::rc::Rc;

use super::range::Range;
use super::value::Leaf;
use crate::ir::{DataId, Var};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Act {
    Read(Place),
    Write(Place),
    /// The exception's constructor, and what is known of its fields.
    Raise(Var, Leaf),
    /// Uses a variable whose value a caller will supply.
    Pending(Var, Use),
}

/// What is done with a parameter.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Use {
    /// Without arguments, this is `Lazy.force`.
    Call(Rc<[Leaf]>, Position),
    /// Evaluates it, in a lazy program.
    Force,
    Raise,
    /// Raises this exception, whose fields are literal, if it lies in this range.
    RaiseWithin(Range, Var, Leaf),
    /// Compares it structurally with another value.
    Compare(Leaf),
    /// Runs a loop that ends if it lies in this range.
    CountWithin(Range),
}

/// Where a call stands in the function that makes it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Position {
    /// A tail call that names a function of the enclosing `let rec`.
    Tail,
    /// Any other tail call, perhaps by way of further functions.
    Relayed,
    /// The caller waits for its result.
    Inner,
}

/// Mutable state: which part, of which value.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub cell: Cell,
    /// `Unknown`, a `Param` or an `Object`.
    pub owner: Leaf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cell {
    Field(DataId, usize),
    Elements,
    /// The contents of bytes, or of a buffer.
    Bytes,
    /// Whether an explicit lazy value has been forced.
    Suspension,
}

impl Place {
    /// None if the owner is so new that nobody else can see it.
    pub fn new(cell: Cell, owner: Leaf) -> Option<Place> {
        match owner {
            Leaf::Fresh => None,
            Leaf::Param(_) | Leaf::Object(_) => Some(Place { cell, owner }),
            _ => Some(Place { cell, owner: Leaf::Unknown }),
        }
    }

    pub fn may_overlap(&self, other: &Place) -> bool {
        self.cell == other.cell
            && !matches!((&self.owner, &other.owner), (Leaf::Object(one), Leaf::Object(two)) if one != two)
    }
}

impl Act {
    /// Whether one of the values that it names passes the test.
    pub fn any_leaf(&self, test: &impl Fn(&Leaf) -> bool) -> bool {
        match self {
            Act::Read(place) | Act::Write(place) => test(&place.owner),
            Act::Raise(_, fields) => test(fields),
            Act::Pending(var, usage) => {
                test(&Leaf::Param(*var))
                    || match usage {
                        Use::Call(args, _) => args.iter().any(test),
                        Use::Compare(other) => test(other),
                        Use::Force | Use::Raise | Use::RaiseWithin(..) | Use::CountWithin(_) => false,
                    }
            }
        }
    }

    /// A vaguer act that covers this one, and that more acts have in common.
    pub fn blurred(&self) -> Act {
        let anywhere = |place: &Place| Place { cell: place.cell, owner: Leaf::Unknown };
        match self {
            Act::Read(place) => Act::Read(anywhere(place)),
            Act::Write(place) => Act::Write(anywhere(place)),
            Act::Raise(exception, _) => Act::Raise(*exception, Leaf::Unknown),
            Act::Pending(var, Use::Call(args, position)) => {
                Act::Pending(*var, Use::Call(args.iter().map(|_| Leaf::Suspended).collect(), *position))
            }
            Act::Pending(..) => self.clone(),
        }
    }
}
