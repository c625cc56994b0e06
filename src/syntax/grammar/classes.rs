//! Classes and objects. They are only ever carried as written, so these rules keep nothing but the names defined.

use super::attributes::*;
use super::bindings::{let_group, parameter, sequence};
use super::declarations::type_parameter;
use super::expressions::{annotation, argument};
use super::items::joined;
use super::kit::*;
use super::names::{extended_path, field_path, lower, module_path};
use super::patterns::annotated_pattern;
use super::types::{parameter_label, polymorphic_type, tuple_type, type_expr};
use crate::syntax::ast::Ident;
use crate::syntax::token::{Kind, Kind::*};

/// The parsers in turn, with no result.
macro_rules! all {
    ($($parser:expr),+) => { group(($($parser,)+)).ignored() };
}

rules! {
    pub class_definitions: Vec<Ident> = decoration().ignore_then(joined(class_definition()));
    pub class_descriptions: Vec<Ident> = decoration().ignore_then(joined(class_description()));
    pub class_types: Vec<Ident> = keyword(Type).ignore_then(joined(class_type_definition()));

    class_name: Ident =
        flag(Virtual).then(type_parameter().list(Comma).between(LBracket, RBracket).or_not()).ignore_then(lower());
    class_description: Ident = class_name().then_ignore(after(Colon, class_type()));
    class_type_definition: Ident = class_name().then_ignore(after(Equal, class_type()));

    class_definition: Ident = class_name()
        .then_ignore(all!(parameter().many(), after(Colon, class_type()).or_not(), after(Equal, class_expr())));

    class_expr: () = choice((
        all!(keyword(Fun), parameter().some(), after(Arrow, class_expr())),
        all!(local_open(), class_expr()),
        all!(let_group(), after(In, class_expr())),
        all!(simple_class(), argument().many(), attributes()),
    ))
    .called("a class")
    .nested();

    simple_class: () = choice((
        all!(keyword(Object), object_body()),
        all!(class_expr(), after(Colon, class_type()).or_not()).between(LParen, RParen),
        extension(),
        all!(type_arguments().or_not(), field_path()),
    ));

    local_open: () =
        all!(ahead!([Let, Open]), after(Let, token(Open)), flag(Bang), attributes(), module_path(), token(In));
    type_arguments: () = type_expr().list(Comma).between(LBracket, RBracket).ignored();

    /// What follows `object`.
    pub object_body: () = all!(annotated_pattern().between(LParen, RParen).or_not(), class_field().many(), token(End));

    class_field: () = choice((
        all!(member(Inherit), class_expr(), after(As, lower()).or_not()),
        all!(member(Val), lower(), annotation(), after(Equal, sequence()).or_not()),
        all!(member(Method), lower(), method_definition()),
        all!(keyword(Initializer), sequence()),
        shared_field(),
    ))
    .then_ignore(item_attributes());

    method_definition: () = all!(
        parameter().many(),
        after(Colon, polymorphic_type()).or_not(),
        annotation(),
        after(Equal, sequence()).or_not()
    );

    shared_field: () = choice((
        all!(keyword(Constraint), type_expr(), after(Equal, type_expr())),
        floating_attribute().ignored(),
        item_extension(),
    ));

    /// A class's name reads as a type, so it needs no rule of its own.
    class_type: () = choice((
        all!(keyword(Object), type_expr().between(LParen, RParen).or_not(), field_type().many(), token(End)),
        all!(local_open(), class_type()),
        all!(when(starts_type_arguments), type_arguments(), extended_path()),
        all!(parameter_label().or_not(), tuple_type(), after(Arrow, class_type()).or_not()),
    ))
    .then_ignore(attributes())
    .called("a class type")
    .nested();

    field_type: () = choice((
        all!(member(Inherit), class_type()),
        all!(choice((member(Val), member(Method))), lower(), after(Colon, polymorphic_type())),
        shared_field(),
    ))
    .then_ignore(item_attributes());
}

/// The keyword of a member, with its modifiers.
fn member<'a>(kind: Kind) -> impl Grammar<'a, ()> {
    all!(token(kind), flag(Bang), attributes(), ident(&[Mutable, Private, Virtual]).many())
}

/// Tells `[t] name` from a variant type, which has a tag or a bar directly inside its brackets.
fn starts_type_arguments(next: &[Kind]) -> bool {
    let [LBracket, inside @ ..] = next else { return false };
    let mut depth = 0;
    for &kind in inside {
        match kind {
            Backquote | Bar if depth == 0 => return false,
            RBracket if depth == 0 => break,
            RBracket => depth -= 1,
            _ if kind.closer() == Some(RBracket) => depth += 1,
            _ => {}
        }
    }
    true
}
