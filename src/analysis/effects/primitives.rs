//! The effects of primitives, sharpened by what is known of their operands.

use super::act::{Act, Cell, Position};
use super::effect::Traits;
use super::infer::Inference;
use super::range::Range;
use super::value::{Leaf, Run, Value};
use super::{Effect, apply};
use crate::ir::{Atom, Behaviour, Const, Native, Prim, Type, TypeId, Var};

impl Inference<'_> {
    pub fn primitive(&self, prim: Prim, operands: &[Atom]) -> Run {
        let mut forced = Effect::NONE;
        let mut evaluate = |atom| {
            let run = self.evaluate(atom);
            forced.add(&run.effect);
            run.value
        };
        let run = match operands {
            [left, right] => self.on_values(prim, operands, &[evaluate(left), evaluate(right)]),
            _ => self.on_values(prim, operands, &operands.iter().map(evaluate).collect::<Vec<_>>()),
        };
        run.after(&forced)
    }

    fn on_values(&self, prim: Prim, operands: &[Atom], values: &[Value]) -> Run {
        match (prim, values) {
            (_, [left, right]) if prim.is_comparison() => {
                let mut effect = self.comparison(operands, left, right);
                if !operands.iter().any(|operand| self.is_small(operand)) {
                    effect.add_traits(Traits::LOOPS);
                }
                Run::new(effect, Value::PLAIN)
            }
            (Prim::Raise | Prim::RaiseNoTrace, [exception]) => Run::new(apply::raise(exception), Value::Never),
            (Prim::Unreachable, _) => Run::new(Traits::PRESUMES, Value::Never),
            (Prim::Sealed, [value]) => Run::pure(value.clone()),
            (Prim::Force, [suspension]) => {
                let run = apply::call(suspension, &[]);
                let update = apply::access(Act::Write, Cell::Suspension, Leaf::Unknown);
                Run::new(run.effect.at(Position::Inner).then(&update), run.value)
            }
            (Prim::StringLength, _) => Run::pure(Range::STRING_LENGTHS.into()),
            (Prim::ArrayLength, _) => Run::pure(Range::ARRAY_LENGTHS.into()),
            (Prim::Native(Native::ArrayMake), [length, _]) if Range::ARRAY_LENGTHS.includes(length.range()) => {
                Run::new(Traits::ALLOCATES, Value::FRESH)
            }
            (Prim::CharCode, _) => Run::pure(Range { low: 0, high: 255 }.into()),
            (Prim::StringGet, _) => Run::new(out_of_bounds(), Value::PLAIN),
            (Prim::StringUnsafeGet, _) => Run::new(Traits::UNCHECKED, Value::PLAIN),
            (Prim::ArrayGet | Prim::ArraySet | Prim::ArrayUnsafeGet | Prim::ArrayUnsafeSet, [array, ..]) => {
                self.element(prim, array, &self.names.type_of(&operands[0]))
            }
            (_, [left, right]) if prim.result_type() == Type::INT => {
                let divide =
                    || apply::raise_within(right, Range::only(0), Var::DIVISION_BY_ZERO, &Leaf::Literal(Const::UNIT));
                let effect = if matches!(prim, Prim::Div | Prim::Mod) { divide() } else { Effect::NONE };
                Run::new(effect, left.range().combine(prim, right.range()).into())
            }
            _ => self.by_table(prim, values),
        }
    }

    fn comparison(&self, operands: &[Atom], left: &Value, right: &Value) -> Effect {
        let types = || operands.iter().map(|atom| self.names.type_of(atom));
        if left.is_plain() || right.is_plain() || types().any(|ty| self.setting.is_plain(&ty)) {
            Effect::NONE
        } else if types().any(|ty| self.is_mutable_data(&ty)) {
            Traits::READS_ANY.into()
        } else {
            apply::compare(&left.leaf(), &right.leaf())
        }
    }

    /// Whether a comparison with it takes a bounded time, whatever the other operand is.
    fn is_small(&self, operand: &Atom) -> bool {
        let is_small = |ty: &Type| self.names.is_primitive(ty) && ty.head() != Some(TypeId::STRING);
        match operand.as_var().map(|var| &self.names[var].ty) {
            None => true,
            Some(Type::Tuple(parts)) => parts.iter().all(is_small),
            Some(ty) => is_small(ty),
        }
    }

    /// Whether the type is plain but for the arrays, references or bytes around it.
    fn is_mutable_data(&self, ty: &Type) -> bool {
        let is_data = |inner| self.setting.is_plain(inner) || self.is_mutable_data(inner);
        matches!(ty.head(), Some(TypeId::ARRAY | TypeId::REF | TypeId::BYTES)) && ty.args().iter().all(is_data)
    }

    fn element(&self, prim: Prim, array: &Value, ty: &Type) -> Run {
        let Behaviour { writes, raises, .. } = prim.behaviour();
        let check = if raises.is_empty() { Traits::UNCHECKED.into() } else { out_of_bounds() };
        let access = apply::access(if writes { Act::Write } else { Act::Read }, Cell::Elements, array.leaf());
        let content = ty.args().first().map_or(Value::UNKNOWN, |element| self.any_of_type(element));
        Run::new(check.then(&access), if writes { Value::PLAIN } else { content })
    }

    /// What the table of primitives says, for those that need no rule of their own.
    fn by_table(&self, prim: Prim, operands: &[Value]) -> Run {
        let behaviour = prim.behaviour();
        if behaviour.runs_operands {
            return Run::ANYTHING;
        }
        let mut effect = Effect::NONE;
        let (io, allocates) = ((behaviour.io, Traits::IO), (behaviour.allocates, Traits::ALLOCATES));
        for (holds, traits) in [io, allocates, (behaviour.scans, Traits::LOOPS)] {
            effect.add_traits(if holds { traits } else { Traits::NONE });
        }
        // These look into values of any type. All others that touch state take bytes as their first operand.
        let looks_deep = matches!(prim, Prim::Native(Native::Hash | Native::ExceptionToString | Native::LazyIsForced));
        if looks_deep && !operands.iter().all(|operand| self.is_plain(operand)) {
            effect.add_traits(Traits::READS_ANY);
        } else if !looks_deep && (behaviour.reads || behaviour.writes) {
            let kind = if behaviour.writes { Act::Write } else { Act::Read };
            effect.add(&apply::access(kind, Cell::Bytes, operands.first().map_or(Leaf::Unknown, Value::leaf)));
        }
        behaviour.raises.iter().for_each(|&name| effect.add_act(&Act::Raise(name, Leaf::Plain)));
        Run::new(effect, if behaviour.allocates { Value::FRESH } else { self.any_of_type(&prim.result_type()) })
    }
}

fn out_of_bounds() -> Effect {
    Act::Raise(Var::INVALID_ARGUMENT, Leaf::Literal(Const::string("index out of bounds"))).into()
}
