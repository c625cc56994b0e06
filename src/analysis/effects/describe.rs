//! Effects in words, for `--explain` and `fopt analyze`.

use super::Effect;
use super::act::{Act, Cell, Place};
use super::effect::Traits;
use super::value::Leaf;
use crate::collections::OrderedSet;
use crate::ir::{DataId, Names};

impl Effect {
    /// A phrase that can follow "it", such as "writes `seed` and may raise Not_found".
    pub fn describe(&self, names: &Names) -> String {
        if self.may_do_anything() {
            return "may have any effect".to_owned();
        }
        let mut phrases: OrderedSet<String> = OrderedSet::default();
        let mut say = |holds: bool, phrase: &str| holds.then(|| phrases.insert(phrase.to_owned()));
        say(self.has(Traits::IO), "does input or output");
        for act in self.acts().iter().rev() {
            match act {
                Act::Write(place) => say(true, &format!("writes {}", place.describe(names))),
                Act::Read(place) => {
                    let is_written = self.acts().contains(&Act::Write(place.clone()));
                    say(!is_written, &format!("reads {}", place.describe(names)))
                }
                Act::Raise(name, _) => say(true, &format!("may raise {}", names[*name].name)),
                Act::Pending(..) => None,
            };
        }
        say(self.has(Traits::WRITES_ANY), "writes mutable state");
        say(self.has(Traits::READS_ANY), "reads mutable state");
        say(self.has(Traits::RAISES_ANY), "may raise any exception");
        say(self.has(Traits::DIVERGES), "may not terminate");
        say(self.has(Traits::UNDEFINED), "may be undefined");
        say(self.has(Traits::UNCHECKED) && !self.has(Traits::UNDEFINED), "makes an unchecked access");
        say(self.has(Traits::ALLOCATES), "makes a mutable value");
        let phrases: Vec<String> = phrases.into_iter().collect();
        match &phrases[..] {
            [] => "has no effect".to_owned(),
            [only] => only.clone(),
            [most @ .., last] => format!("{} and {last}", most.join(", ")),
        }
    }
}

impl Place {
    pub(super) fn describe(&self, names: &Names) -> String {
        let owner = match self.owner {
            Leaf::Param(var) | Leaf::Object(var) if !names[var].temporary => Some(&names[var].name),
            _ => None,
        };
        match (self.cell, owner) {
            (Cell::Field(id, index), Some(owner)) if id != DataId::REF => {
                format!("`{owner}.{}`", names[id].fields[index].name)
            }
            (_, Some(owner)) => format!("`{owner}`"),
            (Cell::Field(DataId::REF, _), None) => "a reference".to_owned(),
            (Cell::Field(id, index), None) => format!("the field `{}`", names[id].fields[index].name),
            (Cell::Elements, None) => "an array".to_owned(),
            (Cell::Suspension, None) => "a lazy value".to_owned(),
            (Cell::Bytes, None) => "bytes or a buffer".to_owned(),
        }
    }
}
