//! Where code can be written: a signature may hide the names that it needs.
//!
//! Shadowing is no obstacle, since the printer can always alias a shadowed name.

use super::{Atom, Const, Ctor, ModuleId, Names, Op, Pattern, Prim, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    /// It may be copied to any later place inside this module.
    Within(ModuleId),
    /// It holds text whose meaning depends on its place. It may move within its top-level item,
    /// but not into or out of a carried expression's hole, and is never copied.
    Anchored,
}

impl Reach {
    pub fn of(term: &Term, names: &Names) -> Reach {
        let mut reach = Reach::Within(ModuleId::FILE);
        term.walk(&mut |inner| reach = reach.meet(Reach::of_op(&inner.op, names), names));
        reach
    }

    /// The reach of the operation alone, without the terms inside it.
    pub fn of_op(op: &Op, names: &Names) -> Reach {
        let mut reach = Reach::Within(ModuleId::FILE);
        let mut needs = |module| reach = reach.meet(Reach::Within(module), names);
        op.for_each_use(|var| names[var].reach.into_iter().for_each(&mut needs));
        op.for_each_atom(|atom| {
            if let Atom::Const(Const::Ctor(id)) = atom {
                needs(names[*id].reach);
            }
        });
        match op {
            Op::Construct(Ctor::Data(id), _) | Op::Field(id, ..) | Op::SetField(id, ..) => needs(names[*id].reach),
            Op::Match(_, arms) => {
                for arm in arms {
                    match &arm.pattern {
                        Pattern::Ctor(Ctor::Data(id), _) => needs(names[*id].reach),
                        Pattern::OneOf(constants) => {
                            if let Some(Const::Ctor(id)) = constants.first() {
                                needs(names[*id].reach);
                            }
                        }
                        _ => {}
                    }
                }
            }
            Op::Prim(Prim::Native(_), _) => needs(ModuleId::LIBRARY),
            Op::Prim(Prim::Sealed, _) => return Reach::Anchored,
            Op::Carried(carried) if !carried.portable => return Reach::Anchored,
            Op::NewException(declared) if !declared.fields.is_empty() => return Reach::Anchored,
            _ => {}
        }
        reach
    }

    /// Whether a copy may be put in `module`.
    pub fn includes(self, module: ModuleId, names: &Names) -> bool {
        let Reach::Within(outer) = self else { return false };
        outer == ModuleId::FILE
            || std::iter::successors(Some(module), |&inner| names[inner].parent).any(|id| id == outer)
    }

    /// The places that both allow.
    pub fn meet(self, other: Reach, names: &Names) -> Reach {
        match (self, other) {
            (_, Reach::Within(ModuleId::FILE)) => self,
            (_, Reach::Within(inner)) if self.includes(inner, names) => other,
            (Reach::Within(inner), _) if other.includes(inner, names) => self,
            _ => Reach::Anchored,
        }
    }
}
