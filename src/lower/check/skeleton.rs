//! Builds the skeleton: the declarations and modules that are printed around the code.

use std::rc::Rc;

use super::scope::{Extent, Functor, Meaning, Members, Module, Space, Value};
use super::{Checker, Place};
use crate::collections::Set;
use crate::ir::{Declaration, Entity, ItemKind, ModuleId, ModuleInfo, Name, Semantics, Text, Var};
use crate::lower::typed::{Entry, EntryKind};
use crate::source::Span;

/// The name of a module in the skeleton, and the text around its items.
pub struct Frame {
    pub name: Name,
    pub opening: Vec<u8>,
    pub closing: Vec<u8>,
}

impl Frame {
    pub fn new(name: &str, opening: impl AsRef<[u8]>, closing: impl AsRef<[u8]>) -> Frame {
        Frame { name: name.into(), opening: opening.as_ref().into(), closing: closing.as_ref().into() }
    }
}

fn entity(space: Space, meaning: &Meaning) -> Option<Entity> {
    Some(match (meaning, space) {
        (Meaning::Value(value), _) => Entity::Value(value.var),
        (Meaning::Exception(exception), _) => Entity::Exception(exception.var),
        (Meaning::Constructor(id), _) => Entity::Ctor(*id),
        (Meaning::Field(id, index), _) => Entity::Field(*id, *index),
        (Meaning::Type(definition), _) => definition.nominal.map_or(Entity::CarriedType, Entity::Type),
        (Meaning::Module(module), _) => module.id().map_or(Entity::CarriedModule, Entity::Module),
        (_, Space::Value) => Entity::CarriedValue,
        (_, Space::Constructor) => Entity::CarriedCtor,
        (_, Space::Field) => Entity::CarriedField,
        (_, Space::Type) => Entity::CarriedType,
        (_, Space::Module) => Entity::CarriedModule,
        (_, Space::Signature) => return None,
    })
}

pub fn entities(members: &Members) -> Vec<(Name, Entity)> {
    members.printed().filter_map(|((space, name), meaning)| Some((name.clone(), entity(*space, meaning)?))).collect()
}

impl<'a> Checker<'a> {
    pub(super) fn emit(&mut self, kind: EntryKind) {
        self.entries.push(Entry { module: self.place.module, comment: None, kind });
    }

    pub(super) fn emit_declaration(&mut self, text: Text, introduced: &Members<'a>, runs: Option<Name>) {
        if self.keeps() {
            let (introduces, opens_unknown) = (entities(introduced), introduced.extent == Extent::Unknown);
            self.emit(EntryKind::Skeleton(ItemKind::Declaration(Declaration {
                text,
                introduces,
                opens_unknown,
                runs,
            })));
        }
    }

    /// Prints the item at `span` as it is written. `check` defines what it introduces.
    pub(super) fn declare(&mut self, span: Span, runs: Option<&str>, check: impl FnOnce(&mut Self)) {
        let outer = std::mem::take(&mut self.members);
        if runs.is_some() {
            self.pin_text(span)
        } else {
            self.pin_modules(span)
        }
        check(self);
        let introduced = std::mem::replace(&mut self.members, outer);
        if self.keeps() {
            self.carried.extend(runs.map(|what| (span, what.into())));
            self.emit_declaration(self.positioned_text(span, runs.is_some()), &introduced, runs.map(Name::from));
        }
        self.members.names.extend(introduced.names);
    }

    /// Prints an item as `text`, for the reason given.
    pub(super) fn carry_item(
        &mut self,
        text: Text,
        span: Span,
        reason: (Span, Name),
        runs: bool,
        introduced: &Members<'a>,
    ) {
        self.pin_text(span);
        self.emit_declaration(text, introduced, runs.then(|| reason.1.clone()));
        self.carried.push(reason);
        self.ledger.carried_items += 1;
    }

    /// Opens a module that no text in the file opens.
    pub(super) fn open_silently(&mut self, members: &Members<'a>) {
        self.emit_declaration(Text::default(), members, None);
        self.open(members);
    }

    /// Printed matches spell out the cases that the source refutes or omits, which the compiler would warn of.
    pub(super) fn allow_impossible_cases(&mut self) {
        let attribute: Text = b"[@@@warning \"-56\"]"[..].into();
        let is_allowed =
            || self.place.file.items.iter().take(2).any(|item| self.place.file.text(item.span) == attribute);
        if self.ledger.has_impossible_case && self.names.semantics == Semantics::Eager && !is_allowed() {
            self.emit_declaration(attribute, &Members::default(), None);
            self.entries.rotate_right(1);
        }
    }

    /// Gives a variable to a value that only text declares.
    pub(super) fn imply(&mut self, var: Var) {
        if self.keeps() {
            let info = &mut self.names[var];
            (info.reach, info.exported, info.written) = (Some(self.place.module), true, None);
            info.polymorphic |= self.types.is_generic(self.var_types[var]);
            self.emit(EntryKind::Implied(var));
        }
    }

    pub(super) fn pin_text(&mut self, span: Span) {
        if self.keeps() {
            self.place.file.mentions_in(span).iter().for_each(|mention| _ = self.pin_mention(mention));
        }
    }

    /// As `pin_text`, for types and signatures, in which no word names a value.
    pub(super) fn pin_modules(&mut self, span: Span) {
        if self.keeps() && self.names.has_modules() {
            let mentions = self.place.file.mentions_in(span);
            let modules: Vec<Meaning> =
                mentions.iter().filter_map(|mention| self.users_meaning(Space::Module, &mention.path)).collect();
            modules.iter().for_each(|module| self.pin(module));
        }
    }

    /// Code that we cannot see may use it, so it must keep its name, type and meaning.
    pub(super) fn pin(&mut self, meaning: &Meaning<'a>) {
        match meaning {
            _ if !self.keeps() => {}
            Meaning::Module(module) => {
                let members = if let Module::Structure(structure) = module { Some(&structure.members) } else { None };
                if let Some(id) = module.id() {
                    // Signatures may give several views of one module, which differ in size.
                    let size = members.map_or(0, |members| members.names.len());
                    if self.pinned.insert(id, size).is_some_and(|done| done == size) {
                        return;
                    }
                    self.hide_helpers(id);
                    self.ledger.drops_too_much |= members.is_some_and(|members| !members.unlisted.is_empty());
                }
                members.iter().flat_map(|members| members.names.values()).for_each(|member| self.pin(member));
            }
            _ => {
                if let Some(info) = meaning.var().map(|var| &mut self.names[var]) {
                    info.exported |= info.reach.is_some() && !info.library;
                }
            }
        }
    }

    /// What a pass adds to the module must not become a member of it.
    pub(super) fn hide_helpers(&mut self, id: ModuleId) {
        (self.names[id].hides_helpers, self.names[id].helper_reach) = (true, id);
    }

    pub(super) fn add_module(&mut self, Frame { name, opening, closing }: Frame) -> ModuleId {
        let id = self.names.add_module(ModuleInfo {
            hides_helpers: name.is_empty(),
            name,
            parent: Some(self.place.module),
            opening: opening.into(),
            closing: closing.into(),
            parameters: Vec::new(),
            members: Vec::new(),
            helper_reach: ModuleId::FILE,
        });
        self.names[id].helper_reach = id;
        id
    }

    /// Puts what `check` produces inside a new module of the skeleton.
    pub(super) fn framed<T>(&mut self, frame: Frame, check: impl FnOnce(&mut Self) -> T) -> (ModuleId, T) {
        let id = self.add_module(frame);
        self.emit(EntryKind::Skeleton(ItemKind::Enter(id)));
        let result = self.in_place(Place { module: id, ..self.place }, check);
        self.emit(EntryKind::Skeleton(ItemKind::Leave(id)));
        (id, result)
    }

    /// Makes `members` those of the module `id`, which lets the code around it name them.
    pub(super) fn expose(&mut self, id: ModuleId, members: &Members<'a>) {
        self.names[id].members = entities(members);
        self.widen(members, id, &mut Set::default());
    }

    /// What could be named only inside `from` can now be named in the current module.
    fn widen(&mut self, members: &Members<'a>, from: ModuleId, seen: &mut Set<ModuleId>) {
        for (_, meaning) in members.printed() {
            let reach = match meaning {
                Meaning::Constructor(id) | Meaning::Field(id, _) => Some(&mut self.names[*id].reach),
                Meaning::Type(definition) => definition.nominal.map(|id| &mut self.names[id].reach),
                Meaning::Module(Module::Structure(structure)) if structure.id.is_none_or(|id| seen.insert(id)) => {
                    self.widen(&structure.members, from, seen);
                    structure.id.map(|id| &mut self.names[id].helper_reach)
                }
                _ => meaning.var().and_then(|var| self.names[var].reach.as_mut()),
            };
            if let Some(reach) = reach.filter(|reach| **reach == from) {
                *reach = self.place.module;
            }
        }
    }

    /// Gives a place in the skeleton to a module that only text declares, and implied variables to its values.
    pub(super) fn adopt(&mut self, name: &Name, module: &Module<'a>, implied: &mut Vec<Var>) -> Module<'a> {
        match module {
            Module::Structure(structure) => {
                let mut members = Members { extent: structure.members.extent, ..Members::default() };
                for (key, meaning) in &structure.members.names {
                    members.names.insert(key.clone(), self.adopt_member(&key.1, meaning, implied));
                }
                let id = self.add_module(Frame::new(name, "", ""));
                self.names[id].members = entities(&members);
                Module::of(structure.identity, members, Some(id))
            }
            Module::Functor(functor) => Module::Functor(Rc::new(Functor { template: None, ..Functor::clone(functor) })),
            Module::Library(_) | Module::Unknown => module.clone(),
        }
    }

    fn adopt_member(&mut self, name: &Name, meaning: &Meaning<'a>, implied: &mut Vec<Var>) -> Meaning<'a> {
        match meaning {
            Meaning::Value(value) => {
                let var = self.variable(name, value.ty, Span::NONE);
                implied.push(var);
                Meaning::Value(Value {
                    var,
                    builtin: value.builtin.filter(|builtin| builtin.short_circuits()),
                    ..*value
                })
            }
            Meaning::Module(module) => Meaning::Module(self.adopt(name, module, implied)),
            // It may be another exception under a new name, which the IR cannot express.
            Meaning::Exception(_) => Meaning::Unknown,
            _ => meaning.clone(),
        }
    }
}
