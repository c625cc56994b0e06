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
mod choose;
mod duplicates;

use super::PassContext;
use super::naming::{atoms, privatize, retype_function};
use crate::analysis::occurrences::Occurrences;
use crate::analysis::recursion::components;
use crate::collections::{Map, Set};
use crate::ir::{Binding, Def, Item, ItemKind, Label, Labels, ModuleId, Names, Op, Program, Term, Type, Var};
use crate::record::Recorder;
use captures::Captures;
use duplicates::without_duplicates;

crate::record::rules! {
    LIFT = "lift",
    SHARE_LIFTED = "share-lifted-function",
}

/// A larger function is not worth inlining for the sake of the few operations around its `fun`.
const LARGEST_WRAPPER: usize = 40;
/// A name as short as `go` or `helper` says too little at the top level, so it gets its host's in front.
const LONGEST_VAGUE_NAME: usize = 6;

pub fn run(program: &mut Program, context: &mut PassContext) {
    let mut lifter = Lifter {
        occurrences: Occurrences::default(),
        captures: Captures::new(&program.names),
        names: &mut program.names,
        recorder: &mut context.recorder,
        host: Host::default(),
        extra: Map::default(),
        tied: Set::default(),
        lifted: Vec::new(),
    };
    let mut items = Vec::with_capacity(program.items.len());
    for item in program.items.drain(..) {
        if holds_function(&item) { items.extend(lifter.item(item)) } else { items.push(item) }
    }
    program.items = items;
}

struct Lifter<'a> {
    names: &'a mut Names,
    recorder: &'a mut Recorder,
    /// The uses within the item, which are all that a local variable has.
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
        self.captures.add_item(&item, self.names);
        self.occurrences.clear();
        item.for_each_term(|term| self.occurrences.add_term(term));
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
                let distinct = without_duplicates(ordered, &mut item, &self.occurrences, self.names, self.recorder);
                self.helpers(distinct, module).into_iter().chain([item]).collect()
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
                    call.args.splice(..0, atoms(extra));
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

    /// Gives the function parameters of its own for `extra`, and a name that suits the top level.
    fn close(&mut self, def: &mut Def, extra: &[Var]) {
        let params: Vec<Var> = extra.iter().map(|&var| self.names.fresh_like(var)).collect();
        if !extra.is_empty() {
            def.value.substitute(|var| Some(params[extra.iter().position(|&it| it == var)?].into()));
        }
        for &param in params.iter().rev() {
            (self.names[param].temporary, self.names[param].polymorphic) = (false, false);
            let arrow = (Label::Positional, self.names[param].ty.clone(), self.names[def.var].ty.clone());
            retype_function(def.var, Type::Arrow(arrow.into()), self.names);
        }
        if let Some(lambda) = def.value.as_lambda_mut() {
            lambda.labels = Labels::NONE.followed_by(extra.len(), &lambda.labels);
            lambda.params.splice(..0, params);
        }
        let own = if self.names[def.var].temporary { "fn" } else { self.names.identifier(def.var) };
        let name = match self.host.name {
            Some(host) if own.len() <= LONGEST_VAGUE_NAME => format!("{}_{own}", self.names.identifier(host)),
            _ => own.to_owned(),
        };
        let info = &mut self.names[def.var];
        (info.name, info.temporary) = (name.into(), false);
    }
}

/// Whether the item has a local function.
fn holds_function(item: &Item) -> bool {
    let mut found = false;
    item.for_each_term(|outer| {
        outer.walk(&mut |term| {
            found |= term.bindings.iter().flat_map(Binding::defs).any(|def| def.value.as_lambda().is_some())
        });
    });
    found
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
