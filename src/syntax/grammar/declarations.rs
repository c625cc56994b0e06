//! Declarations of types, exceptions and values, which structures and signatures share.

use super::attributes::{attributes, item_attributes, keyword, text_of};
use super::kit::*;
use super::names::*;
use super::types::{applied_type, polymorphic_type, quantifier, type_expr};
use crate::syntax::ast::{
    Arguments, Attribute, Constructor, Field, Ident, Name, Path, Representation, Type, TypeDeclaration, TypeExtension,
    TypeGroup, ValueDeclaration,
};
use crate::syntax::token::{Kind, Kind::*};

/// What starts with the keyword `type`.
pub enum TypeItem {
    Group(TypeGroup),
    /// Written with `:=`.
    Local(TypeGroup),
    Extension(TypeExtension),
}

/// The parameters and the name of a type.
pub type Head = (Vec<Option<Name>>, Path);

/// All of a type's declaration that follows its name.
#[derive(Default)]
pub struct Definition {
    pub is_local: bool,
    manifest: Option<Type>,
    representation: Option<Representation>,
    private: bool,
    constrained: bool,
    attributes: Vec<Attribute>,
}

enum Continuation {
    Constructors(Vec<Constructor>),
    Definitions(Definition, Vec<TypeDeclaration>),
}

rules! {
    pub type_item: TypeItem = group((keyword(Kind::Type), flag(Nonrec), type_head(), continuation())).map(
        |(decoration, nonrec, head, continuation)| match continuation {
            Continuation::Constructors(constructors) => {
                TypeItem::Extension(TypeExtension { path: head.1, constructors })
            }
            Continuation::Definitions(first, rest) => {
                let item = if first.is_local { TypeItem::Local } else { TypeItem::Group };
                let declarations = prepend((declare(decoration.attributes, head, first), rest));
                item(TypeGroup { recursive: !nonrec, declarations })
            }
        },
    );

    continuation: Continuation = choice((
        after(PlusEqual, flag(Private))
            .ignore_then(constructors())
            .then_ignore(item_attributes())
            .map(Continuation::Constructors),
        definition().then(further_type().many()).map(|(first, rest)| Continuation::Definitions(first, rest)),
    ));

    further_type: TypeDeclaration = group((after(And, attributes()), type_head(), definition()))
        .map(|(attributes, head, definition)| declare(attributes, head, definition));

    pub type_head: Head = choice((
        type_parameter().list(Comma).between(LParen, RParen),
        type_parameter().or_not().map(Vec::from_iter),
    ))
    .then(extended_path());

    pub type_parameter: Option<Name> = ident(&[Plus, Minus, Bang, Additive, Prefix])
        .repeated()
        .ignore_then(choice((token(Underscore).to(None), type_variable().map(Some))));

    definition: Definition = group((equation().or_not(), constraints(), item_attributes())).map(
        |(equation, constrained, attributes)| Definition { constrained, attributes, ..equation.unwrap_or_default() },
    );

    equation: Definition = group((
        equals(),
        flag(Private),
        choice((
            representation().map(|representation| (None, Some((false, representation)))),
            type_expr().map(Some).then(after(Equal, flag(Private)).then(representation()).or_not()),
        )),
    ))
    .map(|(is_local, private, (manifest, rest))| Definition {
        is_local,
        manifest,
        private: private || rest.as_ref().is_some_and(|(private, _)| *private),
        representation: rest.map(|(_, representation)| representation),
        ..Definition::default()
    });

    /// What follows the name in `with type t = u`.
    pub abbreviation: Definition = group((equals(), flag(Private), type_expr().map(Some), constraints())).map(
        |(is_local, private, manifest, constrained)| Definition {
            is_local,
            private,
            manifest,
            constrained,
            ..Definition::default()
        },
    );

    /// False for `=`, and true for `:=`.
    pub equals: bool = choice((token(Assign).to(true), token(Equal).to(false)));

    constraints: bool =
        after(Constraint, type_expr()).then(after(Equal, type_expr())).repeated().count().map(|count| count > 0);

    representation: Representation = choice((
        token(DotDot).to(Representation::Extensible),
        fields().map(Representation::Record),
        when(starts_constructors).ignore_then(constructors()).map(Representation::Variant),
    ))
    .called("constructors or a record");

    constructors: Vec<Constructor> =
        choice((after(Bar, constructor().separated_by(token(Bar)).collect()), constructor().list(Bar)));

    pub constructor: Constructor =
        group((constructor_name(), constructor_type(), after(Equal, constructor_path()).or_not(), attributes()))
            .node(|(name, (arguments, result), rebinds, _), span| {
                Constructor { name, arguments, result, rebinds, span }
            });

    constructor_type: (Arguments, Option<Type>) = choice((
        after(Of, arguments()).map(|arguments| (arguments, None)),
        after(Colon, quantifier().or_not()).ignore_then(choice((
            fields().map(Arguments::Record).then(after(Arrow, applied_type()).map(Some)),
            applied_type().list(Star).then(after(Arrow, applied_type()).or_not()).map(|(mut types, result)| {
                let result = result.or_else(|| types.pop());
                (Arguments::Tuple(types), result)
            }),
        ))),
        empty().map(|()| (Arguments::Tuple(Vec::new()), None)),
    ));

    arguments: Arguments = choice((fields().map(Arguments::Record), applied_type().list(Star).map(Arguments::Tuple)));

    fields: Vec<Field> =
        field().separated_by(after(Semi, attributes())).at_least(1).allow_trailing().collect().between(LBrace, RBrace);

    field: Field = group((flag(Mutable), lower(), after(Colon, polymorphic_type())))
        .map(|(mutable, name, ty)| Field { name, mutable, ty });

    pub exception: Constructor = keyword(Exception).ignore_then(constructor()).then_ignore(item_attributes());

    pub value_declaration: ValueDeclaration = group((
        choice((keyword(Val), keyword(External))),
        value_name(),
        after(Colon, polymorphic_type()),
        after(Equal, literal(&[Text]).map(|primitive| text_of(&primitive)).some()).or_not(),
        item_attributes(),
    ))
    .map(|(_, name, ty, primitives, _)| ValueDeclaration { name, ty, primitives: primitives.unwrap_or_default() });
}

pub fn declare(leading: Vec<Attribute>, (parameters, path): Head, definition: Definition) -> TypeDeclaration {
    TypeDeclaration {
        name: Ident { name: path.name, span: path.span },
        parameters,
        manifest: definition.manifest,
        representation: definition.representation.unwrap_or(Representation::Abstract),
        private: definition.private,
        constrained: definition.constrained,
        attributes: [leading, definition.attributes].concat(),
    }
}

fn starts_constructors(next: &[Kind]) -> bool {
    match next {
        [Bar, ..] => true,
        [Upper, Dot | LParen, ..] => false,
        _ => starts_constructor_name(next),
    }
}
