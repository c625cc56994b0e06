//! The names of the real standard library that ours lacks. They are no errors, and an `open` brings them into scope.

/// The values of the real `Stdlib` that ours lacks.
#[rustfmt::skip]
pub const VALUES: &[&str] = &[
    "__FILE__", "__FUNCTION__", "__LINE__", "__LINE_OF__", "__LOC__", "__LOC_OF__", "__MODULE__", "__POS__",
    "__POS_OF__", "acosh", "asinh", "atanh", "close_in", "close_in_noerr", "close_out", "close_out_noerr",
    "do_at_exit", "in_channel_length", "input", "input_binary_int", "input_value", "open_in", "open_in_bin",
    "open_in_gen", "open_out", "open_out_bin", "open_out_gen", "out_channel_length", "output", "output_binary_int",
    "output_substring", "output_value", "pos_in", "pos_out", "really_input", "seek_in", "seek_out",
    "set_binary_mode_in", "set_binary_mode_out", "unsafe_really_input", "valid_float_lexem",
];

/// The constructors of the real `Stdlib` that ours lacks.
#[rustfmt::skip]
pub const CONSTRUCTORS: &[&str] = &[
    "Format", "Open_append", "Open_binary", "Open_creat", "Open_excl", "Open_nonblock", "Open_rdonly", "Open_text",
    "Open_trunc", "Open_wronly", "Sys_blocked_io", "Undefined_recursive_module",
];

/// Likewise, its types.
pub const TYPES: &[&str] =
    &["floatarray", "extension_constructor", "open_flag", "eff", "continuation", "iarray", "atomic_loc"];

/// Likewise, its modules.
#[rustfmt::skip]
pub const MODULES: &[&str] = &[
    "Arg", "Atomic", "Bigarray", "Callback", "Complex", "Condition", "Digest", "Domain", "Dynarray", "Effect",
    "Ephemeron", "Filename", "Format", "Gc", "Genlex", "In_channel", "LargeFile", "Lexing", "Marshal", "MoreLabels",
    "Mutex", "Obj", "Oo", "Out_channel", "Parsing", "Pervasives", "Random", "Semaphore", "Stream", "Type", "Uchar",
    "Unit", "Weak",
];

/// The members of the real modules that ours lack, and that `open` must hide too. `#` is a byte order.
#[rustfmt::skip]
const MEMBERS: &[(&str, &[&str])] = &[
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

/// Each is a value or a constructor, unless `type:` or `module:` comes before it.
pub fn members(module: &str, with_recent: bool) -> impl Iterator<Item = String> {
    let tables = MEMBERS.iter().chain(RECENT.iter().filter(move |_| with_recent));
    let lines = tables.filter(move |(name, _)| *name == module).flat_map(|(_, lines)| lines.iter());
    let spellings = |word: &str| ["ne", "be", "le"].map(|order| word.replace('#', order));
    lines.flat_map(|line| line.split(' ')).flat_map(spellings)
}

/// Whether the real module has more members than `members` lists: those that no user would define.
pub fn has_unlisted_members(module: &str) -> bool {
    matches!(module, "Float" | "Hashtbl" | "Map" | "Printexc" | "Set" | "Stdlib" | "Sys")
}
