//! Keeps the type variables that an exported definition shares between places.
//!
//! ```text
//!    let first x _ = x               was 'a -> 'a -> 'a
//! ⇒  let first (x : 'a) (_ : 'a) : 'a = x
//! ```

use super::infer::Inference;
use super::store::{Node, Ty, renamed, split};
use crate::ir::{Def, Names, Op, Piece, Term, Type, Var};

/// Variables from this one on have names such as `'a100`, which keep clear of the user's.
const FIRST_UNUSUAL: u32 = 100;

/// A variable of a hint, and the inferred type in its place; none if inference did not get that deep.
type Occurrence = (u32, Option<Ty>);

impl Inference<'_> {
    /// Annotates the exported definitions of a top-level group in which inference has split a variable.
    pub(super) fn keep_shared_variables(&mut self, defs: &[Def]) {
        // A name stands for one type in the whole group.
        let mut next = None;
        for def in defs {
            let info = &self.names[def.var];
            let is_annotated = info.written.as_ref().is_some_and(|written| written.annotation.is_some());
            if self.demands.is_none() || !info.exported || is_annotated || info.ty.is_ground() {
                continue;
            }
            let (places, mut found) = (self.interface(def), Vec::new());
            places.iter().for_each(|&(_, ty, hint)| self.occurrences(Some(ty), hint, &mut found));
            let split = split_variables(&found);
            if split.is_empty() {
                continue;
            }
            let first = next.unwrap_or_else(|| if may_name_variables(defs, self.names) { FIRST_UNUSUAL } else { 0 });
            next = Some(first + split.len() as u32);
            let rename = |variable| split.iter().position(|&other| other == variable).map(|at| first + at as u32);
            let mut args = Vec::new();
            for (place, ty, hint) in places {
                let wanted = renamed(hint, &rename);
                if wanted != renamed(hint, &|_| None) {
                    self.store.level += 1;
                    let imported = self.store.import(&wanted, &mut args);
                    self.store.level -= 1;
                    self.store.unify(imported, ty);
                    self.demands.iter_mut().for_each(|demands| demands.annotations.write(place, wanted.clone()));
                }
            }
        }
    }

    /// Leaves out the places of which OCaml may know more than we do.
    fn occurrences(&mut self, ty: Option<Ty>, hint: &Type, found: &mut Vec<Occurrence>) {
        let inferred = match ty.map(|ty| self.store.view(ty)) {
            Some((_, Node::Free { doubtful: true, .. } | Node::Lost)) => return,
            inferred => inferred,
        };
        if let Type::Var(variable) = hint {
            return found.push((*variable, inferred.map(|(ty, _)| ty)));
        }
        let mut parts = if let Some((_, Node::Built(_, parts))) = inferred { parts } else { 0..0 };
        for part in split(hint).into_iter().flat_map(|(_, parts)| parts) {
            self.occurrences(parts.next().map(|index| self.store.child(index)), part, found);
        }
    }
}

/// The variables whose places no longer have one type.
fn split_variables(found: &[Occurrence]) -> Vec<u32> {
    let mut split = Vec::new();
    for (index, &(variable, ty)) in found.iter().enumerate() {
        let differs = |&(other, its): &Occurrence| other == variable && (its != ty || ty.is_none());
        if !split.contains(&variable) && found[index + 1..].iter().any(differs) {
            split.push(variable);
        }
    }
    split
}

/// Whether the text that is printed as written may have type variables of its own.
fn may_name_variables(defs: &[Def], names: &Names) -> bool {
    let is_quoted = |var: Var| {
        let texts = names[var].written.iter().flat_map(|written| [&written.annotation, &written.result_annotation]);
        texts.flatten().any(|text| text.contains(&b'\''))
    };
    let mut found = defs.iter().any(|def| is_quoted(def.var));
    let mut visit = |term: &Term| {
        term.for_each_own_binder(|var| found |= is_quoted(var));
        if let Op::Carried(carried) = &term.op {
            found |= carried.pieces.iter().any(|piece| matches!(piece, Piece::Text(text) if text.contains(&b'\'')));
        }
    };
    defs.iter().for_each(|def| def.value.walk(&mut visit));
    found
}
