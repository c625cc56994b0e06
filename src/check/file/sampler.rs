//! Draws arguments of a given type.

use std::rc::Rc;

use super::sample::{Builder, Constructor, Sample};
use crate::check::dice::Dice;
use crate::eval::Width;
use crate::ir::{DataId, ModuleId, Names, Semantics, Type, TypeId, int63};

/// A type that needs more levels than this for its smallest value is taken to have none.
const MAX_DEPTH: usize = 40;

pub struct Sampler<'a> {
    dice: Dice<'a>,
    names: &'a Names,
    /// The chance in percent that a part is undefined or infinite.
    partiality: usize,
    depth: usize,
    /// The type of the infinite value that is being drawn.
    knot: Option<Type>,
}

/// A sample, or what kind of type has none.
type Drawn = Result<Sample, String>;

/// The type of a field, with the arguments of its declaration filled in.
pub fn instantiate(ty: &Type, args: &[Type]) -> Type {
    let all = |types: &[Type]| types.iter().map(|ty| instantiate(ty, args)).collect::<Vec<_>>();
    match ty {
        Type::Unknown => Type::Unknown,
        Type::Var(index) => args.get(*index as usize).cloned().unwrap_or_default(),
        Type::Apply(id, _) => Type::apply(*id, all(ty.args())),
        Type::Tuple(parts) => Type::Tuple(Rc::new(all(parts))),
        Type::Arrow(arrow) => {
            Type::Arrow(Rc::new((arrow.0.clone(), instantiate(&arrow.1, args), instantiate(&arrow.2, args))))
        }
    }
}

impl<'a> Sampler<'a> {
    pub fn new(mut dice: Dice<'a>, names: &'a Names) -> Self {
        let partiality = if names.semantics == Semantics::Lazy && dice.percent(60) { 12 } else { 0 };
        Sampler { dice, names, partiality, depth: 0, knot: None }
    }

    /// `size` bounds the number of constructors, and the size of most numbers.
    pub fn draw(&mut self, ty: &Type, size: usize) -> Drawn {
        if self.depth == MAX_DEPTH {
            return Err("a type with no finite value".to_owned());
        }
        if self.dice.percent(self.partiality) {
            return Ok(Sample::Undefined);
        }
        self.depth += 1;
        let drawn = match ty {
            Type::Unknown => Err("a type that fopt does not model".to_owned()),
            Type::Var(_) => Ok(Sample::Int(self.integer())),
            Type::Tuple(parts) => self.built(Builder::Tuple, parts, size),
            Type::Arrow(arrow) => self.function(&arrow.2, size),
            Type::Apply(id, _) => self.named(*id, ty, size),
        };
        self.depth -= 1;
        drawn
    }

    fn named(&mut self, id: TypeId, ty: &Type, size: usize) -> Drawn {
        const FLOATS: [f64; 10] = [0.0, 1.0, -1.0, 0.5, 2.25, 0.1, -0.0, 1e20, f64::INFINITY, f64::NAN];
        Ok(match id {
            TypeId::INT => Sample::Int(self.integer()),
            TypeId::INT32 => Sample::Boxed(Width::Int32, i64::from(self.integer() as i32)),
            TypeId::INT64 => Sample::Boxed(Width::Int64, self.integer()),
            TypeId::NATIVEINT => Sample::Boxed(Width::Nativeint, self.integer()),
            TypeId::FLOAT if self.dice.percent(50) => Sample::Float(self.integer() as f64 / 4.0),
            TypeId::FLOAT => Sample::Float(FLOATS[self.dice.below(FLOATS.len())]),
            TypeId::CHAR => Sample::Char(self.character()),
            TypeId::STRING => Sample::String(self.text(size)),
            TypeId::BYTES => Sample::Bytes(self.text(size)),
            TypeId::LAZY => return self.built(Builder::Lazy, ty.args(), size),
            TypeId::ARRAY => {
                let length = self.dice.below(size.min(8) + 1);
                return self.built(Builder::Array, &vec![instantiate(&Type::Var(0), ty.args()); length], size);
            }
            _ => return self.declared(id, ty, size),
        })
    }

    pub fn integer(&mut self) -> i64 {
        match self.dice.below(100) {
            0..70 => self.dice.below(13) as i64 - 2,
            70..88 => self.dice.below(121) as i64 - 20,
            88..97 => self.dice.below(2201) as i64 - 1100,
            _ => [int63::MAX, int63::MIN, 1 << 32][self.dice.below(3)],
        }
    }

    fn character(&mut self) -> u8 {
        const CHARACTERS: &[u8] = b"aaabbcexzAZ019  \n,.-()";
        CHARACTERS[self.dice.below(CHARACTERS.len())]
    }

    pub fn text(&mut self, size: usize) -> String {
        (0..self.dice.below(size + 3)).map(|_| char::from(self.character())).collect()
    }

    fn built(&mut self, builder: Builder, types: &[Type], size: usize) -> Drawn {
        let sizes = self.dice.shares(size.saturating_sub(1), types.len());
        let parts = types.iter().zip(sizes).map(|(ty, size)| self.draw(ty, size));
        Ok(Sample::Built(builder, parts.collect::<Result<_, _>>()?))
    }

    fn function(&mut self, result: &Type, size: usize) -> Drawn {
        let knot = self.knot.take();
        let count = 1 + usize::from(self.depth < 4 && self.dice.percent(80));
        let results =
            (0..count).map(|_| if self.dice.percent(4) { Ok(Sample::Undefined) } else { self.draw(result, size / 2) });
        let results = results.collect::<Result<_, _>>();
        self.knot = knot;
        Ok(Sample::Built(Builder::Function, results?))
    }

    fn declared(&mut self, id: TypeId, ty: &Type, size: usize) -> Drawn {
        let names = self.names;
        let cases: Vec<DataId> =
            names[id].cases.iter().copied().filter(|&case| names[case].reach == ModuleId::FILE).collect();
        let recursions = |case: &DataId| names[*case].fields.iter().filter(|field| field.ty.head() == Some(id)).count();
        if self.knot.as_ref() == Some(ty) && size == 0 {
            return Ok(Sample::Again);
        }
        if self.knot.is_none()
            && size > 0
            && cases.iter().any(|case| recursions(case) > 0)
            && self.dice.percent(self.partiality)
        {
            self.knot = Some(ty.clone());
            let value = self.declared(id, ty, size.min(3));
            self.knot = None;
            return Ok(Sample::Built(Builder::Knot, vec![value?]));
        }
        let growth = |case: &DataId| {
            let is_simple = |ty: &Type| ty.head().is_none_or(|head| names[head].cases.is_empty());
            names[*case].fields.iter().filter(|field| !is_simple(&field.ty)).count() + recursions(case)
        };
        let least = cases.iter().map(growth).min().unwrap_or(0);
        let weight = |case: &DataId| if growth(case) == least { 1 } else { 2 * size.min(4) };
        let &case =
            self.dice.weighted(&cases, weight).ok_or_else(|| format!("the abstract type `{}`", names[id].name))?;
        let fields: Vec<Type> = names[case].fields.iter().map(|field| instantiate(&field.ty, ty.args())).collect();
        let builder = Builder::Data(Rc::new(Constructor::of(&names[case], names)));
        if case == DataId::CONS {
            let parts = vec![self.draw(&fields[0], size / 3)?, self.draw(&fields[1], size.saturating_sub(1))?];
            return Ok(Sample::Built(builder, parts));
        }
        self.built(builder, &fields, size)
    }
}
