//! Turns a tail-recursive function into a `while` loop, where `ocamlopt` compiles that better.
//!
//! ```text
//!     let rec sum i total = if i > n then total else sum (i + 1) (total +. f i)
//!  ⇒  let sum i total =
//!       let i = ref i and total = ref total in
//!       while !i <= n do total := !total +. f !i; incr i done; !total
//! ```
//!
//! `ocamlopt` boxes a float that is passed as an argument, and a `ref` that a function captures, but
//! keeps both in registers in a loop. `fill` does the like for `Array.init`.

mod convert;
mod fill;

use super::{PassContext, simplify};
use crate::analysis::occurrences::Occurrences;
use crate::analysis::recursion::{components, for_each_call_of, is_loop};
use crate::analysis::types;
use crate::collections::Set;
use crate::ir::{Binding, Ctor, DataId, Def, Inlining, ItemKind, Names, Op, Prim, Program, Semantics, Term, Type, Var};
use crate::record::Recorder;

crate::record::rules! {
    WHILE_LOOP = "while-loop",
    FILL_ARRAY = "fill-array",
}

/// An outer loop shows once its inner one is inlined, so each round converts one level of a nest.
const MOST_ROUNDS: usize = 4;

pub fn run(program: &mut Program, context: &mut PassContext) {
    // The calculus has no mutation.
    if program.names.semantics == Semantics::Lazy || program.result().is_some() {
        return;
    }
    let may_box = |op: &Op| computes_float(op) || matches!(op, Op::Construct(Ctor::Data(DataId::REF), _));
    let makers = fill::Makers::of(program);
    if makers.is_none() && !program.any_op(may_box) {
        return;
    }
    types::refine(program);
    if let Some(makers) = makers {
        let before = context.recorder.total();
        fill::fill_arrays(program, makers, &mut context.recorder);
        if context.recorder.total() > before {
            simplify::tidy(program, context);
        }
    }
    for _ in 0..MOST_ROUNDS {
        let before = context.recorder.total();
        let mut finder = Finder {
            occurrences: Occurrences::of_program(program),
            names: &mut program.names,
            recorder: &mut context.recorder,
            boxed_by_closures: Set::default(),
        };
        for item in &mut program.items {
            match &mut item.kind {
                ItemKind::Code(binding) => finder.binding(binding),
                _ => item.for_each_term_mut(|term| finder.term(term)),
            }
        }
        if context.recorder.total() == before {
            break;
        }
        simplify::tidy(program, context);
    }
}

fn computes_float(op: &Op) -> bool {
    matches!(op, Op::Prim(prim, _) if prim.result_type() == Type::FLOAT)
}

struct Finder<'a> {
    names: &'a mut Names,
    recorder: &'a mut Recorder,
    occurrences: Occurrences,
    /// Local `ref`s that could live in registers, and outer loops that are waiting for an inner one.
    boxed_by_closures: Set<Var>,
}

impl Finder<'_> {
    fn term(&mut self, term: &mut Term) {
        for binding in &mut term.bindings {
            self.binding(binding);
            if let Binding::Let(def) = binding
                && matches!(def.value.op, Op::Construct(Ctor::Data(DataId::REF), _))
                && self.occurrences.of(def.var).passes == 0
            {
                self.boxed_by_closures.insert(def.var);
            }
        }
        term.op.for_each_child_mut(|child| self.term(child));
    }

    fn binding(&mut self, binding: &mut Binding) {
        if let Binding::Rec(defs) = binding
            && defs.len() > 1
            && defs.iter().any(|def| self.pays(def))
            && is_loop(defs)
        {
            while self.nest_one(defs).is_some() {
                self.recorder.count(WHILE_LOOP);
            }
        }
        let pays = matches!(binding, Binding::Rec(defs) if defs.len() == 1 && self.pays(&defs[0]));
        if pays {
            self.boxed_by_closures.insert(binding.defs()[0].var);
        }
        binding.for_each_term_mut(|value| self.term(value));
        binding.defs().iter().for_each(|def| _ = self.boxed_by_closures.remove(&def.var));
        if let Binding::Rec(defs) = binding
            && pays
            && is_loop(defs)
            && let Some(value) = convert::as_while_loop(&defs[0], self.names)
        {
            let var = defs[0].var;
            let name = &self.names[var].name;
            self.recorder.made(WHILE_LOOP, self.names[var].span, || {
                format!("`{name}` is now a `while` loop, so that its floats and `ref`s need no boxes")
            });
            *binding = Binding::new(var, value);
        }
    }

    /// Moves a member of the group into the only other function that calls it, as an inner loop.
    fn nest_one(&mut self, defs: &mut Vec<Def>) -> Option<()> {
        let calls = |callee: Var, def: &Def| {
            let mut count = 0;
            for_each_call_of(callee, &def.value, |_| count += 1);
            count
        };
        let (inner, outer) = defs.iter().enumerate().find_map(|(index, def)| {
            if self.names[def.var].exported || self.occurrences.of(def.var).count != calls(def.var, def) + 1 {
                return None;
            }
            let caller = defs.iter().find(|other| other.var != def.var && calls(def.var, other) == 1)?;
            Some((index, caller.var))
        })?;
        let inner = defs.remove(inner);
        self.names[inner.var].reach = None;
        let caller = defs.iter_mut().find(|def| def.var == outer)?.value.as_lambda_mut()?;
        caller.body = caller.body.take().after(components(vec![inner]));
        Some(())
    }

    /// Whether the function captures a `ref` or an outer loop, or passes itself a new float.
    fn pays(&self, def: &Def) -> bool {
        let Some(lambda) = def.value.as_lambda() else { return false };
        let mut captures = false;
        if !self.boxed_by_closures.is_empty() {
            lambda.body.walk(&mut |term| term.op.for_each_use(|var| captures |= self.boxed_by_closures.contains(&var)));
        }
        // A float that a list or a call gives has its box already.
        let makes_box = |op: &Op| {
            computes_float(op) || matches!(op, Op::Prim(Prim::ArrayGet | Prim::ArrayUnsafeGet, _) | Op::Field(..))
        };
        let passes_float = || {
            let varying = convert::varying_params(def.var, lambda);
            varying.iter().any(|&param| self.names[param].ty == Type::FLOAT) && lambda.body.any_op(&makes_box)
        };
        self.names[def.var].inlining != Inlining::Never && (captures || passes_float())
    }
}
