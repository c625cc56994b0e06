//! The items of structures and signatures.

use super::attributes::{attributes, decoration, floating_attribute, item_attributes, item_extension, keyword};
use super::bindings::{let_group, sequence};
use super::classes::{class_definitions, class_descriptions, class_types};
use super::declarations::{TypeItem, equals, exception, type_item, value_declaration};
use super::expressions::decorate;
use super::kit::*;
use super::modules::{module_binding, module_declaration, module_expr, module_type};
use super::names::{any_name, extended_path, module_name};
use crate::source::Diagnostic;
use crate::syntax::ast::{ExprKind, Ident, Item, ItemKind, ModuleType, ModuleTypeKind, Specification};
use crate::syntax::token::{Kind, Kind::*};

rules! {
    pub structure: Vec<Item> = separators().ignore_then(item().then(separators()).many()).map_with(|items, matched| {
        for pair in items.windows(2) {
            if let [(_, false), (Item { kind: ItemKind::Expr(_), span }, _)] = pair {
                let mistake = Diagnostic::error(*span, "an expression cannot follow a definition directly");
                complain(matched, mistake.hint("put `;;` or `let () =` before it; or is an `in` missing above?"));
            }
        }
        items.into_iter().map(|(item, _)| item).collect()
    });

    /// Whether there is any `;;`.
    separators: bool = token(SemiSemi).repeated().count().map(|count| count > 0);

    item: Item = predict(|next| Some(match next {
        [Let, Module | Exception | Open, ..] => expression_item(),
        [Let | StrictLet, ..] => let_item(),
        [Type, ..] => types_item(),
        [Module, Type, ..] => module_type_item(),
        [Module, ..] => module_item(),
        [Open | Include, ..] => import_item(),
        [External | Exception | Class | LFloatingAttribute | LItemExtension | QuotedItemExtension, ..] => other_item(),
        _ => expression_item(),
    }))
    .map_with(|kind, matched| {
        let kind = if is_extension(matched.slice()) { ItemKind::Extension } else { kind };
        Item { kind, span: span_of(matched) }
    });

    expression_item: ItemKind = sequence().then_ignore(item_attributes()).map(ItemKind::Expr);

    let_item: ItemKind = let_group().then(after(In, sequence()).then_ignore(item_attributes()).or_not()).node(
        |((decoration, group), body), span| match body {
            Some(body) => ItemKind::Expr(decorate((decoration, ExprKind::Let(Box::new(group), Box::new(body))), span)),
            None if decoration.is_extension => ItemKind::Extension,
            None => ItemKind::Let(group),
        },
    );

    types_item: ItemKind = type_item().map(|item| match item {
        TypeItem::Group(group) | TypeItem::Local(group) => ItemKind::Types(group),
        TypeItem::Extension(extension) => ItemKind::TypeExtension(Box::new(extension)),
    });

    module_type_item: ItemKind = module_type_definition().map(|(name, _, value)| ItemKind::ModuleType(name, value));

    module_item: ItemKind = keyword(Module).ignore_then(choice((
        after(Rec, joined(module_binding())).map(ItemKind::RecursiveModules),
        module_binding().then_ignore(item_attributes()).map(ItemKind::Module),
    )));

    import_item: ItemKind = choice((
        open_keyword().ignore_then(module_expr()).map(ItemKind::Open),
        keyword(Include).ignore_then(module_expr()).map(ItemKind::Include),
    ))
    .then_ignore(item_attributes());

    other_item: ItemKind = choice((
        value_declaration().map(Box::new).map(ItemKind::External),
        exception().map(Box::new).map(ItemKind::Exception),
        after(Class, choice((class_types().map(ItemKind::ClassTypes), class_definitions().map(ItemKind::Classes)))),
        floating_attribute().map(ItemKind::Attribute),
        item_extension().map(|()| ItemKind::Extension),
    ));

    open_keyword: () = after(Open, flag(Bang)).then(decoration()).ignored();

    /// The name, whether it is defined with `:=`, and its definition.
    module_type_definition: (Ident, bool, Option<ModuleType>) = after(Module, keyword(Type))
        .ignore_then(any_name())
        .then(equals().then(module_type()).or_not())
        .then_ignore(item_attributes())
        .map(|(name, definition)| match definition {
            Some((is_local, value)) => (name, is_local, Some(value)),
            None => (name, false, None),
        });

    pub signature: Vec<Specification> = separators().ignore_then(specification().then_ignore(separators()).many());

    specification: Specification = predict(|next| Some(match next {
        [Type, ..] => types_specification(),
        [Module, Type, ..] => module_type_specification(),
        [Module, ..] => module_specification(),
        [Open | Include, ..] => import_specification(),
        _ => other_specification(),
    }))
    .map_with(|parsed, matched| if is_extension(matched.slice()) { Specification::Extension } else { parsed });

    types_specification: Specification = type_item().map(|item| match item {
        TypeItem::Group(group) => Specification::Types(group),
        TypeItem::Local(group) => local_if(true, Specification::Types(group)),
        TypeItem::Extension(extension) => Specification::TypeExtension(extension),
    });

    module_type_specification: Specification = module_type_definition()
        .map(|(name, is_local, value)| local_if(is_local, Specification::ModuleType(name, value)));

    module_specification: Specification = keyword(Module).ignore_then(choice((
        after(Rec, joined(module_declaration())).map(Specification::RecursiveModules),
        module_alias(),
        module_declaration().then_ignore(item_attributes()).map(|(name, ty)| Specification::Module(name, ty)),
    )));

    module_alias: Specification = ahead!([_, Equal | Assign])
        .ignore_then(group((module_name(), equals(), extended_path(), attributes(), item_attributes())))
        .map(|(name, is_local, path, ..)| {
            let alias = ModuleType { span: path.span, kind: ModuleTypeKind::Alias(path) };
            local_if(is_local, Specification::Module(name, alias))
        });

    import_specification: Specification = choice((
        open_keyword().ignore_then(extended_path()).map(Specification::Open),
        keyword(Include).ignore_then(module_type()).map(Specification::Include),
    ))
    .then_ignore(item_attributes());

    other_specification: Specification = choice((
        value_declaration().map(Specification::Value),
        exception().map(Specification::Exception),
        after(Class, choice((
            class_types().map(Specification::ClassTypes),
            class_descriptions().map(Specification::Classes),
        ))),
        floating_attribute().map(|_| Specification::Attribute),
        item_extension().map(|()| Specification::Extension),
    ));
}

/// Definitions with `and` between them.
pub fn joined<'a, T>(definition: Rule<'a, T>) -> impl Grammar<'a, Vec<T>> {
    definition.then_ignore(item_attributes()).separated_by(after(And, attributes())).at_least(1).collect()
}

fn local_if(is_local: bool, inner: Specification) -> Specification {
    if is_local { Specification::Local(Box::new(inner)) } else { inner }
}

/// Whether an item other than `let` has `%name` after its keywords.
fn is_extension(item: &[Kind]) -> bool {
    matches!(
        item,
        [Type | Module | Open | Include | External | Exception | Class | Val, Percent, ..]
            | [Module | Class, Type, Percent, ..]
            | [Open, Bang, Percent, ..]
    )
}
