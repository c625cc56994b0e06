//! Call-by-value variants of functions, for the calls whose result is needed whole.
//!
//! ```text
//!     let rec app x y = match x with [] -> y | h :: t -> h :: app t y
//!  ⇒  let rec app_whole room x y =
//!       if room = 0 then app x y
//!       else match x with [] -> y | h :: t -> let# r = app_whole (room - 1) t y in h :: r
//! ```
//!
//! The lazy function streams in constant space, and its variant would recurse once for each cell.
//! So `room` bounds the depth, and what lies beyond is left to the original.

use crate::analysis::recursion::components;
use crate::analysis::strictness::{Depth, Strictness};
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Def, Inlining, MAX_PARAMS, Mode, Names, Op, Prim, Program, Term, Type, Var};
use crate::passes::naming::atoms;
use crate::passes::walk::{callee_of, walk_items_mut};

/// How deep a variant may recurse.
const ROOM: i64 = 10_000;
/// Larger functions are not copied.
const LARGEST: usize = 400;
const SUFFIX: &str = "_whole";

#[derive(Default)]
pub struct Variants {
    /// The arity of each function that makes fewer thunks when all of its result is needed.
    paying: Map<Var, usize>,
    variant_of: Map<Var, Var>,
    started: Set<Var>,
    /// Functions whose variants have been placed, where no earlier code could see them.
    closed: Set<Var>,
    /// The arity of each variant that takes a `room`, that included.
    bounded: Map<Var, usize>,
}

impl Variants {
    pub fn worth_making(program: &Program, strictness: &Strictness) -> Variants {
        let mut survey = Survey { names: &program.names, strictness, variants: Variants::default() };
        for item in &program.items {
            item.for_each_term(|term| survey.inside(term));
            item.binding().into_iter().for_each(|binding| survey.binding(binding));
        }
        survey.variants
    }

    pub fn pays(&self, function: Var, arguments: usize) -> bool {
        self.paying.get(&function) == Some(&arguments)
    }

    /// The name that the function's variant will have, unless it is too late to make one.
    pub fn request(&mut self, function: Var, names: &mut Names) -> Option<Var> {
        let name_variant = || {
            let variant = names.fresh_like(function);
            names[variant].name = format!("{}{SUFFIX}", names.identifier(function)).into();
            (names[variant].ty, names[variant].temporary) = (Type::Unknown, false);
            variant
        };
        (!self.closed.contains(&function)).then(|| *self.variant_of.entry(function).or_insert_with(name_variant))
    }

    /// The function's variant, if one was requested and is yet to be built.
    pub fn start(&mut self, function: Var) -> Option<Var> {
        self.variant_of.get(&function).copied().filter(|_| self.started.insert(function))
    }

    pub fn close(&mut self, function: Var) {
        self.closed.insert(function);
    }

    /// The binding of some variants, each given with its original.
    pub fn group(&mut self, mut variants: Vec<(Var, Def)>, names: &mut Names) -> Binding {
        let members: Set<Var> = variants.iter().map(|(_, def)| def.var).collect();
        let mut deepens = false;
        for (_, def) in &mut variants {
            def.value
                .op
                .for_each_child_mut(|body| for_each_call(body, &members, true, &mut |_, tail| deepens |= !tail));
        }
        if deepens {
            variants.iter_mut().for_each(|(original, def)| self.bound(def, *original, &members, names));
        }
        let defs: Vec<Def> = variants.into_iter().map(|(_, def)| def).collect();
        if defs.len() == 1 { components(defs).remove(0) } else { Binding::Rec(defs) }
    }

    /// Gives the variant its `room`, which each call that is not a tail call uses up.
    fn bound(&mut self, def: &mut Def, original: Var, members: &Set<Var>, names: &mut Names) {
        let span = def.value.span;
        let Some(lambda) = def.value.as_lambda_mut() else { return };
        let room = names.fresh("room", span);
        names[room].ty = Type::INT;
        let compute = |name: &str, prim, operand, names: &mut Names| {
            let var = names.temporary(name, Mode::Strict, span);
            names[var].ty = Prim::result_type(prim);
            (var, Binding::new(var, Term::new(Op::prim(prim, [room.into(), Atom::int(operand)]), span)))
        };
        for_each_call(&mut lambda.body, members, true, &mut |call, is_tail| {
            let less = (!is_tail).then(|| compute("room", Prim::Sub, 1, names));
            prepend_argument(&mut call.op, less.as_ref().map_or(room, |(var, _)| *var).into());
            call.bindings.extend(less.map(|(_, binding)| binding));
        });
        let (is_full, test) = compute("is_full", Prim::Equal, 0, names);
        let lazily = Term::call(original, atoms(&lambda.params), span);
        lambda.body = Term::branch(is_full.into(), lazily, lambda.body.take(), span).after(vec![test]);
        lambda.params.insert(0, room);
        self.bounded.insert(def.var, lambda.params.len());
    }

    /// Gives each call from outside a variant's group its first `room`.
    pub fn give_room(&self, program: &mut Program) {
        walk_items_mut(program, |term, _| {
            let Op::Call(call) = &term.op else { return };
            if call.callee.as_var().and_then(|var| self.bounded.get(&var)) == Some(&(call.args.len() + 1)) {
                prepend_argument(&mut term.op, Atom::int(ROOM));
            }
        });
    }
}

fn prepend_argument(op: &mut Op, argument: Atom) {
    if let Op::Call(call) = op {
        call.args.insert(0, argument);
    }
}

/// Visits each term that ends in a call of one of `callees`, and says whether that is a tail call.
fn for_each_call(term: &mut Term, callees: &Set<Var>, is_tail: bool, visit: &mut impl FnMut(&mut Term, bool)) {
    for binding in &mut term.bindings {
        let is_tail = is_tail && matches!(binding, Binding::Join(_));
        binding.for_each_term_mut(|inner| for_each_call(inner, callees, is_tail, visit));
    }
    let branches_are_tails = is_tail && matches!(term.op, Op::Match(..));
    term.op.for_each_child_mut(|inner| for_each_call(inner, callees, branches_are_tails, visit));
    if callee_of(&term.op).is_some_and(|var| callees.contains(&var)) {
        visit(term, is_tail);
    }
}

struct Survey<'a> {
    names: &'a Names,
    strictness: &'a Strictness,
    variants: Variants,
}

impl Survey<'_> {
    fn inside(&mut self, term: &Term) {
        for binding in &term.bindings {
            binding.for_each_term(|value| self.inside(value));
            self.binding(binding);
        }
        term.op.for_each_child(|child| self.inside(child));
    }

    fn binding(&mut self, binding: &Binding) {
        while let Some((function, arity)) = binding.defs().iter().find_map(|def| self.newly_paying(def)) {
            self.variants.paying.insert(function, arity);
        }
    }

    fn newly_paying(&self, Def { var, value }: &Def) -> Option<(Var, usize)> {
        let lambda = value.as_lambda().filter(|_| !self.variants.paying.contains_key(var))?;
        let info = &self.names[*var];
        // A variant of a variant would gain only at its way out to the original, which must stay lazy.
        let may_copy = info.inlining != Inlining::Never && !info.name.contains(SUFFIX) && lambda.labels.is_none();
        let has_place_for_room = lambda.params.len() < MAX_PARAMS;
        (may_copy && has_place_for_room && value.size_within(LARGEST).is_some() && self.gains(&lambda.body))
            .then_some((*var, lambda.params.len()))
    }

    /// Whether the term makes fewer thunks when it is needed whole than when its root is.
    fn gains(&self, term: &Term) -> bool {
        let in_binding = |binding: &Binding| match binding {
            Binding::Let(def) => {
                let need = self.strictness.need(def.var);
                let loses_thunk = self.names.is_lazy(def.var) && need.root.is_none() && need.whole.is_some();
                loses_thunk || (need.whole == Some(Depth::Whole) && need.root != need.whole && self.gains(&def.value))
            }
            Binding::Join(join) => self.gains(&join.body),
            Binding::Rec(_) => false,
        };
        term.bindings.iter().any(in_binding)
            || match &term.op {
                Op::Match(_, arms) => arms.iter().any(|arm| self.gains(&arm.body)),
                Op::Call(call) => call.callee.as_var().is_some_and(|var| self.variants.pays(var, call.args.len())),
                _ => false,
            }
    }
}
