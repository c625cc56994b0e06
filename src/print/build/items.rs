//! The top level of the file, where a pattern was lowered to a definition for each variable.
//!
//! ```text
//!    let whole = e   let a = match whole with (a, _) -> a   let b = match whole with (_, b) -> b
//! ⇒  let (a, b) = e
//! ```

use super::Builder;
use crate::collections::Map;
use crate::ir::{self, Atom, Binding, Ctor, DataKind, Def, ModuleId, Op, Pattern, Term, Var};
use crate::print::tree::{Group, Item, ItemKind, Pat, Statement, Target};

/// The way from a value to one of its parts: each constructor, its number of fields, and the one taken.
type Route = Vec<(Ctor, usize, usize)>;

impl Builder<'_> {
    pub fn items<'p>(&mut self, mut items: &'p [ir::Item]) -> Vec<Item<'p>> {
        let (mut built, fields) = (Vec::with_capacity(items.len()), fields_of_constants(items));
        while let Some((item, rest)) = items.split_first() {
            items = rest;
            if let Some(def) = self.as_inner_constant(item, &fields) {
                let value = self.value(def);
                self.folded.insert(def.var, value);
                continue;
            }
            let mut kind = self.item(item);
            if let ItemKind::Code(statement) = &mut kind
                && let Some(definition) = statement.as_definition()
                && let Some((pattern, count)) = definition.pattern.as_var().and_then(|var| self.parts(var, rest))
            {
                (definition.pattern, items) = (pattern, &rest[count..]);
            }
            built.push(Item { comment: item.comment.clone(), kind });
        }
        built
    }

    /// The definition, if it is a nameless constructor that only goes into another, as a list's tail does.
    fn as_inner_constant<'p>(&self, item: &'p ir::Item, fields: &Map<Var, ModuleId>) -> Option<&'p Def> {
        let (def, ctor, _) = construction(item)?;
        let is_part = fields.get(&def.var) == Some(&item.module) && self.is_passing(def.var);
        let is_plain = item.comment.is_none() && self.annotation(def.var).is_none() && !self.names.is_mutable(ctor);
        (is_part && is_plain && !self.names[def.var].exported && self.is_eager()).then_some(def)
    }

    fn item<'p>(&mut self, item: &'p ir::Item) -> ItemKind<'p> {
        match &item.kind {
            ir::ItemKind::Code(Binding::Let(def)) if item.is_implied() => ItemKind::Implied(def.var),
            ir::ItemKind::Code(binding) => {
                let mut statement = match binding {
                    Binding::Let(def) => self.top_level(def),
                    _ => self.recursive(binding.defs()),
                };
                statement.for_each_value(|value| self.land_jumps(value));
                ItemKind::Code(statement)
            }
            ir::ItemKind::Result(term) => ItemKind::Result(self.outermost(term)),
            ir::ItemKind::Declaration(declaration) => ItemKind::Declaration(declaration),
            ir::ItemKind::Enter(module) => ItemKind::Enter(*module),
            ir::ItemKind::Leave(module) => ItemKind::Leave(*module),
        }
    }

    fn top_level(&mut self, def: &Def) -> Statement {
        if let Op::NewException(declared) = &def.value.op {
            return Statement::Exception(def.var, declared.written.clone());
        }
        let value = self.value(def);
        if self.is_unit(def.var) { Statement::Let(Group::single(Pat::unit(), value)) } else { self.single(def, value) }
    }

    /// The pattern by which the next items take `whole` apart, and their number, if those are all its uses.
    fn parts(&self, whole: Var, next: &[ir::Item]) -> Option<(Pat, usize)> {
        let count = self.uses[whole].count as usize;
        if !self.names[whole].temporary || count == 0 || !self.is_eager() {
            return None;
        }
        let mut pattern = Pat::Any;
        for item in next.get(..count)? {
            let Binding::Let(def) = item.binding().filter(|_| item.comment.is_none())? else { return None };
            let route = route(&def.value, &mut Map::from_iter([(whole, Route::new())]))?;
            let place = route.into_iter().try_fold(&mut pattern, |place, step| self.descend(place, step))?;
            matches!(place, Pat::Any).then(|| *place = self.binder(def.var))?;
        }
        Some((pattern, count))
    }

    fn descend<'p>(&self, place: &'p mut Pat, (ctor, count, index): (Ctor, usize, usize)) -> Option<&'p mut Pat> {
        if let Pat::Any = place {
            let fields = vec![Pat::Any; count];
            *place = match ctor {
                Ctor::Tuple(_) => Pat::Tuple(fields),
                Ctor::Data(id) if self.names[id].kind == DataKind::Variant => {
                    Pat::Construct(Target::Data(id).into(), fields)
                }
                _ => return None,
            };
        }
        match place {
            Pat::Tuple(fields) | Pat::Construct(_, fields) => fields.get_mut(index),
            _ => None,
        }
    }
}

/// The part that the term returns, if it only matches values with one constructor.
fn route(term: &Term, known: &mut Map<Var, Route>) -> Option<Route> {
    match term.as_op()? {
        Op::Atom(Atom::Var(part)) => known.remove(part).filter(|route| !route.is_empty()),
        Op::Match(Atom::Var(subject), arms) if arms.len() == 1 => {
            let Pattern::Ctor(ctor, fields) = &arms[0].pattern else { return None };
            let so_far = known.get(subject)?.clone();
            for (index, &field) in fields.iter().enumerate() {
                known.insert(field, [&so_far[..], &[(*ctor, fields.len(), index)]].concat());
            }
            route(&arms[0].body, known)
        }
        _ => None,
    }
}

/// The definition with its constructor and fields, if the item only builds a value.
fn construction(item: &ir::Item) -> Option<(&Def, Ctor, &[Atom])> {
    let Binding::Let(def) = item.binding()? else { return None };
    let Op::Construct(ctor, fields) = def.value.as_op()? else { return None };
    Some((def, *ctor, fields))
}

/// The variables that such items hold, each with the module of the last one that does.
fn fields_of_constants(items: &[ir::Item]) -> Map<Var, ModuleId> {
    let fields = |item| construction(item).map_or(&[][..], |(.., fields)| fields).iter().filter_map(Atom::as_var);
    items.iter().flat_map(|item| fields(item).map(|var| (var, item.module))).collect()
}
