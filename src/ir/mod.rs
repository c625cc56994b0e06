//! The intermediate representation that every pass reads and writes.
//!
//! Terms are in let-normal form: operands are atoms, so the order of evaluation is the order of
//! the bindings. Each variable is bound once in the whole program. One IR serves both semantics:
//! a variable's [`Mode`] says whether it may hold a suspended computation.

mod build;
mod constant;
mod copy;
pub mod int63;
mod lint;
mod names;
mod native;
mod primitive;
mod program;
mod query;
mod reach;
mod shared;
mod skeleton;
mod term;
mod types;
mod walk;

pub use constant::Const;
pub use copy::Renaming;
pub use lint::lint;
pub use names::{Inlining, Mode, Name, Names, Semantics, Text, Var, VarInfo, VarTable, Written};
pub use native::Native;
pub use primitive::{Behaviour, Notation, Prim};
pub use program::{Item, ItemKind, Program};
pub use reach::Reach;
pub use shared::Shared;
pub use skeleton::{Declaration, Entity, ModuleId, ModuleInfo};
pub use term::{
    Arm, Atom, Binding, Call, Carried, Continuation, Ctor, Def, ExceptionDecl, For, Hole, Join, Label, Labels, Lambda,
    MAX_PARAMS, Op, Operands, Pattern, Piece, Term, Try,
};
pub use types::{DataId, DataInfo, DataKind, FieldInfo, Type, TypeId, TypeInfo};
