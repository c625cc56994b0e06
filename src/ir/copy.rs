//! Copying code, with new names for all that it binds.

use super::{Atom, Names, Term, Var};
use crate::collections::Map;
use crate::source::Span;

/// A substitution that grows as the binders of a copy are renamed.
#[derive(Debug, Default)]
pub struct Renaming {
    replacements: Map<Var, Atom>,
    site: Span,
}

impl Renaming {
    /// Library code has no position of its own, so its copy takes `site`.
    pub fn at(site: Span) -> Renaming {
        Renaming { replacements: Map::default(), site }
    }

    /// Makes the copy use `atom` for the free variable `var`.
    pub fn replace(&mut self, var: Var, atom: impl Into<Atom>) {
        self.replacements.insert(var, atom.into());
    }

    pub fn get(&self, var: Var) -> Option<Atom> {
        self.replacements.get(&var).cloned()
    }

    /// A new variable that stands for `var` in the copy.
    pub fn rename(&mut self, var: Var, names: &mut Names) -> Var {
        let new = names.fresh_like(var);
        names[new].span = names[new].span.or(self.site);
        self.replace(var, new);
        new
    }

    pub fn copy(&mut self, term: &Term, names: &mut Names) -> Term {
        let mut copy = term.clone();
        copy.walk_mut(&mut |term| {
            term.span = term.span.or(self.site);
            for binding in &mut term.bindings {
                binding.for_each_binder_mut(|var| *var = self.rename(*var, names));
            }
            term.op.for_each_binder_mut(|var| *var = self.rename(*var, names));
            term.op.substitute(|var| self.get(var));
        });
        copy
    }
}
