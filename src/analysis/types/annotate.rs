//! Finds the annotations that the printed program needs.
//!
//! ```text
//!    let rec insert x = function y :: r when y < x -> ...          only ever used on ints
//! ⇒  let rec insert (x : int) = function y :: r when y < x -> ...
//! ```
//!
//! `ocamlopt` compiles a comparison or an array access well only if it knows the type. An exported
//! name must keep its type although the code that fixed it is gone, and a weak variable must not
//! stay open. So inference runs once more, without the hints, and each such place makes a demand.
//! If OCaml would still leave the type open when it generalizes, the binder gets an annotation.

use super::infer::Inference;
use super::store::{Node, Ty, assemble, renamed, split};
use crate::collections::{Map, Set};
use crate::ir::{Atom, Def, Prim, Type, TypeId, Var};

/// The types to write at binders, and after the parameters of functions. A variable in them is written with its name.
#[derive(Default)]
pub struct Annotations {
    places: Map<Place, Type>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Place {
    Binder(Var),
    Result(Var),
}

impl Annotations {
    pub(super) fn write(&mut self, place: Place, ty: Type) {
        self.places.insert(place, ty);
    }

    pub fn of_binder(&self, var: Var) -> Option<Type> {
        self.places.get(&Place::Binder(var)).cloned()
    }

    pub fn of_result(&self, function: Var) -> Option<Type> {
        self.places.get(&Place::Result(function)).cloned()
    }
}

struct Demand {
    place: Place,
    ty: Ty,
    wanted: Type,
    /// It is for speed, so it is worth an annotation that OCaml might not need.
    insists: bool,
}

#[derive(Default)]
pub struct Demands {
    pending: Vec<Demand>,
    /// Binders in carried text, which has no place for an annotation.
    forbidden: Set<Var>,
    /// The types that matter for speed, of which the hints say nothing.
    unhinted: Vec<Ty>,
    pub(super) annotations: Annotations,
}

impl Demands {
    pub fn forbid(&mut self, binder: Var) {
        self.forbidden.insert(binder);
    }
}

/// Whether a type lacks something that is wanted, from the best to the worst.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lack {
    Nothing,
    /// Code further on may still supply it.
    ForNow,
    ForGood,
}

impl<'n> Inference<'n> {
    pub(super) fn demand_count(&self) -> usize {
        self.demands.as_ref().map_or(0, |demands| demands.pending.len())
    }

    /// Whether a comparison or an array is still open, though a better hint might settle it.
    pub(super) fn wants_better_hints(&mut self) -> bool {
        let mut unhinted = self.demands.iter().flat_map(|demands| &demands.unhinted);
        unhinted.any(|&ty| matches!(self.store.view(ty).1, Node::Free { .. }))
    }

    /// Ends the search, at the end of the file.
    pub(super) fn annotations(&mut self) -> Annotations {
        self.meet_demands(0, true);
        self.demands.take().unwrap_or_default().annotations
    }

    fn demand(&mut self, demand: Demand) {
        if self.lack(demand.ty, &demand.wanted, demand.insists) != Lack::Nothing
            && let Some(demands) = &mut self.demands
        {
            demands.pending.push(demand);
        }
    }

    /// Asks that one of the operands, best one with a name, has the type that `wanted` makes of its
    /// hint. `crux` is the part of `ty` that matters.
    fn demand_of(&mut self, operands: &[Atom], [ty, crux]: [Ty; 2], wanted: impl Fn(&Self, &Type) -> Option<Type>) {
        let Some(demands) = &self.demands else { return };
        let vars = operands.iter().filter_map(Atom::as_var);
        let Some(wanted) = vars.clone().find_map(|var| wanted(self, &self.names[var].ty)) else {
            return self.demands.iter_mut().for_each(|demands| demands.unhinted.push(crux));
        };
        let suitable = vars.filter(|&var| self.schemes[var].is_some() && !demands.forbidden.contains(&var));
        if let Some(var) = suitable.min_by_key(|&var| (self.names[var].temporary, var)) {
            self.demand(Demand { place: Place::Binder(var), ty, wanted, insists: true });
        }
    }

    pub(super) fn demand_for(&mut self, prim: Prim, operands: &[Atom], params: &[Ty]) {
        match prim {
            Prim::ArrayGet | Prim::ArrayUnsafeGet | Prim::ArraySet | Prim::ArrayUnsafeSet => {
                self.demand_of(&operands[..1], [params[0], params[2]], |_, array| {
                    let (head, parts) = split(array.args().first()?)?;
                    let element = assemble(head, parts.iter().map(|_| Type::Unknown));
                    Some(Type::apply(TypeId::ARRAY, vec![element]))
                });
            }
            _ if prim.is_comparison() => self.demand_of(operands, [params[0]; 2], |inference, ty| {
                inference.names.is_primitive(ty).then(|| ty.clone())
            }),
            _ => {}
        }
    }

    /// Storing a value that is no pointer needs no call of the collector.
    pub(super) fn demand_immediate(&mut self, value: &Atom, ty: Ty) {
        self.demand_of(std::slice::from_ref(value), [ty; 2], |inference, ty| {
            inference.is_immediate(ty).then(|| ty.clone())
        });
    }

    fn is_immediate(&self, ty: &Type) -> bool {
        ty.head().is_some_and(|id| matches!(id, TypeId::INT | TypeId::CHAR) || self.names.is_enumeration(id))
    }

    /// Asks that a top-level definition keeps its type, if others see it or it may be weak.
    pub(super) fn demand_interface(&mut self, def: &Def) {
        let info = &self.names[def.var];
        if self.demands.is_some() && (info.exported || def.value.as_lambda().is_none() && !info.temporary) {
            for (place, ty, wanted) in self.interface(def) {
                self.demand(Demand { place, ty, wanted: wanted.clone(), insists: false });
            }
        }
    }

    /// The places where a definition's type can be written, each with its inferred type and its hint.
    pub(super) fn interface(&mut self, def: &Def) -> Vec<(Place, Ty, &'n Type)> {
        let (names, lambda, mut places) = (self.names, def.value.as_lambda(), Vec::new());
        let Some(scheme) = self.schemes[def.var] else { return places };
        let (mut ty, mut wanted) = (scheme.ty, &names[def.var].ty);
        for &param in lambda.iter().flat_map(|lambda| &lambda.params) {
            let ((_, Node::Built(_, parts)), Type::Arrow(arrow)) = (self.store.view(ty), wanted) else { return places };
            places.push((Place::Binder(param), self.store.child(parts.start), &arrow.1));
            (ty, wanted) = (self.store.child(parts.start + 1), &arrow.2);
        }
        let place = if lambda.is_some() { Place::Result(def.var) } else { Place::Binder(def.var) };
        places.push((place, ty, wanted));
        places
    }

    /// Annotates for the demands from `first` on whose types are about to be generalized, or, at
    /// the end of the file, are still open.
    pub(super) fn meet_demands(&mut self, first: usize, is_end: bool) {
        let Some(mut demands) = self.demands.take_if(|demands| demands.pending.len() > first) else { return };
        for demand in demands.pending.split_off(first) {
            match self.lack(demand.ty, &demand.wanted, demand.insists) {
                Lack::Nothing => {}
                Lack::ForNow if !is_end => demands.pending.push(demand),
                Lack::ForNow | Lack::ForGood => {
                    self.store.level += 1;
                    let wanted = self.store.import_hint(&demand.wanted);
                    self.store.level -= 1;
                    self.store.unify(wanted, demand.ty);
                    demands.annotations.write(demand.place, renamed(&demand.wanted, &|_| None));
                }
            }
        }
        self.demands = Some(demands);
    }

    fn lack(&mut self, ty: Ty, wanted: &Type, insists: bool) -> Lack {
        let Some((_, wanted_parts)) = split(wanted) else { return Lack::Nothing };
        match self.store.view(ty).1 {
            Node::Free { doubtful: true, .. } if !insists => Lack::Nothing,
            Node::Free { level, .. } if level > self.store.level => Lack::ForGood,
            Node::Free { .. } => Lack::ForNow,
            Node::Built(_, parts) => {
                let lacks =
                    parts.zip(wanted_parts).map(|(part, wanted)| self.lack(self.store.child(part), wanted, insists));
                lacks.max().unwrap_or(Lack::Nothing)
            }
            Node::Link(_) | Node::Lost => Lack::Nothing,
        }
    }
}
