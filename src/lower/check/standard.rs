//! The names of OCaml that the library's source does not define.

use std::rc::Rc;

use super::Checker;
use super::library::LibraryId;
use super::scope::{Exception, Key, Meaning, Module, Space, TypeDef};
use crate::ir::{DataId, TypeId, Var};
use crate::lower::types::{Head, Ty};
use crate::prelude::{OTHER_CONSTRUCTORS, OTHER_VALUES};

const OTHER_TYPES: &str = "floatarray extension_constructor open_flag eff continuation iarray atomic_loc";

const OTHER_MODULES: &str = "Arg Atomic Bigarray Callback Complex Condition Digest Domain Dynarray Effect Ephemeron \
    Filename Format Gc Genlex In_channel LargeFile Lexing Marshal MoreLabels Mutex Obj Oo Out_channel Parsing \
    Pervasives Random Scanf Semaphore Stream Type Uchar Unit Weak";

/// The members that a real module may have, up to OCaml 5, and ours may lack. `open` must hide them too.
const ABSENT: &[(&str, &str)] = &[];

pub fn is_module(name: &str) -> bool {
    OTHER_MODULES.split(' ').any(|known| known == name)
}

/// A word is a value or a constructor, or, after `type:`, `module:` or `signature:`, one of those.
pub fn absent_members(module: &str) -> impl Iterator<Item = Key> {
    let words = ABSENT.iter().filter(move |(name, _)| *name == module).flat_map(|(_, words)| words.split(' '));
    words.map(|word| match word.split_once(':') {
        Some(("type", name)) => (Space::Type, name.into()),
        Some(("module", name)) => (Space::Module, name.into()),
        Some((_, name)) => (Space::Signature, name.into()),
        None if word.starts_with(char::is_uppercase) => (Space::Constructor, word.into()),
        None => (Space::Value, word.into()),
    })
}

pub fn is_predefined_type((space, name): &Key) -> bool {
    *space == Space::Type
        && "int char float string bytes int32 int64 exn unit bool list option ref array"
            .split(' ')
            .any(|known| known == &**name)
}

pub fn is_predefined(id: DataId) -> bool {
    id < DataId::REF
}

impl<'a> Checker<'a> {
    /// The few names that we take an unknown module not to rebind.
    pub(super) fn find_fixed(&mut self, key: &Key) -> Option<Meaning<'a>> {
        match self.find_predefined(key) {
            Some(constructor @ Meaning::Constructor(_)) => Some(constructor),
            _ if key.0 == Space::Module && &*key.1 == "Stdlib" => {
                Some(Meaning::Module(Module::Library(LibraryId::STDLIB)))
            }
            _ => None,
        }
    }

    pub(super) fn find_predefined(&mut self, (space, name): &Key) -> Option<Meaning<'a>> {
        let names = &self.names;
        match space {
            Space::Value => OTHER_VALUES.contains(&&**name).then_some(Meaning::Unknown),
            Space::Field => (&**name == "contents").then_some(Meaning::Field(DataId::REF, 0)),
            Space::Constructor => {
                let mut constructors = names.data_ids().take_while(|&id| is_predefined(id));
                if let Some(id) = constructors.find(|&id| names[id].name == *name) {
                    return Some(Meaning::Constructor(id));
                }
                match names.vars().take_while(|var| var.is_predefined()).find(|&var| names[var].name == *name) {
                    Some(var) => Some(self.predefined_exception(var)),
                    None => OTHER_CONSTRUCTORS.contains(&&**name).then_some(Meaning::Unknown),
                }
            }
            Space::Type => {
                match names.type_ids().take_while(|&id| id <= TypeId::LAZY).find(|&id| names[id].name == *name) {
                    Some(id) => Some(Meaning::Type(self.nominal_definition(id))),
                    None => OTHER_TYPES.split(' ').any(|known| known == &**name).then_some(Meaning::Unknown),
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
