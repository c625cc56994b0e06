//! Type expressions. Abbreviations are expanded at once.

use super::Checker;
use super::errors::counted;
use super::scope::{Meaning, Space, TypeDef};
use crate::ir::{Label, Name, TypeId};
use crate::lower::types::{Head, Tag, Ty};
use crate::source::Diagnostic;
use crate::syntax::ast::{self, Ident, Path, Row, TypeKind};

pub fn label(label: &ast::Label) -> Label {
    match label {
        ast::Label::None => Label::Positional,
        ast::Label::Named(name) => Label::Named(name.clone()),
        ast::Label::Optional(name) => Label::Optional(name.clone()),
    }
}

impl<'a> Checker<'a> {
    /// The type of an annotation on code, which the printed result may no longer have.
    pub(super) fn annotation(&mut self, syntax: &'a ast::Type) -> Ty {
        let ty = self.type_expr(syntax);
        self.definition.doubts.has_opaque_annotation |= self.types.is_beyond_hints(ty);
        ty
    }

    /// The type with all its own variables generic.
    pub(super) fn scheme(&mut self, syntax: &'a ast::Type) -> Ty {
        self.declaring(&[], &[], |this| this.type_expr(syntax))
    }

    /// Runs `check` with the parameters of a declaration in scope. New variables are generic.
    pub(super) fn declaring<T>(
        &mut self,
        names: &[Option<Name>],
        parameters: &[Ty],
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let level = self.types.start_scheme();
        let (result, _) = self.defining(|this| {
            let named = names.iter().zip(parameters).filter_map(|(name, &ty)| Some((name.clone()?, ty)));
            this.definition.type_vars.extend(named);
            check(this)
        });
        self.types.set_level(level);
        result
    }

    pub(super) fn type_expr(&mut self, syntax: &'a ast::Type) -> Ty {
        match &syntax.kind {
            TypeKind::Any => self.types.fresh(),
            TypeKind::Var(name) => self.type_variable(name),
            TypeKind::Arrow(written, from, to) => {
                let (from, to) = (self.type_expr(from), self.type_expr(to));
                self.function_type(label(written), from, to)
            }
            TypeKind::Tuple(parts) => {
                let parts: Vec<Ty> = parts.iter().map(|part| self.type_expr(part)).collect();
                self.types.apply(Head::Tuple, &parts)
            }
            // One `_` stands for any number of arguments.
            TypeKind::Named(path, args) if matches!(args[..], [ast::Type { kind: TypeKind::Any, .. }]) => {
                self.type_definition(path).map_or(Ty::ANY, |definition| self.types.instantiate(definition.body))
            }
            TypeKind::Named(path, args) => {
                let args: Vec<Ty> = args.iter().map(|arg| self.type_expr(arg)).collect();
                self.named_type(path, &args)
            }
            TypeKind::Alias(inner, name) => {
                let (variable, ty) = (self.type_variable(name), self.type_expr(inner));
                self.types.unify(variable, ty);
                ty
            }
            TypeKind::Variant { rows, exact } => self.variant_type(rows, *exact),
            TypeKind::Poly(names, body) => self.quantified(names, body),
            TypeKind::LocallyAbstract(idents, body) => self.locally(|this| {
                this.bind_types(idents, |this| this.types.fresh());
                this.type_expr(body)
            }),
            TypeKind::Package(path) => self.package_type(path),
            TypeKind::Object | TypeKind::Extension => Ty::ANY,
        }
    }

    /// An optional parameter of type `from` receives an option.
    pub(super) fn function_type(&mut self, label: Label, from: Ty, to: Ty) -> Ty {
        let from = if matches!(label, Label::Optional(_)) { self.types.named(TypeId::OPTION, &[from]) } else { from };
        self.types.arrow(label, from, to)
    }

    pub(super) fn bind_types(&mut self, idents: &[Ident], mut make: impl FnMut(&mut Self) -> Ty) {
        for ident in idents {
            let ty = make(self);
            self.bind(Space::Type, &ident.name, Meaning::Type(TypeDef::alias(ty)));
        }
    }

    /// What a locally abstract type stands for. A GADT's match may make it a different type in each case.
    pub(super) fn locally_abstract(&mut self) -> Ty {
        if self.catalogue.has_gadts || self.has_met_foreign { Ty::ANY } else { self.types.fresh() }
    }

    fn type_variable(&mut self, name: &Name) -> Ty {
        if let Some(&known) = self.definition.type_vars.get(name) {
            return known;
        }
        let level = self.types.set_level(self.definition.level);
        let variable = self.types.fresh();
        self.types.set_level(level);
        self.definition.type_vars.insert(name.clone(), variable);
        variable
    }

    fn quantified(&mut self, names: &[Name], body: &'a ast::Type) -> Ty {
        let mut rebind = |name: &Name| self.definition.type_vars.insert(name.clone(), self.types.fresh());
        let outer: Vec<Option<Ty>> = names.iter().map(&mut rebind).collect();
        let ty = self.type_expr(body);
        for (name, outer) in names.iter().zip(outer) {
            match outer {
                Some(outer) => self.definition.type_vars.insert(name.clone(), outer),
                None => self.definition.type_vars.remove(name),
            };
        }
        ty
    }

    pub(super) fn type_definition(&mut self, path: &Path) -> Option<std::rc::Rc<TypeDef>> {
        match self.resolve(Space::Type, path) {
            Some(Meaning::Type(definition)) => Some(definition),
            Some(Meaning::Pending(declaration)) => Some(self.finish_abbreviation(declaration)),
            None if !self.scope.is_open_ended() => {
                let error = self.unbound(Space::Type, path);
                self.error(error);
                None
            }
            _ => None,
        }
    }

    fn named_type(&mut self, path: &Path, args: &[Ty]) -> Ty {
        match self.type_definition(path) {
            Some(definition) if definition.parameters.len() == args.len() => {
                self.types.start_instance(&definition.parameters, args);
                return self.types.copy(definition.body);
            }
            // A qualified name may belong to a module of the project that hides a standard one.
            Some(definition) if path.modules.is_empty() && !self.types.is_any(definition.body) => {
                let wanted = counted(definition.parameters.len(), "argument");
                self.error(Diagnostic::error(
                    path.span,
                    format!("the type `{path}` takes {wanted}, not {}", args.len()),
                ));
            }
            _ => {}
        }
        Ty::ANY
    }

    fn variant_type(&mut self, rows: &'a [Row], is_exact: bool) -> Ty {
        let mut tags: Vec<Tag> = Vec::new();
        for row in rows {
            match row {
                Row::Tag(name, payloads) => {
                    let payload = payloads.first().map(|payload| self.type_expr(payload));
                    tags.push(Tag {
                        id: self.tag(name, payload.is_some()),
                        payload,
                        is_present: is_exact,
                        is_listed: is_exact,
                    });
                }
                Row::Inherit(other) => {
                    let other = self.type_expr(other);
                    if self.types.is_any(other) {
                        return Ty::ANY;
                    }
                    tags.extend(self.types.tags(other).iter().map(|&tag| Tag {
                        is_present: is_exact,
                        is_listed: is_exact,
                        ..tag
                    }));
                }
            }
        }
        self.types.row(&tags)
    }
}
