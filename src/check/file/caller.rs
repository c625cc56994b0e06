//! Calls a program's function on samples, and notes all that comes of it.

use std::rc::Rc;

use quickcheck::Gen;

use super::sample::{Builder, Constructor, Sample};
use super::sampler::{Sampler, instantiate};
use crate::check::dice::Dice;
use crate::check::observation::{End, Transcript};
use crate::eval::{Ending, Machine, Shape, Step, Stop, Value};
use crate::ir::{Const, Names, Semantics, Type, TypeId, Var};

/// How many parts of a result are searched for functions and suspensions, and how many of those are run.
const PARTS_SEARCHED: usize = 200;
const PARTS_RUN: usize = 12;

#[derive(Clone)]
pub struct Caller<'a> {
    /// Those of the program that runs.
    pub names: &'a Names,
    /// Those in which the types are written.
    pub declarations: &'a Names,
    pub transcript: Transcript,
}

impl<'a> Caller<'a> {
    pub fn call(&self, machine: &mut Machine<'a>, function: Value, args: &[Sample], result_type: &Type) -> Step<End> {
        let values = args.iter().map(|arg| self.value(machine, arg, None)).collect::<Step<Vec<Value>>>()?;
        let function = machine.force(function)?;
        let result = if args.is_empty() { function } else { machine.apply(function, values.clone())? };
        self.transcript.note("gives ");
        self.transcript.note_value(machine, &result)?;
        self.explore(machine, result, result_type)?;
        for (index, (sample, value)) in args.iter().zip(values).enumerate() {
            if self.names.semantics == Semantics::Eager {
                self.note_change(machine, index, sample, &value)?;
            }
        }
        Ok(End::Returned)
    }

    fn note_change(&self, machine: &mut Machine<'a>, index: usize, sample: &Sample, value: &Value) -> Step<()> {
        let (fresh, mut before, mut after) = (self.value(machine, sample, None)?, Vec::new(), Vec::new());
        machine.show(fresh, usize::MAX, &mut before)?;
        machine.show(value.clone(), before.len() + 1, &mut after)?;
        if before != after {
            self.transcript.note(&format!(", and changes argument {} to ", index + 1));
            self.transcript.note_value(machine, value)?;
        }
        Ok(())
    }

    /// Runs the functions and suspensions inside a result, which its text does not show.
    fn explore(&self, machine: &mut Machine<'a>, result: Value, ty: &Type) -> Step<()> {
        let (mut pending, mut run) = (vec![(result, ty.clone())], 0);
        for _ in 0..PARTS_SEARCHED {
            let Some((value, ty)) = pending.pop().filter(|_| run < PARTS_RUN) else { break };
            let Some(value) = value.evaluated() else { continue };
            let (inner, inner_type) = match (&ty, value.field(0)) {
                (Type::Arrow(arrow), _) => {
                    let mut random = Gen::from_size_and_seed(0, run as u64);
                    let Ok(arg) = Sampler::new(Dice::new(&mut random), self.declarations).draw(&arrow.1, 3) else {
                        continue;
                    };
                    self.transcript.note(&format!(", whose <fun> on {arg} "));
                    let arg = self.value(machine, &arg, None)?;
                    (machine.apply(value, vec![arg])?, arrow.2.clone())
                }
                (Type::Apply(TypeId::LAZY, _), Some(contents)) => {
                    self.transcript.note(", whose lazy part ");
                    (machine.force(contents)?, instantiate(&Type::Var(0), ty.args()))
                }
                _ => {
                    pending.extend(value.fields().into_iter().zip(self.field_types(&value, &ty)).rev());
                    continue;
                }
            };
            self.transcript.note("gives ");
            self.transcript.note_value(machine, &inner)?;
            pending.push((inner, inner_type));
            run += 1;
        }
        Ok(())
    }

    fn field_types(&self, value: &Value, ty: &Type) -> Vec<Type> {
        match (value.shape(), ty.head()) {
            (Some(Shape::Tuple), None) => ty.args().to_vec(),
            (Some(Shape::Array), _) => vec![instantiate(&Type::Var(0), ty.args()); value.fields().len()],
            (Some(Shape::Data(id, _)), Some(head)) => {
                let mut cases = self.declarations[head].cases.iter().map(|&case| &self.declarations[case]);
                let fields = cases.find(|case| case.name == self.names[id].name).map_or(&[][..], |case| &case.fields);
                fields.iter().map(|field| instantiate(&field.ty, ty.args())).collect()
            }
            _ => Vec::new(),
        }
    }

    fn value(&self, machine: &mut Machine<'a>, sample: &Sample, knot: Option<&Value>) -> Step<Value> {
        Ok(match sample {
            Sample::Int(number) => Value::Int(*number),
            Sample::Char(byte) => Value::Char(*byte),
            Sample::Float(number) => Value::Float(*number),
            Sample::Boxed(width, number) => Value::Boxed(*width, *number),
            Sample::String(text) | Sample::Bytes(text) => Value::string(text.as_str()),
            Sample::Undefined => Value::block(Shape::Failed, [machine.predefined(Var::EXIT)]),
            Sample::Again => knot.cloned().unwrap_or(Value::UNIT),
            Sample::Built(Builder::Function, results) => self.function(machine, results.clone()),
            Sample::Built(Builder::Knot, parts) => {
                let knot = Value::block(Shape::Running, []);
                knot.become_copy_of(&self.value(machine, &parts[0], Some(&knot))?);
                knot
            }
            Sample::Built(builder, parts) => {
                let fields = parts.iter().map(|part| self.value(machine, part, knot)).collect::<Step<Vec<Value>>>()?;
                match builder {
                    Builder::Data(constructor) => self.data(constructor, fields)?,
                    Builder::Array => Value::block(Shape::Array, fields),
                    Builder::Lazy => Value::block(Shape::Lazy, fields),
                    _ => Value::block(Shape::Tuple, fields),
                }
            }
        })
    }

    fn data(&self, wanted: &Constructor, fields: Vec<Value>) -> Step<Value> {
        let mut named = self.names.data_ids().filter(|&id| *self.names[id].name == wanted.name);
        let missing = || Stop::from(Ending::Stuck(format!("the programs differ in the type `{}`", wanted.owner)));
        let id = named.find(|&id| Constructor::of(&self.names[id], self.names) == *wanted).ok_or_else(missing)?;
        let shape = Shape::Data(id, self.names[id].rank as i32);
        Ok(if fields.is_empty() { Value::constant(&Const::Ctor(id), self.names) } else { Value::block(shape, fields) })
    }

    /// In an OCaml program, each call is an effect, and so is noted.
    fn function(&self, machine: &mut Machine<'a>, results: Vec<Sample>) -> Value {
        let caller = self.clone();
        machine.host(Rc::new(move |machine, arg| {
            if caller.names.semantics == Semantics::Eager {
                caller.transcript.note("calls back with ");
                caller.transcript.note_value(machine, &arg)?;
                caller.transcript.note("; ");
            }
            let choice = if results.len() > 1 { machine.hash(10, 100, 0, arg)? as usize % 2 } else { 0 };
            let result = caller.value(machine, &results[choice], None)?;
            machine.force(result)
        }))
    }
}
