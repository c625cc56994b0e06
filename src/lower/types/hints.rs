//! Inferred types as the hints that the IR's binders have.

use std::rc::Rc;

use super::{Head, Node, Store, Ty};
use crate::collections::Map;
use crate::ir::{Names, Type};

/// The most nodes in a hint, counted as in a tree. The larger parts of a larger type become unknown.
const HINT_LIMIT: usize = 100;

/// Converts finished types. Their hints share their parts, as the types do.
#[derive(Default)]
pub struct Hints {
    done: Map<Ty, (Type, usize)>,
    /// In a declaration, any other variable is unknown.
    is_declaration: bool,
}

impl Hints {
    pub fn in_declaration(parameters: &[Ty], store: &Store) -> Hints {
        let done = (0..).zip(parameters).map(|(index, &ty)| (store.find(ty), (Type::Var(index), 1))).collect();
        Hints { done, is_declaration: true }
    }

    pub fn of(&mut self, ty: Ty, store: &Store, names: &Names) -> Type {
        self.sized(ty, store, names).0
    }

    fn sized(&mut self, ty: Ty, store: &Store, names: &Names) -> (Type, usize) {
        let ty = store.find(ty);
        let unknown = (Type::Unknown, 1);
        let (head, args) = match store.node(ty) {
            Node::Apply(Head::Named(id), args) if args.is_empty() => return (Type::plain(*id), 1),
            _ if self.done.contains_key(&ty) => return self.done[&ty].clone(),
            Node::Var if !self.is_declaration => return (Type::Var(ty.0), 1),
            Node::Apply(head, args) => (head, args),
            _ => return unknown,
        };
        // A cycle finds this entry.
        self.done.insert(ty, unknown.clone());
        let mut size = 1;
        let mut fitted = |arg: &Ty| {
            let part = self.sized(*arg, store, names);
            let (hint, extra) = if size + part.1 > HINT_LIMIT { unknown.clone() } else { part };
            size += extra;
            hint
        };
        let hint = match head {
            Head::Named(id) => Type::apply(*id, args.iter().map(fitted).collect()),
            Head::Inline(id) => match names[*id].owner {
                Some(owner) => Type::apply(owner, args.iter().map(fitted).collect()),
                None => Type::Unknown,
            },
            Head::Tuple => Type::Tuple(Rc::new(args.iter().map(fitted).collect())),
            Head::Arrow(label) => Type::Arrow(Rc::new((label.clone(), fitted(&args[0]), fitted(&args[1])))),
            Head::Package(_) => Type::Unknown,
        };
        self.done.insert(ty, (hint.clone(), size));
        (hint, size)
    }
}
