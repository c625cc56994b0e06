//! The items around the translated code: its types, and the parts that are given as text.

use std::rc::Rc;

use super::layout::Layout;
use super::prepare;
use crate::collections::Set;
use crate::ir::{
    DataKind, Declaration, Entity, ExceptionDecl, Item, ItemKind, ModuleId, Name, Names, Op, Term, Type, TypeId,
};

/// Takes the user's declarations out of `code`, and returns all the types that the program needs.
pub fn redeclare(code: &mut Vec<Item>, layout: &Layout, names: &Names) -> Vec<Item> {
    let declare = |group: &[TypeId], comment| {
        let stand_in = |&id: &TypeId| layout.stream().filter(|_| id == TypeId::LIST).unwrap_or(id);
        let introduces = group.iter().map(stand_in).flat_map(|id| entities(id, names)).collect();
        let text = layout.declaration(group, names).into_bytes().into();
        let declaration = Declaration { text, introduces, opens_unknown: false, runs: None };
        Item { module: ModuleId::FILE, comment, kind: ItemKind::Declaration(declaration) }
    };
    let written: Vec<Item> = code.extract_if(.., |item| matches!(item.kind, ItemKind::Declaration(_))).collect();
    let groups: Vec<Vec<TypeId>> = written.iter().map(|item| prepare::types_of(item, names)).collect();
    let own: Set<&TypeId> = groups.iter().flatten().collect();
    let borrowed: Vec<TypeId> = layout.declared().iter().filter(|id| !own.contains(id)).copied().collect();
    let first = [Vec::from_iter(layout.stream().map(|_| TypeId::LIST)), borrowed].map(|group| (group, None));
    for item in code {
        item.for_each_term_mut(|term| term.walk_mut(&mut |inner| redeclare_exception(inner, layout, names)));
    }
    let rest = groups.iter().cloned().zip(written.into_iter().map(|item| item.comment));
    first
        .into_iter()
        .chain(rest)
        .filter(|(group, _)| !group.is_empty())
        .map(|(group, comment)| declare(&group, comment))
        .collect()
}

fn redeclare_exception(term: &mut Term, layout: &Layout, names: &Names) {
    let Op::NewException(declared) = &mut term.op else { return };
    let fields: Vec<String> = declared.fields.iter().map(|ty| layout.spell(ty, names)).collect();
    let written = if fields.is_empty() { String::new() } else { format!(" of {}", fields.join(" * ")) };
    *declared =
        Rc::new(ExceptionDecl { fields: vec![Type::Unknown; fields.len()], written: written.into_bytes().into() });
}

fn entities(id: TypeId, names: &Names) -> Vec<(Name, Entity)> {
    let mut entities = vec![(names[id].name.clone(), Entity::Type(id))];
    for &case in &names[id].cases {
        let data = &names[case];
        match data.kind {
            DataKind::Record => {
                let fields = data.fields.iter().enumerate();
                entities.extend(fields.map(|(index, field)| (field.name.clone(), Entity::Field(case, index))));
            }
            _ => entities.push((data.name.clone(), Entity::Ctor(case))),
        }
    }
    entities
}

/// None if there is no text.
pub fn text_item(text: &str) -> Option<Item> {
    let declaration =
        Declaration { text: text.as_bytes().into(), introduces: Vec::new(), opens_unknown: false, runs: None };
    (!text.is_empty()).then_some(Item {
        module: ModuleId::FILE,
        comment: None,
        kind: ItemKind::Declaration(declaration),
    })
}
