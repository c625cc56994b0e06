//! What the file shares with the rest of its project.

use super::scope::{Meaning, Members, Module, Space};
use super::{Checker, skeleton};
use crate::collections::Set;
use crate::ir::{ItemKind, ModuleId, Name};
use crate::lower::Options;
use crate::lower::typed::EntryKind;
use crate::syntax::ast::Specification;

/// The names that the file exports, unless it may export any.
pub fn listed(options: &Options) -> Option<Set<Name>> {
    if options.whole_program {
        return Some(Set::default());
    }
    let interface = crate::syntax::parse_interface(options.interface.as_ref()?).ok()?;
    let mut names = Set::default();
    for specification in &interface.specifications {
        match specification {
            Specification::Value(value) => names.extend([value.name.name.clone()]),
            Specification::Exception(constructor) => names.extend([constructor.name.name.clone()]),
            Specification::Module(ident, _) => names.extend([ident.name.clone()]),
            Specification::RecursiveModules(all) => names.extend(all.iter().map(|(ident, _)| ident.name.clone())),
            Specification::Include(_) | Specification::Extension | Specification::TypeExtension(_) => {
                return None;
            }
            _ => {}
        }
    }
    Some(names)
}

impl<'a> Checker<'a> {
    /// Applies what the build says about modules: the project's own `List`, and the compiler's `-open`.
    pub(super) fn open_implicit_modules(&mut self) {
        let options = self.options;
        if !options.shadowed.is_empty() {
            let unknown = |name: &String| ((Space::Module, name.as_str().into()), Meaning::Module(Module::Unknown));
            self.has_met_foreign = true;
            self.open_silently(&Members {
                names: options.shadowed.iter().map(unknown).collect(),
                ..Members::default()
            });
        }
        for path in &options.opened {
            let names: Vec<Name> = path.split('.').map(Name::from).collect();
            let module = self.module_at(&names);
            self.open_silently(&self.members_of(&module));
        }
    }

    /// Whether other files can name this member of the file.
    pub(super) fn is_exported(&self, name: &Name) -> bool {
        self.exports.as_ref().is_none_or(|exports| exports.contains(name))
    }

    pub(super) fn export(&mut self, members: &Members<'a>, is_calculus: bool) {
        self.names[ModuleId::FILE].members = skeleton::entities(members);
        if !is_calculus {
            let exported: Vec<_> = members.names.iter().filter(|((_, name), _)| self.is_exported(name)).collect();
            exported.into_iter().for_each(|(_, meaning)| self.pin(meaning));
            self.names[ModuleId::FILE].hides_helpers = !self.options.whole_program && self.options.interface.is_none();
        }
        self.drop_spent_functors();
    }

    /// Removes each functor that nothing names any more, now that its applications have copies of it.
    fn drop_spent_functors(&mut self) {
        let mut dropping = None;
        self.entries.retain(|entry| match (&entry.kind, dropping) {
            (EntryKind::Skeleton(ItemKind::Enter(id)), None)
                if self.ledger.instantiated.contains(id) && !self.pinned.contains_key(id) =>
            {
                dropping = Some(*id);
                false
            }
            (EntryKind::Skeleton(ItemKind::Leave(id)), Some(dropped)) if *id == dropped => dropping.take().is_none(),
            _ => dropping.is_none(),
        });
    }
}
