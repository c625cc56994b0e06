//! Modules and declarations, which survive as written around the code.

use super::{DataId, Name, Text, TypeId, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub(super) u32);

/// A structure whose items were lowered, a functor's body, or a module that only text declares.
#[derive(Clone, Debug)]
pub struct ModuleInfo {
    /// Empty for `open struct ... end` and `include struct ... end`.
    pub name: Name,
    /// None for `FILE` and `LIBRARY`.
    pub parent: Option<ModuleId>,
    /// The text before its first item, such as `module F (X : S) : T = struct`.
    pub opening: Text,
    /// The text after its last item, such as `end`.
    pub closing: Text,
    /// What `opening` brings into scope for the items: a functor's parameters.
    pub parameters: Vec<(Name, Entity)>,
    /// What `Name.member` means after the module's end. If it has no name, they come into scope there.
    pub members: Vec<(Name, Entity)>,
    /// A definition added to it would be exported, so it must go inside `open struct ... end`.
    pub hides_helpers: bool,
    /// Code anywhere inside this module can name a definition that a pass adds.
    pub helper_reach: ModuleId,
}

/// What a name stands for. The variant also gives its name space.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Entity {
    Value(Var),
    Exception(Var),
    Ctor(DataId),
    Field(DataId, usize),
    Type(TypeId),
    Module(ModuleId),
    /// A name that only carried text uses. It matters because it hides an earlier one.
    CarriedValue,
    CarriedCtor,
    CarriedField,
    CarriedType,
    CarriedModule,
}

/// An item that is printed as written: a type, an `open`, a class, a module that was not lowered.
///
/// Each variable that its text mentions is marked as exported.
#[derive(Clone, Debug)]
pub struct Declaration {
    pub text: Text,
    /// The names that it brings into scope, in order.
    pub introduces: Vec<(Name, Entity)>,
    /// It opens or includes an unknown module, which may rebind any name.
    pub opens_unknown: bool,
    /// What it is, if it runs code, which may have any effect: "a class".
    pub runs: Option<Name>,
}

impl ModuleId {
    /// The file's top level.
    pub const FILE: ModuleId = ModuleId(0);
    /// `Stdlib`. What reaches only this far is private to the library.
    pub const LIBRARY: ModuleId = ModuleId(1);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl ModuleInfo {
    pub(super) fn predefined() -> Vec<ModuleInfo> {
        let root = |name: &str, id| ModuleInfo {
            name: name.into(),
            parent: None,
            opening: Text::default(),
            closing: Text::default(),
            parameters: Vec::new(),
            members: Vec::new(),
            hides_helpers: false,
            helper_reach: id,
        };
        vec![root("", ModuleId::FILE), root("Stdlib", ModuleId::LIBRARY)]
    }
}
