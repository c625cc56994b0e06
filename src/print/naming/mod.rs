//! Finds a spelling for every name, by following OCaml's scopes through the printed program.
//!
//! Each variable starts with the name that the user gave it. When a reference finds another
//! meaning in the way, one of the two is renamed; since nothing is laid out until the whole file
//! has been seen, that costs no second walk. What cannot be renamed is reached by a path, an
//! alias or a type annotation (see `paths`).

mod code;
mod fresh;
mod paths;
mod scope;
mod warnings;

use fresh::Supply;
use scope::{Mark, Scope, Space};

use super::tokens::for_each_word;
use super::tree::{Item, ItemKind, Pat, Statement};
use crate::collections::{Map, Set};
use crate::ir::{
    self, Carried, Declaration, Entity, ModuleId, Name, Names, Piece, Program, Text, TypeId, Var, VarTable,
};

/// A declaration that gives a second name to something that is about to be shadowed.
pub struct Alias {
    pub text: String,
    /// Code outside its module needs it, so it cannot be hidden.
    pub public: bool,
}

/// The aliases to declare, by the number of items that come before them.
pub type Aliases = Map<usize, Vec<Alias>>;

#[derive(Clone, Copy, Default)]
struct Variable {
    /// References since it was last bound.
    uses: u32,
    /// Its name is new, and so means nothing else.
    renamed: bool,
    /// Carried text spells it.
    pinned: bool,
    /// For a top-level variable, its module, and the number of items up to its own.
    home: Option<(ModuleId, usize)>,
    /// At the end of its module, its name means something else.
    covered: bool,
}

struct Naming<'n> {
    names: &'n mut Names,
    scope: Scope,
    supply: Supply,
    variables: VarTable<Variable>,
    /// The modules around this place, with the scope at the start of each.
    open_modules: Vec<(ModuleId, Mark)>,
    /// The finished modules that each entity is a member of, and its name there.
    memberships: Map<Entity, Vec<(ModuleId, Name)>>,
    /// The modules whose members are in `memberships`.
    finished: Set<ModuleId>,
    /// The types that the file declares; any other is the library's.
    declared_types: Set<TypeId>,
    /// The modules that `module_prefix` is looking for.
    sought: Vec<ModuleId>,
    aliases: Aliases,
    /// The aliases that the recursive definition in hand must start with, and what each stands for.
    early_aliases: Vec<(Var, Var)>,
    usage: warnings::Usage,
    /// The aliases of what was shadowed within its own module, or is predefined.
    stand_ins: Map<Entity, Name>,
    /// The number of items up to the current one.
    position: usize,
    /// An `open` or `include` may spread a module's helpers into the code after it.
    has_opens: bool,
}

/// Settles the names in `names` and the paths in `items`. Also gives the warnings to switch off.
pub fn resolve(program: &Program, carried: &[&Carried], items: &mut [Item], names: &mut Names) -> (Aliases, Vec<u8>) {
    let mut naming = Naming::new(program, reserved_names(program, carried, names), names);
    for item in items.iter_mut() {
        naming.position += 1;
        naming.supply.start_item();
        naming.item(&mut item.kind);
    }
    naming.leave();
    for item in items.iter_mut() {
        if let ItemKind::Code(Statement::Let(group)) = &mut item.kind {
            let is_recursive = group.recursive;
            group.definitions.iter_mut().for_each(|it| naming.tidy_top_level(&mut it.pattern, is_recursive));
        }
    }
    let warnings = naming.warnings(items);
    (naming.aliases, warnings)
}

impl<'n> Naming<'n> {
    fn new(program: &Program, supply: Supply, names: &'n mut Names) -> Naming<'n> {
        let mut scope = Scope::default();
        scope.push("Stdlib".into(), Entity::Module(ModuleId::LIBRARY), Some(0));
        let spreads = |item: &ir::Item| match &item.kind {
            ir::ItemKind::Declaration(declaration) => starts_with_any(&declaration.text, &["open", "include"]),
            _ => false,
        };
        Naming {
            supply,
            variables: VarTable::for_all(names),
            names,
            open_modules: vec![(ModuleId::FILE, scope.mark())],
            scope,
            memberships: Map::default(),
            finished: Set::default(),
            declared_types: declared_types(program),
            sought: Vec::new(),
            aliases: Aliases::default(),
            early_aliases: Vec::new(),
            usage: warnings::Usage::default(),
            stand_ins: Map::default(),
            position: 0,
            has_opens: program.items.iter().any(spreads),
        }
    }

    fn module(&self) -> ModuleId {
        self.open_modules.last().map_or(ModuleId::FILE, |(module, _)| *module)
    }

    fn item(&mut self, item: &mut ItemKind) {
        match item {
            ItemKind::Code(statement) => {
                let vars = match statement {
                    Statement::Let(group) => group.vars(),
                    Statement::Exception(var, _) => vec![*var],
                    Statement::Do(_) => Vec::new(),
                };
                vars.iter().for_each(|&var| self.settle(var));
                self.statement(statement);
                // A recursive call is no use.
                vars.iter().for_each(|&var| _ = self.usage.entities.remove(&Entity::Value(var)));
            }
            ItemKind::Implied(var) => self.settle(*var),
            ItemKind::Result(result) => self.expr(result),
            ItemKind::Declaration(declaration) => self.declaration(declaration),
            ItemKind::Enter(module) => {
                self.open_modules.push((*module, self.scope.mark()));
                self.introduce(&self.names[*module].parameters.clone());
            }
            ItemKind::Leave(module) => {
                self.leave();
                match self.names[*module].name.clone() {
                    name if name.is_empty() => self.introduce(&self.names[*module].members.clone()),
                    name => self.introduce(&[(name, Entity::Module(*module))]),
                }
            }
        }
    }

    fn settle(&mut self, var: Var) {
        self.variables[var].home = Some((self.module(), self.position));
    }

    fn declaration(&mut self, declaration: &Declaration) {
        if !starts_with_any(&declaration.text, &["type", "exception", "external", "module type", "[@@@"]) {
            self.protect_words(&declaration.text, &[]);
        }
        self.note_words(&declaration.text, &declaration.introduces);
        if declaration.opens_unknown {
            self.scope.open_unknown();
        }
        self.introduce(&declaration.introduces);
    }

    fn introduce(&mut self, entities: &[(Name, Entity)]) {
        for (name, entity) in entities {
            self.scope.push(name.clone(), *entity, Some(self.position));
            self.note(*entity);
        }
    }

    /// Learns the members of a module.
    fn note(&mut self, entity: Entity) {
        if let Entity::Module(module) = entity
            && self.finished.insert(module)
        {
            for (name, member) in self.names[module].members.clone() {
                self.memberships.entry(member).or_default().push((module, name));
                self.note(member);
            }
        }
    }

    /// Ends the current module, whose members must be the last with their names.
    fn leave(&mut self) {
        let Some(&(module, mark)) = self.open_modules.last() else { return };
        let members: Set<Entity> = self.names[module].members.iter().map(|(_, entity)| *entity).collect();
        let info = &self.names[module];
        let may_spread = module != ModuleId::FILE && !info.hides_helpers && (self.has_opens || info.name.is_empty());
        let mut seen = Set::default();
        for name in self.scope.values_since(mark).into_iter().filter(|name| seen.insert(name.clone())) {
            let meanings = self.scope.meanings(Space::Value, &name);
            let first = meanings.partition_point(|entry| !Scope::is_since(entry, mark));
            let is_member = |entity| members.contains(&entity) || self.renameable(entity).is_none();
            match meanings[first..].iter().rposition(|entry| is_member(entry.entity)) {
                Some(member) => self.clear_above(&name, first + member + 1),
                None if may_spread => self.clear_above(&name, first),
                None => {}
            }
            for entry in self.scope.meanings(Space::Value, &name).iter().skip(first).rev().skip(1) {
                if let Entity::Value(var) = entry.entity {
                    self.variables[var].covered = true;
                }
            }
        }
        self.scope.restore(mark);
        self.open_modules.pop();
    }

    /// Renames the variables that would capture a word of the text, other than those `expected`.
    fn protect_words(&mut self, text: &[u8], expected: &[Name]) {
        for_each_word(text, |word| {
            let meanings = self.scope.meanings(Space::Value, word);
            if !meanings.is_empty() && !expected.iter().any(|name| **name == *word) {
                let kept = meanings.iter().rposition(|entry| self.renameable(entry.entity).is_none());
                self.clear_above(word, kept.map_or(0, |index| index + 1));
            }
        });
    }

    /// The variable, if it may have any name.
    fn renameable(&self, entity: Entity) -> Option<Var> {
        let Entity::Value(var) = entity else { return None };
        let info = &self.names[var];
        (!info.exported && !info.library && !self.variables[var].pinned).then_some(var)
    }

    /// Renames all but the first `count` meanings of a value's name.
    fn clear_above(&mut self, name: &str, count: usize) {
        let Some(meanings) = self.scope.meanings_mut(Space::Value, name) else { return };
        for entry in meanings.drain(count..).collect::<Vec<_>>() {
            if let Entity::Value(var) = entry.entity {
                self.rename(var);
            }
        }
    }

    fn rename(&mut self, var: Var) {
        let Variable { renamed, home, .. } = self.variables[var];
        if !renamed {
            let old = &self.names[var].name;
            self.names[var].name = if home.is_some() { self.supply.global(old) } else { self.supply.local(old) };
            self.variables[var].renamed = true;
        }
    }

    /// A private value that nothing uses needs no name, and in most modules must not have one. But
    /// `let rec` binds only variables.
    fn tidy_top_level(&mut self, pattern: &mut Pat, is_recursive: bool) {
        pattern.children_mut().iter_mut().for_each(|part| self.tidy_top_level(part, is_recursive));
        let Pat::Bind(_, var) = *pattern else { return };
        let hidden = self.variables[var].home.is_some_and(|(module, _)| self.names[module].hides_helpers);
        if !self.names[var].exported && (hidden || self.names[var].temporary) {
            if is_recursive { self.mark_if_unused(var) } else { self.drop_if_unused(pattern) }
        }
    }
}

fn starts_with_any(text: &Text, keywords: &[&str]) -> bool {
    keywords.iter().any(|keyword| text.starts_with(keyword.as_bytes()))
}

fn declared_types(program: &Program) -> Set<TypeId> {
    let names = &program.names;
    let mut pending: Vec<Entity> = Vec::new();
    for item in &program.items {
        match &item.kind {
            ir::ItemKind::Declaration(declaration) => {
                pending.extend(declaration.introduces.iter().map(|(_, entity)| entity))
            }
            ir::ItemKind::Enter(module) => pending.push(Entity::Module(*module)),
            _ => {}
        }
    }
    let mut seen = Set::default();
    while let Some(entity) = pending.pop() {
        if seen.insert(entity)
            && let Entity::Module(module) = entity
        {
            pending.extend(names[module].members.iter().chain(&names[module].parameters).map(|(_, entity)| entity));
        }
    }
    seen.into_iter().filter_map(|entity| if let Entity::Type(id) = entity { Some(id) } else { None }).collect()
}

/// Every name that the program spells, or that a temporary may be given, so that no new one is among them.
fn reserved_names(program: &Program, carried: &[&Carried], names: &Names) -> Supply {
    let mut supply = Supply::default();
    // A new name ends in a digit or starts with an underscore, so no other can be in its way.
    let mut reserve = |name: &str| {
        if name.ends_with(|c: char| c.is_ascii_digit()) || name.starts_with('_') {
            supply.reserve(name);
        }
    };
    names.vars().for_each(|var| reserve(names.short_name(var)));
    names.type_ids().for_each(|id| reserve(&names[id].name));
    for item in &program.items {
        if let ir::ItemKind::Declaration(declaration) = &item.kind {
            for_each_word(&declaration.text, &mut reserve);
            declaration.introduces.iter().for_each(|(name, _)| reserve(name));
        }
    }
    for piece in carried.iter().flat_map(|carried| &carried.pieces) {
        if let Piece::Text(text) = piece {
            for_each_word(text, &mut reserve);
        }
    }
    supply
}
