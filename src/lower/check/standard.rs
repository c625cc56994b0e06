//! The names of OCaml that the library's source does not define.

use std::rc::Rc;

use super::Checker;
use super::scope::{Exception, Key, Meaning, Space, TypeDef};
use crate::ir::{DataId, TypeId, Var};
use crate::lower::types::{Head, Ty};
use crate::prelude::{MODULES, absent};

/// The members of the real module that ours lacks.
pub fn absent_members(module: &str, with_recent: bool) -> Vec<Key> {
    let key = |word: String| match word.split_once(':') {
        Some(("type", name)) => (Space::Type, name.into()),
        Some((_, name)) => (Space::Module, name.into()),
        None if word.starts_with(char::is_uppercase) => (Space::Constructor, word.into()),
        None => (Space::Value, word.into()),
    };
    let mut keys: Vec<Key> = absent::members(module, with_recent).map(key).collect();
    if module == "Stdlib" {
        let modules = MODULES.iter().map(|(name, _)| name).chain(absent::MODULES);
        keys.extend(modules.map(|&name| (Space::Module, name.into())));
        keys.extend(absent::VALUES.iter().map(|&name| (Space::Value, name.into())));
    }
    keys
}

pub fn is_predefined_type((space, name): &Key) -> bool {
    *space == Space::Type
        && "int char float string bytes int32 int64 nativeint exn unit bool list option ref array lazy_t"
            .split(' ')
            .any(|known| known == &**name)
}

pub fn is_predefined(id: DataId) -> bool {
    id < DataId::REF
}

impl<'a> Checker<'a> {
    /// The few names that we take an unknown module not to rebind.
    pub(super) fn find_fixed(&mut self, key: &Key) -> Option<Meaning<'a>> {
        self.find_predefined(key).filter(|meaning| matches!(meaning, Meaning::Constructor(_)))
    }

    pub(super) fn find_predefined(&mut self, (space, name): &Key) -> Option<Meaning<'a>> {
        let names = &self.names;
        match space {
            Space::Value => absent::VALUES.contains(&&**name).then_some(Meaning::Unknown),
            Space::Field => (&**name == "contents").then_some(Meaning::Field(DataId::REF, 0)),
            Space::Constructor => {
                let mut constructors = names.data_ids().take_while(|&id| is_predefined(id));
                if let Some(id) = constructors.find(|&id| names[id].name == *name) {
                    return Some(Meaning::Constructor(id));
                }
                match names.vars().take_while(|var| var.is_predefined()).find(|&var| names[var].name == *name) {
                    Some(var) => Some(self.predefined_exception(var)),
                    None => absent::CONSTRUCTORS.contains(&&**name).then_some(Meaning::Unknown),
                }
            }
            Space::Type => {
                match names.type_ids().take_while(|id| id.is_predefined()).find(|&id| names[id].name == *name) {
                    Some(id) => Some(Meaning::Type(self.nominal_definition(id))),
                    None => absent::TYPES.contains(&&**name).then_some(Meaning::Unknown),
                }
            }
            Space::Module | Space::Signature => None,
        }
    }

    pub(super) fn nominal_definition(&mut self, id: TypeId) -> Rc<TypeDef> {
        let level = self.types.start_scheme();
        let parameters: Vec<Ty> = (0..self.names[id].arity).map(|_| self.types.fresh()).collect();
        self.types.set_level(level);
        Rc::new(TypeDef { body: self.types.named(id, &parameters), parameters, nominal: Some(id) })
    }

    pub(super) fn predefined_exception(&mut self, var: Var) -> Meaning<'a> {
        let fields = match var {
            Var::FAILURE | Var::INVALID_ARGUMENT | Var::SYS_ERROR => vec![Ty::STRING],
            Var::MATCH_FAILURE | Var::ASSERT_FAILURE => {
                vec![self.types.apply(Head::Tuple, &[Ty::STRING, Ty::INT, Ty::INT])]
            }
            _ => Vec::new(),
        };
        Meaning::Exception(Rc::new(Exception { var, fields, result: Ty::EXN }))
    }
}
