//! Whether a function may stand in another place: its type must fit, and what it uses must come before.

use crate::collections::Map;
use crate::ir::{Binding, ItemKind, Lambda, ModuleId, Names, Program, Term, Type, Var};

pub fn is_outside_functors(module: ModuleId, names: &Names) -> bool {
    names[module].helper_reach == ModuleId::FILE
}

/// Whether the function can stand where one of type `wanted` does. It could fail to, if it only came
/// there through a polymorphic function that other callers share.
pub fn fits(lambda: &Lambda, mut wanted: &Type, names: &Names) -> bool {
    lambda.params.iter().enumerate().all(|(index, &param)| {
        let Type::Arrow(arrow) = wanted else { return false };
        wanted = &arrow.2;
        arrow.0 == lambda.labels.get(index) && covers(&names[param].ty, &arrow.1)
    })
}

/// Whether `ground` is an instance of `general`, if each type variable may stand for anything.
pub fn covers(general: &Type, ground: &Type) -> bool {
    match (general, ground) {
        (Type::Unknown | Type::Var(_), _) => true,
        (Type::Arrow(one), Type::Arrow(two)) => one.0 == two.0 && covers(&one.1, &two.1) && covers(&one.2, &two.2),
        (Type::Arrow(_), _) | (_, Type::Arrow(_)) => false,
        _ => {
            general.head() == ground.head()
                && general.args().iter().zip(ground.args()).all(|(one, two)| covers(one, two))
        }
    }
}

/// Where each top-level variable is defined, and so where code that uses it may stand.
pub struct Positions {
    items: Map<Var, usize>,
    /// For each item, the first of the run of definitions that it is in: no type is declared in between.
    run_starts: Vec<usize>,
}

impl Positions {
    pub fn of(program: &Program) -> Positions {
        let (mut items, mut run_starts, mut start) = (Map::default(), Vec::new(), 0);
        for (index, item) in program.items.iter().enumerate() {
            items.extend(item.binding().into_iter().flat_map(Binding::defs).map(|def| (def.var, index)));
            if !matches!(item.kind, ItemKind::Code(_) | ItemKind::Result(_)) || item.is_implied() {
                start = index + 1;
            }
            run_starts.push(start);
        }
        Positions { items, run_starts }
    }

    /// The first item before which a copy of `term`, from the item at `home`, may stand; and the local
    /// variables that it needs.
    pub fn earliest(&self, term: &Term, home: usize, names: &Names) -> (usize, Vec<Var>) {
        let (mut earliest, mut locals) = (self.run_starts[home], Vec::new());
        for var in term.free_vars().into_iter().filter(|&var| !names[var].library) {
            match self.items.get(&var) {
                Some(index) => earliest = earliest.max(index + 1),
                None => locals.push(var),
            }
        }
        (earliest, locals)
    }
}
