//! The values that other files can name.

use crate::collections::OrderedMap;
use crate::ir::{Entity, ItemKind, ModuleId, Name, Names, Program, Type, TypeId};
use crate::print::parenthesized;

/// Each value's path as OCaml writes it, such as `Vector.( + )`, with its type.
pub type Exports = OrderedMap<String, Type>;

/// The program must have been lowered for optimizing, which keeps its modules.
pub fn exports(program: &Program) -> Exports {
    let (names, mut found) = (&program.names, Exports::default());
    for item in program.items.iter().filter(|item| item.module == ModuleId::FILE) {
        let mut add = |name: &Name, entity| add_entity("", name, entity, names, &mut found);
        match &item.kind {
            ItemKind::Code(binding) => {
                binding.defs().iter().for_each(|def| add(&names[def.var].name, Entity::Value(def.var)));
            }
            ItemKind::Leave(module) => add(&names[*module].name, Entity::Module(*module)),
            ItemKind::Declaration(declared) if !declared.text.starts_with(b"open") => {
                declared.introduces.iter().for_each(|(name, entity)| add(name, *entity));
            }
            ItemKind::Declaration(_) | ItemKind::Result(_) | ItemKind::Enter(_) => {}
        }
    }
    found
}

fn add_entity(prefix: &str, name: &str, entity: Entity, names: &Names, found: &mut Exports) {
    match entity {
        Entity::Value(var) if names[var].temporary || names[var].library || name.starts_with(char::is_uppercase) => {}
        Entity::Value(var) if names[var].exported => {
            found.insert(format!("{prefix}{}", parenthesized(name)), names[var].ty.clone());
        }
        Entity::CarriedValue => drop(found.insert(format!("{prefix}{name}"), Type::Unknown)),
        Entity::Module(module)
            if names[module].parameters.is_empty() && !names[module].opening.starts_with(b"open") =>
        {
            let prefix = if name.is_empty() { prefix.to_owned() } else { format!("{prefix}{name}.") };
            found.retain(|path, _| name.is_empty() || !path.starts_with(&prefix));
            names[module].members.iter().for_each(|(name, entity)| add_entity(&prefix, name, *entity, names, found));
        }
        _ => {}
    }
}

/// Whether arguments drawn for the first type, in which each variable is `int`, also fit the second.
pub fn agree(first: &Type, first_names: &Names, second: &Type, second_names: &Names) -> bool {
    let agree = |a, b| agree(a, first_names, b, second_names);
    let args_agree = || {
        first.args().len() == second.args().len() && first.args().iter().zip(second.args()).all(|(a, b)| agree(a, b))
    };
    match (first, second) {
        (_, Type::Var(_)) | (Type::Unknown, Type::Unknown) | (Type::Var(_), Type::Apply(TypeId::INT, _)) => true,
        (Type::Arrow(a), Type::Arrow(b)) => a.0 == b.0 && agree(&a.1, &b.1) && agree(&a.2, &b.2),
        (Type::Apply(a, _), Type::Apply(b, _)) => first_names[*a].name == second_names[*b].name && args_agree(),
        (Type::Tuple(_), Type::Tuple(_)) => args_agree(),
        _ => false,
    }
}
