//! Decides which temporaries are written back into the expression that uses them.
//!
//! ```text
//!    let t1 = x + 1 in let t2 = g y in f t1 t2
//! ⇒  f (x + 1) (g y)
//! ```
//!
//! The compilers disagree on the order of operands, and `ocamlopt` reads a local reference late.
//! So a temporary folds only if it commutes with all that it passes and with every other operand
//! of the expression that it joins. In a lazy program only the need for its value matters.

use super::Builder;
use crate::analysis::effects::Effect;
use crate::collections::Map;
use crate::ir::{Atom, Behaviour, Binding, Const, Def, Op, Prim, Semantics, Term, Var};

/// A temporary with an effect passes at most this many others, which keeps the time linear.
const MOST_EFFECTS_PASSED: usize = 24;

/// Where a temporary is used.
#[derive(Clone, Copy)]
struct Site {
    /// The index of the binding; one past the last for the term's operation.
    consumer: usize,
    /// The value is surely needed there.
    forced: bool,
}

/// What an operand must commute with to be folded into some binding's value.
#[derive(Clone)]
enum Obstacles {
    Nothing,
    Some(Effect),
    TooMany,
}

impl Obstacles {
    fn and(self, effect: &Effect) -> Obstacles {
        match self {
            Obstacles::Nothing => Obstacles::Some(effect.clone()),
            Obstacles::Some(others) => Obstacles::Some(others.then(effect)),
            Obstacles::TooMany => Obstacles::TooMany,
        }
    }

    fn admit(&self, effect: &Effect) -> bool {
        match self {
            Obstacles::Nothing => true,
            Obstacles::Some(others) => effect.commutes_with(others),
            Obstacles::TooMany => false,
        }
    }
}

impl Builder<'_> {
    /// For each binding of the term, whether it may be folded. Leaving one out is always safe.
    pub(super) fn foldable(&self, term: &Term) -> Vec<bool> {
        if !term.bindings.iter().flat_map(Binding::defs).any(|def| self.is_passing(def.var)) {
            return vec![false; term.bindings.len()];
        }
        // Most terms have no two effects that meet, and most files then need no analysis.
        match self.plan(term, |_| Effect::ANYTHING) {
            (folds, false) => folds,
            _ => self.with_failures_first(term, self.plan(term, |var| self.effects.of_binding(var)).0),
        }
    }

    /// Also says whether an effect stood in the way of some temporary.
    fn plan(&self, term: &Term, effect_of: impl Fn(Var) -> Effect) -> (Vec<bool>, bool) {
        let count = term.bindings.len();
        let (mut folds, mut is_hindered) = (vec![false; count], false);
        let mut sites = Map::default();
        let mut obstacles = vec![Obstacles::Nothing; count + 1];
        let mut later_effects: Vec<(usize, Effect)> = Vec::new();
        self.note_sites(&term.op, count, true, &mut sites);
        for (index, binding) in term.bindings.iter().enumerate().rev() {
            let active = binding.defs().iter().filter(|def| !self.is_inert(&def.value)).map(|def| effect_of(def.var));
            let effect = active.reduce(|all, next| all.then(&next)).filter(|all| !all.commutes_with(&Effect::ANYTHING));
            if let Binding::Let(def) = binding {
                if let Some(site) = sites.remove(&def.var).filter(|&site| self.suits(def, site)) {
                    let passed = passing(obstacles[site.consumer].clone(), &later_effects, site.consumer);
                    folds[index] = effect.as_ref().is_none_or(|effect| passed.admit(effect));
                    is_hindered |= !folds[index];
                    if folds[index] {
                        obstacles[index] = passed;
                    }
                }
                if let Some(op) = def.value.as_op() {
                    self.note_sites(op, index, !self.names.is_lazy(def.var), &mut sites);
                }
            }
            later_effects.extend(effect.map(|effect| (index, effect)));
        }
        (folds, is_hindered)
    }

    /// Whether it is plain to see that its place in the order does not matter.
    fn is_inert(&self, value: &Term) -> bool {
        match value.as_op() {
            _ if !self.is_eager() => true,
            Some(Op::Atom(_) | Op::Lambda(_) | Op::Construct(..)) => true,
            Some(Op::Field(id, index, _)) => !self.names[*id].fields[*index].mutable,
            Some(Op::Prim(Prim::Div | Prim::Mod, operands)) => matches!(operands[1], Atom::Const(Const::Int(1..))),
            Some(Op::Prim(prim, operands)) if prim.is_comparison() => {
                operands.iter().any(|operand| self.names.type_of(operand).is_scalar())
            }
            Some(Op::Prim(prim, _)) => prim.behaviour() == Behaviour::PURE && *prim != Prim::StringUnsafeGet,
            _ => false,
        }
    }

    fn note_sites(&self, op: &Op, consumer: usize, evaluated: bool, sites: &mut Map<Var, Site>) {
        let mut position = 0;
        op.for_each_atom(|atom| {
            let forced = match op {
                Op::Carried(_) => return,
                Op::Construct(..) | Op::Jump(..) => false,
                Op::Call(_) => position == 0,
                _ => true,
            };
            position += 1;
            if let Some(var) = atom.as_var().filter(|&var| self.is_passing(var)) {
                sites.insert(var, Site { consumer, forced: forced && evaluated });
            }
        });
    }

    /// Whether nobody named the variable, and it is used once.
    pub(super) fn is_passing(&self, var: Var) -> bool {
        self.names[var].temporary && self.uses[var].count == 1 && !self.kept.contains(&var)
    }

    fn suits(&self, def: &Def, site: Site) -> bool {
        !matches!(def.value.op, Op::NewException(_)) && (site.forced || !self.forces(def))
    }

    /// Whether the definition must be written with `let#`.
    pub(super) fn forces(&self, def: &Def) -> bool {
        let is_value = match def.value.as_op() {
            Some(Op::Lambda(_) | Op::Construct(..) | Op::NewException(_)) => true,
            Some(Op::Atom(atom)) => self.names.is_evaluated(atom),
            _ => false,
        };
        self.names.semantics == Semantics::Lazy && !self.names.is_lazy(def.var) && !is_value
    }
}

/// Adds the effects that lie between the binding in hand and its consumer.
fn passing(obstacles: Obstacles, later_effects: &[(usize, Effect)], consumer: usize) -> Obstacles {
    let between = &later_effects[later_effects.partition_point(|(index, _)| *index >= consumer)..];
    if between.len() > MOST_EFFECTS_PASSED {
        return Obstacles::TooMany;
    }
    between.iter().fold(obstacles, |obstacles, (_, effect)| obstacles.and(effect))
}
