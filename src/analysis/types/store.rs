//! Types under inference: a union-find forest, with a level on each variable.
//!
//! Nothing here fails. Types that conflict or grow too large become `Lost`, which absorbs whatever
//! it meets, and every traversal has a budget, so that a type that doubles in size costs no time.

use std::ops::Range;
use std::rc::Rc;

use crate::ir::{Label, Type, TypeId};

/// The most nodes that one traversal visits.
const BUDGET: usize = 200;
/// The level of a variable that each use replaces.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ty(u32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Head {
    Named(TypeId),
    Tuple,
    Arrow(Label),
}

#[derive(Clone, Debug)]
pub enum Node {
    Free {
        level: u32,
        /// It has met code whose types are not modelled, so OCaml may know more about it.
        doubtful: bool,
    },
    Link(Ty),
    Lost,
    Built(Head, Range<u32>),
}

#[derive(Default)]
pub struct Store {
    nodes: Vec<Node>,
    children: Vec<Ty>,
    pub level: u32,
    /// Two types have conflicted, or one has come to contain itself.
    pub has_clashed: bool,
    /// What is left for the current traversal.
    budget: usize,
}

impl Store {
    pub fn new(expected_nodes: usize) -> Store {
        Store { nodes: Vec::with_capacity(expected_nodes), ..Store::default() }
    }

    fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        Ty(self.nodes.len() as u32 - 1)
    }

    fn set(&mut self, ty: Ty, node: Node) {
        self.nodes[ty.0 as usize] = node;
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Node::Free { level: self.level, doubtful: false })
    }

    /// The type of something that is not modelled.
    pub fn doubtful(&mut self) -> Ty {
        self.add(Node::Free { level: self.level, doubtful: true })
    }

    pub fn build(&mut self, head: Head, parts: &[Ty]) -> Ty {
        let start = self.children.len() as u32;
        self.children.extend(parts);
        self.add(Node::Built(head, start..self.children.len() as u32))
    }

    pub fn named(&mut self, id: TypeId, args: &[Ty]) -> Ty {
        self.build(Head::Named(id), args)
    }

    pub fn child(&self, index: u32) -> Ty {
        self.children[index as usize]
    }

    /// The representative of the type, and what it is.
    pub fn view(&mut self, mut ty: Ty) -> (Ty, Node) {
        while let Node::Link(parent) = self.nodes[ty.0 as usize] {
            if let Node::Link(grandparent) = self.nodes[parent.0 as usize] {
                self.set(ty, Node::Link(grandparent));
            }
            ty = parent;
        }
        (ty, self.nodes[ty.0 as usize].clone())
    }

    fn spend(&mut self) -> bool {
        self.budget = self.budget.saturating_sub(1);
        self.budget > 0
    }

    pub fn unify(&mut self, first: Ty, second: Ty) {
        let ((first, left), (second, right)) = (self.view(first), self.view(second));
        match (left, right) {
            _ if first == second => {}
            (Node::Free { level, doubtful }, _) => self.bind(first, level, doubtful, second),
            (_, Node::Free { level, doubtful }) => self.bind(second, level, doubtful, first),
            (Node::Built(left, these), Node::Built(right, those)) if left == right && these.len() == those.len() => {
                // Linking first ends the recursion on shared parts.
                self.set(first, Node::Link(second));
                these.zip(those).for_each(|(this, that)| self.unify(self.child(this), self.child(that)));
            }
            (left, right) => {
                self.has_clashed |= matches!((left, right), (Node::Built(..), Node::Built(..)));
                self.lose(first);
                self.lose(second);
            }
        }
    }

    fn lose(&mut self, ty: Ty) {
        self.doubt(ty);
        self.set(ty, Node::Lost);
    }

    fn bind(&mut self, var: Ty, most: u32, doubt: bool, ty: Ty) {
        let mut occurs = false;
        let whole = self.for_each_free(ty, &mut |other, level, doubtful| {
            occurs |= other == var;
            (*level, *doubtful) = (most.min(*level), doubt || *doubtful);
        });
        self.has_clashed |= occurs;
        self.set(var, if whole && !occurs { Node::Link(ty) } else { Node::Lost });
    }

    /// Notes that code which is not modelled uses a value of this type.
    pub fn doubt(&mut self, ty: Ty) {
        self.for_each_free(ty, &mut |_, _, doubtful| *doubtful = true);
    }

    /// Keeps the type's variables from being generalized at this level.
    pub fn weaken(&mut self, ty: Ty) {
        let most = self.level;
        self.for_each_free(ty, &mut |_, level, _| *level = most.min(*level));
    }

    /// Adds to `generics` the variables that belong to a deeper level alone.
    pub fn generalize(&mut self, ty: Ty, generics: &mut Vec<Ty>) {
        let outer = self.level;
        self.for_each_free(ty, &mut |var, level, _| {
            if *level > outer && !generics.contains(&var) {
                *level = GENERIC;
                generics.push(var);
            }
        });
    }

    /// Says whether it saw the whole type.
    fn for_each_free(&mut self, ty: Ty, visit: &mut impl FnMut(Ty, &mut u32, &mut bool)) -> bool {
        self.budget = BUDGET;
        self.visit_free(ty, visit)
    }

    fn visit_free(&mut self, ty: Ty, visit: &mut impl FnMut(Ty, &mut u32, &mut bool)) -> bool {
        let (ty, node) = self.view(ty);
        if let Node::Free { level, doubtful } = &mut self.nodes[ty.0 as usize] {
            visit(ty, level, doubtful);
        }
        match node {
            Node::Built(_, mut parts) => self.spend() && parts.all(|part| self.visit_free(self.child(part), visit)),
            _ => true,
        }
    }

    /// A new variable like `generic`.
    pub fn instance_of(&mut self, generic: Ty) -> Ty {
        match self.view(generic).1 {
            Node::Free { doubtful: false, .. } => self.fresh(),
            _ => self.doubtful(),
        }
    }

    /// A copy of the type, with the second of each pair in place of the first.
    pub fn substitute(&mut self, ty: Ty, pairs: &[(Ty, Ty)]) -> Ty {
        self.budget = BUDGET;
        self.copy(ty, pairs)
    }

    fn copy(&mut self, ty: Ty, pairs: &[(Ty, Ty)]) -> Ty {
        match self.view(ty) {
            (ty, Node::Built(_, parts)) if parts.is_empty() => ty,
            (_, Node::Built(head, parts)) if self.spend() => {
                let parts: Vec<Ty> = parts.map(|part| self.copy(self.child(part), pairs)).collect();
                self.build(head, &parts)
            }
            (var, Node::Free { .. }) => pairs.iter().find(|(old, _)| *old == var).map_or(var, |(_, new)| *new),
            _ => self.add(Node::Lost),
        }
    }

    /// The certain parts of a hint. Each of its variables stands for anything.
    pub fn import_hint(&mut self, hint: &Type) -> Ty {
        self.budget = BUDGET;
        self.import_with(hint, &mut |store, _| store.fresh())
    }

    /// A declared type, whose variables stand for `args`. More are added as needed.
    pub fn import(&mut self, ty: &Type, args: &mut Vec<(u32, Ty)>) -> Ty {
        self.budget = BUDGET;
        self.import_with(ty, &mut |store, variable| {
            let Some(index) = variable else { return store.doubtful() };
            args.iter().find(|(other, _)| *other == index).map(|(_, arg)| *arg).unwrap_or_else(|| {
                let arg = store.fresh();
                args.push((index, arg));
                arg
            })
        })
    }

    fn import_with(&mut self, ty: &Type, open: &mut impl FnMut(&mut Store, Option<u32>) -> Ty) -> Ty {
        if let Type::Var(index) = ty {
            return open(self, Some(*index));
        }
        let Some((head, parts)) = split(ty).filter(|_| self.spend()) else { return open(self, None) };
        let parts: Vec<Ty> = parts.into_iter().map(|part| self.import_with(part, open)).collect();
        self.build(head, &parts)
    }

    /// The hint, with its open parts filled in from the type; none if that adds nothing.
    pub fn improve(&mut self, hint: &Type, ty: Ty) -> Option<Type> {
        self.budget = BUDGET;
        self.fill(hint, ty)
    }

    fn fill(&mut self, hint: &Type, ty: Ty) -> Option<Type> {
        let (_, Node::Built(head, parts)) = self.view(ty) else { return None };
        let (known, is_new) = match split(hint) {
            Some((other, known)) if other == head && known.len() == parts.len() => (known, false),
            Some(_) => return None,
            None => (vec![&Type::Unknown; parts.len()], true),
        };
        if !self.spend() {
            return None;
        }
        let filled: Vec<_> = known.iter().zip(parts).map(|(hint, part)| self.fill(hint, self.child(part))).collect();
        (is_new || filled.iter().any(Option::is_some))
            .then(|| assemble(head, filled.into_iter().zip(known).map(|(new, old)| new.unwrap_or_else(|| old.clone()))))
    }
}

/// The outermost constructor of a type and its parts, if it has one.
pub fn split(ty: &Type) -> Option<(Head, Vec<&Type>)> {
    match ty {
        Type::Unknown | Type::Var(_) => None,
        Type::Apply(id, _) => Some((Head::Named(*id), ty.args().iter().collect())),
        Type::Tuple(parts) => Some((Head::Tuple, parts.iter().collect())),
        Type::Arrow(arrow) => Some((Head::Arrow(arrow.0.clone()), vec![&arrow.1, &arrow.2])),
    }
}

pub fn assemble(head: Head, mut parts: impl Iterator<Item = Type>) -> Type {
    match head {
        Head::Named(id) => Type::apply(id, parts.collect()),
        Head::Tuple => Type::Tuple(Rc::new(parts.collect())),
        Head::Arrow(label) => {
            Type::Arrow(Rc::new((label, parts.next().unwrap_or_default(), parts.next().unwrap_or_default())))
        }
    }
}

/// The type with the variables that `rename` gives, and the others unknown.
pub fn renamed(ty: &Type, rename: &impl Fn(u32) -> Option<u32>) -> Type {
    match (ty, split(ty)) {
        (_, Some((head, parts))) => assemble(head, parts.into_iter().map(|part| renamed(part, rename))),
        (Type::Var(index), _) => rename(*index).map_or(Type::Unknown, Type::Var),
        _ => Type::Unknown,
    }
}
