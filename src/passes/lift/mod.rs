//! Moves local functions to the top level, and passes them what they used to capture.
//!
//! ```text
//!     let count n k = let rec go i c = if i > n then c else go (i + k) (c + 1) in go 0 0
//!  ⇒  let rec count_go n k i c = if i > n then c else count_go n k (i + k) (c + 1)
//!     let count n k = count_go n k 0 0
//! ```
//!
//! No closure is built any more, and `ocamlopt` can inline the function that held the local one.
//! Sound because variables never change, so passing one is as good as capturing it. A function that
//! captures something moves only if that costs less than its closure did.

mod captures;

use super::PassContext;
use super::simplify::{MAX_PARAMS, privatize};

use crate::analysis::occurrences::Occurrences;
use crate::analysis::recursion::components;
use crate::collections::{Map, OrderedSet, Set};
use crate::ir::{
    Atom, Binding, Def, Item, ItemKind, Label, Labels, ModuleId, Names, Op, Program, Reach, Term, Type, TypeId, Var,
};
use crate::record::Recorder;
use captures::{Captures, saved_across_calls};

crate::record::rules! {
    LIFT = "lift",
}

/// The most captured variables that a function may have to save around a call, where it saved one closure.
const MOST_SAVED: usize = 3;
/// `ocamlopt` inlines functions of about this many operations, unless they hold a `fun`.
const INLINABLE_SIZE: usize = 5;
/// A larger function is not worth inlining for the sake of the few operations around its `fun`.
const LARGEST_WRAPPER: usize = 40;

pub fn run(program: &mut Program, context: &mut PassContext) {
    let mut lifter = Lifter {
        occurrences: Occurrences::of_program(program),
        captures: Captures::of_program(program),
        names: &mut program.names,
        recorder: &mut context.recorder,
        host: Host::default(),
        extra: Map::default(),
        tied: Set::default(),
        lifted: Vec::new(),
    };
    program.items = std::mem::take(&mut program.items).into_iter().flat_map(|item| lifter.item(item)).collect();
}

struct Lifter<'a> {
    names: &'a mut Names,
    recorder: &'a mut Recorder,
    occurrences: Occurrences,
    captures: Captures,
    host: Host,
    /// What each lifted function now takes before its own parameters.
    extra: Map<Var, Vec<Var>>,
    /// The recursive functions around this point, and the lifted ones that lead back to them.
    tied: Set<Var>,
    /// Each after those that it uses, unless it is tied.
    lifted: Vec<Binding>,
}

/// The top-level item that functions are lifted out of.
#[derive(Default)]
struct Host {
    name: Option<Var>,
    module: Option<ModuleId>,
    /// None if it is far too large to inline.
    size: Option<usize>,
    /// Its `let rec` also defines data, so no function may join it.
    is_cyclic: bool,
    /// A lifted function uses its `let rec`, and so has to join it.
    is_joined: bool,
    /// A lifted function uses one that was around it.
    has_ties: bool,
}

impl Lifter<'_> {
    fn item(&mut self, mut item: Item) -> Vec<Item> {
        let defs = item.binding().map_or(&[][..], Binding::defs);
        let is_recursive = matches!(item.binding(), Some(Binding::Rec(_)));
        self.tied = defs.iter().map(|def| def.var).filter(|_| is_recursive).collect();
        self.host = Host {
            name: defs.first().map(|def| def.var).filter(|&var| !self.names[var].temporary),
            module: Some(item.module),
            size: defs.first().and_then(|def| def.value.size_within(LARGEST_WRAPPER)),
            is_cyclic: is_recursive && !are_functions(defs),
            is_joined: false,
            has_ties: false,
        };
        item.for_each_term_mut(|term| self.term(term));
        let lifted = std::mem::take(&mut self.lifted);
        let module = item.module;
        match &mut item.kind {
            _ if lifted.is_empty() => vec![item],
            ItemKind::Code(Binding::Rec(defs)) if self.host.is_joined => {
                defs.extend(definitions(lifted));
                let exports = privatize(defs, self.names);
                let mut items = self.helpers(components(std::mem::take(defs)), module);
                items[0].comment = item.comment;
                items.extend(exports.into_iter().map(|it| Item { module, comment: None, kind: ItemKind::Code(it) }));
                items
            }
            _ => {
                let ordered = if self.host.has_ties { components(definitions(lifted)) } else { lifted };
                self.helpers(ordered, module).into_iter().chain([item]).collect()
            }
        }
    }

    fn helpers(&mut self, bindings: Vec<Binding>, module: ModuleId) -> Vec<Item> {
        bindings.into_iter().map(|binding| Item::helper(binding, module, self.names)).collect()
    }

    fn term(&mut self, term: &mut Term) {
        term.bindings.retain_mut(|binding| !self.lifts(binding));
        match &mut term.op {
            Op::Call(call) => {
                if let Some(extra) = call.callee.as_var().and_then(|callee| self.extra.get(&callee)) {
                    call.args.splice(..0, extra.iter().copied().map(Atom::Var));
                    call.labels = Labels::NONE.followed_by(extra.len(), &call.labels);
                }
            }
            op => op.for_each_child_mut(|child| self.term(child)),
        }
    }

    /// Lifts what it can out of the binding, and says whether the binding itself has gone.
    fn lifts(&mut self, binding: &mut Binding) -> bool {
        let Some(extra) = self.decide(binding) else {
            binding.for_each_term_mut(|value| self.term(value));
            return false;
        };
        let vars: Vec<Var> = binding.defs().iter().map(|def| def.var).collect();
        self.extra.extend(vars.iter().map(|&var| (var, extra.clone())));
        let opened: Vec<Var> = vars.into_iter().filter(|&var| self.tied.insert(var)).collect();
        for def in binding.defs_mut() {
            self.term(&mut def.value);
            self.close(def, &extra);
        }
        self.lifted.push(std::mem::replace(binding, Binding::Rec(Vec::new())));
        opened.iter().for_each(|var| _ = self.tied.remove(var));
        true
    }

    /// The variables to pass to the functions of this binding, if they are to move.
    fn decide(&mut self, binding: &Binding) -> Option<Vec<Var>> {
        let defs = binding.defs();
        let first = defs.first().filter(|_| are_functions(defs))?;
        let is_anonymous = self.names[first.var].temporary && self.occurrences.of(first.var).calls == 0;
        let frees_host =
            || self.host.name.and(self.host.size).is_some_and(|size| first.value.size() + INLINABLE_SIZE >= size);
        if self.captures.of(first.var).is_in_carried || (is_anonymous && !frees_host()) {
            return None;
        }
        let mut free: OrderedSet<Var> = defs.iter().flat_map(|def| def.value.free_vars()).collect();
        free.retain(|var| defs.iter().all(|def| def.var != *var));
        let is_tied = free.iter().any(|var| self.tied.contains(var));
        let mut extra: OrderedSet<Var> = free.iter().flat_map(|var| self.needs(var)).copied().collect();
        extra.sort();
        let extra: Vec<Var> = extra.into_iter().collect();
        let shares = |def: &Def| self.captures.of(def.var).is_captured;
        if !extra.is_empty() && !self.captures.of(first.var).is_made_often && !defs.iter().any(shares) {
            return None;
        }
        let (name, span) = (self.names[first.var].name.clone(), self.names[first.var].span);
        if let Some(reason) = self.obstacle(defs, &extra, is_tied).or_else(|| self.cost(defs, &extra)) {
            self.recorder.refused(LIFT, span, || format!("`{name}` stays local: {reason}"));
            return None;
        }
        self.recorder.made(LIFT, span, || match extra.len() {
            0 => format!("`{name}` moved to the top level"),
            _ => format!("`{name}` moved to the top level, and is passed {}", listed(&extra, self.names)),
        });
        if is_tied {
            self.host.has_ties = true;
            self.tied.extend(defs.iter().map(|def| def.var));
            self.host.is_joined |= free.iter().any(|var| self.tied.contains(var) && !self.extra.contains_key(var));
        }
        Some(extra)
    }

    /// The local variables that a use of `var` needs.
    fn needs<'s>(&'s self, var: &'s Var) -> &'s [Var] {
        let info = &self.names[*var];
        match self.extra.get(var) {
            Some(extra) => extra,
            None if info.library || info.reach.is_some() => &[],
            None => std::slice::from_ref(var),
        }
    }

    /// Why the result would not be valid OCaml, or would lose a tail call.
    fn obstacle(&self, defs: &[Def], extra: &[Var], is_tied: bool) -> Option<String> {
        let names = &*self.names;
        let is_nameable =
            |def: &Def| self.host.module.is_some_and(|module| Reach::of(&def.value, names).includes(module, names));
        let has_many_types = |def: &Def| {
            names[def.var].polymorphic && !names[def.var].ty.is_ground() && self.captures.of(def.var).outside_uses > 1
        };
        let is_general = |var: &&Var| names[**var].polymorphic && !names[**var].ty.is_ground();
        if !defs.iter().all(|def| is_nameable(def) && !self.occurrences.of(def.var).in_carried) {
            Some("it holds, or is used by, code that is carried as written".to_owned())
        } else if is_tied && (self.host.is_cyclic || defs.iter().any(has_many_types)) {
            Some("it cannot join the `let rec` that it uses".to_owned())
        } else if let Some(&var) = extra.iter().find(|var| is_general(var) || self.captures.of(**var).is_exception) {
            Some(format!("`{}` cannot become a parameter", names[var].name))
        } else if !extra.is_empty() && defs.iter().any(|def| arity(def) + extra.len() > MAX_PARAMS) {
            Some(format!("with more than {MAX_PARAMS} parameters its calls would not be tail calls"))
        } else {
            None
        }
    }

    /// Why the result could be slower, or need more stack.
    fn cost(&self, defs: &[Def], extra: &[Var]) -> Option<String> {
        let names = &*self.names;
        let captures = || defs.iter().map(|def| self.captures.of(def.var));
        let is_boxed = |var: Var| {
            let boxed = [TypeId::FLOAT, TypeId::INT32, TypeId::INT64, TypeId::NATIVEINT];
            self.captures.of(var).is_computed && names[var].ty.head().is_some_and(|head| boxed.contains(&head))
        };
        let saved = || {
            let own: Map<Var, &[Var]> = defs.iter().map(|def| (def.var, extra)).collect();
            let is_needed_by =
                |var: Var, captured: Var| own.get(&var).copied().unwrap_or(self.needs(&var)).contains(&captured);
            defs.iter().map(|def| saved_across_calls(&def.value, extra, &is_needed_by)).max().unwrap_or(0)
        };

        let most_saved = if captures().any(|it| it.is_deep) { 1 } else { MOST_SAVED };
        if extra.is_empty() {
            None
        } else if !defs.iter().all(|def| self.occurrences.of(def.var).always_called_with(arity(def))) {
            Some("it is used as a value, so it needs a closure anyway".to_owned())
        } else if let Some(&var) = extra.iter().find(|&&var| self.captures.of(var).is_function) {
            Some(format!("its calls of `{}`, which stays local, would become indirect", names[var].name))
        } else if extra.len() > 1 && captures().any(|it| it.is_in_closure) {
            Some("the closure that calls it would grow".to_owned())
        } else if captures().any(|it| it.is_in_loop) && extra.iter().any(|&var| is_boxed(var)) {
            Some("a number that it captures would be boxed for every call".to_owned())
        } else if extra.len() > most_saved && saved() > most_saved {
            Some(format!("it would have to save {} on the stack around its calls", listed(extra, names)))
        } else {
            None
        }
    }

    /// Gives the function parameters of its own for `extra`, and a name that suits the top level.
    fn close(&mut self, def: &mut Def, extra: &[Var]) {
        let params: Vec<Var> = extra.iter().map(|&var| self.names.fresh_like(var)).collect();
        if !extra.is_empty() {
            def.value.substitute(|var| Some(params[extra.iter().position(|&it| it == var)?].into()));
        }
        for &param in params.iter().rev() {
            (self.names[param].temporary, self.names[param].polymorphic) = (false, false);
            let arrow = (Label::Positional, self.names[param].ty.clone(), std::mem::take(&mut self.names[def.var].ty));
            self.names[def.var].ty = Type::Arrow(arrow.into());
        }
        if let Some(lambda) = def.value.as_lambda_mut() {
            lambda.labels = Labels::NONE.followed_by(extra.len(), &lambda.labels);
            lambda.params.splice(..0, params);
        }
        let own = if self.names[def.var].temporary { "fn" } else { self.names.identifier(def.var) };
        let name = match self.host.name {
            Some(host) if own.len() <= "helper".len() => format!("{}_{own}", self.names.identifier(host)),
            _ => own.to_owned(),
        };
        let info = &mut self.names[def.var];
        (info.name, info.temporary) = (name.into(), false);
        if let Some(written) = info.written.as_mut().filter(|_| !extra.is_empty()) {
            std::rc::Rc::make_mut(written).annotation = None;
        }
    }
}

fn definitions(bindings: Vec<Binding>) -> Vec<Def> {
    let defs = |binding| match binding {
        Binding::Let(def) => vec![def],
        Binding::Rec(defs) => defs,
        Binding::Join(_) => Vec::new(),
    };
    bindings.into_iter().flat_map(defs).collect()
}

fn are_functions(defs: &[Def]) -> bool {
    defs.iter().all(|def| def.value.as_lambda().is_some())
}

fn arity(def: &Def) -> usize {
    def.value.as_lambda().map_or(0, |lambda| lambda.params.len())
}

fn listed(vars: &[Var], names: &Names) -> String {
    vars.iter().map(|&var| format!("`{}`", names[var].name)).collect::<Vec<_>>().join(", ")
}
