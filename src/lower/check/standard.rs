//! The names of OCaml that the library's source does not define.

use std::rc::Rc;

use super::Checker;
use super::scope::{Exception, Key, Meaning, Space, TypeDef};
use crate::ir::{DataId, TypeId, Var};
use crate::lower::types::{Head, Ty};
use crate::prelude::{MODULES, OTHER_CONSTRUCTORS, OTHER_VALUES};

const OTHER_TYPES: &str = "floatarray extension_constructor open_flag eff continuation iarray atomic_loc";

const OTHER_MODULES: &str = "Arg Atomic Bigarray Callback Complex Condition Digest Domain Dynarray Effect Ephemeron \
    Filename Format Gc Genlex In_channel LargeFile Lexing Marshal MoreLabels Mutex Obj Oo Out_channel Parsing \
    Pervasives Random Scanf Semaphore Stream Type Uchar Unit Weak";

/// The members of the real modules that ours lack, and that `open` must hide too. `#` is a byte order.
#[rustfmt::skip]
const ABSENT: &[(&str, &[&str])] = &[
    ("Array", &["create make_float create_matrix module:Floatarray"]),
    ("Buffer", &[
        "blit add_utf_8_uchar add_utf_16le_uchar add_utf_16be_uchar add_substitute add_channel to_seqi add_int8",
        "add_uint8 add_uint16_# add_int16_# add_int32_# add_int64_#",
    ]),
    ("Bytes", &[CASES, GETTERS, "set_int8 set_uint16_# set_int16_# set_int32_# set_int64_# unsafe_blit_string"]),
    ("Char", &["lowercase uppercase"]),
    ("Float", &[
        "fma succ pred acosh asinh atanh erf erfc next_after min_max min_num max_num min_max_num hash",
        "module:Array module:ArrayLabels",
    ]),
    ("Hashtbl", &["randomize is_randomized rebuild stats module:MakeSeeded"]),
    ("Int32", &["unsigned_to_int format"]),
    ("Int64", &["unsigned_to_int format"]),
    ("Lazy", &["Undefined lazy_from_fun lazy_from_val lazy_is_val"]),
    ("Nativeint", &["unsigned_to_int format"]),
    ("Printexc", &["print catch module:Slot type:t type:location"]),
    ("Printf", &["ibprintf ikbprintf"]),
    ("String", &[CASES, GETTERS, "create set copy fill get_uint8 unsafe_set"]),
    ("Sys", &[
        "executable_name file_exists is_directory remove rename getenv getenv_opt command chdir mkdir rmdir getcwd",
        "readdir interactive os_type backend_type unix win32 cygwin big_endian signal set_signal catch_break",
        "ocaml_version Break Native Bytecode Other",
    ]),
];

const CASES: &str = "uppercase lowercase capitalize uncapitalize unsafe_blit unsafe_fill";
const GETTERS: &str = "get_int8 get_uint16_# get_int16_# get_int32_# get_int64_#";

/// The members that came after OCaml 4.13, which may or may not hide the user's own.
#[rustfmt::skip]
const RECENT: &[(&str, &[&str])] = &[
    ("Array", &["init_matrix map_inplace mapi_inplace find_index find_mapi shuffle equal compare"]),
    ("Fun", &["compose"]),
    ("Int", &["hash seeded_hash"]),
    ("List", &["is_empty singleton find_index find_mapi take drop take_while drop_while"]),
    ("Queue", &["drop"]),
    ("Seq", &[
        "is_empty uncons length iteri fold_lefti for_all exists find find_index find_map find_mapi iter2 fold_left2",
        "for_all2 exists2 equal compare init singleton repeat forever cycle iterate mapi filteri scan take drop",
        "take_while drop_while group memoize once transpose zip map2 interleave sorted_merge product map_product",
        "unzip split partition_map partition of_dispenser to_dispenser ints",
    ]),
    ("Stack", &["drop"]),
    ("String", &["hash seeded_hash"]),
];

pub fn is_module(name: &str) -> bool {
    OTHER_MODULES.split(' ').any(|known| known == name)
}

/// Whether the real module has more members than `absent_members` lists: those that no user would define.
pub fn has_unlisted_members(module: &str) -> bool {
    matches!(module, "Float" | "Hashtbl" | "Map" | "Printexc" | "Set" | "Stdlib" | "Sys")
}

/// A word is a value or a constructor, unless `type:` or `module:` comes before it.
pub fn absent_members(module: &str, with_recent: bool) -> Vec<Key> {
    let tables = ABSENT.iter().chain(RECENT.iter().filter(|_| with_recent));
    let lines = tables.filter(|(name, _)| *name == module).flat_map(|(_, lines)| lines.iter());
    let spellings = |word: &str| ["ne", "be", "le"].map(|order| word.replace('#', order));
    let key = |word: String| match word.split_once(':') {
        Some(("type", name)) => (Space::Type, name.into()),
        Some((_, name)) => (Space::Module, name.into()),
        None if word.starts_with(char::is_uppercase) => (Space::Constructor, word.into()),
        None => (Space::Value, word.into()),
    };
    let mut keys: Vec<Key> = lines.flat_map(|line| line.split(' ')).flat_map(spellings).map(key).collect();
    if module == "Stdlib" {
        let modules = MODULES.iter().map(|(name, _)| *name).chain(OTHER_MODULES.split(' '));
        keys.extend(modules.map(|name| (Space::Module, name.into())));
        keys.extend(OTHER_VALUES.iter().map(|&name| (Space::Value, name.into())));
    }
    keys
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
        self.find_predefined(key).filter(|meaning| matches!(meaning, Meaning::Constructor(_)))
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
