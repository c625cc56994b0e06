//! The constructors, records and tags declared so far: their types, and which of them share a name.

use std::rc::Rc;

use super::scope::Space;
use super::{Checker, Identity, standard};
use crate::collections::Map;
use crate::ir::{Ctor, DataId, DataInfo, DataKind, FieldInfo, ModuleId, Name, Names, Type, TypeId};
use crate::lower::types::{Head, Store, Tag, Ty};
use crate::source::Span;
use crate::syntax::ast::Path;

/// The type scheme of a constructor or a record.
pub struct Layout {
    pub result: Ty,
    pub fields: Vec<Ty>,
    pub is_gadt: bool,
    /// Some field has a type such as `'a. 'a -> 'a`.
    pub is_polymorphic: bool,
}

/// All the data types declared so far, in scope or not.
#[derive(Default)]
pub struct Catalogue {
    layouts: Map<DataId, Rc<Layout>>,
    /// The user's cases that have a constructor or a field of this name, oldest first.
    namesakes: Map<(Space, Name), Vec<DataId>>,
    tags: Map<(Name, bool), DataId>,
    /// The type that each declaration has made, in each instance.
    pub nominals: Map<Identity, TypeId>,
    /// How many new types the user's code and the functors that it applies have made.
    pub own_types: usize,
    pub has_gadts: bool,
}

/// One use of a constructor, with fresh variables.
pub struct Instance {
    pub ctor: Ctor,
    pub fields: Vec<Ty>,
    pub result: Ty,
}

impl Catalogue {
    pub fn new(names: &Names, types: &mut Store) -> Catalogue {
        let level = types.start_scheme();
        let element = types.fresh();
        types.set_level(level);
        let mut catalogue = Catalogue::default();
        for id in names.data_ids() {
            let Some(owner) = names[id].owner else { continue };
            let result = types.named(owner, &[element][..names[owner].arity]);
            let fields = [element, result][..names[id].fields.len()].to_vec();
            catalogue.add(id, Layout { result, fields, is_gadt: false, is_polymorphic: false }, names, false);
        }
        catalogue
    }

    pub fn add(&mut self, id: DataId, layout: Layout, names: &Names, is_users: bool) {
        self.layouts.insert(id, Rc::new(layout));
        let fields = names[id].fields.iter().map(|field| (Space::Field, field.name.clone()));
        for key in fields.chain([(Space::Constructor, names[id].name.clone())]) {
            if is_users && !key.1.is_empty() {
                self.namesakes.entry(key).or_default().push(id);
            }
        }
    }

    pub fn layout(&self, id: DataId) -> &Rc<Layout> {
        &self.layouts[&id]
    }

    pub fn namesakes(&self, space: Space, name: &Name) -> &[DataId] {
        self.namesakes.get(&(space, name.clone())).map_or(&[], Vec::as_slice)
    }
}

/// OCaml's hash of a tag, which is what comparison orders by.
fn tag_hash(name: &str) -> i64 {
    let hash = name.bytes().fold(0u32, |hash, byte| hash.wrapping_mul(223).wrapping_add(byte.into()));
    i64::from((hash << 1) as i32 >> 1)
}

impl Checker<'_> {
    pub(super) fn tag(&mut self, name: &Name, has_payload: bool) -> DataId {
        *self.catalogue.tags.entry((name.clone(), has_payload)).or_insert_with(|| {
            let payload = has_payload.then(|| FieldInfo { name: "".into(), mutable: false, ty: Type::Unknown });
            let (name, rank, fields) = (name.clone(), tag_hash(name), payload.into_iter().collect());
            self.names.add_data(DataInfo {
                name,
                kind: DataKind::Tag,
                owner: None,
                rank,
                fields,
                reach: ModuleId::FILE,
            })
        })
    }

    /// Adds a tag to the type `expected`, and gives the type of its payload.
    pub(super) fn require_tag(&mut self, id: DataId, is_present: bool, expected: Ty, span: Span) -> Option<Ty> {
        let payload = (!self.names[id].fields.is_empty()).then(|| self.types.fresh());
        let row = self.types.row(&[Tag { id, payload, is_present, is_listed: false }]);
        self.expect(row, expected, span);
        payload
    }

    pub(super) fn instance(&mut self, id: DataId) -> Instance {
        let layout = self.catalogue.layout(id).clone();
        self.instance_of(Ctor::Data(id), &layout.fields, layout.result)
    }

    pub(super) fn instance_of(&mut self, ctor: Ctor, fields: &[Ty], result: Ty) -> Instance {
        self.types.start_instance(&[], &[]);
        Instance {
            ctor,
            result: self.types.copy(result),
            fields: fields.iter().map(|&ty| self.types.copy(ty)).collect(),
        }
    }

    /// The type of the record that has the instance's fields.
    pub(super) fn record_type(&mut self, id: DataId, instance: &Instance) -> Ty {
        if self.names[id].kind == DataKind::Record {
            return instance.result;
        }
        let args = self.types.args(instance.result).to_vec();
        self.types.apply(Head::Inline(id), &args)
    }

    /// Whether a type that we cannot see could give `name` another meaning than we do.
    pub(super) fn is_ambiguous(&self, space: Space, name: &Name, found: Option<DataId>) -> bool {
        let namesakes = self.catalogue.namesakes(space, name);
        namesakes.iter().any(|&id| Some(id) != found)
            || (self.has_met_foreign && !found.is_some_and(standard::is_predefined))
    }

    /// The cases of the expected type, if that is known.
    pub(super) fn expected_cases(&self, expected: Ty) -> Vec<DataId> {
        match self.types.head(expected) {
            Some(Head::Named(owner)) => self.names[*owner].cases.clone(),
            Some(Head::Inline(id)) => vec![*id],
            _ => Vec::new(),
        }
    }

    /// What a name that is out of scope may mean, when its type is hidden from us.
    pub(super) fn guess(&mut self, space: Space, path: &Path, expected: Ty) -> Option<DataId> {
        let is_hidden = self.types.is_any(expected);
        let guess = self.catalogue.namesakes(space, &path.name).last().copied().filter(|_| is_hidden);
        if is_hidden || self.scope.is_open_ended() {
            self.doubt_meaning(path);
        } else {
            let error = self.unbound(space, path);
            self.error(error);
            self.definition.doubts.is_reported = true;
        }
        guess
    }
}
