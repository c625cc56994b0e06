//! First-class modules. To run, a package is the tuple of its values, in the order of their names.

use super::patterns::Binders;
use super::scope::{Meaning, Module, Space};
use super::signatures::Fit;
use super::{Checker, Treatment};
use crate::ir::{Const, Ctor, Var};
use crate::lower::typed::{Expr, Kind, Pattern, Shape};
use crate::lower::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, Ident, ModuleExpr, Path};

const WHAT: &str = "a first-class module";

/// The variables of a module's values and exceptions. None for each that is unknown.
fn components(module: &Module, found: &mut Vec<Option<Var>>) {
    let Module::Structure(structure) = module else { return found.push(None) };
    let mut members: Vec<_> = structure.members.names.iter().collect();
    members.sort_by_key(|(key, _)| *key);
    for ((space, _), meaning) in members {
        match meaning {
            Meaning::Module(inner) => components(inner, found),
            Meaning::Exception(exception) => found.push(Some(exception.var)),
            _ if *space == Space::Value => found.push(meaning.var()),
            _ => {}
        }
    }
}

impl<'a> Checker<'a> {
    pub(super) fn package_type(&mut self, path: &Path) -> Ty {
        let Some(Meaning::Signature(signature)) = self.resolve(Space::Signature, path) else { return Ty::ANY };
        self.packages.push(signature);
        self.types.apply(Head::Package(self.packages.len() - 1), &[])
    }

    /// The type that the annotation gives, or else the context.
    fn annotated_package(&mut self, annotation: Option<&'a ast::Type>, expected: Ty, span: Span) -> Ty {
        let Some(annotation) = annotation else { return expected };
        let ty = self.type_expr(annotation);
        self.expect(ty, expected, span);
        ty
    }

    /// The module that the package's signature describes, and the variables of its tuple.
    fn contents(&mut self, package: Ty, fit: Fit<'_, 'a>, span: Span) -> Option<(Module<'a>, Vec<Var>)> {
        let mut found = Vec::new();
        let module = match self.types.head(package) {
            Some(&Head::Package(number)) => {
                let signature = self.packages[number].clone();
                self.in_scope(signature.scope.clone(), |this| this.ascribe(signature.syntax, fit))
            }
            _ => Module::Unknown,
        };
        components(&module, &mut found);
        let vars: Option<Vec<Var>> = found.into_iter().collect();
        if vars.is_none() && self.place.treatment == Treatment::Dissolve {
            self.unsupported(span, "a first-class module that holds a functor, or whose signature it cannot see");
        }
        Some((module, vars?))
    }

    pub(super) fn pack(
        &mut self,
        syntax: &'a ModuleExpr,
        annotation: Option<&'a ast::Type>,
        expected: Ty,
        span: Span,
    ) -> Expr {
        self.note_impurity(span, WHAT);
        let ty = self.annotated_package(annotation, expected, span);
        if self.place.treatment != Treatment::Dissolve {
            if annotation.is_none() {
                self.doubt(span, WHAT);
            }
            self.absorb_mentions(span);
            let is_path = matches!(syntax.kind, ast::ModuleExprKind::Path(_));
            return Expr { ty, ..self.splice(span, WHAT, Vec::new()).marked_as_value(is_path) };
        }
        let (module, statements) = self.capturing(|this| this.module(syntax));
        let vars = self.contents(ty, Fit::Transparent(&module), span).map(|(_, vars)| vars).unwrap_or_default();
        let mut fields: Vec<Expr> = vars.into_iter().map(|var| Expr::atom(var, Ty::ANY, span)).collect();
        fields.resize_with(fields.len().max(2), || Expr::atom(Const::UNIT, Ty::UNIT, span));
        Expr::new(Kind::Construct(Ctor::Tuple(fields.len() as u32), fields), ty, self.at(span)).after(statements)
    }

    /// A pattern for the package's tuple, and the module that its variables make up.
    fn opened(&mut self, package: Ty, span: Span) -> (Pattern, Vec<Var>, Module<'a>) {
        let (module, vars) = self.contents(package, Fit::Vague, span).unwrap_or((Module::Unknown, Vec::new()));
        let mut parts: Vec<Pattern> = vars.iter().map(|&var| Pattern::var(var, Ty::ANY)).collect();
        parts.resize_with(parts.len().max(2), || Pattern::new(Shape::Any, Ty::UNIT));
        (Pattern::new(Shape::Construct(Ctor::Tuple(parts.len() as u32), parts), package), vars, module)
    }

    pub(super) fn unpack(
        &mut self,
        syntax: &'a ast::Expr,
        annotation: Option<&'a ast::Type>,
        span: Span,
    ) -> Module<'a> {
        let ty = match annotation {
            Some(annotation) => self.type_expr(annotation),
            None => self.types.fresh(),
        };
        let value = self.module_level_expr(syntax, ty);
        let (pattern, vars, module) = self.opened(ty, span);
        let statement = self.destructure(pattern, &Binders::of(vars), value, span);
        self.emit_statement(statement);
        module
    }

    pub(super) fn unpack_pattern(
        &mut self,
        ident: &Ident,
        annotation: Option<&'a ast::Type>,
        expected: Ty,
        binders: &mut Binders<'a>,
    ) -> Pattern {
        self.doubt(ident.span, WHAT);
        self.note_impurity(ident.span, WHAT);
        let ty = self.annotated_package(annotation, expected, ident.span);
        let (pattern, vars, module) = self.opened(ty, ident.span);
        binders.unnamed.extend(vars);
        binders.others.push((
            Space::Module,
            ident.name.clone(),
            Meaning::Module(if self.keeps() { Module::Unknown } else { module }),
        ));
        pattern
    }
}
