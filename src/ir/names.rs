//! Variables, and the table that describes every name in a program.

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use super::types::predefined;
use super::{Atom, Const, Ctor, DataId, DataInfo, ModuleId, ModuleInfo, Type, TypeId, TypeInfo};
use crate::source::Span;

pub type Name = Rc<str>;
/// Source text, which is bytes.
pub type Text = Rc<[u8]>;

/// A variable, a join point or an exception's constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

/// How a program evaluates arguments and plain `let`s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Semantics {
    /// Call-by-value, as OCaml does.
    Eager,
    /// Call-by-need.
    Lazy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// Always holds an evaluated value. Its `let` is a `let#`; as a parameter, it obliges every
    /// caller to pass an evaluated atom. Every variable of an eager program is strict.
    Strict,
    /// May hold a suspended computation.
    Lazy,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Inlining {
    #[default]
    Auto,
    Always,
    /// The body is never copied: not inlined, specialized or fused.
    Never,
}

#[derive(Clone, Debug)]
pub struct VarInfo {
    /// What to call it; the printer resolves clashes. For the library, a path: `List.map`.
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    pub mode: Mode,
    /// Nobody named it: it holds an intermediate result, which the printer may fold back.
    pub temporary: bool,
    /// Code that fopt cannot see uses it, so it keeps its place, name, type and meaning.
    pub exported: bool,
    /// It may be used at several types, so it must stay bound by a `let`.
    pub polymorphic: bool,
    /// It belongs to the standard library, and prints as its path.
    pub library: bool,
    /// The real library function needs no stack, whatever our definition of it suggests.
    pub constant_stack: bool,
    pub inlining: Inlining,
    /// For a top-level variable: code anywhere inside this module can name it.
    pub reach: Option<ModuleId>,
    /// Copies do not inherit this.
    pub written: Option<Rc<Written>>,
}

/// What the user wrote around a binder, to print again while it stays where it was.
#[derive(Clone, Debug, Default)]
pub struct Written {
    /// The type after the colon.
    pub annotation: Option<Text>,
    /// For a function, the type of its result.
    pub result_annotation: Option<Text>,
    /// How many parameters stood before `result_annotation`.
    pub arity: usize,
    /// Such as `[@@inline never]`.
    pub attributes: Vec<Text>,
    /// The comment above a local definition.
    pub comment: Option<Text>,
}

/// Index it by a `Var`, a `DataId`, a `TypeId` or a `ModuleId`.
#[derive(Clone, Debug)]
pub struct Names {
    pub semantics: Semantics,
    /// A hint for the value that a calculus program prints.
    pub result_type: Type,
    vars: Vec<VarInfo>,
    data: Vec<DataInfo>,
    types: Vec<TypeInfo>,
    modules: Vec<ModuleInfo>,
}

/// The exceptions that need no binding, in the order of `Var`'s constants.
const PREDEFINED_EXCEPTIONS: [&str; 12] = [
    "Not_found",
    "Failure",
    "Invalid_argument",
    "Division_by_zero",
    "Match_failure",
    "Assert_failure",
    "Stack_overflow",
    "Out_of_memory",
    "End_of_file",
    "Sys_error",
    "Exit",
    "Lazy.Undefined",
];

impl Var {
    pub const NOT_FOUND: Var = Var(0);
    pub const FAILURE: Var = Var(1);
    pub const INVALID_ARGUMENT: Var = Var(2);
    pub const DIVISION_BY_ZERO: Var = Var(3);
    /// Its one field is a tuple, as is that of `ASSERT_FAILURE`.
    pub const MATCH_FAILURE: Var = Var(4);
    pub const ASSERT_FAILURE: Var = Var(5);
    pub const STACK_OVERFLOW: Var = Var(6);
    pub const OUT_OF_MEMORY: Var = Var(7);
    pub const END_OF_FILE: Var = Var(8);
    pub const SYS_ERROR: Var = Var(9);
    pub const EXIT: Var = Var(10);
    pub const LAZY_UNDEFINED: Var = Var(11);

    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn is_predefined(self) -> bool {
        self.index() < PREDEFINED_EXCEPTIONS.len()
    }
}

impl Names {
    pub fn new(semantics: Semantics) -> Names {
        let (types, data) = predefined();
        let mut names = Names {
            semantics,
            result_type: Type::Unknown,
            vars: Vec::new(),
            data,
            types,
            modules: ModuleInfo::predefined(),
        };
        for name in PREDEFINED_EXCEPTIONS {
            let var = names.fresh_strict(name, Span::NONE);
            names[var].library = true;
        }
        names
    }

    pub fn reserve_vars(&mut self, count: usize) {
        self.vars.reserve(count);
    }

    /// A new variable, with the mode that a parameter has under the program's semantics.
    pub fn fresh(&mut self, name: impl Into<Name>, span: Span) -> Var {
        let mode = match self.semantics {
            Semantics::Eager => Mode::Strict,
            Semantics::Lazy => Mode::Lazy,
        };
        self.add_var(VarInfo {
            name: name.into(),
            span,
            ty: Type::Unknown,
            mode,
            temporary: false,
            exported: false,
            polymorphic: false,
            library: false,
            constant_stack: false,
            inlining: Inlining::Auto,
            reach: None,
            written: None,
        })
    }

    pub fn fresh_strict(&mut self, name: impl Into<Name>, span: Span) -> Var {
        let var = self.fresh(name, span);
        self[var].mode = Mode::Strict;
        var
    }

    /// A new variable for an intermediate result; `name` serves if it must be printed.
    pub fn temporary(&mut self, name: impl Into<Name>, mode: Mode, span: Span) -> Var {
        let var = self.fresh(name, span);
        (self[var].mode, self[var].temporary) = (mode, true);
        var
    }

    /// A new, private variable for a copy of `original`'s binding.
    pub fn fresh_like(&mut self, original: Var) -> Var {
        let info = &self[original];
        let name = if info.library { self.short_name(original).into() } else { info.name.clone() };
        self.add_var(VarInfo { name, exported: false, library: false, reach: None, written: None, ..info.clone() })
    }

    fn add_var(&mut self, info: VarInfo) -> Var {
        self.vars.push(info);
        Var(self.vars.len() as u32 - 1)
    }

    pub fn add_data(&mut self, info: DataInfo) -> DataId {
        self.data.push(info);
        DataId(self.data.len() as u32 - 1)
    }

    pub fn add_type(&mut self, info: TypeInfo) -> TypeId {
        self.types.push(info);
        TypeId(self.types.len() as u32 - 1)
    }

    pub fn add_module(&mut self, info: ModuleInfo) -> ModuleId {
        self.modules.push(info);
        ModuleId(self.modules.len() as u32 - 1)
    }

    /// Whether there is any besides the file and the library.
    pub fn has_modules(&self) -> bool {
        self.modules.len() > ModuleId::LIBRARY.index() + 1
    }

    pub fn vars(&self) -> impl ExactSizeIterator<Item = Var> + use<> {
        (0..self.vars.len() as u32).map(Var)
    }

    pub fn data_ids(&self) -> impl ExactSizeIterator<Item = DataId> + use<> {
        (0..self.data.len() as u32).map(DataId)
    }

    pub fn type_ids(&self) -> impl ExactSizeIterator<Item = TypeId> + use<> {
        (0..self.types.len() as u32).map(TypeId)
    }

    /// The name without its module: `map` for `List.map`.
    pub fn short_name(&self, var: Var) -> &str {
        let mut name = &*self[var].name;
        while name.starts_with(char::is_uppercase)
            && let Some((_, rest)) = name.split_once('.')
        {
            name = rest;
        }
        name
    }

    /// A word from which to build other names: the short name, or a word for an operator.
    pub fn identifier(&self, var: Var) -> &str {
        match self.short_name(var) {
            name if name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '\'') => name,
            "+" | "+." => "add",
            "*" | "*." => "mul",
            "^" => "concat",
            _ => "op",
        }
    }

    pub fn is_lazy(&self, var: Var) -> bool {
        self[var].mode == Mode::Lazy
    }

    /// Whether using the atom's value costs nothing and cannot fail.
    pub fn is_evaluated(&self, atom: &Atom) -> bool {
        atom.as_var().is_none_or(|var| !self.is_lazy(var))
    }

    /// Whether each value built with `ctor` has an identity of its own.
    pub fn is_mutable(&self, ctor: Ctor) -> bool {
        matches!(ctor, Ctor::Data(id) if self[id].is_mutable())
    }

    /// The number of fields, if `ctor` is the only constructor of its type, and immutable.
    pub fn product_width(&self, ctor: Ctor) -> Option<usize> {
        match ctor {
            Ctor::Tuple(width) => Some(width as usize),
            Ctor::Data(id) => {
                let is_only_case = self[id].owner.is_some_and(|owner| self[owner].cases.len() == 1);
                (is_only_case && !self[id].is_mutable()).then_some(self[id].fields.len())
            }
            Ctor::Exception(_) => None,
        }
    }

    /// Whether the type is a variant whose constructors have no fields.
    pub fn is_enumeration(&self, id: TypeId) -> bool {
        let cases = &self[id].cases;
        !cases.is_empty() && cases.iter().all(|&case| self[case].fields.is_empty())
    }

    /// Whether `ocamlopt` compares values of this type without its generic routine.
    pub fn is_primitive(&self, ty: &Type) -> bool {
        ty.is_scalar() || ty.head().is_some_and(|id| self.is_enumeration(id))
    }

    pub fn type_of(&self, atom: &Atom) -> Type {
        match atom {
            Atom::Var(var) => self[*var].ty.clone(),
            Atom::Const(Const::Ctor(id)) => match self[*id].owner {
                Some(owner) => Type::apply(owner, vec![Type::Unknown; self[owner].arity]),
                None => Type::Unknown,
            },
            Atom::Const(literal) => literal.literal_type(),
        }
    }
}

macro_rules! indexed_by {
    ($($id:ty => $table:ident: $info:ty,)+) => {$(
        impl Index<$id> for Names {
            type Output = $info;

            fn index(&self, id: $id) -> &$info {
                &self.$table[id.index()]
            }
        }

        impl IndexMut<$id> for Names {
            fn index_mut(&mut self, id: $id) -> &mut $info {
                &mut self.$table[id.index()]
            }
        }
    )+};
}

indexed_by! {
    Var => vars: VarInfo,
    DataId => data: DataInfo,
    TypeId => types: TypeInfo,
    ModuleId => modules: ModuleInfo,
}

/// A value for every variable, the default until set. It is as long as the table of names, so
/// make one for a whole pass, not one for each function.
#[derive(Clone, Debug, Default)]
pub struct VarTable<T> {
    values: Vec<T>,
    default: T,
}

impl<T: Default> VarTable<T> {
    /// A table that need not grow for the variables that there are now.
    pub fn for_all(names: &Names) -> VarTable<T> {
        VarTable { values: names.vars().map(|_| T::default()).collect(), default: T::default() }
    }
}

impl<T> Index<Var> for VarTable<T> {
    type Output = T;

    fn index(&self, var: Var) -> &T {
        self.values.get(var.index()).unwrap_or(&self.default)
    }
}

impl<T: Default> IndexMut<Var> for VarTable<T> {
    fn index_mut(&mut self, var: Var) -> &mut T {
        if var.index() >= self.values.len() {
            self.values.resize_with(var.index() + 1, T::default);
        }
        &mut self.values[var.index()]
    }
}
