//! Finds the calls that deserve a copy, and puts each copy where all that it needs is in scope.

use std::borrow::Cow;
use std::rc::Rc;

use super::comparisons::compares_in_line;
use super::copies::{Request, can_redirect, instantiate};
use super::template::{Candidate, Member, Template, may_call};
use super::{SHARE_COPY, SPECIALIZE};
use crate::analysis::occurrences::{Occurrences, Uses};
use crate::collections::{Map, PersistentMap, Set};
use crate::ir::{Atom, Binding, Call, Item, ItemKind, ModuleId, Names, Op, Program, Term, Type, Var};
use crate::passes::naming::can_name;
use crate::record::Recorder;
use crate::source::Span;

/// Constants alone gain little, so they justify only a few copies of a small function.
const LARGEST_FOR_CONSTANTS: usize = 60;
const MOST_FOR_CONSTANTS: usize = 3;
/// This many operations may be copied into any item, and `GROWTH` for each that it has.
const BASE_BUDGET: usize = 1500;
const GROWTH: usize = 10;

/// A frame of `List.map` has room for about this many more values.
const MOST_SAVED_RESULTS: usize = 2;

/// The local copies in scope.
type Scope = PersistentMap<Request, Var>;

pub fn specialize(program: &mut Program, recorder: &mut Recorder) {
    let mut sites = Sites {
        names: &mut program.names,
        recorder,
        candidates: Map::default(),
        functions: Map::default(),
        wide_frames: Set::default(),
        holders: Set::default(),
        top_level: Set::default(),
        shared: Map::default(),
        constant_copies: Map::default(),
        finished: Vec::with_capacity(program.items.len()),
        module: ModuleId::FILE,
        budget: 0,
        scratch: Occurrences::default(),
        empty_scope: Scope::default(),
    };
    program.library.iter().for_each(|binding| sites.learn_top_level(binding));
    for item in std::mem::take(&mut program.items) {
        (sites.module, sites.budget) = (item.module, BASE_BUDGET + GROWTH * item.size());
        sites.item(item);
    }
    program.items = sites.finished;
}

struct Sites<'a> {
    names: &'a mut Names,
    recorder: &'a mut Recorder,
    candidates: Map<Var, Rc<Candidate>>,
    /// The known functions, with the number of arguments that each still needs.
    functions: Map<Var, usize>,
    /// Those that keep several values on the stack around their calls.
    wide_frames: Set<Var>,
    /// The immutable values that hold a known function.
    holders: Set<Var>,
    /// What the finished items and the library define.
    top_level: Set<Var>,
    /// The top-level copies.
    shared: Map<Request, Var>,
    /// How many copies of each function were made for constants alone.
    constant_copies: Map<Var, usize>,
    finished: Vec<Item>,
    module: ModuleId,
    budget: usize,
    scratch: Occurrences,
    /// Made once, as it is dear to make and cheap to clone.
    empty_scope: Scope,
}

impl Sites<'_> {
    fn item(&mut self, mut item: Item) {
        let scope = self.empty_scope.clone();
        match &mut item.kind {
            ItemKind::Code(binding) => {
                self.binding(binding, &scope);
                self.top_level.extend(binding.defs().iter().map(|def| def.var));
            }
            _ => item.for_each_term_mut(|term| self.term(term, &scope)),
        }
        self.finished.push(item);
    }

    fn learn_top_level(&mut self, binding: &Binding) {
        self.learn_values(binding);
        self.learn_candidate(binding);
        self.top_level.extend(binding.defs().iter().map(|def| def.var));
    }

    fn learn_values(&mut self, binding: &Binding) {
        for def in binding.defs() {
            let arity = |atom: &Atom| self.functions.get(&atom.as_var()?).copied();
            match def.value.as_op() {
                Some(Op::Lambda(lambda)) => {
                    self.functions.insert(def.var, lambda.params.len());
                    if calls_in_a_row(&lambda.body) > MOST_SAVED_RESULTS {
                        self.wide_frames.insert(def.var);
                    }
                }
                Some(Op::Call(call)) => {
                    let missing = arity(&call.callee).filter(|&arity| arity > call.args.len());
                    self.functions.extend(missing.map(|arity| (def.var, arity - call.args.len())));
                }
                Some(Op::Construct(ctor, fields))
                    if !self.names.is_mutable(*ctor) && fields.iter().any(|field| arity(field).is_some()) =>
                {
                    self.holders.insert(def.var);
                }
                _ => {}
            }
        }
    }

    fn learn_candidate(&mut self, binding: &Binding) {
        if let Some(candidate) = Candidate::of(binding).map(Rc::new) {
            self.candidates.extend(binding.defs().iter().map(|def| (def.var, candidate.clone())));
        }
    }

    fn binding(&mut self, binding: &mut Binding, scope: &Scope) {
        self.learn_values(binding);
        binding.for_each_term_mut(|value| self.term(value, scope));
        self.learn_candidate(binding);
    }

    fn term(&mut self, term: &mut Term, scope: &Scope) {
        let mut scope = Cow::Borrowed(scope);
        term.insert_before_each(|binding| {
            let copy = match binding {
                // Done here, so that later calls can share the copy.
                Binding::Let(def) if def.value.bindings.is_empty() && !self.names.is_lazy(def.var) => {
                    self.call(&mut def.value.op, def.value.span, &mut scope)
                }
                _ => None,
            };
            self.binding(binding, &scope);
            copy
        });
        term.bindings.extend(self.call(&mut term.op, term.span, &mut scope));
        term.op.for_each_child_mut(|child| self.term(child, &scope));
    }

    /// Redirects a call to a copy, and returns the copy if it is new and must be local.
    fn call(&mut self, op: &mut Op, span: Span, scope: &mut Cow<Scope>) -> Option<Binding> {
        let Op::Call(call) = &*op else { return None };
        let candidate = self.candidates.get(&call.callee.as_var()?)?.clone();
        let template = candidate.template(self.names, &mut self.scratch)?;
        let request = self.request(call, template)?;
        let nameable = |&&var: &&Var| can_name(&var.into(), self.module, self.names);
        if let Some(&copy) = scope.get(&request).or(self.shared.get(&request).filter(nameable)) {
            self.recorder.count(SHARE_COPY);
            *op = request.redirect(call, copy);
            return None;
        }
        self.afford(&request, template, span)?;
        let (mut binding, copy) = instantiate(template, request.clone(), span, self.names);
        *op = request.redirect(call, copy);
        let mut needs = request.fixed.iter().flatten().filter_map(Atom::as_var).chain([request.function]);
        if needs.all(|var| self.top_level.contains(&var)) {
            self.shared.insert(request, copy);
            let helper = Item::helper(binding, self.module, self.names);
            self.item(helper);
            return None;
        }
        self.binding(&mut binding, scope);
        scope.to_mut().insert(request, copy);
        Some(binding)
    }

    fn request(&self, call: &Call, template: &Template) -> Option<Request> {
        let member = template.member(call.callee.as_var()?).filter(|member| can_redirect(call, member))?;
        let fixed = |(index, uses): (usize, &Option<Uses>)| {
            call.args
                .get(index)
                .filter(|arg| uses.is_some_and(|uses| self.is_worth_fixing(arg, &uses, member, template)))
        };
        let fixed: Vec<Option<Atom>> =
            member.static_params.iter().enumerate().map(|param| fixed(param).cloned()).collect();
        let types = self.helpful_types(call, member, template);
        let extra = member.extra_args(call);
        let gains = fixed.iter().any(Option::is_some) || !types.is_empty() || extra > 0;
        gains.then_some(Request { function: member.var, fixed, types, extra })
    }

    fn is_worth_fixing(&self, arg: &Atom, uses: &Uses, member: &Member, template: &Template) -> bool {
        match arg {
            // Inlined into `List.map`, it would make each frame larger, and save only one call of several.
            Atom::Var(var) if template.is_deep && self.names[member.var].library && self.wide_frames.contains(var) => {
                false
            }
            Atom::Var(var) => may_call(uses) && (self.functions.contains_key(var) || self.holders.contains(var)),
            Atom::Const(_) => {
                template.is_recursive
                    && template.size <= LARGEST_FOR_CONSTANTS
                    && uses.operands + uses.inspections > 0
                    && !self.names[member.var].library
            }
        }
    }

    /// The types of the arguments, if they settle one that the callee compares at.
    fn helpful_types(&self, call: &Call, member: &Member, template: &Template) -> Vec<Type> {
        if !template.compares_generically {
            return Vec::new();
        }
        let types: Vec<Type> = call.args.iter().map(|arg| self.names.type_of(arg)).collect();
        let params = member.lambda.params.iter().map(|&param| &self.names[param].ty);
        if params.zip(&types).any(|(general, actual)| settles_comparison(general, actual, self.names)) {
            types
        } else {
            Vec::new()
        }
    }

    /// Pays for a copy, and says so; or says why not.
    fn afford(&mut self, request: &Request, template: &Template, span: Span) -> Option<()> {
        let name = self.names[request.function].name.clone();
        let value = request.fixed.iter().flatten().find_map(Atom::as_var);
        if value.is_none() && request.types.is_empty() && request.extra == 0 {
            let copies = self.constant_copies.entry(request.function).or_default();
            if *copies == MOST_FOR_CONSTANTS {
                return None;
            }
            *copies += 1;
        }
        let obstacle = if !template.reach.includes(self.module, self.names) {
            Some("its body uses names that cannot be written here")
        } else {
            (self.budget < template.size).then_some("its caller has grown enough")
        };
        if let Some(obstacle) = obstacle {
            if !self.names[request.function].library {
                self.recorder.refused(SPECIALIZE, span, || format!("`{name}` is not specialized: {obstacle}"));
            }
            return None;
        }
        self.budget -= template.size;
        self.recorder.made(SPECIALIZE, span, || match value.map(|var| &self.names[var]) {
            Some(value) if value.temporary => format!("specialized `{name}` to the function given here"),
            Some(value) => format!("specialized `{name}` to `{}`", value.name),
            None if request.extra > 0 => format!("specialized `{name}` to calls that apply its result at once"),
            None if request.types.is_empty() => format!("specialized `{name}` to its constant argument"),
            None => format!("specialized `{name}` to the type that it compares here"),
        });
        Some(())
    }
}

/// Whether `actual` has a type that can be compared in line, where `general` has a variable.
fn settles_comparison(general: &Type, actual: &Type, names: &Names) -> bool {
    match general {
        Type::Var(_) => compares_in_line(actual, names),
        _ => {
            general.args().iter().zip(actual.args()).any(|(general, actual)| settles_comparison(general, actual, names))
        }
    }
}

/// The most calls whose results are named on one way through `term`.
fn calls_in_a_row(term: &Term) -> usize {
    let calls = term.bindings.iter().flat_map(Binding::defs).filter(|def| matches!(def.value.op, Op::Call(_))).count();
    let mut later = 0;
    term.op.for_each_branch(|branch| later = later.max(calls_in_a_row(branch)));
    calls + later
}
