//! `let` bindings, parameters and sequences.

use super::attributes::{Decoration, attributes, decoration, extension_mark, item_attributes, keyword};
use super::declarations::constructor;
use super::expressions::{Annotation, decorate, expression, variable};
use super::kit::*;
use super::modules::{module_binding, module_expr};
use super::names::lower;
use super::patterns::*;
use super::types::{polymorphic_type, type_expr};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::{
    self, Binding, Constructor, Expr, ExprKind, Ident, Label, ModuleBinding, ModuleExpr, OperatorBinding, Parameter,
    ParameterKind, Pattern, PatternKind,
};
use crate::syntax::token::Kind::*;

/// What extends over all the rest of a sequence, such as `let x = e in`.
enum Scope {
    Let(ast::Let),
    Operators(Vec<OperatorBinding>),
    Module(ModuleBinding),
    Exception(Constructor),
    Open(ModuleExpr),
    /// The `%name` after a `;`.
    Extension,
}

type Header = (Decoration, Scope, Span);

rules! {
    /// Expressions joined by `;`, each after any number of `let ... in`. It loops, so it may be of any length.
    pub sequence: Expr = statement().then(after(Semi, statement().elements().or_not()).or_not()).node(
        |((headers, first), rest), span| match rest.flatten() {
            None if headers.is_empty() => first,
            rest => nest(prepend(((headers, first), rest.unwrap_or_default())), span),
        },
    );

    statement: (Vec<Header>, Expr) = custom(may_loop).ignore_then(header()).many().then(expression());

    /// `let ... in e` as an operand.
    pub scoped: Expr = header().then(sequence()).node(|(header, body), span| nest(vec![(vec![header], body)], span));

    header: Header = predict(|next| match next {
        [Let, Module | Exception | Open, ..] => Some(local_declaration()),
        [Let | StrictLet, ..] => Some(local_let()),
        [LetOperator, ..] => Some(local_operators()),
        [Percent, ..] => Some(marked_sequence()),
        _ => None,
    })
    .node(|(decoration, scope), span| (decoration, scope, span));

    local_let: (Decoration, Scope) =
        let_group().then_ignore(token(In)).map(|(decoration, group)| (decoration, Scope::Let(group)));

    local_declaration: (Decoration, Scope) = choice((
        keyword(Module).then(module_binding().map(Scope::Module)),
        keyword(Exception).then(constructor().map(Scope::Exception)),
        after(Open, flag(Bang)).ignore_then(decoration()).then(module_expr().map(Scope::Open)),
    ))
    .between(Let, In);

    local_operators: (Decoration, Scope) = operator_binding()
        .then(ahead!([AndOperator]).ignore_then(operator_binding()).many())
        .then_ignore(token(In))
        .map(|bindings| (Decoration::default(), Scope::Operators(prepend(bindings))));

    marked_sequence: (Decoration, Scope) = extension_mark().map(|_| (Decoration::default(), Scope::Extension));

    operator_binding: OperatorBinding = ident(&[LetOperator, AndOperator]).then(binding()).map(|(operator, binding)| {
        let Binding { pattern, annotation, value, .. } = binding;
        let span = pattern.span;
        OperatorBinding { operator, pattern: constrain((pattern, annotation), span), value }
    });

    /// The attributes after `let` go to the first binding.
    pub let_group: (Decoration, ast::Let) =
        group((ident(&[Let, StrictLet]), decoration(), flag(Rec), binding(), further_binding().many())).map_with(
            |(keyword, mut decoration, recursive, mut first, rest), matched| {
                first.span.start = keyword.span.start;
                first.attributes.splice(..0, decoration.attributes.drain(..));
                let bindings = prepend((first, rest));
                let pun = bindings.iter().find(|binding| binding.value.span == binding.pattern.span);
                if let Some(pun) = pun.filter(|_| !decoration.is_extension) {
                    complain(matched, Diagnostic::error(pun.pattern.span, "expected `=` after this name"));
                }
                (decoration, ast::Let { recursive, strict: &*keyword.name == "let#", bindings })
            },
        );

    further_binding: Binding = after(And, attributes()).then(binding()).node(|(leading, mut binding), span| {
        binding.attributes.splice(..0, leading);
        Binding { span, ..binding }
    });

    binding: Binding = choice((punned_binding(), full_binding()))
        .then(item_attributes())
        .node(|(binding, attributes), span| Binding { attributes, span, ..binding });

    /// `let* x in` is `let* x = x in`.
    punned_binding: Binding =
        ahead!([Lower, In | And | AndOperator | Let | SemiSemi | EndOfFile]).ignore_then(lower()).map(|name| {
            let (span, value) = (name.span, variable(name.clone()));
            Binding { pattern: variable_pattern(name), annotation: None, value, attributes: Vec::new(), span }
        });

    full_binding: Binding = group((defined(), parameter().many(), binding_annotation(), right_side()))
        .map_with(|(pattern, parameters, annotation, body), matched| {
            if !parameters.is_empty() && !matches!(pattern.kind, PatternKind::Var(_)) {
                let mistake = Diagnostic::error(pattern.span, "only a name can take parameters");
                complain(matched, mistake.hint("the name of a function starts with a lower-case letter"));
            }
            note_binder(&pattern, matched);
            define(pattern, parameters, annotation, body, span_of(matched))
        });

    right_side: Expr = after(Equal, sequence().nested());

    defined: Pattern = choice((
        ahead!([Lower, Upper | LParen | Lower | Underscore]).ignore_then(lower()).map(variable_pattern),
        pattern(),
    ));

    binding_annotation: Annotation = after(Colon, polymorphic_type())
        .or_not()
        .then(after(Coerce, type_expr()).or_not())
        .map(|(own, coerced)| Annotation { own, coerced });

    pub parameter: Parameter = predict(|next| match next {
        [LParen, Type, ..] => Some(type_parameters()),
        [Tilde | Question, ..] => Some(punned_parameter()),
        [NamedLabel | OptionalLabel, ..] => Some(labelled_parameter()),
        _ => Some(plain_parameter()),
    })
    .map_with(|kind, matched| {
        if let ParameterKind::Value { pattern, .. } = &kind {
            note_binder(pattern, matched);
        }
        Parameter { kind, span: span_of(matched) }
    });

    type_parameters: ParameterKind = abstract_types().map(ParameterKind::Types);
    plain_parameter: ParameterKind = simple_pattern().map(|pattern| value_parameter(Label::None, (pattern, None)));

    labelled_parameter: ParameterKind = choice((
        ident(&[NamedLabel])
            .then(simple_pattern())
            .map(|(label, pattern)| value_parameter(Label::Named(label.name), (pattern, None))),
        ident(&[OptionalLabel])
            .then(choice((
                annotated_pattern().then(default_value()).between(LParen, RParen),
                simple_pattern().map(|pattern| (pattern, None)),
            )))
            .map(|(label, value)| value_parameter(Label::Optional(label.name), value)),
    ));

    punned_parameter: ParameterKind = choice((
        after(Tilde, choice((annotated_name().between(LParen, RParen), bare_name())))
            .map(|(name, pattern)| value_parameter(Label::Named(name.name), (pattern, None))),
        after(Question, choice((
            annotated_name().then(default_value()).between(LParen, RParen),
            bare_name().map(|name| (name, None)),
        )))
        .map(|((name, pattern), default)| value_parameter(Label::Optional(name.name), (pattern, default))),
    ));

    bare_name: (Ident, Pattern) = lower().map(|name| (name.clone(), variable_pattern(name)));

    annotated_name: (Ident, Pattern) = bare_name()
        .then(after(Colon, type_expr()).or_not())
        .node(|((name, pattern), annotation), span| (name, constrain((pattern, annotation), span)));

    default_value: Option<Box<Expr>> = right_side().map(Box::new).or_not();
}

/// Succeeds if a header is next, and `sequence` may take it in its loop. Otherwise `scoped` does, by recursion.
fn may_loop(input: &mut Input<'_, '_>) -> Result<(), EmptyErr> {
    let starts_header = matches!(upcoming(input), [Let | StrictLet | LetOperator | Percent, ..]);
    if starts_header && input.state().loops_over_lets { Ok(()) } else { Err(EmptyErr::default()) }
}

fn note_binder(pattern: &Pattern, matched: &mut Matched<'_, '_>) {
    if pattern.looks_refutable() {
        matched.state().refutable_binders.push(pattern.span.start);
    }
}

fn value_parameter(label: Label, (pattern, default): (Pattern, Option<Box<Expr>>)) -> ParameterKind {
    ParameterKind::Value { label, pattern, default }
}

fn define(pattern: Pattern, parameters: Vec<Parameter>, written: Annotation, body: Expr, span: Span) -> Binding {
    let (annotation, body) = match written {
        Annotation { own, coerced: None } => (own, body),
        coercion => (None, coercion.apply_in_place(body)),
    };
    let Some(first) = parameters.first() else {
        return Binding { pattern, annotation, value: body, attributes: Vec::new(), span };
    };
    let extent = first.span.to(span);
    let value = Expr::new(ExprKind::Fun(Box::new(ast::Function { parameters, result: annotation, body })), extent);
    Binding { pattern, annotation: None, value, attributes: Vec::new(), span }
}

/// Builds a sequence from its end, since each header takes in all that follows it.
fn nest(statements: Vec<(Vec<Header>, Expr)>, whole: Span) -> Expr {
    let mut reversed = Vec::new();
    for (headers, expression) in statements.into_iter().rev() {
        reversed.push(expression);
        for (decoration, scope, span) in headers.into_iter().rev() {
            let body = Box::new(in_order(std::mem::take(&mut reversed), whole));
            if let Scope::Extension = scope {
                return Expr::new(ExprKind::Extension, whole);
            }
            reversed.push(decorate((decoration, scope.around(body)), span.to(whole)));
        }
    }
    in_order(reversed, whole)
}

fn in_order(mut reversed: Vec<Expr>, whole: Span) -> Expr {
    reversed.reverse();
    let span = reversed[0].span.to(whole);
    one_or(reversed, |all| Expr::new(ExprKind::Sequence(all), span))
}

impl Scope {
    fn around(self, body: Box<Expr>) -> ExprKind {
        match self {
            Scope::Let(group) => ExprKind::Let(Box::new(group), body),
            Scope::Operators(bindings) => ExprKind::LetOperator(bindings, body),
            Scope::Module(binding) => ExprKind::LetModule(Box::new(binding), body),
            Scope::Exception(constructor) => ExprKind::LetException(Box::new(constructor), body),
            Scope::Open(module) => ExprKind::Open(Box::new(module), body),
            Scope::Extension => ExprKind::Extension,
        }
    }
}
