//! Constructors and tags: which one a name means, and the expressions that apply them.
//!
//! As in OCaml, the expected type decides if it is known, and otherwise the last declaration does.

use super::Checker;
use super::catalogue::Instance;
use super::errors::counted;
use super::scope::{Meaning, Space};
use crate::ir::{Const, Ctor, DataKind, Name};
use crate::lower::typed::{Expr, Kind};
use crate::lower::types::Ty;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, ExprKind, Path};

impl<'a> Checker<'a> {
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
}
