//! Type expressions.

use super::attributes::{attributes, extension, keyword};
use super::kit::*;
use super::modules::module_type;
use super::names::*;
use crate::source::Span;
use crate::syntax::ast::{Label, ModuleType, ModuleTypeKind, Name, Path, Row, Type, TypeKind};
use crate::syntax::token::{Kind, Kind::*};

rules! {
    pub type_expr: Type = arrow_type()
        .foldl_with(after(As, type_variable()).link().repeated(), |aliased, name, matched| {
            ty(TypeKind::Alias(Box::new(aliased), name), span_of(matched))
        })
        .then_ignore(attributes())
        .nested();

    /// A type that may start with `'a.` or `type a.`
    pub polymorphic_type: Type = choice((
        quantifier().then(type_expr()).map(|(names, body)| TypeKind::Poly(names, Box::new(body))).node(ty),
        after(Kind::Type, lower().some())
            .then(after(Dot, type_expr()))
            .map(|(names, body)| TypeKind::LocallyAbstract(names, Box::new(body)))
            .node(ty),
        type_expr(),
    ));

    pub quantifier: Vec<Name> =
        when(starts_quantifier).ignore_then(type_variable().some()).then_ignore(token(Dot));

    arrow_type: Type = choice((
        group((parameter_label(), tuple_type(), after(Arrow, arrow_type().nested()))).node(arrow),
        tuple_type().then(after(Arrow, arrow_type().nested()).or_not()).node(|(first, result), span| match result {
            Some(result) => arrow((Label::None, first, result), span),
            None => first,
        }),
    ));

    pub parameter_label: Label = choice((
        ahead!([Lower, Colon]).ignore_then(lower()).then_ignore(token(Colon)).map(|label| Label::Named(label.name)),
        after(Question, lower()).then_ignore(token(Colon)).map(|label| Label::Optional(label.name)),
        ident(&[OptionalLabel]).map(|label| Label::Optional(label.name)),
    ));

    pub tuple_type: Type =
        applied_type().list(Star).node(|parts, span| one_or(parts, |parts| ty(TypeKind::Tuple(parts), span)));

    pub applied_type: Type = simple_type().node(ty).foldl_with(
        type_constructor().link().repeated(),
        |argument, constructor, matched| ty(apply(constructor, vec![argument]), span_of(matched)),
    );

    /// None for `#class`.
    type_constructor: Option<Path> =
        choice((after(Hash, extended_path()).to(None), ahead!([Lower | Upper]).ignore_then(extended_path()).map(Some)))
            .called("the name of a type");

    simple_type: TypeKind = predict(|next| match next {
        [Lower | Upper | Hash, ..] => Some(constant_type()),
        [Quote | Underscore, ..] => Some(variable_type()),
        [LParen, Module, ..] => Some(first_class_module_type()),
        [LParen, ..] => Some(bracketed_type()),
        [LBracket | LBracketLess | LBracketGreater, ..] => Some(variant_type()),
        [Less, ..] => Some(object_type()),
        [LExtension | QuotedExtension, ..] => Some(extension_type()),
        _ => None,
    })
    .called("a type");

    constant_type: TypeKind = type_constructor().map(|constructor| apply(constructor, Vec::new()));
    variable_type: TypeKind = choice((type_variable().map(TypeKind::Var), token(Underscore).to(TypeKind::Any)));
    extension_type: TypeKind = extension().to(TypeKind::Extension);

    first_class_module_type: TypeKind =
        keyword(Module).ignore_then(package_type()).between(LParen, RParen).map(|package| package.kind);

    pub package_type: Type = module_type().node(|signature, span| ty(package(signature), span));

    /// `(t)` or `(t, u) name`
    bracketed_type: TypeKind = after(LParen, type_expr())
        .then(choice((
            after(Comma, type_expr().list(Comma)).then(after(RParen, type_constructor())).map(Some),
            token(RParen).to(None),
        )))
        .map(|(first, applied)| match applied {
            Some((rest, constructor)) => apply(constructor, prepend((first, rest))),
            None => first.kind,
        });

    variant_type: TypeKind = ident(&[LBracket, LBracketLess, LBracketGreater])
        .then_ignore(flag(Bar))
        .then(row().separated_by(token(Bar)).collect())
        .then_ignore(after(Greater, tag().some()).or_not())
        .then_ignore(token(RBracket))
        .map(|(opener, rows)| TypeKind::Variant { rows, exact: &*opener.name == "[" });

    row: Row = choice((
        tag()
            .then(after(Of, flag(Ampersand)).ignore_then(type_expr().list(Ampersand)).or_not())
            .then_ignore(attributes())
            .map(|(tag, types)| Row::Tag(tag, types.unwrap_or_default())),
        type_expr().map(Row::Inherit),
    ));

    object_type: TypeKind = method_type().elements().or_not().between(Less, Greater).to(TypeKind::Object);

    method_type: () = attributes().ignore_then(choice((
        token(DotDot).ignored(),
        ahead!([Lower, Colon]).then(lower()).then(after(Colon, polymorphic_type())).ignored(),
        applied_type().nested().ignored(),
        // Attributes may follow the last `;`.
        ahead!([Greater]),
    )));
}

fn ty(kind: TypeKind, span: Span) -> Type {
    Type { kind, span }
}

fn arrow((label, parameter, result): (Label, Type, Type), span: Span) -> Type {
    ty(TypeKind::Arrow(label, Box::new(parameter), Box::new(result)), span)
}

fn apply(constructor: Option<Path>, arguments: Vec<Type>) -> TypeKind {
    constructor.map_or(TypeKind::Object, |path| TypeKind::Named(path, arguments))
}

fn package(signature: ModuleType) -> TypeKind {
    match signature.kind {
        ModuleTypeKind::Path(path) => TypeKind::Package(path),
        ModuleTypeKind::With(signature, _) => package(*signature),
        _ => TypeKind::Extension,
    }
}

fn starts_quantifier(mut next: &[Kind]) -> bool {
    while let [Quote, Lower | Upper, rest @ ..] = next {
        if let [Dot, ..] = rest {
            return true;
        }
        next = rest;
    }
    false
}
