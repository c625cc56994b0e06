//! Types during inference: a graph with union-find, and levels for generalization.
//!
//! There is no occurs check, so recursive types are accepted. `Any` stands for a type that we
//! cannot see. It unifies with everything, and absorbs the variables that it meets, so a failure
//! to unify is never due to our ignorance.

mod hints;
mod show;
mod unify;

use std::hash::Hash;
use std::rc::Rc;

pub use hints::Hints;
use smallvec::SmallVec;

use crate::collections::{Map, Set};
use crate::ir::{DataId, Label, TypeId};

/// The most nodes that one use of a polymorphic value may have in its type.
pub const SIZE_LIMIT: usize = 50_000;

/// The level of a type with no variable in it.
const GROUND: u32 = 0;
/// The level of the parts of a scheme that each use copies.
const GENERIC: u32 = u32::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(u32);

#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    Named(TypeId),
    /// The record inside this constructor.
    Inline(DataId),
    Tuple,
    Arrow(Label),
    /// A first-class module, with the number of its signature.
    Package(usize),
}

#[derive(Clone, Debug)]
pub enum Node {
    Var,
    Link(Ty),
    Any,
    Apply(Head, SmallVec<[Ty; 4]>),
    /// A polymorphic variant: the tags met so far. Which others it allows is not checked.
    Row(Rc<[Tag]>),
}

#[derive(Clone, Copy, Debug)]
pub struct Tag {
    pub id: DataId,
    pub payload: Option<Ty>,
    /// A value may really have this tag, rather than merely be accepted with it.
    pub is_present: bool,
    /// An exact type lists it. The tags that are listed are then the whole row.
    pub is_listed: bool,
}

struct Cell {
    node: Node,
    /// At least that of every variable inside.
    level: u32,
}

pub struct Store {
    cells: Vec<Cell>,
    /// How many `let`s are being inferred around the current expression, from 1.
    level: u32,
    /// For each parameter of a type, whether it is covariant. Absent if none is.
    covariant: Map<TypeId, Vec<bool>>,
    /// Scratch space: the copy of each generic node in the current instance.
    copies: Map<Ty, Ty>,
    /// A type has outgrown `SIZE_LIMIT`.
    pub has_overflowed: bool,
}

/// What a walk has met so far, which ends it on cyclic and shared types.
#[derive(Default)]
struct Seen<T> {
    steps: usize,
    all: Set<T>,
}

impl<T: Eq + Hash> Seen<T> {
    /// Most types are tiny, so the first few steps are not recorded.
    fn is_new(&mut self, met: T) -> bool {
        self.steps += 1;
        self.steps < 32 || self.all.insert(met)
    }
}

impl Ty {
    pub const ANY: Ty = Ty(0);
    pub const INT: Ty = Ty(1);
    pub const CHAR: Ty = Ty(2);
    pub const STRING: Ty = Ty(3);
    pub const EXN: Ty = Ty(4);
    pub const UNIT: Ty = Ty(5);
    pub const BOOL: Ty = Ty(6);
}

impl Node {
    fn children(&self) -> impl Iterator<Item = Ty> {
        let (args, tags): (&[Ty], &[Tag]) = match self {
            Node::Apply(_, args) => (args, &[]),
            Node::Row(tags) => (&[], tags),
            Node::Var | Node::Link(_) | Node::Any => (&[], &[]),
        };
        args.iter().copied().chain(tags.iter().filter_map(|tag| tag.payload))
    }
}

impl Store {
    /// With room for `capacity` nodes.
    pub fn new(capacity: usize) -> Store {
        let covariant = [TypeId::LIST, TypeId::OPTION, TypeId::LAZY].map(|id| (id, vec![true]));
        let mut store = Store {
            cells: Vec::with_capacity(capacity),
            level: 1,
            covariant: covariant.into_iter().collect(),
            copies: Map::default(),
            has_overflowed: false,
        };
        store.add(Node::Any, GROUND);
        for id in [TypeId::INT, TypeId::CHAR, TypeId::STRING, TypeId::EXN, TypeId::UNIT, TypeId::BOOL] {
            store.named(id, &[]);
        }
        store
    }

    fn cell(&mut self, ty: Ty) -> &mut Cell {
        &mut self.cells[ty.0 as usize]
    }

    fn add(&mut self, node: Node, level: u32) -> Ty {
        self.cells.push(Cell { node, level });
        Ty(self.cells.len() as u32 - 1)
    }

    /// The one node that stands for all that were unified with `ty`.
    pub fn find(&self, mut ty: Ty) -> Ty {
        while let Node::Link(next) = self.cells[ty.0 as usize].node {
            ty = next;
        }
        ty
    }

    pub fn node(&self, ty: Ty) -> &Node {
        &self.cells[self.find(ty).0 as usize].node
    }

    fn level_of(&self, ty: Ty) -> u32 {
        self.cells[self.find(ty).0 as usize].level
    }

    fn deepest_child(&self, node: &Node) -> u32 {
        node.children().map(|child| self.level_of(child)).max().unwrap_or(GROUND)
    }

    pub fn fresh(&mut self) -> Ty {
        self.add(Node::Var, self.level)
    }

    pub fn apply(&mut self, head: Head, args: &[Ty]) -> Ty {
        let node = Node::Apply(head, args.into());
        let level = self.deepest_child(&node);
        self.add(node, level)
    }

    pub fn named(&mut self, id: TypeId, args: &[Ty]) -> Ty {
        self.apply(Head::Named(id), args)
    }

    pub fn arrow(&mut self, label: Label, from: Ty, to: Ty) -> Ty {
        self.apply(Head::Arrow(label), &[from, to])
    }

    pub fn row(&mut self, tags: &[Tag]) -> Ty {
        let node = Node::Row(tags.into());
        let level = self.deepest_child(&node).max(self.level);
        self.add(node, level)
    }

    pub fn is_any(&self, ty: Ty) -> bool {
        self.find(ty) == Ty::ANY
    }

    pub fn is_generic(&self, ty: Ty) -> bool {
        self.level_of(ty) == GENERIC
    }

    pub fn head(&self, ty: Ty) -> Option<&Head> {
        match self.node(ty) {
            Node::Apply(head, _) => Some(head),
            _ => None,
        }
    }

    pub fn type_id(&self, ty: Ty) -> Option<TypeId> {
        match self.head(ty) {
            Some(Head::Named(id)) => Some(*id),
            _ => None,
        }
    }

    pub fn as_arrow(&self, ty: Ty) -> Option<(Label, Ty, Ty)> {
        match self.node(ty) {
            Node::Apply(Head::Arrow(label), sides) => Some((label.clone(), sides[0], sides[1])),
            _ => None,
        }
    }

    /// The arguments of a type constructor, the components of a tuple or the sides of an arrow.
    pub fn args(&self, ty: Ty) -> &[Ty] {
        match self.node(ty) {
            Node::Apply(_, args) => args,
            _ => &[],
        }
    }

    pub fn tags(&self, ty: Ty) -> &[Tag] {
        match self.node(ty) {
            Node::Row(tags) => tags,
            _ => &[],
        }
    }

    /// Whether `wanted` holds of some node of the type.
    pub fn contains(&self, ty: Ty, wanted: impl Fn(&Node) -> bool) -> bool {
        self.search(ty, &wanted, &mut Seen::default())
    }

    /// Whether some part of the type is one that we cannot see.
    pub fn has_any(&self, ty: Ty) -> bool {
        self.contains(ty, |node| matches!(node, Node::Any))
    }

    /// Whether the IR's hint for the type leaves out some of it.
    pub fn is_beyond_hints(&self, ty: Ty) -> bool {
        self.contains(ty, |node| matches!(node, Node::Any | Node::Row(_)))
    }

    /// The variables and rows in the type that were not generalized.
    pub fn weak_parts(&self, ty: Ty) -> Vec<Ty> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![ty], Seen::default());
        while let Some(ty) = pending.pop().map(|ty| self.find(ty)) {
            if self.level_of(ty) != GROUND && seen.is_new(ty) {
                let node = self.node(ty);
                found.extend((matches!(node, Node::Var | Node::Row(_)) && !self.is_generic(ty)).then_some(ty));
                pending.extend(node.children());
            }
        }
        found
    }

    fn search(&self, ty: Ty, wanted: &impl Fn(&Node) -> bool, seen: &mut Seen<Ty>) -> bool {
        let node = self.node(ty);
        seen.is_new(self.find(ty)) && (wanted(node) || node.children().any(|child| self.search(child, wanted, seen)))
    }

    pub fn level(&self) -> u32 {
        self.level
    }

    /// Sets the level of new variables, and gives the one before.
    pub fn set_level(&mut self, level: u32) -> u32 {
        std::mem::replace(&mut self.level, level)
    }

    /// Makes new variables generic, as those of a declaration are. Gives the level before.
    pub fn start_scheme(&mut self) -> u32 {
        self.set_level(GENERIC)
    }

    /// Makes generic the variables that were born under a deeper `let` and have not escaped it.
    pub fn generalize(&mut self, ty: Ty) {
        let ty = self.find(ty);
        if self.level_of(ty) <= self.level || self.is_generic(ty) {
            return;
        }
        self.cell(ty).level = GENERIC;
        let node = self.node(ty).clone();
        node.children().for_each(|child| self.generalize(child));
        if matches!(node, Node::Apply(..)) {
            self.cell(ty).level = self.deepest_child(&node);
        }
    }

    /// The relaxed value restriction: only variables in covariant positions remain to be generalized.
    pub fn restrict(&mut self, ty: Ty) {
        let mut weak = Vec::new();
        self.find_invariant(ty, self.level, &mut Set::default(), &mut weak);
        weak.into_iter().for_each(|part| self.lower_level(part, self.level));
    }

    /// Collects the largest parts of `ty`, deeper than `level`, that are not in a covariant position.
    fn find_invariant(&self, ty: Ty, level: u32, seen: &mut Set<Ty>, found: &mut Vec<Ty>) {
        if self.level_of(ty) <= level || !seen.insert(self.find(ty)) {
            return;
        }
        let node = self.node(ty);
        for (index, child) in node.children().enumerate() {
            let is_covariant = match node {
                Node::Apply(Head::Arrow(_), _) => index == 1,
                Node::Apply(Head::Named(id), _) => self.covariant.get(id).is_some_and(|each| each[index]),
                _ => true,
            };
            if is_covariant { self.find_invariant(child, level, seen, found) } else { found.push(child) }
        }
    }

    pub fn set_variance(&mut self, id: TypeId, covariant: Vec<bool>) {
        self.covariant.insert(id, covariant);
    }

    /// Whether the generic variable `parameter` occurs in `ty` only covariantly.
    pub fn is_covariant_in(&self, parameter: Ty, ty: Ty) -> bool {
        let mut invariant = Vec::new();
        self.find_invariant(ty, GROUND, &mut Set::default(), &mut invariant);
        !invariant.iter().any(|&part| self.mentions(part, parameter))
    }

    pub fn mentions(&self, ty: Ty, variable: Ty) -> bool {
        self.contains(ty, |node| std::ptr::eq(node, self.node(variable)))
    }

    pub fn instantiate(&mut self, scheme: Ty) -> Ty {
        self.start_instance(&[], &[]);
        self.copy(scheme)
    }

    /// Begins an instance in which `args` stand for `parameters`. `copy` gives its parts.
    pub fn start_instance(&mut self, parameters: &[Ty], args: &[Ty]) {
        // Clearing takes time in proportion to the capacity.
        if self.copies.capacity() > 256 {
            self.copies = Map::default();
        }
        self.copies.clear();
        for (&parameter, &arg) in parameters.iter().zip(args) {
            self.copies.insert(self.find(parameter), arg);
        }
    }

    pub fn copy(&mut self, scheme: Ty) -> Ty {
        let scheme = self.find(scheme);
        if !self.is_generic(scheme) {
            return scheme;
        }
        if let Some(&copy) = self.copies.get(&scheme) {
            return copy;
        }
        self.has_overflowed |= self.copies.len() > SIZE_LIMIT;
        if self.has_overflowed {
            return Ty::ANY;
        }
        let copy = self.fresh();
        self.copies.insert(scheme, copy);
        let node = match self.node(scheme).clone() {
            Node::Apply(head, args) => Node::Apply(head, args.iter().map(|&arg| self.copy(arg)).collect()),
            Node::Row(tags) => {
                Node::Row(tags.iter().map(|tag| Tag { payload: tag.payload.map(|ty| self.copy(ty)), ..*tag }).collect())
            }
            _ => return copy,
        };
        let floor = if matches!(node, Node::Row(_)) { self.level } else { GROUND };
        *self.cell(copy) = Cell { level: self.deepest_child(&node).max(floor), node };
        copy
    }
}
