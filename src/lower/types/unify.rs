//! Unification and comparison.

use super::{GROUND, Head, Node, Seen, Store, Tag, Ty};
use crate::collections::Map;

/// The pairs that are taken to be equal, since they are being compared already.
type Assumed = Seen<(Ty, Ty)>;

impl Store {
    /// Makes the two types equal as far as it can, and says whether it could.
    pub fn unify(&mut self, left: Ty, right: Ty) -> bool {
        self.unify_assuming(left, right, &mut Assumed::default())
    }

    fn unify_assuming(&mut self, left: Ty, right: Ty, assumed: &mut Assumed) -> bool {
        // The younger node is linked to the older, which keeps chains short.
        let (left, right) = (self.find(left), self.find(right));
        let (old, young) = (left.min(right), left.max(right));
        match (self.node(old).clone(), self.node(young).clone()) {
            _ if old == young => {}
            (_, Node::Var) => self.link(young, old),
            (Node::Var, _) => self.link(old, young),
            (Node::Any, _) => self.absorb(young),
            (Node::Apply(Head::Package(_), _), Node::Apply(Head::Package(_), _)) => {}
            (Node::Apply(first, these), Node::Apply(second, those)) => {
                let mut pairs = these.iter().zip(those.iter());
                return first == second
                    && these.len() == those.len()
                    && (!assumed.is_new((old, young)) || pairs.all(|(&a, &b)| self.unify_assuming(a, b, assumed)));
            }
            (Node::Row(these), Node::Row(those)) => self.merge_rows((old, &these), (young, &those), assumed),
            _ => return false,
        }
        true
    }

    fn link(&mut self, from: Ty, to: Ty) {
        self.lower_level(to, self.level_of(from));
        self.cell(from).node = Node::Link(to);
    }

    /// A clash between payloads is no error: OCaml allows it in a tag that is never used.
    fn merge_rows(&mut self, (old, these): (Ty, &[Tag]), (young, those): (Ty, &[Tag]), assumed: &mut Assumed) {
        let (mut tags, mut shared) = (these.to_vec(), Vec::new());
        for tag in those {
            match tags.iter_mut().find(|known| known.id == tag.id) {
                Some(known) => {
                    known.is_present |= tag.is_present;
                    known.is_listed |= tag.is_listed;
                    shared.extend(known.payload.zip(tag.payload));
                }
                None => tags.push(*tag),
            }
        }
        self.lower_level(young, self.level_of(old));
        self.link(young, old);
        self.cell(old).node = Node::Row(tags.into());
        for (first, second) in shared {
            self.unify_assuming(first, second, assumed);
        }
    }

    pub(super) fn lower_level(&mut self, ty: Ty, level: u32) {
        let ty = self.find(ty);
        if self.level_of(ty) > level {
            self.cell(ty).level = level;
            self.node(ty).clone().children().for_each(|child| self.lower_level(child, level));
        }
    }

    /// Code that we cannot see has had its say in `ty`, so its variables may be anything.
    pub fn absorb(&mut self, ty: Ty) {
        let ty = self.find(ty);
        if self.level_of(ty) == GROUND {
            return;
        }
        let node = self.node(ty).clone();
        self.cell(ty).level = GROUND;
        if matches!(node, Node::Var | Node::Row(_)) {
            self.cell(ty).node = Node::Link(Ty::ANY);
        }
        node.children().for_each(|child| self.absorb(child));
    }

    /// The arguments of `ty`, which is made an application of `head`. None if it cannot be one.
    pub fn split(&mut self, ty: Ty, head: Head, count: usize) -> Option<Vec<Ty>> {
        match self.node(ty) {
            Node::Apply(found, args) if *found == head && args.len() == count => Some(args.to_vec()),
            Node::Any => Some(vec![Ty::ANY; count]),
            Node::Var => {
                let args: Vec<Ty> = (0..count).map(|_| self.fresh()).collect();
                let whole = self.apply(head, &args);
                self.link(self.find(ty), whole);
                Some(args)
            }
            _ => None,
        }
    }

    /// Whether the two are surely the same type.
    pub fn are_same(&self, left: Ty, right: Ty) -> bool {
        self.compare(left, right, &mut Assumed::default(), &mut |_, _| false)
    }

    /// Whether the two are surely the same scheme, but for the names of their generic variables.
    pub fn are_equivalent(&self, left: Ty, right: Ty) -> bool {
        let (mut forward, mut backward) = (Map::default(), Map::default());
        self.compare(left, right, &mut Assumed::default(), &mut |a, b| {
            let correspond = *forward.entry(a).or_insert(b) == b && *backward.entry(b).or_insert(a) == a;
            correspond && self.is_generic(a) && self.is_generic(b)
        })
    }

    fn compare(&self, left: Ty, right: Ty, assumed: &mut Assumed, vars: &mut impl FnMut(Ty, Ty) -> bool) -> bool {
        let (left, right) = (self.find(left), self.find(right));
        match (self.node(left), self.node(right)) {
            (Node::Any, _) => false,
            _ if left == right => true,
            (Node::Var, Node::Var) => vars(left, right),
            (Node::Apply(first, these), Node::Apply(second, those)) => {
                let mut pairs = these.iter().zip(those.iter());
                first == second
                    && these.len() == those.len()
                    && (!assumed.is_new((left, right)) || pairs.all(|(&a, &b)| self.compare(a, b, assumed, vars)))
            }
            _ => false,
        }
    }
}
