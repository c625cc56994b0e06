//! Types as text, for messages.

use super::{Head, Node, Store, Ty};
use crate::collections::OrderedSet;
use crate::ir::{Label, Names, TypeId};

/// The most nodes of a type that a message shows.
const SHOWN_LIMIT: usize = 40;

/// How tightly the place of a type binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Position {
    Free,
    Parameter,
    Argument,
}

struct Writer<'s> {
    store: &'s Store,
    names: &'s Names,
    variables: OrderedSet<Ty>,
    room: usize,
}

impl Store {
    /// The types as OCaml writes them, with the same names for the same variables.
    pub fn show<const N: usize>(&self, types: [Ty; N], names: &Names) -> [String; N] {
        let mut writer = Writer { store: self, names, variables: OrderedSet::default(), room: 0 };
        types.map(|ty| {
            writer.room = SHOWN_LIMIT;
            writer.write(ty, Position::Free)
        })
    }
}

impl Writer<'_> {
    fn write(&mut self, ty: Ty, position: Position) -> String {
        let Some(room) = self.room.checked_sub(1) else { return "...".into() };
        self.room = room;
        let bracket = |text: String, loosest| if position > loosest { format!("({text})") } else { text };
        match self.store.node(ty) {
            Node::Any | Node::Link(_) => "_".into(),
            Node::Var => match self.variables.insert_full(self.store.find(ty)).0 {
                index @ 0..26 => format!("'{}", char::from(b'a' + index as u8)),
                index => format!("'t{index}"),
            },
            Node::Row(tags) => {
                let tags: Vec<String> =
                    tags.iter().take(4).map(|tag| format!("`{}", self.names[tag.id].name)).collect();
                format!("[> {} ]", tags.join(" | "))
            }
            Node::Apply(Head::Package(_), _) => "(module ...)".into(),
            Node::Apply(Head::Inline(id), _) => format!("{} {{ ... }}", self.names[*id].name),
            Node::Apply(Head::Tuple, parts) => {
                bracket(self.join(parts, Position::Argument, " * "), Position::Parameter)
            }
            Node::Apply(Head::Arrow(label), sides) => bracket(self.arrow(label, sides[0], sides[1]), Position::Free),
            Node::Apply(Head::Named(id), args) => match **args {
                [] => self.names[*id].name.to_string(),
                [arg] => format!("{} {}", self.write(arg, Position::Argument), self.names[*id].name),
                _ => format!("({}) {}", self.join(args, Position::Free, ", "), self.names[*id].name),
            },
        }
    }

    fn arrow(&mut self, label: &Label, from: Ty, to: Ty) -> String {
        let (prefix, from) = match (label, self.store.node(from)) {
            (Label::Positional, _) => (String::new(), from),
            (Label::Optional(name), Node::Apply(Head::Named(TypeId::OPTION), args)) => (format!("?{name}:"), args[0]),
            (Label::Named(name) | Label::Optional(name), _) => (format!("{name}:"), from),
        };
        format!("{prefix}{} -> {}", self.write(from, Position::Parameter), self.write(to, Position::Free))
    }

    fn join(&mut self, types: &[Ty], position: Position, separator: &str) -> String {
        let shown = types.iter().take(SHOWN_LIMIT);
        shown.map(|&ty| self.write(ty, position)).collect::<Vec<_>>().join(separator)
    }
}
