//! Patterns. Each is checked against the type of what it matches, and adds its variables to `Binders`.

use super::Checker;
use super::catalogue::Instance;
use super::scope::{Meaning, Space};
use crate::ir::{Const, Ctor, DataId, DataKind, ModuleId, Name, TypeId, Var};
use crate::lower::typed::{Pattern, Shape};
use crate::lower::types::{Head, Tag, Ty};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Ident, Literal, Path, PatternKind};

/// What a pattern brings into scope.
#[derive(Default)]
pub struct Binders<'a> {
    pub vars: Vec<Var>,
    /// The variables of a first-class module's members.
    pub unnamed: Vec<Var>,
    /// Each place where a variable is written.
    pub places: Vec<(Span, Var)>,
    /// The variables that the first alternative of an or-pattern made, for the others to share.
    shared: Vec<Var>,
    /// Modules and types, for `(module M)` and `C (type a) p`.
    pub others: Vec<(Space, Name, Meaning<'a>)>,
    /// It has a constructor that we do not know, so only its text can match it.
    pub is_opaque: bool,
}

impl Binders<'_> {
    pub fn of(unnamed: Vec<Var>) -> Self {
        Binders { unnamed, ..Binders::default() }
    }

    pub fn all_vars(&self) -> Vec<Var> {
        [&self.vars[..], &self.unnamed].concat()
    }
}

impl<'a> Checker<'a> {
    pub(super) fn bind_all(&mut self, binders: &Binders<'a>) {
        for &var in &binders.vars {
            self.bind(Space::Value, &self.names[var].name.clone(), Meaning::plain_value(var, self.var_types[var]));
        }
        binders.others.iter().for_each(|(space, name, meaning)| self.bind(*space, name, meaning.clone()));
    }

    pub(super) fn pattern(&mut self, syntax: &'a ast::Pattern, expected: Ty, binders: &mut Binders<'a>) -> Pattern {
        let span = syntax.span;
        let shape = match &syntax.kind {
            PatternKind::Any => Shape::Any,
            PatternKind::Var(ident) => return Pattern::var(self.binder(ident, expected, binders), expected),
            PatternKind::Alias(inner, ident) => self.alias(inner, ident, expected, binders),
            PatternKind::Literal(literal) => self.literal_pattern(literal, expected, span),
            PatternKind::Range(first, last) => {
                self.expect_pattern(Ty::CHAR, expected, span);
                let each = |byte| Pattern::new(Shape::Constant(Const::Char(byte)), Ty::CHAR);
                Shape::Or((*first.min(last)..=*first.max(last)).map(each).collect())
            }
            PatternKind::Tuple(parts) => {
                let types = self.parts_of(expected, Head::Tuple, parts.len(), ("pattern", span));
                Shape::Construct(Ctor::Tuple(parts.len() as u32), self.patterns(parts, &types, binders))
            }
            PatternKind::Construct(path, argument) => {
                self.constructor_pattern(path, argument.as_deref(), expected, span, binders)
            }
            PatternKind::Variant(name, argument) => {
                let id = self.tag(name, argument.is_some());
                // Two matches may disagree on the payload of a tag that never occurs.
                let is_shared = self.types.tags(expected).iter().any(|tag| tag.id == id && !tag.is_present);
                self.definition.doubts.is_approximate |= is_shared && argument.is_some();
                let payload = self.require_tag(id, false, expected, span);
                tagged(id, argument.as_deref().zip(payload).map(|(argument, ty)| self.pattern(argument, ty, binders)))
            }
            PatternKind::Tags(path) => self.tags_pattern(path, expected, binders),
            PatternKind::List(elements) => return self.list_pattern(elements, expected, span, binders),
            PatternKind::Array(elements) => {
                let element = self.parts_of(expected, Head::Named(TypeId::ARRAY), 1, ("pattern", span))[0];
                Shape::Array(self.patterns(elements, &vec![element; elements.len()], binders))
            }
            PatternKind::Lazy(inner) => {
                let ty = self.parts_of(expected, Head::Named(TypeId::LAZY), 1, ("pattern", span))[0];
                Shape::Lazy(Box::new(self.pattern(inner, ty, binders)))
            }
            PatternKind::Record(fields) => self.record_pattern(fields, expected, span, binders),
            PatternKind::Or(choices) => {
                Shape::Or(self.alternatives(choices.iter().map(|choice| (choice, expected)), binders))
            }
            PatternKind::Constraint(inner, annotation) => {
                let ty = self.annotation(annotation);
                self.expect_pattern(ty, expected, span);
                return self.pattern(inner, if self.types.is_any(ty) { expected } else { ty }, binders);
            }
            PatternKind::Open(path, inner) => {
                let module = self.resolve_module(path);
                return self.in_scope(self.scope.clone(), |this| {
                    this.open(&this.members_of(&module));
                    this.pattern(inner, expected, binders)
                });
            }
            PatternKind::Existential(idents, inner) => {
                binders.others.extend(idents.iter().map(|ident| (Space::Type, ident.name.clone(), Meaning::Unknown)));
                return self.locally(|this| {
                    this.bind_types(idents, |_| Ty::ANY);
                    this.pattern(inner, expected, binders)
                });
            }
            PatternKind::Unpack(ident, package) => {
                return self.unpack_pattern(ident, package.as_deref(), expected, binders);
            }
            PatternKind::Effect(operation, continuation) => {
                self.give_up(span, "an effect handler", expected);
                [operation, continuation].into_iter().for_each(|part| _ = self.pattern(part, Ty::ANY, binders));
                Shape::Any
            }
            PatternKind::Exception(inner) => {
                self.error(Diagnostic::error(span, "`exception` can only start a case of `match`"));
                return self.pattern(inner, Ty::EXN, binders);
            }
            PatternKind::Extension => {
                self.give_up(span, "an extension node", expected);
                self.definition.doubts.has_hidden_binders = true;
                Shape::Any
            }
        };
        Pattern::new(shape, expected)
    }

    fn patterns(&mut self, parts: &'a [ast::Pattern], types: &[Ty], binders: &mut Binders<'a>) -> Vec<Pattern> {
        parts.iter().zip(types).map(|(part, &ty)| self.pattern(part, ty, binders)).collect()
    }

    fn literal_pattern(&mut self, literal: &Literal, expected: Ty, span: Span) -> Shape {
        let Some((constant, ty)) = self.constant(literal, span) else { return Shape::Any };
        self.expect_pattern(ty, expected, span);
        // `-0.` and `0.` match the same values, so they must share an arm.
        Shape::Constant(if constant == Const::float(-0.0) { Const::float(0.0) } else { constant })
    }

    fn binder(&mut self, ident: &Ident, ty: Ty, binders: &mut Binders<'a>) -> Var {
        let same_name = |var: &&Var| self.names[**var].name == ident.name;
        let (twin, shared) =
            (binders.vars.iter().find(same_name).copied(), binders.shared.iter().find(same_name).copied());
        if twin.is_some() {
            self.error(Diagnostic::error(ident.span, format!("`{}` is bound twice in this pattern", ident.name)));
        }
        let var = shared.unwrap_or_else(|| self.variable(&ident.name, ty, ident.span));
        if shared.is_some() && !self.loose_aliases.contains_key(&var) {
            self.expect_pattern(ty, self.var_types[var], ident.span);
        }
        binders.vars.push(var);
        binders.places.push((ident.span, var));
        var
    }

    /// Patterns that must all bind the same variables.
    pub(super) fn alternatives(
        &mut self,
        choices: impl Iterator<Item = (&'a ast::Pattern, Ty)>,
        binders: &mut Binders<'a>,
    ) -> Vec<Pattern> {
        let (mark, shared) = (binders.vars.len(), binders.shared.len());
        let (mut first, mut patterns) = (None::<Vec<Var>>, Vec::new());
        for (choice, ty) in choices {
            patterns.push(self.pattern(choice, ty, binders));
            let bound = binders.vars.split_off(mark);
            let wanted = first.get_or_insert_with(|| {
                binders.shared.extend(&bound);
                bound.clone()
            });
            if let Some(&odd) = wanted.iter().chain(&bound).find(|var| wanted.contains(var) != bound.contains(var)) {
                let message = format!("`{}` must be bound on both sides of this `|`", self.names[odd].name);
                self.error(Diagnostic::error(choice.span, message));
            }
        }
        binders.shared.truncate(shared);
        binders.vars.extend(first.unwrap_or_default());
        patterns
    }

    /// In `Error _ as e`, OCaml gives `e` the widest type that the pattern allows.
    fn alias(&mut self, syntax: &'a ast::Pattern, ident: &Ident, expected: Ty, binders: &mut Binders<'a>) -> Shape {
        let inner = self.pattern(syntax, expected, binders);
        let widest = self.deeper(|this| this.widest_type(&inner));
        self.types.generalize(widest);
        let is_loose = self.types.is_generic(widest);
        let is_shared = binders.shared.iter().any(|&var| self.names[var].name == ident.name);
        let var = self.binder(ident, if is_loose && !is_shared { widest } else { expected }, binders);
        if is_loose && !is_shared {
            self.loose_aliases.insert(var, (expected, Vec::new()));
        }
        if !inner.is_irrefutable(&self.names) && inner.children().iter().any(|part| !part.is_irrefutable(&self.names)) {
            self.definition.doubts.is_approximate |= !matches!(inner.shape, Shape::Or(_));
        }
        Shape::Alias(var, Box::new(inner))
    }

    fn widest_type(&mut self, pattern: &Pattern) -> Ty {
        let (id, parts) = match &pattern.shape {
            _ if self.types.is_any(pattern.ty) => return pattern.ty,
            Shape::Constant(Const::Ctor(id)) => (*id, &[][..]),
            Shape::Construct(Ctor::Data(id), parts) => (*id, &parts[..]),
            Shape::Or(choices) => {
                let ty = self.types.fresh();
                for choice in choices {
                    let widest = self.widest_type(choice);
                    self.types.unify(ty, widest);
                }
                return ty;
            }
            _ => return pattern.ty,
        };
        if self.names[id].kind == DataKind::Tag {
            return self.types.row(&[Tag {
                id,
                payload: parts.first().map(|part| part.ty),
                is_present: true,
                is_listed: false,
            }]);
        }
        if self.catalogue.layout(id).is_gadt || self.names[id].reach == ModuleId::LIBRARY {
            return pattern.ty;
        }
        let instance = self.instance(id);
        parts.iter().zip(instance.fields).for_each(|(part, ty)| _ = self.types.unify(part.ty, ty));
        instance.result
    }

    fn constructor_pattern(
        &mut self,
        path: &Path,
        argument: Option<&'a ast::Pattern>,
        expected: Ty,
        span: Span,
        binders: &mut Binders<'a>,
    ) -> Shape {
        let Some(instance) = self.constructor(path, expected) else {
            self.types.absorb(expected);
            self.cannot_run(path.span, &format!("`{path}`"));
            binders.is_opaque = true;
            argument.into_iter().for_each(|argument| _ = self.pattern(argument, Ty::ANY, binders));
            return Shape::Any;
        };
        if matches!(instance.ctor, Ctor::Data(id) if self.catalogue.layout(id).is_gadt) {
            self.refine(&instance, span);
        } else {
            self.expect_pattern(instance.result, expected, span);
        }
        let components = match argument {
            Some(ast::Pattern { kind: PatternKind::Tuple(components), .. }) => components,
            _ => argument.map(std::slice::from_ref).unwrap_or_default(),
        };
        let fields = match (argument, instance.ctor) {
            (Some(record), Ctor::Data(id)) if self.names[id].kind == DataKind::InlineRecord => {
                return self.inline_record(id, &instance, record, binders);
            }
            (Some(ast::Pattern { kind: PatternKind::Any, .. }), _) => wildcards(&instance.fields),
            (Some(argument), _) if instance.fields.len() == 1 => {
                vec![self.pattern(argument, instance.fields[0], binders)]
            }
            (Some(argument @ ast::Pattern { kind: PatternKind::Existential(..), .. }), _) => {
                let tuple = self.types.apply(Head::Tuple, &instance.fields);
                match self.pattern(argument, tuple, binders).shape {
                    Shape::Construct(_, parts) if parts.len() == instance.fields.len() => parts,
                    _ => wildcards(&instance.fields),
                }
            }
            _ if components.len() == instance.fields.len() => self.patterns(components, &instance.fields, binders),
            _ => {
                self.wrong_arity(path, instance.fields.len(), components.len(), span);
                self.patterns(components, &vec![Ty::ANY; components.len()], binders);
                wildcards(&instance.fields)
            }
        };
        match instance.ctor {
            Ctor::Data(id) if fields.is_empty() => Shape::Constant(Const::Ctor(id)),
            ctor => Shape::Construct(ctor, fields),
        }
    }

    /// A GADT's case knows more about types than we track, so its variables are unknown.
    fn refine(&mut self, instance: &Instance, span: Span) {
        self.needs_annotations(span, "a match on a GADT");
        instance.fields.iter().chain([&instance.result]).for_each(|&ty| self.types.absorb(ty));
    }

    /// Immutable fields are matched with the constructor. The rest is a pattern for the same value.
    fn inline_record(
        &mut self,
        id: DataId,
        instance: &Instance,
        syntax: &'a ast::Pattern,
        binders: &mut Binders<'a>,
    ) -> Shape {
        let ty = self.record_type(id, instance);
        let (mut record, mut fields) = (self.pattern(syntax, ty, binders), wildcards(&instance.fields));
        if let Shape::Record(_, named) = &mut record.shape {
            let is_immutable = |(index, _): &mut (usize, Pattern)| !self.names[id].fields[*index].mutable;
            named.extract_if(.., is_immutable).for_each(|(index, pattern)| fields[index] = pattern);
        }
        Shape::Both(Box::new([Pattern::new(Shape::Construct(Ctor::Data(id), fields), instance.result), record]))
    }

    fn record_pattern(
        &mut self,
        fields: &'a [(Path, ast::Pattern)],
        expected: Ty,
        span: Span,
        binders: &mut Binders<'a>,
    ) -> Shape {
        let labels: Vec<&Path> = fields.iter().map(|(path, _)| path).collect();
        let Some(id) = self.record(&labels, expected, false) else {
            self.give_up(span, "a record of an unknown type", expected);
            fields.iter().for_each(|(_, field)| _ = self.pattern(field, Ty::ANY, binders));
            return Shape::Any;
        };
        let instance = self.instance(id);
        let ty = self.record_type(id, &instance);
        self.expect_pattern(ty, expected, span);
        let mut named = Vec::new();
        for (path, field) in fields {
            let index = self.field_of(id, path);
            let is_known = !self.catalogue.layout(id).is_polymorphic;
            let pattern = self.pattern(
                field,
                index.filter(|_| is_known).map_or(Ty::ANY, |index| instance.fields[index]),
                binders,
            );
            named.extend(index.filter(|_| !matches!(pattern.shape, Shape::Any)).map(|index| (index, pattern)));
        }
        named.sort_by_key(|(index, _)| *index);
        Shape::Record(id, named)
    }

    fn list_pattern(
        &mut self,
        elements: &'a [ast::Pattern],
        expected: Ty,
        span: Span,
        binders: &mut Binders<'a>,
    ) -> Pattern {
        let Some((cons, nil)) = self.list_constructors(expected, span) else {
            self.patterns(elements, &vec![Ty::ANY; elements.len()], binders);
            return Pattern::new(Shape::Any, expected);
        };
        let (mut heads, mut ty) = (Vec::new(), expected);
        for element in elements {
            let instance = self.instance(cons);
            if self.catalogue.layout(cons).is_gadt {
                self.refine(&instance, span);
            } else {
                self.expect_pattern(instance.result, ty, span);
            }
            heads.push((self.pattern(element, instance.fields[0], binders), ty));
            ty = instance.fields[1];
        }
        let link = |rest, (head, ty)| Pattern::new(Shape::Construct(Ctor::Data(cons), vec![head, rest]), ty);
        heads.into_iter().rev().fold(Pattern::new(Shape::Constant(Const::Ctor(nil)), ty), link)
    }

    fn tags_pattern(&mut self, path: &Path, expected: Ty, binders: &mut Binders<'a>) -> Shape {
        let row = self.type_definition(path).map_or(Ty::ANY, |definition| self.types.instantiate(definition.body));
        let tags = self.types.tags(row).to_vec();
        if tags.is_empty() {
            self.give_up(path.span, &format!("`#{path}`"), expected);
            binders.is_opaque = true;
            return Shape::Any;
        }
        let choice = |tag: Tag| {
            let payload = self.require_tag(tag.id, false, expected, path.span);
            payload.zip(tag.payload).into_iter().for_each(|(own, declared)| _ = self.types.unify(own, declared));
            Pattern::new(tagged(tag.id, payload.map(|ty| Pattern::new(Shape::Any, ty))), expected)
        };
        Shape::Or(tags.into_iter().map(choice).collect())
    }
}

fn tagged(id: DataId, payload: Option<Pattern>) -> Shape {
    payload.map_or(Shape::Constant(Const::Ctor(id)), |payload| Shape::Construct(Ctor::Data(id), vec![payload]))
}

fn wildcards(types: &[Ty]) -> Vec<Pattern> {
    types.iter().map(|&ty| Pattern::new(Shape::Any, ty)).collect()
}
