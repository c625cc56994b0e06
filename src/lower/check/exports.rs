//! What the file shares with the rest of its project.

use super::scope::{Meaning, Members, Module, Space};
use super::{Checker, skeleton};
use crate::collections::Set;
use crate::ir::{ItemKind, ModuleId, Name};
use crate::lower::typed::EntryKind;
use crate::syntax::ast::{Interface, SpecificationKind};

/// The names that an interface exports, unless it may export any.
fn listed(interface: &Interface) -> Option<Set<Name>> {
    let mut names = Set::default();
    for specification in &interface.specifications {
        match &specification.kind {
            SpecificationKind::Value(value) => names.extend([value.name.name.clone()]),
            SpecificationKind::Exception(constructor) => names.extend([constructor.name.name.clone()]),
            SpecificationKind::Module(ident, _) => names.extend([ident.name.clone()]),
            SpecificationKind::RecursiveModules(all) => names.extend(all.iter().map(|(ident, _)| ident.name.clone())),
            SpecificationKind::Include(_) | SpecificationKind::Extension | SpecificationKind::TypeExtension(_) => {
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

    pub(super) fn export(&mut self, members: &Members<'a>, is_calculus: bool) {
        self.names[ModuleId::FILE].members = skeleton::entities(members);
        if !is_calculus && !self.options.whole_program {
            let interface =
                self.options.interface.as_ref().and_then(|source| crate::syntax::parse_interface(source).ok());
            let listed = interface.as_ref().and_then(listed);
            let is_listed = |name: &Name| listed.as_ref().is_none_or(|listed| listed.contains(name));
            members.names.iter().filter(|((_, name), _)| is_listed(name)).for_each(|(_, meaning)| self.pin(meaning));
            self.names[ModuleId::FILE].hides_helpers = interface.is_none();
        }
        self.drop_spent_functors();
    }

    /// Removes each functor that nothing names any more, now that its applications have copies of it.
    fn drop_spent_functors(&mut self) {
        let mut dropping = None;
        self.entries.retain(|entry| match (&entry.kind, dropping) {
            (EntryKind::Skeleton(ItemKind::Enter(id)), None)
                if self.census.instantiated.contains(id) && !self.pinned.contains(id) =>
            {
                dropping = Some(*id);
                false
            }
            (EntryKind::Skeleton(ItemKind::Leave(id)), Some(dropped)) if *id == dropped => dropping.take().is_none(),
            _ => dropping.is_none(),
        });
    }
}
