//! Type inference on the IR. It improves the hints on binders, and tells the printer where to annotate.
//!
//! It never fails and never claims a wrong type: what it cannot model stays unknown.

mod annotate;
mod infer;
mod primitives;
mod sharing;
mod store;

pub use annotate::Annotations;
use annotate::Demands;
use infer::{Family, Inference};
use store::{Node, Store, Ty};

use crate::ir::{Names, Program, Type, Var};
use crate::source::Span;

/// Infers the types again, and fills in the open parts of each hint.
///
/// Code that was copied learns the types of its new place. A private function whose uses all
/// agree on a type becomes monomorphic.
pub fn refine(program: &mut Program) {
    let hints = better_hints(Inference::run(program, &program.names, None));
    adopt(hints, &mut program.names);
}

/// Refines `names`, a copy of the program's table, and finds the annotations that its text needs.
pub fn annotate(program: &Program, names: &mut Names) -> Annotations {
    let mut inference = Inference::run(program, names, Some(Demands::default()));
    if inference.wants_better_hints() {
        adopt(better_hints(Inference::run(program, names, None)), names);
        return Inference::run(program, names, Some(Demands::default())).annotations();
    }
    let annotations = inference.annotations();
    adopt(better_hints(inference), names);
    annotations
}

/// The first item that has no type without annotations, as when it needs a GADT or polymorphic recursion.
pub fn first_clash(program: &Program) -> Option<Span> {
    Inference::run(program, &program.names, Some(Demands::default())).first_clash
}

fn adopt(hints: Vec<(Var, Type)>, names: &mut Names) {
    hints.into_iter().for_each(|(var, ty)| names[var].ty = ty);
}

fn better_hints(Inference { names, mut store, schemes, families, .. }: Inference) -> Vec<(Var, Type)> {
    // Users come after what they use, and must settle first.
    families.iter().rev().filter(|family| !family.exported).for_each(|family| settle(family, &mut store));
    let improve = |var: Var| {
        let (scheme, hint) = (schemes[var]?, &names[var].ty);
        Some((var, store.improve(Some(hint).filter(|hint| !hint.is_ground())?, scheme.ty)?))
    };
    names.vars().filter_map(improve).collect()
}

/// Fixes each generic variable to what all its instances have in common.
fn settle(family: &Family, store: &mut Store) {
    for (index, &generic) in family.generics.iter().enumerate() {
        let instances: Vec<Ty> = family.instances.iter().copied().skip(index).step_by(family.generics.len()).collect();
        let common = common_part(&instances, store, 0);
        store.unify(generic, common);
    }
}

fn common_part(types: &[Ty], store: &mut Store, depth: usize) -> Ty {
    const DEEPEST: usize = 4;
    let built = |&ty: &Ty| match store.view(ty).1 {
        Node::Built(head, parts) => Some((head, parts)),
        _ => None,
    };
    let all: Vec<_> = types.iter().map(built).collect::<Option<_>>().unwrap_or_default();
    let agree = all.windows(2).all(|pair| pair[0].0 == pair[1].0 && pair[0].1.len() == pair[1].1.len());
    let Some((head, parts)) = all.first().filter(|_| agree && depth < DEEPEST) else { return store.fresh() };
    let part = |offset| {
        let column: Vec<Ty> = all.iter().map(|(_, parts)| store.child(parts.start + offset)).collect();
        common_part(&column, store, depth + 1)
    };
    let parts: Vec<Ty> = (0..parts.len() as u32).map(part).collect();
    store.build(head.clone(), &parts)
}
