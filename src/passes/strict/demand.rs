//! Carries down how much of each term is needed, and puts `let#` where that needs a variable.
//!
//! A function's body is needed to its root, the program's result is needed whole, and the value of
//! a `let` as far as its variable is. Bindings are visited last to first, so that by the time a
//! function is reached, it is known whether any call wants its variant.

use super::variants::Variants;
use super::{BY_VALUE_VARIANT, STRICT_ARGUMENT, STRICT_BINDING, subject};
use crate::analysis::strictness::{Depth, Strictness};
use crate::collections::{Map, Set};
use crate::ir::{Atom, Binding, Def, Item, ItemKind, Mode, Names, Op, Program, Renaming, Term, Var};
use crate::passes::PassContext;
use crate::record::Recorder;
use crate::source::Span;

/// Each variant copies the functions inside it, so those nested deeper than this get none.
const DEEPEST_VARIANT: u32 = 2;

/// Returns the variables of the `let# y = x` that it added.
pub fn run(program: &mut Program, with_variants: bool, context: &mut PassContext) -> Set<Var> {
    let (strictness, recorder) = (Strictness::with_values(program, context.sensitivity), &mut context.recorder);
    let variants = if with_variants { Variants::worth_making(program, &strictness) } else { Variants::default() };
    let (names, originals, aliases) = (&mut program.names, Map::default(), Set::default());
    let mut pass = Demand { names, strictness, variants, originals, aliases, nesting: 0, recorder };
    let mut items = Vec::with_capacity(program.items.len());
    for mut item in std::mem::take(&mut program.items).into_iter().rev() {
        match &mut item.kind {
            ItemKind::Result(term) => pass.term(term, Depth::Whole),
            ItemKind::Code(binding) => {
                let added = pass.binding(binding, Depth::Whole);
                items.extend(added.map(|variants| Item::helper(variants, item.module, pass.names)));
            }
            _ => {}
        }
        items.push(item);
    }
    items.reverse();
    program.items = items;
    let Demand { variants, aliases, .. } = pass;
    variants.give_room(program);
    aliases
}

struct Demand<'a> {
    names: &'a mut Names,
    strictness: Strictness,
    variants: Variants,
    /// For a variable in a variant, the one that was analysed.
    originals: Map<Var, Var>,
    aliases: Set<Var>,
    nesting: u32,
    recorder: &'a mut Recorder,
}

impl Demand<'_> {
    fn original(&self, var: Var) -> Var {
        self.originals.get(&var).copied().unwrap_or(var)
    }

    fn term(&mut self, term: &mut Term, depth: Depth) {
        let arguments = self.op(&mut term.op, depth, term.span);
        let mut bindings = Vec::with_capacity(term.bindings.len());
        for mut binding in std::mem::take(&mut term.bindings).into_iter().rev() {
            bindings.extend(self.binding(&mut binding, depth));
            bindings.push(binding);
        }
        bindings.reverse();
        bindings.extend(arguments);
        term.bindings = bindings;
    }

    /// Returns the variants to define after it.
    fn binding(&mut self, binding: &mut Binding, depth: Depth) -> Option<Binding> {
        let variants = self.variants_of(binding);
        match binding {
            Binding::Let(def) => self.definition(def, depth),
            // A cyclic value may need a part of itself, so it is never asked for more than its root.
            Binding::Rec(defs) => defs.iter_mut().for_each(|def| self.term(&mut def.value, Depth::Root)),
            Binding::Join(join) => self.term(&mut join.body, depth),
        }
        variants
    }

    fn definition(&mut self, Def { var, value }: &mut Def, depth: Depth) {
        let need = self.strictness.need(self.original(*var))[depth];
        if need.is_some() && self.names.is_lazy(*var) {
            self.names[*var].mode = Mode::Strict;
            let message = || format!("{} is surely needed, so it is evaluated at once", subject(*var, self.names));
            self.recorder.made(STRICT_BINDING, self.names[*var].span.or(value.span), message);
        }
        self.term(value, need.unwrap_or(Depth::Root));
    }

    /// Returns the bindings that evaluate its arguments.
    fn op(&mut self, op: &mut Op, depth: Depth, span: Span) -> Vec<Binding> {
        match op {
            Op::Match(_, arms) => arms.iter_mut().for_each(|arm| self.term(&mut arm.body, depth)),
            Op::Jump(join, args) => return self.arguments(*join, args, depth, span),
            Op::Call(call) => {
                let Some(callee) = call.callee.as_var() else { return Vec::new() };
                let may_vary = depth == Depth::Whole && self.nesting <= DEEPEST_VARIANT;
                if may_vary
                    && self.variants.pays(self.original(callee), call.args.len())
                    && let Some(variant) = self.variants.request(callee, self.names)
                {
                    call.callee = variant.into();
                    return self.arguments(callee, &mut call.args, Depth::Whole, span);
                }
                return self.arguments(callee, &mut call.args, Depth::Root, span);
            }
            _ => op.for_each_child_mut(|child| self.term(child, Depth::Root)),
        }
        Vec::new()
    }

    fn arguments(&mut self, callee: Var, args: &mut [Atom], depth: Depth, span: Span) -> Vec<Binding> {
        let params = self.strictness.params(self.original(callee)).filter(|params| params.len() <= args.len());
        let mut bindings = Vec::new();
        for (&param, arg) in params.into_iter().flatten().zip(args) {
            let Some(var) = arg.as_var().filter(|&var| self.names.is_lazy(var)) else { continue };
            if self.strictness.need(param)[depth].is_some() {
                let alias = self.names.fresh_like(var);
                self.names[alias].mode = Mode::Strict;
                self.aliases.insert(alias);
                bindings.push(Binding::new(alias, Term::atom(std::mem::replace(arg, alias.into()), span)));
                let (function, param) = (&self.names[callee].name, &self.names[param].name);
                let message = || format!("`{function}` is strict in `{param}`, so the argument is passed evaluated");
                self.recorder.made(STRICT_ARGUMENT, span, message);
            }
        }
        bindings
    }

    /// Builds the variants that were asked of this binding, and those that they ask for in turn.
    fn variants_of(&mut self, binding: &Binding) -> Option<Binding> {
        let mut made: Vec<(Var, Def)> = Vec::new();
        while let Some((def, variant)) =
            binding.defs().iter().find_map(|def| Some((def, self.variants.start(def.var)?)))
        {
            let mut value = self.copy(&def.value);
            self.nesting += 1;
            value.op.for_each_child_mut(|body| self.term(body, Depth::Whole));
            self.nesting -= 1;
            made.push((def.var, Def { var: variant, value }));
            let (function, name) = (&self.names[def.var].name, &self.names[variant].name);
            let message = || format!("where all of its result is needed, `{function}` runs call-by-value, as `{name}`");
            self.recorder.made(BY_VALUE_VARIANT, self.names[def.var].span, message);
        }
        binding.defs().iter().for_each(|def| self.variants.close(def.var));
        (!made.is_empty()).then(|| self.variants.group(made, self.names))
    }

    fn copy(&mut self, term: &Term) -> Term {
        let copy = Renaming::at(Span::NONE).copy(term, self.names);
        for (new, old) in binders(&copy).into_iter().zip(binders(term)) {
            self.originals.insert(new, self.original(old));
        }
        copy
    }
}

fn binders(term: &Term) -> Vec<Var> {
    let mut binders = Vec::new();
    term.walk(&mut |inner| inner.for_each_own_binder(|var| binders.push(var)));
    binders
}
