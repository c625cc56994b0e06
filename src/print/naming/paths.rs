//! Writes a reference to something that may be shadowed, or may live in another module.
//!
//! ```text
//! a variable            renames it or what hides it; else M.x; else a hidden alias
//! a library value       List.map; else Stdlib.List.map
//! a constructor, field  C; else M.C; else (C : t), by which OCaml tells them apart
//! ```

use super::scope::{Entry, Space};
use super::{Alias, Naming};
use crate::ir::{DataId, DataKind, Entity, Label, ModuleId, Name, Type, TypeId, Var};
use crate::print::operators::parenthesized;
use crate::print::tree::{Annotation, Path, Target};

/// The modules to go through, with the last dot, and the name at the end.
type Spelling = (Option<Name>, Name);

fn joined((prefix, name): Spelling) -> String {
    format!("{}{name}", prefix.unwrap_or_default())
}

impl Naming<'_> {
    pub(super) fn reference(&mut self, path: &mut Path) {
        let (var, entity) = match path.target {
            Target::Standard(name) => return path.prefix = self.library_prefix(Space::Value, name),
            Target::Value(var) => (var, Entity::Value(var)),
            Target::Exception(var) => (var, Entity::Exception(var)),
            Target::Data(_) => return,
        };
        self.variables[var].uses += 1;
        let name = self.names[var].name.clone();
        if self.names[var].library {
            return path.prefix = self.library_prefix(Space::of(entity), &name);
        }
        if self.variables[var].home.is_some() && entity == Entity::Value(var) {
            self.usage.entities.insert(entity);
        }
        let Some((prefix, spelled)) = self.variable(var, entity) else { return };
        path.prefix = prefix;
        if spelled != self.names[var].name {
            let stand_in = self.names.fresh_like(var);
            self.names[stand_in].name = spelled;
            path.target =
                if entity == Entity::Value(var) { Target::Value(stand_in) } else { Target::Exception(stand_in) };
        }
    }

    /// What must come before a path of the library for it to mean that.
    fn library_prefix(&mut self, space: Space, path: &str) -> Option<Name> {
        let qualified = path.starts_with(char::is_uppercase).then(|| path.split_once('.')).flatten();
        let (space, head) = qualified.map_or((space, path), |(module, _)| (Space::Module, module));
        let is_nameless = |entity| self.renameable(entity).is_some_and(|var| self.names[var].temporary);
        if self.scope.meanings(space, head).iter().all(|entry| is_nameless(entry.entity)) {
            if space == Space::Value {
                self.clear_above(head, 0);
            }
            if !self.scope.has_unknown_open() {
                return None;
            }
        }
        self.module_prefix(ModuleId::LIBRARY)
    }

    /// None if its own name will do.
    fn variable(&mut self, var: Var, entity: Entity) -> Option<Spelling> {
        let (name, state) = (self.names[var].name.clone(), self.variables[var]);
        if state.renamed {
            return Some((self.module_prefix(state.home?.0), name));
        }
        if self.uncover(var, entity, &name) {
            self.note_found(Space::of(entity), &name);
            return None;
        }
        if let Some(member) = self.member(entity) {
            return Some(member);
        }
        let prefix = state.home.and_then(|(module, _)| self.module_prefix(module));
        if prefix.is_some() && !state.covered {
            return Some((prefix, name));
        }
        if self.renameable(entity).is_some() || state.home.is_none() {
            self.rename(var);
            return Some((prefix, self.names[var].name.clone()));
        }
        let position = state.home?.1;
        if position == self.position {
            return Some((None, self.early_alias(var)));
        }
        self.alias(entity, &name).or_else(|| Some((prefix, self.stand_in(entity, &name, position))))
    }

    /// Makes the name mean the variable, if renaming what hides it is enough, and is the better way.
    fn uncover(&mut self, var: Var, entity: Entity, name: &str) -> bool {
        let meanings = self.scope.meanings(Space::of(entity), name);
        let is_meant = |entry: &Entry| entry.entity == entity || entry.mentioned == Some(var);
        let Some(index) = meanings.iter().rposition(is_meant) else { return false };
        let hiding = &meanings[index + 1..];
        if !self.scope.is_sure(&meanings[index]) || hiding.is_empty() {
            return self.scope.is_sure(&meanings[index]);
        }
        let users_own = |other: Var| !self.names[other].temporary;
        let mut others = hiding.iter().map(|entry| self.renameable(entry.entity));
        let yields = self.renameable(entity).is_some() && !users_own(var);
        let clears = others.all(|other| other.is_some_and(|other| !(yields && users_own(other))));
        if clears {
            self.clear_above(name, index + 1);
        }
        clears
    }

    /// A path through a finished module that has the entity as a member.
    fn member(&mut self, entity: Entity) -> Option<Spelling> {
        let memberships = self.memberships.get(&entity)?.clone();
        memberships.into_iter().find_map(|(module, name)| Some((Some(self.module_prefix(module)?), name)))
    }

    /// None if the module is open, so that its members need no path, or if it has no name here.
    fn module_prefix(&mut self, module: ModuleId) -> Option<Name> {
        if self.open_modules.iter().any(|(open, _)| *open == module) || self.sought.contains(&module) {
            return None;
        }
        let (name, parent) = (self.names[module].name.clone(), self.names[module].parent);
        if name.is_empty() {
            return self.module_prefix(parent?);
        }
        self.sought.push(module);
        let spelling = self.declared(Entity::Module(module), &name);
        self.sought.pop();
        Some(format!("{}.", joined(spelling?)).into())
    }

    /// A module or a type. An unknown `open` may rebind even `Stdlib`.
    fn declared(&mut self, entity: Entity, name: &Name) -> Option<Spelling> {
        let innermost = self.scope.meanings(Space::of(entity), name).last();
        if innermost.is_some_and(|entry| entry.entity == entity && self.scope.is_sure(entry)) {
            self.note_found(Space::of(entity), name);
            return Some((None, name.clone()));
        }
        self.member(entity).or_else(|| self.alias(entity, name))
    }

    /// Declares a second name, just after the item that brought the entity into scope.
    fn alias(&mut self, entity: Entity, name: &str) -> Option<Spelling> {
        let meanings = self.scope.meanings(Space::of(entity), name);
        let index = meanings.iter().rposition(|entry| entry.entity == entity)?;
        let alias = match meanings[index].alias.clone() {
            Some(alias) => alias,
            None => self.declare_alias(entity, name, meanings[index].position?, false),
        };
        self.scope.meanings_mut(Space::of(entity), name)?[index].alias = Some(alias.clone());
        Some((None, alias))
    }

    /// A second name for a recursive value within its own definition, where a declaration would come too late.
    fn early_alias(&mut self, var: Var) -> Name {
        let alias = self.names.fresh_like(var);
        self.names[alias].name = self.supply.local(&self.names[var].name);
        self.early_aliases.push((alias, var));
        self.names[alias].name.clone()
    }

    /// An alias for what has no entry in scope: it is predefined, or was shadowed within its module.
    fn stand_in(&mut self, entity: Entity, name: &str, position: usize) -> Name {
        if let Some(alias) = self.stand_ins.get(&entity) {
            return alias.clone();
        }
        let alias = self.declare_alias(entity, name, position, position > 0);
        self.stand_ins.insert(entity, alias.clone());
        alias
    }

    fn declare_alias(&mut self, entity: Entity, name: &str, position: usize, public: bool) -> Name {
        let alias = self.supply.global(name);
        let text = match entity {
            Entity::Exception(_) => format!("exception {alias} = {name}"),
            Entity::Module(_) => format!("module {alias} = {name}"),
            Entity::Type(id) => {
                let params: Vec<String> = (0..self.names[id].arity).map(|index| format!("'a{index}")).collect();
                format!("type {} = {}", applied(&params, &alias), applied(&params, name))
            }
            _ => format!("let {alias} = {}", parenthesized(name)),
        };
        self.aliases.entry(position).or_default().push(Alias { text, public });
        alias
    }

    /// Sets the path's prefix, and returns the annotation that it needs besides, if any.
    pub(super) fn constructor(&mut self, path: &mut Path) -> Option<Annotation> {
        match path.target {
            Target::Data(id) => self.constructors(&mut path.prefix, [id]),
            _ => {
                self.reference(path);
                None
            }
        }
    }

    /// As `constructor`, for several of one type.
    pub(super) fn constructors(
        &mut self,
        prefix: &mut Option<Name>,
        ids: impl IntoIterator<Item = DataId>,
    ) -> Option<Annotation> {
        let mut ids = ids.into_iter().peekable();
        let owner = self.names[*ids.peek()?].owner?;
        self.labels(prefix, owner, ids.map(|id| (Entity::Ctor(id), self.names[id].name.clone())).collect())
    }

    /// As `constructor`, for one field of a record, or all.
    pub(super) fn fields(&mut self, path: &mut Path, only: Option<usize>) -> Option<Annotation> {
        let Target::Data(id) = path.target else { return None };
        let info = &self.names[id];
        let owner = info.owner.filter(|_| info.kind == DataKind::Record)?;
        let wanted = only.map_or(0..info.fields.len(), |index| index..index + 1);
        let named = wanted.map(|index| (Entity::Field(id, index), info.fields[index].name.clone())).collect();
        self.labels(&mut path.prefix, owner, named)
    }

    /// Finds one way to write some constructors or fields of `owner`.
    fn labels(&mut self, prefix: &mut Option<Name>, owner: TypeId, named: Vec<(Entity, Name)>) -> Option<Annotation> {
        let space = Space::of(named.first()?.0);
        if named.iter().all(|(entity, name)| self.scope.lookup(space, name) == Some(*entity)) {
            self.note_found(space, &named[0].1);
            return None;
        }
        if self.is_standard_type(owner) {
            if let Some((module, _)) = self.names[owner].name.clone().rsplit_once('.') {
                let library = self.library_prefix(Space::Module, module).unwrap_or_default();
                *prefix = Some(format!("{library}{module}.").into());
                return None;
            }
            let is_keyword = [TypeId::UNIT, TypeId::BOOL, TypeId::LIST, TypeId::OPTION].contains(&owner);
            let is_clear = |name: &str| self.scope.meanings(space, name).is_empty();
            if named.iter().all(|(_, name)| self.scope.is_standard(space, name) || is_keyword && is_clear(name)) {
                return None;
            }
        }
        let mut paths = named.iter().map(|(entity, _)| self.member(*entity).and_then(|(prefix, _)| prefix));
        let first = paths.next().flatten();
        if first.is_some() && paths.all(|other| other == first) {
            *prefix = first;
            return None;
        }
        let args = vec!["_".to_owned(); self.names[owner].arity.min(1)];
        Some(Annotation::Written(applied(&args, &self.type_name(owner)?).into_bytes().into()))
    }

    /// Whether no item of the file has declared it.
    fn is_standard_type(&self, id: TypeId) -> bool {
        !self.declared_types.contains(&id)
    }

    fn type_name(&mut self, id: TypeId) -> Option<String> {
        let name = self.names[id].name.clone();
        if !self.is_standard_type(id) {
            return self.declared(Entity::Type(id), &name).map(joined);
        }
        if self.names[id].reach != ModuleId::FILE {
            return None;
        }
        if !id.is_predefined() || id == TypeId::REF {
            return Some(joined((self.library_prefix(Space::Type, &name), name)));
        }
        let is_clear = self.scope.is_standard(Space::Type, &name);
        Some(if is_clear { name } else { self.stand_in(Entity::Type(id), &name, 0) }.to_string())
    }

    /// A type as OCaml writes it, with `_` for what is unknown or cannot be named.
    pub(super) fn type_text(&mut self, ty: &Type) -> String {
        match ty {
            Type::Unknown => "_".to_owned(),
            Type::Var(index @ 0..26) => format!("'{}", char::from(b'a' + *index as u8)),
            Type::Var(index) => format!("'a{index}"),
            Type::Apply(id, _) => {
                let args: Vec<String> = ty.args().iter().map(|arg| self.simple_type_text(arg)).collect();
                self.type_name(*id).map_or_else(|| "_".to_owned(), |name| applied(&args, &name))
            }
            Type::Tuple(parts) => parts.iter().map(|part| self.simple_type_text(part)).collect::<Vec<_>>().join(" * "),
            Type::Arrow(arrow) => {
                let (label, param) = match (&arrow.0, &arrow.1) {
                    (Label::Positional, param) => (String::new(), param),
                    (Label::Named(name), param) => (format!("{name}:"), param),
                    (Label::Optional(name), param) => {
                        (format!("?{name}:"), param.args().first().unwrap_or(&Type::Unknown))
                    }
                };
                format!("{label}{} -> {}", self.simple_type_text(param), self.type_text(&arrow.2))
            }
        }
    }

    fn simple_type_text(&mut self, ty: &Type) -> String {
        let text = self.type_text(ty);
        if matches!(ty, Type::Arrow(_) | Type::Tuple(_)) { format!("({text})") } else { text }
    }
}

fn applied(args: &[String], name: &str) -> String {
    match args {
        [] => name.to_owned(),
        [arg] => format!("{arg} {name}"),
        _ => format!("({}) {name}", args.join(", ")),
    }
}
