//! The facts about a whole program that effects depend on: its types, its cyclic values, and what
//! the user was promised.

use super::Effect;
use super::act::Act;
use super::cycles::cyclic_constructors;
use super::effect::Traits;
use crate::analysis::handlers::{catches_all, caught};
use crate::collections::Set;
use crate::ir::{Ctor, DataId, ItemKind, Names, Op, Prim, Program, Semantics, Term, Type, TypeId, Var};

/// Types share their parts, so a small one in memory can be huge as a tree.
const LARGEST_PLAIN_TYPE: u32 = 64;

#[derive(Clone, Debug)]
pub struct Setting {
    pub is_lazy: bool,
    cyclic: Set<Ctor>,
    /// For each declared type: whether its values are plain, if those of its parameters are.
    plain_types: Vec<bool>,
    /// Only under `--relaxed`.
    handlers: Option<Handlers>,
}

/// The exceptions that a run can survive, or must not get past.
#[derive(Clone, Debug, Default)]
struct Handlers {
    catch_all: bool,
    named: Set<Var>,
}

impl Setting {
    pub fn of(program: &Program, relaxed: bool) -> Setting {
        let mut setting = Setting {
            is_lazy: program.names.semantics == Semantics::Lazy,
            cyclic: cyclic_constructors(program),
            plain_types: Vec::new(),
            handlers: relaxed.then(|| Handlers::of(program)),
        };
        setting.find_plain_types(&program.names);
        setting
    }

    /// Starts from all types that might be plain, and strikes out those with a field that is not.
    fn find_plain_types(&mut self, names: &Names) {
        use TypeId as T;
        let scalars = [T::INT, T::CHAR, T::FLOAT, T::STRING, T::INT32, T::INT64, T::NATIVEINT];
        let may_be_plain = |id: TypeId| {
            let is_finite = |&case: &DataId| {
                let has_thunks = self.is_lazy && !names[case].fields.is_empty();
                !has_thunks && self.leads_inward(Ctor::Data(case), names)
            };
            scalars.contains(&id) || (!names[id].cases.is_empty() && names[id].cases.iter().all(is_finite))
        };
        self.plain_types = names.type_ids().map(may_be_plain).collect();
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in names.type_ids() {
                let mut fields = names[id].cases.iter().flat_map(|&case| &names[case].fields);
                let is_plain = |ty| self.is_plain_with(ty, &|index| (index as usize) < names[id].arity);
                if self.plain_types[id.index()] && !fields.all(|field| is_plain(&field.ty)) {
                    (self.plain_types[id.index()], changed) = (false, true);
                }
            }
        }
    }

    /// Whether all values of the type are finite, and free of functions and of mutable parts.
    pub fn is_plain(&self, ty: &Type) -> bool {
        self.is_plain_with(ty, &|_| false)
    }

    fn is_plain_with(&self, ty: &Type, is_plain_variable: &impl Fn(u32) -> bool) -> bool {
        let (mut pending, mut budget) = (Vec::new(), LARGEST_PLAIN_TYPE);
        let mut next = Some(ty);
        while let Some(ty) = next {
            budget -= 1;
            let fits = match ty {
                Type::Apply(id, _) => self.plain_types.get(id.index()) == Some(&true),
                Type::Tuple(_) => !self.is_lazy,
                Type::Var(index) => is_plain_variable(*index),
                Type::Unknown | Type::Arrow(_) => false,
            };
            if !fits || budget == 0 {
                return false;
            }
            pending.extend(ty.args());
            next = pending.pop();
        }
        true
    }

    /// Whether following the fields of such values, again and again, must come to an end.
    pub fn leads_inward(&self, ctor: Ctor, names: &Names) -> bool {
        !self.cyclic.contains(&ctor) && !names.is_mutable(ctor)
    }

    pub fn has_cycles(&self) -> bool {
        !self.cyclic.is_empty()
    }

    /// Keeps of an effect what the promise cares about.
    pub fn weigh(&self, mut effect: Effect) -> Effect {
        if self.is_lazy {
            let fails = effect.may_raise() || effect.may_diverge();
            let failure = if self.handlers.is_some() { Traits::DOOMED } else { Traits::UNDEFINED };
            let kept = effect.traits.without(Traits::STATE | Traits::RAISES_ANY | Traits::DIVERGES);
            return Effect::from(if fails { kept | failure } else { kept });
        }
        let Some(handlers) = &self.handlers else { return effect };
        let none_is_handled = !handlers.catch_all && handlers.named.is_empty();
        let fatal = if none_is_handled { Traits::DIVERGES | Traits::RAISES_ANY } else { Traits::DIVERGES };
        if effect.has(fatal) {
            effect.remove_traits(fatal);
            effect.add_traits(Traits::DOOMED);
        }
        effect.replacing(|act| match act {
            Act::Raise(name, _) if !handlers.catch_all && !handlers.named.contains(name) => Some(Traits::DOOMED.into()),
            _ => None,
        })
    }
}

impl Handlers {
    fn of(program: &Program) -> Handlers {
        let names = &program.names;
        let mut handlers = Handlers::default();
        for binding in &program.library {
            binding.for_each_term(|term| term.walk(&mut |term| handlers.inspect(term, true)));
        }
        for item in &program.items {
            item.for_each_term(|term| term.walk(&mut |term| handlers.inspect(term, false)));
            let may_be_called = |var: Var| names[var].exported && !is_first_order(&names[var].ty);
            handlers.catch_all |= match &item.kind {
                ItemKind::Code(binding) => binding.defs().iter().any(|def| may_be_called(def.var)),
                ItemKind::Declaration(declaration) => declaration.runs.is_some(),
                _ => false,
            };
        }
        handlers
    }

    /// An exception that guards an unchecked access counts as handled: memory stays safe.
    fn inspect(&mut self, term: &Term, in_library: bool) {
        match &term.op {
            Op::Try(attempt) => {
                self.named.extend(caught(attempt));
                self.catch_all |= catches_all(attempt);
            }
            Op::Prim(Prim::ArrayUnsafeGet | Prim::ArrayUnsafeSet | Prim::StringUnsafeGet, _) => {
                self.named.insert(Var::INVALID_ARGUMENT);
                self.catch_all |= !in_library;
            }
            Op::Carried(_) => self.catch_all = true,
            _ => {}
        }
    }
}

/// Whether it is built from predefined types that can hold no code, which those before `lazy_t` but `exn` are.
fn is_first_order(ty: &Type) -> bool {
    ty.head().is_some_and(|id| id.is_predefined() && !matches!(id, TypeId::LAZY | TypeId::EXN))
        && ty.args().iter().all(is_first_order)
}
