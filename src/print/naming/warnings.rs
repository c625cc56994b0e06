//! Finds the warnings about unused declarations that optimizing may have brought about.
//!
//! Local code is printed free of warnings. But a declaration must stay even when its last use is
//! gone, and OCaml reports it wherever an interface hides it. dune gives an executable an empty
//! interface, which fopt never sees.

use super::Naming;
use super::scope::Space;
use crate::collections::Set;
use crate::ir::{DataId, DataKind, Entity, ModuleId, Name, TypeId, Var};
use crate::print::tokens::for_each_word;
use crate::print::tree::{Item, ItemKind, Statement};

/// What the printed program uses.
#[derive(Default)]
pub struct Usage {
    /// The values that are named, the constructors that are built and the fields that are read.
    pub entities: Set<Entity>,
    pub assigned: Set<(DataId, usize)>,
    /// The positions of the items whose names are used without a path.
    pub positions: Set<usize>,
    /// The types that annotations and declarations may name, each with the position of its item.
    pub types: Set<(usize, Name)>,
}

const VALUE: u8 = 32;
const OPEN: u8 = 33;
const TYPE: u8 = 34;
const CONSTRUCTOR: u8 = 37;
const EXCEPTION: u8 = 38;
const FIELD: u8 = 69;

impl Naming<'_> {
    /// The numbers of the warnings to switch off, in order.
    pub(super) fn warnings(&self, items: &[Item]) -> Vec<u8> {
        let is_action =
            |item: &Item| matches!(&item.kind, ItemKind::Code(Statement::Let(group)) if group.vars().is_empty());
        // Whether an interface may hide the declarations, for each module around the item.
        let mut hidden = vec![!self.names[ModuleId::FILE].hides_helpers || items.iter().rev().any(is_action)];
        let mut warnings = Vec::new();
        for (position, item) in (1..).zip(items) {
            let is_hidden = hidden.last() == Some(&true);
            let mut opening = &[][..];
            match &item.kind {
                ItemKind::Code(statement) => warnings.extend(self.of_definition(statement, is_hidden)),
                ItemKind::Declaration(declaration) => {
                    opening = if declaration.opens_unknown { opening } else { &declaration.text };
                    if is_hidden && !declaration.text.starts_with(b"open") {
                        declaration
                            .introduces
                            .iter()
                            .for_each(|member| self.of_declared(member, position, &mut warnings));
                    }
                }
                ItemKind::Enter(module) => {
                    hidden.push(is_hidden || self.names[*module].name.is_empty() || !self.names[*module].hides_helpers);
                }
                ItemKind::Leave(module) => {
                    opening = &self.names[*module].opening;
                    hidden.pop();
                }
                ItemKind::Result(_) | ItemKind::Implied(_) => {}
            }
            if opening.starts_with(b"open") && !self.usage.positions.contains(&position) {
                warnings.push(OPEN);
            }
        }
        warnings.sort_unstable();
        warnings.dedup();
        warnings
    }

    fn of_definition(&self, statement: &Statement, is_hidden: bool) -> Vec<u8> {
        let is_unused = |entity| !self.usage.entities.contains(&entity);
        let is_idle = |var: &Var| is_unused(Entity::Value(*var)) && !self.names[*var].name.starts_with('_');
        match statement {
            Statement::Exception(var, _) if is_hidden && is_unused(Entity::Exception(*var)) => vec![EXCEPTION],
            Statement::Let(group) => {
                let vars = group.vars();
                let has_idle = if group.recursive { vars.iter().all(is_idle) } else { vars.iter().any(is_idle) };
                let is_helper = |var: &Var| {
                    let hides = self.variables[*var].home.is_some_and(|(module, _)| self.names[module].hides_helpers);
                    hides && !self.names[*var].exported
                };
                match has_idle {
                    true if vars.iter().any(is_helper) => vec![VALUE, OPEN],
                    true if is_hidden && vars.iter().any(|&var| self.may_be_unseen(var)) => vec![VALUE],
                    _ => Vec::new(),
                }
            }
            _ => Vec::new(),
        }
    }

    /// What a signature exports is used by that.
    fn may_be_unseen(&self, var: Var) -> bool {
        let home = self.variables[var].home.map_or(ModuleId::FILE, |(module, _)| module);
        !self.names[var].exported || self.names[home].hides_helpers || home != ModuleId::FILE
    }

    fn of_declared(&self, (name, entity): &(Name, Entity), position: usize, warnings: &mut Vec<u8>) {
        let is_spelled = self.usage.types.contains(&(position, name.clone()));
        let is_unused = !self.usage.entities.contains(entity);
        match *entity {
            Entity::Ctor(_) if is_unused => warnings.extend([TYPE, CONSTRUCTOR]),
            Entity::Field(id, index) if self.names[id].kind == DataKind::Record => {
                let never_assigned =
                    self.names[id].fields[index].mutable && !self.usage.assigned.contains(&(id, index));
                warnings.extend((is_unused || never_assigned).then_some(FIELD));
            }
            Entity::Type(id) if self.has_cases(id) => {}
            Entity::Value(_) if is_unused => warnings.push(VALUE),
            _ if Space::of(*entity) == Space::Type && !is_spelled => warnings.push(TYPE),
            _ => {}
        }
    }

    fn has_cases(&self, id: TypeId) -> bool {
        !self.names[id].cases.is_empty()
    }

    /// Notes that a name is written without a path, which uses the `open` that it came from.
    pub(super) fn note_found(&mut self, space: Space, name: &str) {
        self.usage.positions.extend(self.scope.meanings(space, name).last().and_then(|entry| entry.position));
    }

    /// Notes the words of some text, as uses of the values and types that they may name.
    pub(super) fn note_words(&mut self, text: &[u8], declared: &[(Name, Entity)]) {
        for_each_word(text, |word| {
            if !declared.iter().any(|(name, _)| **name == *word) {
                let declared_at = self.scope.meanings(Space::Type, word).last().and_then(|entry| entry.position);
                self.usage.types.extend(declared_at.map(|position| (position, word.into())));
                self.usage.entities.extend(self.scope.lookup(Space::Value, word));
            }
        });
    }
}
