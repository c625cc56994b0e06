//! Applications. Labelled arguments are put in the order of the parameters, with none skipped.
//!
//! ```text
//! let pad ?left ~right n = ...    pad 0 ~right:1  ⇒  pad ?left:None ~right:1 0
//!                                 pad ~right:1    ⇒  fun ?left -> pad ?left ~right:1
//! ```

use super::Checker;
use super::annotations::label;
use super::builtins::Builtin;
use super::scope::{Meaning, Space, Value};
use crate::ir::{Const, Ctor, DataId, Label, Labels, TypeId};
use crate::lower::typed::{Expr, Kind};
use crate::lower::types::{Head, Node, Ty};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{self, ExprKind, Literal, Path};

/// How far to look along the arrows of a type, which may be cyclic.
const PARAMETER_LIMIT: usize = 500;

pub struct Argument<'a> {
    label: Label,
    value: &'a ast::Expr,
    /// Which application it was written in, from the outermost: in `(f a) b`, 1 for `a` and 0 for `b`.
    depth: usize,
}

/// What a parameter receives.
enum Filling<'a> {
    Given(Argument<'a>),
    /// `None`, for an optional parameter that a later argument passes over.
    Default,
    /// It remains a parameter of the result.
    Omitted,
}

struct Slot<'a> {
    label: Label,
    ty: Ty,
    filling: Filling<'a>,
}

/// A parameter's label and type, and its checked argument unless that is omitted.
type Filled = (Label, Ty, Option<Expr>);

impl<'a> Argument<'a> {
    pub fn positional(value: &'a ast::Expr) -> Argument<'a> {
        Argument { label: Label::Positional, value, depth: 0 }
    }

    fn is_positional(&self) -> bool {
        self.label == Label::Positional
    }
}

fn label_name(label: &Label) -> Option<&str> {
    match label {
        Label::Positional => None,
        Label::Named(name) | Label::Optional(name) => Some(name),
    }
}

/// Whether OCaml infers the expression's type first, and only then fits it to what is expected.
fn is_inferred(expr: &ast::Expr) -> bool {
    match &expr.kind {
        ExprKind::Var(_)
        | ExprKind::Apply(..)
        | ExprKind::Field(..)
        | ExprKind::Constraint(..)
        | ExprKind::Index(_) => true,
        ExprKind::Sequence(parts) => parts.last().is_some_and(is_inferred),
        ExprKind::Open(_, body) => is_inferred(body),
        ExprKind::If(_, yes, Some(no)) => is_inferred(yes) && is_inferred(no),
        _ => false,
    }
}

/// Whether a string literal in it takes its type from the context, and so may be a format.
fn ends_in_string(expr: &ast::Expr) -> bool {
    match &expr.kind {
        ExprKind::Literal(literal) => matches!(literal, Literal::String(_)),
        ExprKind::If(_, yes, no) => ends_in_string(yes) || no.as_deref().is_some_and(ends_in_string),
        ExprKind::Match(_, cases) | ExprKind::Try(_, cases) => cases.iter().any(|case| ends_in_string(&case.body)),
        ExprKind::Let(_, inner) | ExprKind::Open(_, inner) | ExprKind::Construct(_, Some(inner)) => {
            ends_in_string(inner)
        }
        ExprKind::Tuple(parts) | ExprKind::List(parts) | ExprKind::Sequence(parts) => parts.iter().any(ends_in_string),
        _ => false,
    }
}

impl<'a> Checker<'a> {
    pub(super) fn application(&mut self, mut callee: &'a ast::Expr, written: &'a [ast::Argument], span: Span) -> Expr {
        let convert = |arg: &'a ast::Argument, depth| Argument { label: label(&arg.label), value: &arg.value, depth };
        let mut args: Vec<Argument> = written.iter().map(|arg| convert(arg, 0)).collect();
        // `direct` counts the arguments that are written right after `callee`.
        let (mut depth, mut direct) = (0, args.len());
        // `(f a) b`, `b |> f a` and `f a @@ b` all become the one call `f a b`.
        loop {
            let is_plain = args.iter().all(Argument::is_positional);
            let path = match &callee.kind {
                ExprKind::Apply(inner, first) if is_plain => {
                    depth += 1;
                    args.splice(..0, first.iter().map(|arg| convert(arg, depth)));
                    (callee, direct) = (inner, first.len());
                    continue;
                }
                ExprKind::Constraint(inner, _) if self.names_short_circuit(inner) => {
                    callee = inner;
                    continue;
                }
                ExprKind::Var(path) => path,
                _ => break,
            };
            let Some(value) = self.value(path) else { return self.unknown_call(path, &args, span) };
            let function = match value.builtin {
                Some(Builtin::Pipe) if is_plain && args.len() >= 2 && is_inferred(args[1].value) => args.remove(1),
                Some(Builtin::At) if is_plain && args.len() >= 2 && is_inferred(args[0].value) => args.remove(0),
                Some(builtin) if builtin.short_circuits() && direct < builtin.arity() => break,
                _ => return self.apply_value(value, path, args, span),
            };
            (callee, direct) = (function.value, 0);
        }
        let function = self.infer(callee);
        self.apply(function, None, args, (callee.span, span))
    }

    fn names_short_circuit(&mut self, syntax: &ast::Expr) -> bool {
        let ExprKind::Var(path) = &syntax.kind else { return false };
        let Some(Meaning::Value(value)) = self.resolve(Space::Value, path) else { return false };
        value.builtin.is_some_and(Builtin::short_circuits)
    }

    /// None if it is unknown, or unbound.
    pub(super) fn value(&mut self, path: &Path) -> Option<Value> {
        match self.resolve(Space::Value, path) {
            Some(Meaning::Value(value)) => return Some(value),
            Some(_) => {}
            None if self.definition.doubts.has_hidden_binders
                || (path.modules.is_empty() && self.scope.is_open_ended()) => {}
            None => {
                let error = self.unbound(Space::Value, path);
                self.error(error);
                self.definition.doubts.is_reported = true;
            }
        }
        None
    }

    pub(super) fn use_value(&mut self, value: Value, span: Span) -> Expr {
        self.note_use(value, span);
        self.note_weak_use(value.var, span);
        let ty = self.types.instantiate(value.ty);
        if let Some((_, uses)) = self.loose_aliases.get_mut(&value.var) {
            uses.push(ty);
        }
        Expr::atom(value.var, ty, self.at(span))
    }

    pub(super) fn unknown_call(&mut self, path: &Path, args: &[Argument<'a>], span: Span) -> Expr {
        if path.name.starts_with("__") {
            return self.give_up_unchecked(span, &format!("`{path}`"), Ty::ANY);
        }
        self.cannot_run(path.span, &format!("`{path}`"));
        self.definition.doubts.is_reported = true;
        self.note_unknown_callee(path);
        self.carry_around(span, &format!("`{path}`"), args.iter().map(|arg| arg.value), Ty::ANY)
    }

    pub(super) fn apply_value(&mut self, value: Value, path: &Path, args: Vec<Argument<'a>>, span: Span) -> Expr {
        let function = self.use_value(value, path.span);
        let builtin = value.builtin.filter(|builtin| self.place.is_in_library || !builtin.is_native());
        self.apply(function, builtin, args, (path.span, span))
    }

    fn apply(
        &mut self,
        mut function: Expr,
        builtin: Option<Builtin>,
        args: Vec<Argument<'a>>,
        (head, span): (Span, Span),
    ) -> Expr {
        let (slots, result) = self.assign(function.ty, args, head);
        // The meaning of these arguments hangs on a type that we cannot see, so they stay where they are.
        let is_delicate = |slot: &Slot| match &slot.filling {
            Filling::Given(arg) if self.types.is_any(slot.ty) => {
                (!arg.is_positional() && self.types.is_any(result))
                    || (!matches!(arg.value.kind, ExprKind::Literal(_)) && ends_in_string(arg.value))
            }
            _ => false,
        };
        if self.keeps() && builtin.is_none() && slots.iter().any(is_delicate) {
            if self.definition.doubts.has_opaque_annotation {
                self.doubt(span, "a call that needs an annotation");
            }
            self.types.absorb(result);
            let given = slots
                .into_iter()
                .filter_map(|slot| if let Filling::Given(arg) = slot.filling { Some(arg.value) } else { None });
            return self.carry_call(function, head, given.collect(), span);
        }
        let filled: Vec<_> = slots.into_iter().map(|slot| self.fill(slot)).collect();
        let is_saturated =
            |builtin: &Builtin| filled.iter().take_while(|(_, _, arg)| arg.is_some()).count() >= builtin.arity();
        if let Some(unsaturated) = builtin.filter(|builtin| builtin.is_connective() && !is_saturated(builtin)) {
            function = self.builtin_function(unsaturated, function.ty, head);
        }
        self.call(function, builtin.filter(is_saturated), filled, result, self.at(span))
    }

    fn carry_call(&mut self, function: Expr, head: Span, args: Vec<&'a ast::Expr>, span: Span) -> Expr {
        let mut holes: Vec<(Span, Expr)> = args.into_iter().map(|arg| (arg.span, self.expr(arg, Ty::ANY))).collect();
        // A name stays in the text, since it may be an operator.
        if !matches!(function.kind, Kind::Atom(_)) {
            holes.push((head, function));
        }
        self.splice(span, "a call of a function whose type is unknown", holes)
    }

    /// Matches arguments with parameters, and gives the type after the last of those.
    fn assign(&mut self, function: Ty, args: Vec<Argument<'a>>, head: Span) -> (Vec<Slot<'a>>, Ty) {
        let count = args.len();
        let ignoring = self.depth_that_ignores_labels(function, &args);
        let (mut args, mut slots, mut ty) = (std::collections::VecDeque::from(args), Vec::new(), function);
        while let Some(first) = args.front() {
            let Some((label, from, to)) = self.types.as_arrow(ty) else {
                let (label, from, to) = (first.label.clone(), self.types.fresh(), self.types.fresh());
                let wanted = self.function_type(label.clone(), from, to);
                if !self.types.unify(ty, wanted) {
                    self.too_many_arguments(function, first, head);
                    self.types.absorb(wanted);
                }
                let from = if self.types.is_any(ty) { Ty::ANY } else { self.types.args(wanted)[0] };
                slots.extend(args.pop_front().map(|arg| Slot { label, ty: from, filling: Filling::Given(arg) }));
                ty = to;
                continue;
            };
            let is_optional = matches!(label, Label::Optional(_));
            let fits = |arg: &Argument| {
                label_name(&arg.label) == label_name(&label) || (Some(arg.depth) == ignoring && !is_optional)
            };
            let filling = match args.iter().position(fits).and_then(|index| args.remove(index)) {
                Some(arg) => Filling::Given(arg),
                None if is_optional && args.iter().any(Argument::is_positional) => Filling::Default,
                None => Filling::Omitted,
            };
            slots.push(Slot { label, ty: from, filling });
            ty = to;
            if slots.len() > count + PARAMETER_LIMIT {
                ty = Ty::ANY;
            }
        }
        (slots, ty)
    }

    /// An application that has no labels, and an argument for each parameter left, passes them in order.
    fn depth_that_ignores_labels(&self, function: Ty, args: &[Argument]) -> Option<usize> {
        let arrows = std::iter::successors(self.types.as_arrow(function), |(.., to)| self.types.as_arrow(*to));
        let arrows = arrows.take(PARAMETER_LIMIT);
        if !arrows.clone().any(|(label, ..)| matches!(label, Label::Named(_))) {
            return None;
        }
        let (.., result) = arrows.clone().last()?;
        if matches!(self.types.node(result), Node::Var | Node::Apply(Head::Arrow(_), _)) {
            return None;
        }
        let mut left: Vec<Label> =
            arrows.map(|(label, ..)| label).filter(|label| !matches!(label, Label::Optional(_))).collect();
        for together in args.chunk_by(|one, next| one.depth == next.depth) {
            if together.len() == left.len() && together.iter().all(Argument::is_positional) {
                return Some(together[0].depth);
            }
            for arg in together {
                if let Some(index) = left.iter().position(|label| *label == arg.label) {
                    left.remove(index);
                }
            }
        }
        None
    }

    fn too_many_arguments(&mut self, function: Ty, extra: &Argument, head: Span) {
        let [shown] = self.types.show([function], &self.names);
        let fault = match label_name(&extra.label) {
            _ if self.types.as_arrow(function).is_none() => {
                Diagnostic::error(head, format!("this has type `{shown}`, so it cannot be applied"))
            }
            None => Diagnostic::error(head, format!("this function, of type `{shown}`, is given too many arguments"))
                .label(extra.value.span, "this is the first one too many")
                .hint("is a `;` or a pair of brackets missing?"),
            Some(name) => {
                Diagnostic::error(extra.value.span, format!("the function, of type `{shown}`, has no label `{name}`"))
            }
        };
        self.complain(fault);
    }

    fn fill(&mut self, Slot { label, ty, filling }: Slot<'a>) -> Filled {
        let value = match filling {
            Filling::Given(Argument { label: Label::Named(_), value, .. }) if matches!(label, Label::Optional(_)) => {
                let inner =
                    self.types.args(ty).first().copied().filter(|_| self.types.type_id(ty) == Some(TypeId::OPTION));
                let value = self.argument(value, inner.unwrap_or(Ty::ANY));
                let span = value.span;
                Some(Expr::new(Kind::Construct(Ctor::Data(DataId::SOME), vec![value]), ty, span))
            }
            Filling::Given(arg) => Some(self.argument(arg.value, ty)),
            Filling::Default => Some(Expr::atom(Const::NONE, ty, Span::NONE)),
            Filling::Omitted => None,
        };
        (label, ty, value)
    }

    /// Applies the function to the arguments up to the first that is omitted, and the result to the rest.
    fn call(
        &mut self,
        function: Expr,
        builtin: Option<Builtin>,
        mut filled: Vec<Filled>,
        result: Ty,
        span: Span,
    ) -> Expr {
        let given = filled.iter().take_while(|(_, _, arg)| arg.is_some()).count();
        let only_optional = filled[..given].iter().all(|(label, ..)| matches!(label, Label::Optional(_)));
        let early = builtin.map_or(if only_optional && given < filled.len() { 0 } else { given }, Builtin::arity);
        if early == 0 {
            return self.partial_call(function, filled, result, span);
        }
        let later = filled.split_off(early);
        let ty = self.arrows(&later, result);
        let (mut labels, mut args) = (Vec::with_capacity(early), Vec::with_capacity(early));
        for (label, arg) in filled.into_iter().filter_map(|(label, _, arg)| Some((label, arg?))) {
            labels.push(label);
            args.push(arg);
        }
        let applied = match builtin {
            Some(builtin) => self.expand(builtin, args, ty, span),
            None => Expr::new(Kind::Call(Box::new(function), args, labels.into_iter().collect()), ty, span),
        };
        if later.is_empty() { applied } else { self.call(applied, None, later, result, span) }
    }

    fn arrows(&mut self, parameters: &[Filled], result: Ty) -> Ty {
        parameters.iter().rfold(result, |to, (label, from, _)| self.types.arrow(label.clone(), *from, to))
    }

    /// A function of the first omitted parameter, which is made after the arguments that follow it have run.
    /// Only optional arguments come before it, and OCaml runs those with the call.
    fn partial_call(&mut self, function: Expr, filled: Vec<Filled>, result: Ty, span: Span) -> Expr {
        let (mut first, function_type) = (Vec::new(), function.ty);
        let function = Expr::atom(self.share(function, "partial", &mut first), function_type, span);
        let omitted = filled.iter().filter(|(.., arg)| arg.is_none());
        let omitted: Vec<Filled> = omitted.map(|(label, ty, _)| (label.clone(), *ty, None)).collect();
        let (mut params, mut rest) = (Vec::new(), Vec::new());
        for (label, ty, arg) in filled {
            let name = label_name(&label).unwrap_or("arg");
            let arg = match arg {
                Some(arg) if !params.is_empty() => Some(Expr::atom(self.share(arg, name, &mut first), ty, span)),
                None if params.is_empty() => {
                    params.push(self.variable(&name.into(), ty, span));
                    Some(Expr::atom(params[0], ty, span))
                }
                other => other,
            };
            rest.push((label, ty, arg));
        }
        let mut body = self.call(function, None, rest, result, span);
        if let Kind::Function(others, _, inner) = body.kind {
            params.extend(others);
            body = *inner;
        }
        let labels: Labels = omitted[..params.len()].iter().map(|(label, ..)| label.clone()).collect();
        Expr::new(Kind::Function(params, labels, Box::new(body)), self.arrows(&omitted, result), span).after(first)
    }

    /// As `expr`, but a function with optional parameters may stand where a plain one is expected.
    pub(super) fn argument(&mut self, syntax: &'a ast::Expr, expected: Ty) -> Expr {
        if !is_inferred(syntax) || !matches!(self.types.as_arrow(expected), Some((Label::Positional, ..))) {
            return self.expr(syntax, expected);
        }
        let function = self.infer(syntax);
        let (mut filled, mut ty) = (Vec::new(), function.ty);
        while let Some((label @ Label::Optional(_), from, to)) =
            self.types.as_arrow(ty).filter(|_| filled.len() < PARAMETER_LIMIT)
        {
            filled.push((label, from, Some(Expr::atom(Const::NONE, from, Span::NONE))));
            ty = to;
        }
        self.expect(ty, expected, syntax.span);
        match self.types.as_arrow(ty) {
            Some((label, from, to)) if !filled.is_empty() => {
                filled.push((label, from, None));
                self.call(function, None, filled, to, self.at(syntax.span))
            }
            _ => function,
        }
    }
}
