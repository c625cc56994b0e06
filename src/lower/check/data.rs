//! Constructors, records and tags: which one a name means, and the expressions that use them.
//!
//! As in OCaml, the expected type decides if it is known, and otherwise the last declaration does.

use std::rc::Rc;

use super::errors::counted;
use super::scope::{Meaning, Space};
use super::{Checker, Identity, standard};
use crate::collections::Map;
use crate::ir::{Const, Ctor, DataId, DataInfo, DataKind, FieldInfo, ModuleId, Name, Names, Type, TypeId};
use crate::lower::typed::{Expr, Kind, Statement};
use crate::lower::types::{Head, Store, Tag, Ty};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, ExprKind, Path};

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

impl<'a> Checker<'a> {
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
        let row = self.types.row(&[Tag { id, payload, is_present }]);
        self.expect(row, expected, span);
        payload
    }

    pub(super) fn instance(&mut self, id: DataId) -> Instance {
        let layout = self.catalogue.layout(id).clone();
        self.instance_of(Ctor::Data(id), &layout.fields, layout.result)
    }

    fn instance_of(&mut self, ctor: Ctor, fields: &[Ty], result: Ty) -> Instance {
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
    fn expected_cases(&self, expected: Ty) -> Vec<DataId> {
        match self.types.head(expected) {
            Some(Head::Named(owner)) => self.names[*owner].cases.clone(),
            Some(Head::Inline(id)) => vec![*id],
            _ => Vec::new(),
        }
    }

    /// What a name that is out of scope may mean, when its type is hidden from us.
    fn guess(&mut self, space: Space, path: &Path, expected: Ty) -> Option<DataId> {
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

    /// None if it is unknown.
    pub(super) fn constructor(&mut self, path: &Path, expected: Ty) -> Option<Instance> {
        let found = match self.resolve(Space::Constructor, path) {
            // `M.[]` and `M.()` only open the module.
            None if matches!(&*path.name, "[]" | "()") => self.find(Space::Constructor, &path.name),
            found => found,
        };
        let in_scope = if let Some(Meaning::Constructor(id)) = found { Some(id) } else { None };
        let owner = self.types.type_id(expected);
        if owner.is_some() && in_scope.is_none_or(|id| self.names[id].owner != owner) {
            let cases = self.expected_cases(expected);
            if let Some(&id) = cases.iter().find(|&&id| self.names[id].name == path.name) {
                return Some(self.instance(id));
            }
        }
        let is_unsure = self.types.is_any(expected) && path.modules.is_empty();
        match found {
            Some(Meaning::Constructor(id)) => {
                if is_unsure && self.is_ambiguous(Space::Constructor, &path.name, Some(id)) {
                    self.doubt_meaning(path);
                }
                Some(self.instance(id))
            }
            Some(Meaning::Exception(found)) => {
                Some(self.instance_of(Ctor::Exception(found.var), &found.fields, found.result))
            }
            Some(_) => None,
            None => self.guess(Space::Constructor, path, expected).map(|id| self.instance(id)),
        }
    }

    /// The record that has these fields, and no others if `is_complete`. None if it is unknown.
    pub(super) fn record(&mut self, labels: &[&Path], expected: Ty, is_complete: bool) -> Option<DataId> {
        let path = labels.iter().find(|path| !path.modules.is_empty()).unwrap_or(&labels[0]);
        let is_inline = matches!(self.types.head(expected), Some(Head::Inline(_)));
        if let [id] = self.expected_cases(expected)[..]
            && (is_inline || self.names[id].kind == DataKind::Record)
            && self.field_index(id, &path.name).is_some()
        {
            return Some(id);
        }
        let last = match self.resolve(Space::Field, path) {
            Some(Meaning::Field(id, _)) => id,
            Some(_) => return None,
            None => return self.guess(Space::Field, path, expected),
        };
        if self.types.is_any(expected)
            && path.modules.is_empty()
            && self.is_ambiguous(Space::Field, &path.name, Some(last))
        {
            self.doubt_meaning(path);
        }
        let fits = |id: &DataId, exactly: bool| {
            self.names[*id].kind == DataKind::Record
                && labels.iter().all(|label| self.field_index(*id, &label.name).is_some())
                && (!exactly || self.names[*id].fields.len() == labels.len())
        };
        // We do not know what a module's own fields hide, so its likeliest candidates are the nearest before.
        let hidden = if path.modules.is_empty() { self.scope.hidden_records(&path.name) } else { &[] };
        let namesakes = self.catalogue.namesakes(Space::Field, &path.name);
        let (older, newer) = namesakes.split_at(namesakes.partition_point(|&id| id < last));
        let candidates = || [&last].into_iter().chain(hidden.iter().rev()).chain(older.iter().rev()).chain(newer);
        let best = candidates().find(|id| fits(id, is_complete)).or_else(|| candidates().find(|id| fits(id, false)));
        Some(best.copied().unwrap_or(last))
    }

    fn field_index(&self, id: DataId, name: &Name) -> Option<usize> {
        self.names[id].fields.iter().position(|field| field.name == *name)
    }

    pub(super) fn field_of(&mut self, id: DataId, path: &Path) -> Option<usize> {
        if self.catalogue.layout(id).is_polymorphic {
            self.doubt(path.span, "a record with a polymorphic field");
        }
        let index = self.field_index(id, &path.name);
        if index.is_none() {
            let fault = Diagnostic::error(path.span, format!("this record has no field `{path}`"));
            self.reject(fault.suggest(&path.name, self.names[id].fields.iter().map(|field| field.name.clone())));
        }
        index
    }

    pub(super) fn wrong_arity(&mut self, path: &Path, wanted: usize, given: usize, span: Span) -> Expr {
        let wanted = counted(wanted, "argument");
        self.reject(Diagnostic::error(span, format!("the constructor `{path}` takes {wanted}, but is given {given}")))
    }

    pub(super) fn construct(&mut self, path: &Path, argument: Option<&'a ast::Expr>, expected: Ty, span: Span) -> Expr {
        let components = match argument {
            Some(ast::Expr { kind: ExprKind::Tuple(components), .. }) => components,
            _ => argument.map(std::slice::from_ref).unwrap_or_default(),
        };
        let Some(instance) = self.constructor(path, expected) else {
            return self.carry_around(span, &format!("`{path}`"), components.iter(), expected);
        };
        self.expect(instance.result, expected, span);
        let args = match (argument, instance.ctor) {
            (Some(record), Ctor::Data(id)) if self.names[id].kind == DataKind::InlineRecord => {
                let record_type = self.record_type(id, &instance);
                return Expr { ty: instance.result, ..self.expr(record, record_type) };
            }
            (Some(argument), _) if instance.fields.len() == 1 => std::slice::from_ref(argument),
            _ if instance.fields.len() == components.len() => components,
            _ => return self.wrong_arity(path, instance.fields.len(), components.len(), span),
        };
        let fields: Vec<Expr> = args.iter().zip(&instance.fields).map(|(arg, &ty)| self.argument(arg, ty)).collect();
        let kind = match instance.ctor {
            Ctor::Data(id) if fields.is_empty() => Kind::Atom(Const::Ctor(id).into()),
            ctor => Kind::Construct(ctor, fields),
        };
        Expr::new(kind, instance.result, self.at(span))
    }

    pub(super) fn variant(&mut self, name: &Name, argument: Option<&'a ast::Expr>, expected: Ty, span: Span) -> Kind {
        let id = self.tag(name, argument.is_some());
        match argument.zip(self.require_tag(id, true, expected, span)) {
            Some((argument, ty)) => Kind::Construct(Ctor::Data(id), vec![self.argument(argument, ty)]),
            None => Kind::Atom(Const::Ctor(id).into()),
        }
    }

    pub(super) fn build_record(
        &mut self,
        given: &'a [(Path, ast::Expr)],
        base: Option<&'a ast::Expr>,
        expected: Ty,
        span: Span,
    ) -> Expr {
        let base = base.map(|base| self.infer(base));
        let guide =
            base.as_ref().map(|base| base.ty).filter(|_| self.types.head(expected).is_none()).unwrap_or(expected);
        let labels: Vec<&Path> = given.iter().map(|(path, _)| path).collect();
        let Some(id) = self.record(&labels, guide, base.is_none()) else {
            given.iter().for_each(|(_, value)| _ = self.expr(value, Ty::ANY));
            base.into_iter().for_each(|base| self.types.absorb(base.ty));
            return self.give_up(span, "a record of an unknown type", expected);
        };
        let instance = self.instance(id);
        let ty = self.record_type(id, &instance);
        self.expect(ty, expected, span);
        let mut values: Vec<Option<&ast::Expr>> = vec![None; instance.fields.len()];
        for (path, value) in given {
            if self.field_of(id, path).is_some_and(|index| values[index].replace(value).is_some()) {
                self.error(Diagnostic::error(path.span, format!("the field `{path}` is given twice")));
            }
        }
        let (mut first, at) = (Vec::new(), self.at(span));
        let base = base.map(|base| {
            let old = self.instance(id);
            let old_type = self.record_type(id, &old);
            self.expect(base.ty, old_type, base.span.or(span));
            let kept = values.iter().zip(old.fields.iter().zip(&instance.fields)).filter(|(value, _)| value.is_none());
            kept.for_each(|(_, (&old, &new))| self.expect(old, new, span));
            (self.share(base, "record", &mut first), old_type)
        });
        let field = |(index, (value, &ty)): (usize, (Option<&'a ast::Expr>, &Ty))| match (value, &base) {
            (Some(value), _) => self.argument(value, ty),
            (None, Some((base, old))) => {
                Expr::new(Kind::Field(id, index, Box::new(Expr::atom(base.clone(), *old, at))), ty, at)
            }
            (None, None) => {
                let name = &self.names[id].fields[index].name;
                self.reject(Diagnostic::error(span, format!("this record lacks the field `{name}`")))
            }
        };
        let fields = values.into_iter().zip(&instance.fields).enumerate().map(field).collect();
        Expr::new(Kind::Construct(Ctor::Data(id), fields), ty, at).after(first)
    }

    /// An atom for `value`, which a statement computes if it must.
    pub(super) fn share(&mut self, value: Expr, name: &str, statements: &mut Vec<Statement>) -> crate::ir::Atom {
        if let Kind::Atom(atom) = value.kind {
            return atom;
        }
        let var = self.temporary(name, value.ty, value.span);
        statements.push(Statement::Let(var, value));
        var.into()
    }

    /// `record.path`, or with a value, `record.path <- value`.
    pub(super) fn access(
        &mut self,
        syntax: &'a ast::Expr,
        path: &Path,
        value: Option<&'a ast::Expr>,
        span: Span,
    ) -> Expr {
        let record = self.infer(syntax);
        let Some(id) = self.record(&[path], record.ty, false) else {
            self.types.absorb(record.ty);
            let holes =
                [(syntax.span, record)].into_iter().chain(value.map(|value| (value.span, self.expr(value, Ty::ANY))));
            return self.carry_holes(span, &format!("the field `{path}`"), holes.collect());
        };
        let instance = self.instance(id);
        let record_type = self.record_type(id, &instance);
        self.expect(record.ty, record_type, syntax.span);
        let Some(index) = self.field_of(id, path) else { return Expr { ty: Ty::ANY, ..record } };
        let (ty, at) = (instance.fields[index], self.at(span));
        if value.is_some() {
            self.note_impurity(span, "an assignment");
        }
        match value {
            None => Expr::new(Kind::Field(id, index, Box::new(record)), ty, at),
            Some(value) if self.names[id].fields[index].mutable => {
                Expr::new(Kind::SetField(id, index, Box::new([record, self.argument(value, ty)])), Ty::UNIT, at)
            }
            Some(_) => {
                let fault = Diagnostic::error(path.span, format!("the field `{path}` is not mutable"));
                self.reject(fault.hint(format!("declare it as `mutable {}`", path.name)))
            }
        }
    }
}
