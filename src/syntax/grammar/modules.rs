//! Module expressions and module types.

use super::attributes::{attribute, attributes, extension};
use super::declarations::{abbreviation, declare, equals, type_head};
use super::expressions::expression;
use super::items::{signature, structure};
use super::kit::*;
use super::names::*;
use super::types::package_type;
use crate::source::Span;
use crate::syntax::ast::{
    self, FunctorParameter, Ident, ModuleBinding, ModuleExpr, ModuleExprKind, ModuleType, ModuleTypeKind,
};
use crate::syntax::token::Kind::*;

type Parameters = Vec<(FunctorParameter, Span)>;

rules! {
    pub module_expr: ModuleExpr = choice((functor_expr(), module_application())).called("a module").nested();

    functor_expr: ModuleExpr =
        functor_head().then(module_expr()).node(|(all, body), span| ModuleExpr { span, ..functor(all, body) });

    module_application: ModuleExpr = simple_module().node(module).foldl_with(
        module_suffix().link().repeated(),
        |applied, suffix, matched| match suffix {
            Some(argument) => module(ModuleExprKind::Apply(Box::new(applied), argument), span_of(matched)),
            None => applied,
        },
    );

    /// An argument, which may be `()`, or else an attribute.
    module_suffix: Option<Option<Box<ModuleExpr>>> = choice((
        ahead!([LParen, RParen]).then(empty().between(LParen, RParen)).map(|_| Some(None)),
        bracketed_module().node(|kind, span| Some(Some(Box::new(module(kind, span))))),
        attribute().map(|_| None),
    ));

    simple_module: ModuleExprKind = choice((
        group((after(Struct, attributes()).node(|_, span| span), structure(), token(End))).map(|(opening, items, end)| {
            ModuleExprKind::Structure(items, Span { start: opening.end, end: end.start })
        }),
        bracketed_module(),
        extension().map(|()| ModuleExprKind::Extension),
        module_path().map(ModuleExprKind::Path),
    ));

    bracketed_module: ModuleExprKind = choice((
        unpack(),
        module_expr().then(after(Colon, module_type()).or_not()).map(|(inner, ty)| constrain(inner, ty).kind),
    ))
    .between(LParen, RParen);

    unpack: ModuleExprKind = group((
        after(Val, attributes()).ignore_then(expression()),
        after(Colon, package_type()).or_not(),
        after(Coerce, package_type()).or_not(),
    ))
    .map(|(value, own, coerced)| ModuleExprKind::Unpack(Box::new(value), coerced.or(own).map(Box::new)));

    functor_head: Parameters =
        after(Functor, attributes()).ignore_then(functor_parameter().some()).then_ignore(token(Arrow));

    functor_parameter: (FunctorParameter, Span) = module_name()
        .then(after(Colon, module_type()))
        .or_not()
        .between(LParen, RParen)
        .link()
        .map(|named| named.map_or(FunctorParameter::Unit, |(name, ty)| FunctorParameter::Named(name, ty)))
        .node(|parameter, span| (parameter, span));

    /// `F (X : S) : T = body`
    pub module_binding: ModuleBinding = group((
        module_name(),
        functor_parameter().many(),
        after(Colon, module_type()).or_not(),
        after(Equal, module_expr()),
    ))
    .nested()
    .map(|(name, parameters, ty, body)| ModuleBinding { name, value: functor(parameters, constrain(body, ty)) });

    /// `F (X : S) : T`
    pub module_declaration: (Ident, ModuleType) =
        group((module_name(), functor_parameter().many(), after(Colon, module_type())))
            .nested()
            .map(|(name, parameters, result)| (name, functor_type(parameters, result)));

    pub module_type: ModuleType = choice((
        choice((functor_head(), bare_functor_head()))
            .then(module_type())
            .node(|(parameters, result), span| ModuleType { span, ..functor_type(parameters, result) }),
        refined_type().then(after(Arrow, module_type()).or_not()).map(|(first, result)| match result {
            Some(result) => {
                let span = first.span;
                functor_type(vec![(FunctorParameter::Named(Ident { name: "_".into(), span }, first), span)], result)
            }
            None => first,
        }),
    ))
    .called("a module type")
    .nested();

    bare_functor_head: Parameters = ahead!([LParen, RParen] | [LParen, Upper | Underscore, Colon])
        .ignore_then(functor_parameter().some())
        .then_ignore(token(Arrow));

    refined_type: ModuleType = simple_module_type().node(|kind, span| ModuleType { kind, span }).foldl_with(
        choice((after(With, refinements()).map(Some), attribute().map(|_| None))).link().repeated(),
        |base, refinements, matched| match refinements {
            Some(all) => ModuleType { kind: ModuleTypeKind::With(Box::new(base), all), span: span_of(matched) },
            None => base,
        },
    );

    simple_module_type: ModuleTypeKind = choice((
        attributes().ignore_then(signature()).between(Sig, End).map(ModuleTypeKind::Signature),
        group((token(Module), token(Type), token(Of), attributes(), module_expr()))
            .map(|(.., module)| ModuleTypeKind::Of(Box::new(module))),
        module_type().between(LParen, RParen).map(|inner| inner.kind),
        extension().map(|()| ModuleTypeKind::Extension),
        extended_path().map(ModuleTypeKind::Path),
    ));

    /// An `and` before a name belongs to an enclosing `module rec`.
    refinements: Vec<ast::With> =
        refinement().separated_by(ahead!([And, Type | Module]).then(token(And))).at_least(1).collect();

    refinement: ast::With = choice((
        after(Type, type_head()).then(abbreviation()).map(|(head, definition)| ast::With::Type {
            path: head.1.clone(),
            erases: definition.is_local,
            declaration: declare(Vec::new(), head, definition),
        }),
        after(Module, choice((
            group((after(Type, extended_path()), equals(), module_type()))
                .map(|(path, erases, target)| ast::With::ModuleType { path, target, erases }),
            group((module_path(), equals(), extended_path()))
                .map(|(path, erases, target)| ast::With::Module { path, target, erases }),
        ))),
    ))
    .called("`type` or `module`");
}

fn module(kind: ModuleExprKind, span: Span) -> ModuleExpr {
    ModuleExpr { kind, span }
}

fn constrain(inner: ModuleExpr, signature: Option<ModuleType>) -> ModuleExpr {
    let Some(signature) = signature else { return inner };
    let span = signature.span.to(inner.span);
    module(ModuleExprKind::Constraint(Box::new(inner), Box::new(signature)), span)
}

fn functor(parameters: Parameters, body: ModuleExpr) -> ModuleExpr {
    parameters.into_iter().rfold(body, |body, (parameter, start)| {
        let span = start.to(body.span);
        module(ModuleExprKind::Functor(Box::new(parameter), Box::new(body)), span)
    })
}

fn functor_type(parameters: Parameters, result: ModuleType) -> ModuleType {
    parameters.into_iter().rfold(result, |result, (parameter, start)| ModuleType {
        span: start.to(result.span),
        kind: ModuleTypeKind::Functor(Box::new(parameter), Box::new(result)),
    })
}
