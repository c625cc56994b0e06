//! Functions and binding operators.
//!
//! Curried parameters join into one function, except after a pattern that can fail or look at
//! mutable state, since OCaml matches that as soon as its argument arrives.

use std::rc::Rc;

use super::Checker;
use super::annotations::label;
use super::cases::Form;
use super::defaults::{curried_case, delay, without_annotations};
use super::patterns::Binders;
use crate::ir::{Const, Ctor, DataId, Label, Labels, TypeId, Var, Written};
use crate::lower::typed::{Case, Destructure, Expr, Kind, Pattern, Shape, Statement};
use crate::lower::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::ast::{self, ExprKind, ParameterKind, PatternKind};

struct Parameter {
    var: Var,
    label: Label,
    /// The type of the function from this parameter on.
    function_type: Ty,
    /// Supplies the default and matches the pattern.
    prologue: Vec<Statement>,
    /// How many more arguments may arrive before the prologue runs.
    patience: usize,
}

impl<'a> Checker<'a> {
    pub(super) fn function(&mut self, function: &'a ast::Function, expected: Ty, span: Span) -> Expr {
        self.locally(|this| {
            let (mut parameters, mut result) = (Vec::new(), expected);
            for (index, parameter) in function.parameters.iter().enumerate() {
                match &parameter.kind {
                    ParameterKind::Types(idents) => {
                        this.needs_annotations(parameter.span, "a locally abstract type");
                        this.bind_types(idents, Self::locally_abstract);
                    }
                    ParameterKind::Value { label: written, pattern, default } => {
                        let sides = this.parts_of(result, Head::Arrow(label(written)), 2, ("function", span));
                        let start = if index == 0 { span } else { parameter.span };
                        let parameter = this.parameter(label(written), pattern, default.as_deref(), sides[0], start);
                        let patience = match default {
                            Some(_) => parameter.patience.min(delay(
                                pattern,
                                &function.parameters[index + 1..],
                                &function.body,
                            )),
                            None => parameter.patience,
                        };
                        parameters.push(Parameter { function_type: result, patience, ..parameter });
                        result = sides[1];
                    }
                }
            }
            let body = match &function.result {
                Some(annotation) => this.constrained(&function.body, annotation, result),
                None => this.expr(&function.body, result),
            };
            parameters.into_iter().rfold(body, |body, parameter| this.abstraction(parameter, body, span))
        })
    }

    pub(super) fn function_by_cases(&mut self, cases: &'a [ast::Case], expected: Ty, span: Span) -> Expr {
        let sides = self.parts_of(expected, Head::Arrow(Label::Positional), 2, ("function", span));
        if let Some(case) = curried_case(cases) {
            return self.locally(|this| {
                let parameter = this.parameter(Label::Positional, &case.pattern, None, sides[0], span);
                let body = this.expr(&case.body, sides[1]);
                this.abstraction(Parameter { function_type: expected, ..parameter }, body, span)
            });
        }
        let var = self.temporary("arg", sides[0], span);
        let body = self.cases(Form::Match, Expr::atom(var, sides[0], self.at(span)), cases, sides[1], span);
        Expr::new(Kind::Function(vec![var], Labels::NONE, Box::new(body)), expected, self.at(span))
    }

    fn abstraction(&mut self, parameter: Parameter, body: Expr, span: Span) -> Expr {
        let (mut params, own) = (vec![parameter.var], Labels::from_iter([parameter.label]));
        let (labels, body) = match body.kind {
            Kind::Function(others, labels, inner) if others.len() <= parameter.patience => {
                params.extend(others);
                (own.followed_by(1, &labels), *inner)
            }
            Kind::Function(mut others, labels, inner) if parameter.patience > 0 => {
                let joined = parameter.patience;
                let (early, late) = (labels.slice(0..joined), labels.slice(joined..others.len()));
                let ty = (0..joined).fold(body.ty, |ty, _| self.types.as_arrow(ty).map_or(Ty::ANY, |(.., to)| to));
                let rest = Kind::Function(others.split_off(joined), late, inner);
                params.extend(others);
                (own.followed_by(1, &early), Expr::new(rest, ty, body.span))
            }
            _ => (own, body),
        };
        let kind = Kind::Function(params, labels, Box::new(body.after(parameter.prologue)));
        Expr::new(kind, parameter.function_type, self.at(span))
    }

    /// Checks a parameter and brings its variables into scope. `span` is what `Match_failure` reports.
    fn parameter(
        &mut self,
        label: Label,
        syntax: &'a ast::Pattern,
        default: Option<&'a ast::Expr>,
        ty: Ty,
        span: Span,
    ) -> Parameter {
        let element = matches!(label, Label::Optional(_))
            .then(|| self.parts_of(ty, Head::Named(TypeId::OPTION), 1, ("parameter", syntax.span))[0]);
        let mut binders = Binders::default();
        let pattern = self.pattern(syntax, element.filter(|_| default.is_some()).unwrap_or(ty), &mut binders);
        let default = default.map(|default| self.expr(default, pattern.ty));
        let parameter = self.bind_parameter(label, (pattern, binders), default, ty, span);
        if let PatternKind::Constraint(_, annotation) = &syntax.kind
            && parameter.prologue.is_empty()
            && self.keeps()
        {
            let annotation = Some(self.place.file.text(annotation.span));
            self.names[parameter.var].written = Some(Rc::new(Written { annotation, ..Written::default() }));
        }
        parameter
    }

    fn bind_parameter(
        &mut self,
        label: Label,
        (pattern, binders): (Pattern, Binders<'a>),
        default: Option<Expr>,
        ty: Ty,
        span: Span,
    ) -> Parameter {
        self.bind_all(&binders);
        let patience = if pattern.is_passive(&self.names) { usize::MAX } else { 0 };
        let parameter =
            |var, prologue| Parameter { var, label: label.clone(), function_type: Ty::ANY, prologue, patience };
        if let Some(var) = pattern.as_var().filter(|_| default.is_none()) {
            return parameter(var, Vec::new());
        }
        let is_unit = matches!(pattern.shape, Shape::Constant(Const::UNIT));
        let name = match &label {
            Label::Named(name) | Label::Optional(name) => name,
            Label::Positional if is_unit => "unit",
            Label::Positional => "arg",
        };
        let var = self.temporary(name, ty, span);
        let mut value = Expr::atom(var, ty, self.at(span));
        match default {
            Some(default) => value = self.or_default(value, default),
            None if is_unit || (matches!(pattern.shape, Shape::Any) && !binders.is_opaque) => {
                return parameter(var, Vec::new());
            }
            None => {}
        }
        parameter(var, vec![self.destructure(pattern, &binders, value, span)])
    }

    /// `match option with Some given -> given | None -> default`
    fn or_default(&mut self, option: Expr, default: Expr) -> Expr {
        let (ty, span) = (default.ty, default.span);
        let given = self.temporary("given", ty, span);
        let some = Pattern::new(Shape::Construct(Ctor::Data(DataId::SOME), vec![Pattern::var(given, ty)]), option.ty);
        let none = Pattern::new(Shape::Constant(Const::NONE), option.ty);
        let cases =
            vec![Case::new(some, vec![given], Expr::atom(given, ty, span)), Case::new(none, Vec::new(), default)];
        Expr::new(Kind::Match(Box::new(option), cases), ty, span)
    }

    /// The statement that matches `value` against a checked pattern.
    pub(super) fn destructure(
        &mut self,
        pattern: Pattern,
        binders: &Binders<'a>,
        value: Expr,
        span: Span,
    ) -> Statement {
        if let Some(var) = pattern.as_var() {
            return Statement::Let(var, value);
        }
        if binders.is_opaque {
            self.doubt(span, "a pattern of an unknown type");
        }
        self.definition.doubts.has_partial_binding |= binders.is_opaque || !pattern.is_irrefutable(&self.names);
        let (vars, span) = (binders.all_vars(), self.at(span));
        Statement::Destructure(Box::new(Destructure { pattern, vars, value, strict: false, is_match: false, span }))
    }

    /// `let* p = a and* q = b in body` is `( let* ) (( and* ) a b) (fun (p, q) -> body)`, with `a` before `b`.
    pub(super) fn let_operator(
        &mut self,
        bindings: &'a [ast::OperatorBinding],
        body: &'a ast::Expr,
        expected: Ty,
        span: Span,
    ) -> Expr {
        let mut operators = Vec::new();
        for binding in bindings {
            let Some(operator) = self.value(&binding.operator.clone().into()) else {
                return self.give_up_unchecked(span, &format!("`{}`", binding.operator.name), expected);
            };
            operators.push(self.use_value(operator, binding.operator.span));
        }
        let binder = operators.remove(0);
        let [source, from, to, result] = [(); 4].map(|()| self.types.fresh());
        let continuation = self.types.arrow(Label::Positional, from, to);
        self.expect_operator(&binder, [source, continuation, result], span);
        let (mut first, mut value) = (Vec::new(), self.infer(&bindings[0].value));
        for (operator, binding) in operators.into_iter().zip(&bindings[1..]) {
            let [right, joined] = [(); 2].map(|()| self.types.fresh());
            self.expect_operator(&operator, [value.ty, right, joined], span);
            let (ty, at) = (value.ty, value.span);
            let left = Expr::atom(self.share(value, "left", &mut first), ty, at);
            let right = self.expr(&binding.value, right);
            value = self.call_plainly(operator, vec![left, right], joined, span);
        }
        self.expect(value.ty, source, bindings[0].value.span);
        let function = self.locally(|this| {
            let mut binders = Binders::default();
            let pattern = this.nested_pairs(bindings, from, &mut binders);
            // OCaml reports a failed match at the body.
            let reported = without_annotations(body).span;
            let parameter = this.bind_parameter(Label::Positional, (pattern, binders), None, from, reported);
            let body = this.expr(body, to);
            this.abstraction(Parameter { function_type: continuation, ..parameter }, body, span)
        });
        self.call_plainly(binder, vec![value, function], result, span).after(first)
    }

    fn expect_operator(&mut self, operator: &Expr, [first, second, result]: [Ty; 3], span: Span) {
        let rest = self.types.arrow(Label::Positional, second, result);
        let wanted = self.types.arrow(Label::Positional, first, rest);
        self.expect(operator.ty, wanted, operator.span.or(span));
    }

    fn nested_pairs(&mut self, bindings: &'a [ast::OperatorBinding], ty: Ty, binders: &mut Binders<'a>) -> Pattern {
        match bindings {
            [earlier @ .., last] if !earlier.is_empty() => {
                let types = self.parts_of(ty, Head::Tuple, 2, ("pattern", last.pattern.span));
                let parts =
                    vec![self.nested_pairs(earlier, types[0], binders), self.pattern(&last.pattern, types[1], binders)];
                Pattern::new(Shape::Construct(Ctor::Tuple(2), parts), ty)
            }
            _ => self.pattern(&bindings[0].pattern, ty, binders),
        }
    }

    /// What the syntax alone says of a recursive definition's type, so that its labels are known in its group.
    pub(super) fn approximate(&mut self, expr: &'a ast::Expr) -> Ty {
        match &expr.kind {
            ExprKind::Fun(function) => self.locally(|this| {
                let mut sides = Vec::new();
                for parameter in &function.parameters {
                    match &parameter.kind {
                        ParameterKind::Types(idents) => this.bind_types(idents, Self::locally_abstract),
                        ParameterKind::Value { label: written, .. } => sides.push((label(written), this.types.fresh())),
                    }
                }
                let result = match &function.result {
                    Some(annotation) => this.in_sketch(|this| this.type_expr(annotation)),
                    None => this.approximate(&function.body),
                };
                sides.into_iter().rfold(result, |to, (label, from)| this.function_type(label, from, to))
            }),
            ExprKind::Constraint(_, annotation) => self.type_expr(annotation),
            _ => self.types.fresh(),
        }
    }

    /// Applies a checked function to checked arguments without labels.
    fn call_plainly(&mut self, function: Expr, args: Vec<Expr>, result: Ty, span: Span) -> Expr {
        Expr::new(Kind::Call(Box::new(function), args, Labels::NONE), result, self.at(span))
    }
}
