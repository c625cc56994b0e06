//! `let` and `let rec`, with generalization.

use std::rc::Rc;

use super::Checker;
use super::carry::{Draft, does_nothing};
use super::patterns::Binders;
use crate::ir::{Const, Ctor, Inlining, Mode, Text, Var, Written};
use crate::lower::typed::{Expr, Kind, Pattern, Shape, Statement};
use crate::lower::types::Ty;
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, Attribute, ExprKind, ParameterKind, PatternKind, TypeKind, has_attribute};

/// The left side of one binding, checked.
struct Left<'a> {
    syntax: &'a ast::Binding,
    pattern: Pattern,
    binders: Binders<'a>,
}

/// A checked `let`, whose variables are not yet in scope.
pub struct Group<'a> {
    pub statements: Vec<Statement>,
    pub binders: Vec<Binders<'a>>,
    pub is_nonexpansive: bool,
}

fn inlining(attributes: &[Attribute]) -> Inlining {
    match attributes.iter().find(|attribute| matches!(&*attribute.name, "inline" | "ocaml.inline")) {
        Some(attribute) if attribute.argument.as_deref() == Some("never") => Inlining::Never,
        Some(attribute) if matches!(attribute.argument.as_deref(), None | Some("always")) => Inlining::Always,
        _ => Inlining::Auto,
    }
}

/// The annotation, if it quantifies its variables.
fn polytype(binding: &ast::Binding) -> Option<&ast::Type> {
    binding.annotation.as_ref().filter(|ty| matches!(ty.kind, TypeKind::Poly(..) | TypeKind::LocallyAbstract(..)))
}

pub fn has_constructor(pattern: &ast::Pattern) -> bool {
    pattern.any(|kind| matches!(kind, PatternKind::Construct(..) | PatternKind::List(_)))
}

/// Whether it is `let x = e`, where the text of `e` can stand alone.
fn is_plain(binding: &ast::Binding) -> bool {
    matches!(binding.pattern.kind, PatternKind::Var(_))
        && !matches!(binding.value.kind, ExprKind::Fun(_) | ExprKind::Coerce(..))
}

/// Whether the binding brings the abstract types that its body needs.
fn is_self_contained(binding: &ast::Binding) -> bool {
    let is_types = |parameter: &ast::Parameter| matches!(parameter.kind, ParameterKind::Types(_));
    let has_types = matches!(&binding.value.kind, ExprKind::Fun(function) if function.parameters.iter().any(is_types));
    matches!(binding.pattern.kind, PatternKind::Var(_)) && (has_types || polytype(binding).is_some())
}

impl<'a> Checker<'a> {
    /// A run of `let`s, in a loop since it may be very long.
    pub(super) fn let_in(&mut self, mut expr: &'a ast::Expr, expected: Ty) -> Expr {
        let span = self.at(expr.span);
        self.locally(|this| {
            let mut statements = Vec::new();
            while let ExprKind::Let(syntax, body) = &expr.kind {
                let group = this.local_group(syntax, expr.span);
                group.binders.iter().for_each(|binders| this.bind_all(binders));
                statements.extend(group.statements);
                expr = body;
            }
            Expr { span, ..this.last_of_block(expr, expected).after(statements) }
        })
    }

    /// A definition with abstract types of its own is carried as `let f = (let f ... = ... in f)`.
    fn local_group(&mut self, syntax: &'a ast::Let, span: Span) -> Group<'a> {
        let binding = match &syntax.bindings[..] {
            [binding] if self.can_carry() && is_self_contained(binding) => binding,
            _ => return self.group(syntax, span, true),
        };
        let (outer, mark) = (self.definition.doubts.unless_annotated.take(), self.carried.len());
        let complaints = self.definition.complaints.len();
        let mut group = self.group(syntax, span, true);
        let var = group.binders[0].vars[0];
        let Some((_, what)) = std::mem::replace(&mut self.definition.doubts.unless_annotated, outer) else {
            return group;
        };
        if self.definition.complaints.len() > complaints {
            self.doubt(binding.span, &what);
        }
        self.carried.truncate(mark);
        let mut draft = Draft::default();
        self.quote(&mut draft, binding.span);
        draft.write([b" in ", &*self.place.file.text(binding.pattern.span)].concat());
        self.names[var].written = None;
        let value = self.finish_draft(draft, binding.span, &what).marked_as_value(does_nothing(&binding.value));
        group.statements = vec![Statement::Let(var, value)];
        group
    }

    pub(super) fn group(&mut self, syntax: &'a ast::Let, span: Span, is_local: bool) -> Group<'a> {
        let is_sole = is_local && !syntax.recursive && syntax.bindings.len() == 1;
        let is_match =
            is_sole && syntax.bindings[0].annotation.is_none() && has_constructor(&syntax.bindings[0].pattern);
        let (lefts, values) = self
            .deeper(|this| if is_match { this.as_match(&syntax.bindings[0]) } else { this.sides(syntax, is_local) });
        let expansive: Vec<Ty> =
            values.iter().filter(|value| !value.is_nonexpansive(&self.names)).map(|value| value.ty).collect();
        expansive.iter().for_each(|&ty| self.types.restrict(ty));
        let mut group = Group { statements: Vec::new(), binders: Vec::new(), is_nonexpansive: expansive.is_empty() };
        let mut recursive = Vec::new();
        for (Left { syntax: binding, pattern, binders }, value) in lefts.into_iter().zip(values) {
            binders.vars.iter().for_each(|&var| self.generalize(var));
            if let Some(var) = pattern.as_var() {
                self.describe(var, binding, is_local);
                self.names[var].mode = if syntax.strict { Mode::Strict } else { Mode::Lazy };
            }
            match (pattern.as_var(), syntax.recursive) {
                (Some(var), true) => recursive.push((var, value)),
                (Some(var), false) => group.statements.push(Statement::Let(var, value)),
                (None, true) => {
                    let message = "only a variable can stand on the left of `let rec`";
                    self.error(Diagnostic::error(binding.pattern.span, message));
                }
                (None, false) => {
                    let place = if is_sole { span } else { binding.pattern.span };
                    self.bind_pattern((pattern, &binders), value, (syntax.strict, place), &mut group.statements);
                    if let Some(Statement::Destructure(last)) = group.statements.last_mut() {
                        last.is_match = is_match;
                    }
                }
            }
            group.binders.push(binders);
        }
        group.statements.extend(syntax.recursive.then(|| self.recursive_statement(recursive)));
        group
    }

    pub(super) fn generalize(&mut self, var: Var) {
        self.types.generalize(self.var_types[var]);
        self.names[var].polymorphic = self.types.is_generic(self.var_types[var]);
    }

    fn recursive_statement(&mut self, defs: Vec<(Var, Expr)>) -> Statement {
        let defined: Vec<Var> = defs.iter().map(|(var, _)| *var).collect();
        if let Some((_, value)) = defs.iter().find(|(_, value)| value.inspects(&defined)) {
            self.lazy_knot.get_or_insert(value.span);
        }
        Statement::Rec(defs)
    }

    /// Checks all the patterns, and then all the values.
    fn sides(&mut self, syntax: &'a ast::Let, is_local: bool) -> (Vec<Left<'a>>, Vec<Expr>) {
        let lefts: Vec<Left> = syntax.bindings.iter().map(|binding| self.left(binding, syntax.recursive)).collect();
        let values = self.locally(|this| {
            lefts.iter().filter(|_| syntax.recursive).for_each(|left| this.bind_all(&left.binders));
            lefts.iter().map(|left| this.right(left, syntax.recursive, is_local)).collect()
        });
        (lefts, values)
    }

    /// OCaml reads a local `let` of a constructor as a `match`, in which the value is checked first.
    fn as_match(&mut self, syntax: &'a ast::Binding) -> (Vec<Left<'a>>, Vec<Expr>) {
        let (value, mut binders) = (self.infer(&syntax.value), Binders::default());
        let pattern = self.pattern(&syntax.pattern, value.ty, &mut binders);
        (vec![Left { syntax, pattern, binders }], vec![value])
    }

    fn left(&mut self, syntax: &'a ast::Binding, is_recursive: bool) -> Left<'a> {
        let ty = match (polytype(syntax), &syntax.annotation) {
            (Some(annotation), _) => {
                if is_recursive || matches!(annotation.kind, TypeKind::LocallyAbstract(..)) {
                    self.needs_annotations(annotation.span, "a definition with a polymorphic annotation");
                }
                let ty = self.deeper(|this| this.annotation(annotation));
                self.types.generalize(ty);
                ty
            }
            (None, Some(annotation)) => self.annotation(annotation),
            (None, None) if is_recursive => self.approximate(&syntax.value),
            (None, None) => self.types.fresh(),
        };
        let mut binders = Binders::default();
        Left { syntax, pattern: self.pattern(&syntax.pattern, ty, &mut binders), binders }
    }

    fn right(&mut self, left: &Left<'a>, is_recursive: bool, is_local: bool) -> Expr {
        let mark = self.definition.unfinished.len();
        if let (PatternKind::Var(ident), false) = (&left.syntax.pattern.kind, is_recursive) {
            self.definition.unfinished.push((ident.name.clone(), ident.span));
        }
        let syntax = &left.syntax.value;
        let value = match polytype(left.syntax).map(|annotation| &annotation.kind) {
            Some(TypeKind::LocallyAbstract(idents, body)) => self.locally(|this| {
                this.bind_types(idents, Self::locally_abstract);
                let ty = this.type_expr(body);
                this.expr(syntax, ty)
            }),
            Some(_) => {
                let ty = self.types.instantiate(left.pattern.ty);
                self.expr(syntax, ty)
            }
            None if left.syntax.annotation.is_some() => self.argument(syntax, left.pattern.ty),
            None if is_local && !is_recursive && is_plain(left.syntax) => self.contained(syntax, left.pattern.ty),
            None => self.expr(syntax, left.pattern.ty),
        };
        self.definition.unfinished.truncate(mark);
        value
    }

    fn bind_pattern(
        &mut self,
        (pattern, binders): (Pattern, &Binders<'a>),
        value: Expr,
        (strict, span): (bool, Span),
        out: &mut Vec<Statement>,
    ) {
        let is_simple = |part: &Pattern| part.as_var().is_some() || matches!(part.shape, Shape::Any);
        match (pattern.shape, value.kind) {
            (shape @ (Shape::Any | Shape::Constant(Const::UNIT)), kind) if !binders.is_opaque => {
                let var = self.temporary(if matches!(shape, Shape::Any) { "_" } else { "()" }, value.ty, value.span);
                self.names[var].mode = if strict { Mode::Strict } else { Mode::Lazy };
                out.push(Statement::Let(var, Expr { kind, ..value }));
            }
            // Each variable keeps a `let` of its own, and so its polymorphism.
            (Shape::Construct(Ctor::Tuple(_), parts), Kind::Construct(Ctor::Tuple(_), components))
                if !binders.is_opaque && parts.iter().all(is_simple) =>
            {
                for (part, component) in parts.iter().zip(components).rev() {
                    let var = part.as_var().unwrap_or_else(|| self.temporary("_", component.ty, component.span));
                    out.push(Statement::Let(var, component));
                }
            }
            (shape, kind) => {
                let mut statement =
                    self.destructure(Pattern { shape, ..pattern }, binders, Expr { kind, ..value }, span);
                if let Statement::Destructure(binding) = &mut statement {
                    binding.strict = strict;
                }
                out.push(statement);
            }
        }
    }

    /// Notes the attributes, annotations and comment of a variable's definition.
    fn describe(&mut self, var: Var, binding: &'a ast::Binding, is_local: bool) {
        let info = &mut self.names[var];
        info.inlining = [&binding.attributes, &binding.value.attributes]
            .map(|each| inlining(each))
            .into_iter()
            .find(|each| *each != Inlining::Auto)
            .unwrap_or_default();
        info.constant_stack = self.place.is_in_library && has_attribute(&binding.attributes, "fopt.constant_stack");
        if !self.keeps() {
            return;
        }
        let file = self.place.file;
        let function = if let ExprKind::Fun(function) = &binding.value.kind { Some(function) } else { None };
        let on_pattern = if let PatternKind::Constraint(_, ty) = &binding.pattern.kind { Some(&**ty) } else { None };
        let is_value = |parameter: &&ast::Parameter| matches!(parameter.kind, ParameterKind::Value { .. });
        let as_item_attribute = |attribute: &Attribute| -> Text {
            let text = file.text(attribute.span);
            if text.starts_with(b"[@@") { text } else { [b"[@", &text[1..]].concat().into() }
        };
        let written = Written {
            annotation: binding.annotation.as_ref().or(on_pattern).map(|ty| file.text(ty.span)),
            result_annotation: function.and_then(|function| function.result.as_ref()).map(|ty| file.text(ty.span)),
            arity: function.map_or(0, |function| function.parameters.iter().filter(is_value).count()),
            attributes: binding.attributes.iter().map(as_item_attribute).collect(),
            comment: self.comment_of_binding(binding.span, is_local),
        };
        let has_text = written.annotation.is_some() || written.result_annotation.is_some() || written.comment.is_some();
        if has_text || !written.attributes.is_empty() {
            self.names[var].written = Some(Rc::new(written));
        }
    }
}
