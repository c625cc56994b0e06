//! Drops the assignments that splitting a `ref` leaves for the fields that do not change.
//!
//! ```text
//!     let old = !b in a := f !a; b := old   ⇒   a := f !a
//! ```
//!
//! Sound because these `ref`s have no aliases: only an assignment that names one can change it.

use super::UNBOX_REF;
use super::cells::{Parts, Writers};
use crate::ir::{Atom, Binding, DataId, Op, Program, Term, Var};
use crate::record::Recorder;

pub fn drop_idle(program: &mut Program, parts: &Parts, recorder: &mut Recorder) {
    if parts.is_empty() {
        return;
    }
    let mut walk = Walk { parts, recorder };
    program.items.iter_mut().for_each(|item| item.for_each_term_mut(|term| walk.term(term, &mut Held::new())));
}

/// Pairs of a `ref` and a variable that surely equals its contents.
type Held = Vec<(Var, Var)>;

struct Walk<'a> {
    parts: &'a Parts,
    recorder: &'a mut Recorder,
}

impl Walk<'_> {
    fn term(&mut self, term: &mut Term, held: &mut Held) {
        for def in term.bindings.iter_mut().flat_map(Binding::defs_mut) {
            self.term(&mut def.value, held);
            if let Some(&Op::Field(DataId::REF, _, Atom::Var(cell))) = def.value.as_op()
                && self.parts.contains_key(&cell)
            {
                held.push((cell, def.var));
            }
        }
        self.op(&mut term.op, held);
        // A join point runs after the code that follows it.
        for binding in term.bindings.iter_mut().rev() {
            if let Binding::Join(join) = binding {
                self.term(&mut join.body, held);
            }
        }
    }

    fn op(&mut self, op: &mut Op, held: &mut Held) {
        match op {
            &mut Op::SetField(DataId::REF, _, Atom::Var(cell), Atom::Var(value)) if held.contains(&(cell, value)) => {
                self.recorder.count(UNBOX_REF);
                *op = Op::Atom(Atom::UNIT);
            }
            Op::SetField(DataId::REF, _, Atom::Var(cell), _) => held.retain(|(other, _)| other != cell),
            Op::Match(_, arms) => {
                let before = held.clone();
                for arm in arms {
                    let mut inside = before.clone();
                    self.term(&mut arm.body, &mut inside);
                    held.retain(|pair| inside.contains(pair));
                }
            }
            Op::Call(_) => self.run_closures(held),
            Op::Prim(prim, _) if prim.behaviour().runs_operands => self.run_closures(held),
            Op::Lambda(_) | Op::Lazy(_) => op.for_each_child_mut(|body| self.term(body, &mut Held::new())),
            Op::Try(_) | Op::While(..) | Op::For(_) | Op::Carried(_) => {
                held.clear();
                op.for_each_child_mut(|part| self.term(part, &mut Held::new()));
            }
            _ => {}
        }
    }

    fn run_closures(&self, held: &mut Held) {
        held.retain(|(cell, _)| self.parts[cell] == Writers::Owner);
    }
}
