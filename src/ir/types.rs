//! Types, and the declarations of variants and records.

use std::rc::Rc;

use super::{Label, ModuleId, Name};

/// A type with its abbreviations expanded.
///
/// On a binder it is a hint that stays true in every copy of the code: the parts that are
/// constructors are certain, and a variable stands for anything.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub enum Type {
    /// Anything that the IR does not model: objects, rows, another library's types.
    #[default]
    Unknown,
    /// In a declaration, the parameter at this index.
    Var(u32),
    Apply(TypeId, Option<Rc<Vec<Type>>>),
    Tuple(Rc<Vec<Type>>),
    Arrow(Rc<(Label, Type, Type)>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub(super) u32);

/// A variant's constructor, a record or a polymorphic variant's tag.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DataId(pub(super) u32);

#[derive(Clone, Debug)]
pub struct TypeInfo {
    /// For a module of the library, a path: `Seq.node`. Its constructors are in that module.
    pub name: Name,
    pub arity: usize,
    /// Its constructors in the order declared, or its one record; none if it is abstract.
    pub cases: Vec<DataId>,
    /// Code anywhere inside this module can name the type.
    pub reach: ModuleId,
}

#[derive(Clone, Debug)]
pub struct DataInfo {
    /// Empty for a record; without the backquote for a tag.
    pub name: Name,
    pub kind: DataKind,
    /// None for a tag.
    pub owner: Option<TypeId>,
    /// What comparison orders by: the index among the constant, or the other, constructors of
    /// its type; for a tag, OCaml's hash of the name.
    pub rank: i64,
    /// A tag has at most one, which may hold a tuple.
    pub fields: Vec<FieldInfo>,
    /// Code anywhere inside this module can build and match it.
    pub reach: ModuleId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataKind {
    Variant,
    /// A variant's constructor whose fields have names.
    InlineRecord,
    Record,
    Tag,
}

#[derive(Clone, Debug)]
pub struct FieldInfo {
    /// Empty for a positional field.
    pub name: Name,
    pub mutable: bool,
    pub ty: Type,
}

impl TypeId {
    pub const INT: TypeId = TypeId(0);
    pub const CHAR: TypeId = TypeId(1);
    pub const FLOAT: TypeId = TypeId(2);
    pub const STRING: TypeId = TypeId(3);
    pub const BYTES: TypeId = TypeId(4);
    pub const INT32: TypeId = TypeId(5);
    pub const INT64: TypeId = TypeId(6);
    pub const NATIVEINT: TypeId = TypeId(7);
    pub const EXN: TypeId = TypeId(8);
    pub const UNIT: TypeId = TypeId(9);
    pub const BOOL: TypeId = TypeId(10);
    pub const LIST: TypeId = TypeId(11);
    pub const OPTION: TypeId = TypeId(12);
    pub const REF: TypeId = TypeId(13);
    pub const ARRAY: TypeId = TypeId(14);
    pub const LAZY: TypeId = TypeId(15);

    /// Whether it is one of the constants above, which every program has.
    pub fn is_predefined(self) -> bool {
        self <= TypeId::LAZY
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl DataId {
    pub const UNIT: DataId = DataId(0);
    pub const FALSE: DataId = DataId(1);
    pub const TRUE: DataId = DataId(2);
    pub const NIL: DataId = DataId(3);
    pub const CONS: DataId = DataId(4);
    pub const NONE: DataId = DataId(5);
    pub const SOME: DataId = DataId(6);
    /// The record `{ mutable contents : 'a }`.
    pub const REF: DataId = DataId(7);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl Type {
    pub const INT: Type = Type::plain(TypeId::INT);
    pub const FLOAT: Type = Type::plain(TypeId::FLOAT);
    pub const BOOL: Type = Type::plain(TypeId::BOOL);
    pub const UNIT: Type = Type::plain(TypeId::UNIT);

    pub const fn plain(id: TypeId) -> Type {
        Type::Apply(id, None)
    }

    pub fn apply(id: TypeId, args: Vec<Type>) -> Type {
        Type::Apply(id, (!args.is_empty()).then(|| Rc::new(args)))
    }

    pub fn head(&self) -> Option<TypeId> {
        match self {
            Type::Apply(id, _) => Some(*id),
            _ => None,
        }
    }

    /// The arguments of a type constructor, or the components of a tuple.
    pub fn args(&self) -> &[Type] {
        match self {
            Type::Apply(_, Some(args)) | Type::Tuple(args) => args,
            _ => &[],
        }
    }

    /// Whether all its values are constants, which `ocamlopt` compares without its generic routine.
    pub fn is_scalar(&self) -> bool {
        use TypeId as T;
        let scalars = [T::INT, T::CHAR, T::FLOAT, T::STRING, T::BOOL, T::UNIT, T::INT32, T::INT64, T::NATIVEINT];
        self.head().is_some_and(|head| scalars.contains(&head))
    }

    /// Whether all of it is known.
    pub fn is_ground(&self) -> bool {
        match self {
            Type::Unknown | Type::Var(_) => false,
            Type::Arrow(arrow) => arrow.1.is_ground() && arrow.2.is_ground(),
            Type::Apply(..) | Type::Tuple(_) => self.args().iter().all(Type::is_ground),
        }
    }
}

impl DataInfo {
    pub fn is_mutable(&self) -> bool {
        self.fields.iter().any(|field| field.mutable)
    }
}

/// The declarations that the constants of `TypeId` and `DataId` stand for.
pub(super) fn predefined() -> (Vec<TypeInfo>, Vec<DataInfo>) {
    let plain = ["int", "char", "float", "string", "bytes", "int32", "int64", "nativeint", "exn", "unit", "bool"];
    let unary = ["list", "option", "ref", "array", "lazy_t"];
    let mut types: Vec<TypeInfo> = (plain.iter().map(|name| (name, 0)))
        .chain(unary.iter().map(|name| (name, 1)))
        .map(|(&name, arity)| TypeInfo { name: name.into(), arity, cases: Vec::new(), reach: ModuleId::FILE })
        .collect();
    let field = |ty| FieldInfo { name: "".into(), mutable: false, ty };
    let element = || field(Type::Var(0));
    let variant = |name: &str, owner, rank, fields| DataInfo {
        name: name.into(),
        kind: DataKind::Variant,
        owner: Some(owner),
        rank,
        fields,
        reach: ModuleId::FILE,
    };
    let contents = FieldInfo { name: "contents".into(), mutable: true, ty: Type::Var(0) };
    let data = vec![
        variant("()", TypeId::UNIT, 0, vec![]),
        variant("false", TypeId::BOOL, 0, vec![]),
        variant("true", TypeId::BOOL, 1, vec![]),
        variant("[]", TypeId::LIST, 0, vec![]),
        variant("::", TypeId::LIST, 0, vec![element(), field(Type::apply(TypeId::LIST, vec![Type::Var(0)]))]),
        variant("None", TypeId::OPTION, 0, vec![]),
        variant("Some", TypeId::OPTION, 0, vec![element()]),
        DataInfo { kind: DataKind::Record, ..variant("", TypeId::REF, 0, vec![contents]) },
    ];
    for (index, info) in (0..).zip(&data) {
        if let Some(owner) = info.owner {
            types[owner.index()].cases.push(DataId(index));
        }
    }
    (types, data)
}
