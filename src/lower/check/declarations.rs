//! Declarations of types and exceptions.

use std::rc::Rc;

use super::Checker;
use super::catalogue::Layout;
use super::scope::{Exception, Meaning, Space, TypeDef};
use crate::collections::Map;
use crate::ir::{DataId, DataInfo, DataKind, ExceptionDecl, FieldInfo, Mode, ModuleId, Name, TypeId, TypeInfo};
use crate::lower::typed::{Expr, Kind, Statement};
use crate::lower::types::{Hints, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, Arguments, Representation, TypeDeclaration, TypeGroup, TypeKind};

/// Meanings that a signature's types must have, by name.
pub type Given = Map<Name, Rc<TypeDef>>;

/// One constructor, or the record, of a declaration.
pub struct Case<'a> {
    name: Name,
    kind: DataKind,
    fields: Vec<(Option<&'a ast::Field>, &'a ast::Type)>,
    result: Option<&'a ast::Type>,
}

impl<'a> Case<'a> {
    fn record(fields: &'a [ast::Field]) -> Case<'a> {
        let fields = fields.iter().map(|field| (Some(field), &field.ty)).collect();
        Case { name: "".into(), kind: DataKind::Record, fields, result: None }
    }

    fn constructor(constructor: &'a ast::Constructor) -> Case<'a> {
        let (kind, fields) = match &constructor.arguments {
            Arguments::Tuple(types) => (DataKind::Variant, types.iter().map(|ty| (None, ty)).collect()),
            Arguments::Record(fields) => (DataKind::InlineRecord, Case::record(fields).fields),
        };
        Case { name: constructor.name.name.clone(), kind, fields, result: constructor.result.as_ref() }
    }

    pub fn all_of(declaration: &'a TypeDeclaration) -> Vec<Case<'a>> {
        match &declaration.representation {
            Representation::Variant(constructors) => constructors.iter().map(Case::constructor).collect(),
            Representation::Record(fields) => vec![Case::record(fields)],
            Representation::Abstract | Representation::Extensible => Vec::new(),
        }
    }
}

pub fn is_abbreviation(declaration: &TypeDeclaration) -> bool {
    declaration.manifest.is_some()
        && !(declaration.private && matches!(declaration.representation, Representation::Abstract))
}

impl<'a> Checker<'a> {
    /// Defines the group's types, constructors and fields.
    pub(super) fn declare_types(&mut self, group: &'a TypeGroup, given: &Given) {
        let declarations = &group.declarations;
        let meanings: Vec<Meaning> = (declarations.iter())
            .map(|declaration| match given.get(&declaration.name.name) {
                Some(definition) => Meaning::Type(definition.clone()),
                None if !is_abbreviation(declaration) => Meaning::Type(self.new_type(declaration)),
                None if group.recursive => Meaning::Pending(declaration),
                None => Meaning::Type(self.abbreviation(declaration)),
            })
            .collect();
        let outer = (!group.recursive).then(|| self.scope.clone());
        declarations.iter().zip(meanings).for_each(|(each, meaning)| self.bind(Space::Type, &each.name.name, meaning));
        let mut owners = Vec::new();
        let mut finished = Vec::new();
        for declaration in declarations {
            let Some(definition) = self.type_definition(&declaration.name.clone().into()) else { continue };
            let is_new = !given.contains_key(&declaration.name.name);
            if let Some(id) = definition.nominal.filter(|&id| is_new && self.names[id].cases.is_empty()) {
                let describe = |this: &mut Self| this.describe_cases(id, &definition, declaration);
                match &outer {
                    Some(outer) => self.in_scope(outer.clone(), describe),
                    None => describe(self),
                }
                owners.push(id);
            }
            finished.push((declaration, self.types.type_id(definition.body)));
            self.define(Space::Type, &declaration.name.name, Meaning::Type(definition));
        }
        // Within a group, the first declaration of a field or a constructor hides the later ones.
        finished.into_iter().rev().for_each(|(declaration, owner)| self.define_cases(declaration, owner));
        self.infer_variance(&owners);
    }

    /// Checking the same declaration in the same instance gives the same type: functors are applicative.
    fn new_type(&mut self, declaration: &'a TypeDeclaration) -> Rc<TypeDef> {
        if matches!(&declaration.manifest, Some(ast::Type { kind: TypeKind::Variant { .. } | TypeKind::Object, .. })) {
            return TypeDef::alias(Ty::ANY);
        }
        self.catalogue.own_types += usize::from(!self.place.is_in_library);
        let identity = self.identity_of(declaration);
        let id = self.catalogue.nominals.get(&identity).copied().unwrap_or_else(|| {
            let (name, arity) = (declaration.name.name.clone(), declaration.parameters.len());
            self.names.add_type(TypeInfo { name, arity, cases: Vec::new(), reach: self.place.module })
        });
        self.catalogue.nominals.insert(identity, id);
        self.nominal_definition(id)
    }

    pub(super) fn abbreviation(&mut self, declaration: &'a TypeDeclaration) -> Rc<TypeDef> {
        let parameters: Vec<Ty> =
            self.declaring(&[], &[], |this| declaration.parameters.iter().map(|_| this.types.fresh()).collect());
        let body = match &declaration.manifest {
            Some(manifest) if !declaration.constrained => {
                self.declaring(&declaration.parameters, &parameters, |this| this.type_expr(manifest))
            }
            _ => Ty::ANY,
        };
        Rc::new(TypeDef { parameters, body, nominal: None })
    }

    /// Where an abbreviation refers to itself, its type is unknown.
    pub(super) fn finish_abbreviation(&mut self, declaration: &'a TypeDeclaration) -> Rc<TypeDef> {
        let name = &declaration.name.name;
        self.bind(Space::Type, name, Meaning::Unknown);
        let definition = self.abbreviation(declaration);
        self.bind(Space::Type, name, Meaning::Type(definition.clone()));
        definition
    }

    fn describe_cases(&mut self, owner: TypeId, definition: &TypeDef, declaration: &'a TypeDeclaration) {
        // Nothing may build a value of a private type, so code that names its cases stays where it is.
        let reach = if declaration.private && self.keeps() { ModuleId::LIBRARY } else { self.place.module };
        let mut ranks = [0, 0];
        for case in Case::all_of(declaration) {
            let layout = self.layout(&case, &declaration.parameters, definition);
            let rank = &mut ranks[usize::from(case.fields.is_empty())];
            self.add_case(owner, &case, layout, (*rank, reach));
            *rank += 1;
        }
    }

    pub(super) fn layout(&mut self, case: &Case<'a>, names: &[Option<Name>], definition: &TypeDef) -> Layout {
        let names = if case.result.is_some() { &[] } else { names };
        self.declaring(names, &definition.parameters, |this| Layout {
            result: case.result.map_or(definition.body, |result| this.type_expr(result)),
            fields: case.fields.iter().map(|(_, ty)| this.type_expr(ty)).collect(),
            is_gadt: case.result.is_some(),
            is_polymorphic: case.fields.iter().any(|(_, ty)| matches!(ty.kind, TypeKind::Poly(..))),
        })
    }

    fn add_case(&mut self, owner: TypeId, case: &Case<'a>, layout: Layout, (rank, reach): (i64, ModuleId)) -> DataId {
        let parameters = if layout.is_gadt { &[] } else { self.types.args(layout.result) };
        let mut hints = Hints::in_declaration(parameters, &self.types);
        let describe = |((field, _), &ty): (&(Option<&ast::Field>, _), &Ty)| FieldInfo {
            name: field.map_or_else(|| "".into(), |field| field.name.name.clone()),
            mutable: field.is_some_and(|field| field.mutable),
            ty: hints.of(ty, &self.types, &self.names),
        };
        let fields = case.fields.iter().zip(&layout.fields).map(describe).collect();
        let info = DataInfo { name: case.name.clone(), kind: case.kind, owner: Some(owner), rank, fields, reach };
        let id = self.names.add_data(info);
        self.names[owner].cases.push(id);
        self.catalogue.add(id, layout, &self.names, self.scope.library.is_none());
        id
    }

    /// The cases are those of `owner`, which a declaration may only repeat.
    fn define_cases(&mut self, declaration: &'a TypeDeclaration, owner: Option<TypeId>) {
        let known = owner.map(|owner| self.names[owner].cases.clone()).unwrap_or_default();
        match &declaration.representation {
            Representation::Variant(constructors) => {
                self.ledger.has_impossible_case |= constructors.is_empty();
                for (index, constructor) in constructors.iter().enumerate() {
                    let id = known.get(index).filter(|&&id| self.names[id].name == constructor.name.name);
                    self.catalogue.has_gadts |= constructor.result.is_some();
                    let meaning = id.map_or(Meaning::Unknown, |&id| Meaning::Constructor(id));
                    self.define(Space::Constructor, &constructor.name.name, meaning);
                }
            }
            Representation::Record(fields) => {
                let id = known.first().copied().filter(|&id| self.names[id].fields.len() == fields.len());
                for (index, field) in fields.iter().enumerate() {
                    self.define(
                        Space::Field,
                        &field.name.name,
                        id.map_or(Meaning::Unknown, |id| Meaning::Field(id, index)),
                    );
                }
            }
            Representation::Abstract | Representation::Extensible => {}
        }
    }

    /// Starts from "all covariant", and withdraws that until nothing changes.
    fn infer_variance(&mut self, owners: &[TypeId]) {
        let concrete = owners.iter().filter(|&&id| self.names[id].arity > 0 && !self.names[id].cases.is_empty());
        let mut current: Vec<(TypeId, Vec<bool>)> =
            concrete.map(|&id| (id, vec![true; self.names[id].arity])).collect();
        loop {
            current.iter().for_each(|(id, covariant)| self.types.set_variance(*id, covariant.clone()));
            let variance = |id: TypeId| (0..self.names[id].arity).map(|index| self.is_covariant(id, index)).collect();
            let next: Vec<(TypeId, Vec<bool>)> = current.iter().map(|&(id, _)| (id, variance(id))).collect();
            if next == current {
                return;
            }
            current = next;
        }
    }

    fn is_covariant(&self, owner: TypeId, index: usize) -> bool {
        self.names[owner].cases.iter().all(|&id| {
            let layout = self.catalogue.layout(id);
            let Some(&parameter) = self.types.args(layout.result).get(index).filter(|_| !layout.is_gadt) else {
                return false;
            };
            layout.fields.iter().zip(&self.names[id].fields).all(|(&ty, field)| match field.mutable {
                true => !self.types.mentions(ty, parameter),
                false => self.types.is_covariant_in(parameter, ty),
            })
        })
    }

    /// A new constructor of `exn`, or of another extensible type, and the statement that makes it.
    pub(super) fn declare_exception(
        &mut self,
        constructor: &'a ast::Constructor,
        owner: Ty,
    ) -> (Meaning<'a>, Option<Statement>) {
        if let Some(path) = &constructor.rebinds {
            return (self.resolve(Space::Constructor, path).unwrap_or(Meaning::Unknown), None);
        }
        let (name, span) = (&constructor.name, constructor.span);
        let (fields, result) = self.exception_layout(constructor, owner);
        let mut hints = Hints::in_declaration(&[], &self.types);
        let declared = ExceptionDecl {
            fields: fields.iter().map(|&ty| hints.of(ty, &self.types, &self.names)).collect(),
            written: self.place.file.text(Span { start: name.span.end, end: span.end }),
        };
        let var = self.variable(&name.name, Ty::ANY, name.span);
        self.names[var].mode = Mode::Strict;
        let statement = Statement::Let(var, Expr::new(Kind::NewException(declared), Ty::EXN, self.at(span)));
        (Meaning::Exception(Rc::new(Exception { var, fields, result })), Some(statement))
    }

    /// An inline record becomes the one field, of a record type of its own.
    pub(super) fn exception_layout(&mut self, constructor: &'a ast::Constructor, owner: Ty) -> (Vec<Ty>, Ty) {
        let Arguments::Record(fields) = &constructor.arguments else {
            let layout = self.layout(&Case::constructor(constructor), &[], &TypeDef::alias(owner));
            self.catalogue.has_gadts |= layout.is_gadt;
            return (layout.fields, layout.result);
        };
        let info =
            TypeInfo { name: constructor.name.name.clone(), arity: 0, cases: Vec::new(), reach: self.place.module };
        let (id, case) = (self.names.add_type(info), Case::record(fields));
        let definition = self.nominal_definition(id);
        let layout = self.layout(&case, &[], &definition);
        self.add_case(id, &case, layout, (0, self.place.module));
        (vec![definition.body], owner)
    }
}

/// Whether the IR can express this exception as it is written.
pub fn is_plain_exception(constructor: &ast::Constructor) -> bool {
    constructor.result.is_none() && matches!(constructor.arguments, Arguments::Tuple(_))
}
