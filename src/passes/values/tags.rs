//! Replaces a few small functions that travel together by tags, and each call of them by a match.
//!
//! ```text
//!     let pick k = if k > 0 then fun x -> x + k else fun x -> -x   …   f y
//!  ⇒  let pick k = if k > 0 then `Pick_1 k else `Pick_2            …   match f with `Pick_1 k -> y + k | `Pick_2 -> -y
//! ```
//!
//! It pays when the bodies are small enough to stand in the arms, and a tag holds at most one value,
//! so that it is smaller than the closure. Polymorphic variants need no declaration.

use super::DISPATCH_ON_TAG;
use super::findings::Findings;
use super::placement::{Positions, fits, is_outside_functors};
use super::webs::{Partition, Web};
use crate::analysis::types;
use crate::collections::{Map, OrderedMap, Set};
use crate::ir::{
    Arm, Binding, Call, Const, Ctor, DataId, DataInfo, DataKind, Def, FieldInfo, Inlining, Mode, ModuleId, Names, Op,
    Pattern, Program, Reach, Renaming, Semantics, Term, Type, Var,
};
use crate::passes::walk::{callee_of, for_each_value_mut};
use crate::record::Recorder;
use crate::source::Span;

const MOST_TAGS: usize = 4;
const LARGEST_BODY: usize = 12;
/// The most operations that the copies of one web's bodies may add up to.
const MOST_COPIED: usize = 100;

pub fn dispatch_on_tags(program: &mut Program, findings: &Findings, recorder: &mut Recorder) {
    let is_promising =
        |(var, functions): &(&Var, &Vec<Var>)| functions.len() <= MOST_TAGS && program.names[**var].ty.is_ground();
    let (callees, functions): (Vec<Var>, Vec<&Vec<Var>>) = findings.callees.iter().filter(is_promising).unzip();
    // Constructor fields of a lazy program are not known to be evaluated, as a captured variable may be.
    if callees.is_empty() || program.names.semantics == Semantics::Lazy {
        return;
    }
    name_functions(program, &functions.into_iter().flatten().copied().collect());
    let partition = Partition::of(program);
    let webs = callees.iter().map(|&var| partition.web_of(var)).filter(|&web| partition.can_change(web));
    let mut members: OrderedMap<Web, Members> = webs.map(|web| (web, Members::default())).collect();
    gather(program, &partition, &mut members);
    let positions = Positions::of(program);
    let mut rewriter = Rewriter { partition: &partition, recorder, cases: OrderedMap::default(), tags: Map::default() };
    for (web, members) in &members {
        if let Some(captured) =
            members.captured(program, &positions).filter(|_| members.is_apart(&partition, &program.names))
        {
            rewriter.add(*web, members, captured, &mut program.names);
        }
    }
    if rewriter.cases.is_empty() {
        return;
    }
    for item in &mut program.items {
        item.for_each_term_mut(|term| rewriter.term(term, &mut program.names));
    }
    for var in partition.mentioning(rewriter.cases.keys().copied().collect(), &program.names) {
        program.names[var].ty = Type::Unknown;
    }
    types::refine(program);
}

/// Binds each of these functions to a variable, if it is the result of a term.
fn name_functions(program: &mut Program, functions: &Set<Var>) {
    fn name_result(term: &mut Term, is_named: bool, functions: &Set<Var>, names: &mut Names) {
        for binding in &mut term.bindings {
            let is_definition = !matches!(binding, Binding::Join(_));
            binding.for_each_term_mut(|value| name_result(value, is_definition, functions, names));
        }
        term.op.for_each_child_mut(|child| name_result(child, false, functions, names));
        if matches!(&term.op, Op::Lambda(lambda) if functions.contains(&lambda.params[0]))
            && !(is_named && term.bindings.is_empty())
        {
            let var = names.temporary("f", Mode::Strict, term.span);
            let function = std::mem::replace(&mut term.op, Op::Atom(var.into()));
            term.bindings.push(Binding::new(var, Term::new(function, term.span)));
        }
    }
    for item in &mut program.items {
        item.for_each_term_mut(|term| name_result(term, true, functions, &mut program.names));
    }
}

/// The functions and the calls of one web, each with the position of its item.
#[derive(Default)]
struct Members {
    functions: Vec<(Def, usize)>,
    calls: Vec<(Call, usize)>,
    is_too_large: bool,
}

fn gather(program: &Program, partition: &Partition, members: &mut OrderedMap<Web, Members>) {
    for (index, item) in program.items.iter().enumerate() {
        let mut terms = Vec::new();
        item.for_each_term(|term| term.walk(&mut |inner| terms.push(inner)));
        let bindings = item.binding().into_iter().chain(terms.iter().flat_map(|term| &term.bindings));
        for def in bindings.flat_map(Binding::defs).filter(|def| partition.is_function(def.var)) {
            match members.get_mut(&partition.web_of(def.var)) {
                Some(web) if def.value.size_within(LARGEST_BODY).is_some() => web.functions.push((def.clone(), index)),
                Some(web) => web.is_too_large = true,
                None => {}
            }
        }
        for term in terms {
            if let Op::Call(call) = &term.op
                && let Some(web) = called_web(&term.op, partition).and_then(|web| members.get_mut(&web))
            {
                web.calls.push((call.clone(), index));
            }
        }
    }
}

/// The web of the functions that an indirect call may reach.
fn called_web(op: &Op, partition: &Partition) -> Option<Web> {
    callee_of(op).filter(|&callee| !partition.is_function(callee)).map(|callee| partition.web_of(callee))
}

impl Members {
    /// What each function captures, if all of them can be copied to all the calls, and that pays.
    fn captured(&self, program: &Program, positions: &Positions) -> Option<Vec<Option<Var>>> {
        let names = &program.names;
        let &(Call { callee: ref first, ref args, .. }, first_caller) = self.calls.first()?;
        let ty = names.type_of(first);
        let is_alike = |(call, _): &(Call, usize)| call.args.len() == args.len() && names.type_of(&call.callee) == ty;
        let copied = self.calls.len() * self.functions.iter().map(|(def, _)| def.value.size()).sum::<usize>();
        let is_small = !self.is_too_large && (1..=MOST_TAGS).contains(&self.functions.len()) && copied <= MOST_COPIED;
        if !is_small || !ty.is_ground() || !self.calls.iter().all(is_alike) {
            return None;
        }
        let captured = |(def, home): &(Def, usize)| {
            let lambda =
                def.value.as_lambda().filter(|lambda| lambda.params.len() == args.len() && lambda.labels.is_none())?;
            let (earliest, locals) = positions.earliest(&def.value, *home, names);
            let reach = Reach::of(&def.value, names);
            let can_copy = earliest <= first_caller
                && is_outside_functors(program.items[*home].module, names)
                && self.calls.iter().all(|(_, index)| reach.includes(program.items[*index].module, names))
                && names[def.var].inlining != Inlining::Never;
            let is_data = |var: &Var| names[*var].ty.is_ground() && !matches!(names[*var].ty, Type::Arrow(_));
            let is_exception = |var: &Var| names[*var].name.starts_with(char::is_uppercase);
            let can_hold = locals.len() <= 1 && locals.iter().all(|var| is_data(var) && !is_exception(var));
            (can_copy && can_hold && fits(lambda, &ty, names)).then(|| locals.first().copied())
        };
        self.functions.iter().map(captured).collect()
    }

    /// Copies are not rewritten, so the bodies may have nothing to do with any function that is passed around.
    fn is_apart(&self, partition: &Partition, names: &Names) -> bool {
        let mut is_apart = true;
        for (def, _) in &self.functions {
            def.value.op.for_each_child(|body| {
                body.walk(&mut |term| {
                    let callee = callee_of(&term.op);
                    is_apart &= !matches!(term.op, Op::Lambda(_));
                    is_apart &= callee.is_none_or(|var| partition.is_function(var) || names[var].library);
                    let mut named = 0;
                    term.op.for_each_use(|var| named += usize::from(partition.is_function(var)));
                    is_apart &= named == usize::from(callee.is_some_and(|var| partition.is_function(var)));
                });
            });
        }
        is_apart
    }
}

struct Case {
    tag: DataId,
    captured: Option<Var>,
    function: Term,
}

struct Rewriter<'a> {
    partition: &'a Partition,
    recorder: &'a mut Recorder,
    cases: OrderedMap<Web, Vec<Case>>,
    /// What stands for each function where it is used as a value.
    tags: Map<Var, (DataId, Option<Var>)>,
}

impl Rewriter<'_> {
    fn add(&mut self, web: Web, members: &Members, captured: Vec<Option<Var>>, names: &mut Names) {
        let mut cases: Vec<Case> = Vec::new();
        for ((def, _), captured) in members.functions.iter().zip(captured) {
            let word = Some(names.identifier(def.var))
                .filter(|word| !names[def.var].temporary && word.starts_with(char::is_lowercase));
            let name = word.map(|word| word[..1].to_uppercase() + &word[1..]);
            let name = name.filter(|name| cases.iter().all(|case| *names[case.tag].name != **name));
            let name = name.unwrap_or_else(|| format!("Fun_{}", cases.len() + 1));
            let fields =
                captured.iter().map(|_| FieldInfo { name: "".into(), mutable: false, ty: Type::Unknown }).collect();
            let rank = cases.len() as i64;
            let tag = names.add_data(DataInfo {
                name: name.into(),
                kind: DataKind::Tag,
                owner: None,
                rank,
                fields,
                reach: ModuleId::FILE,
            });
            self.tags.insert(def.var, (tag, captured));
            cases.push(Case { tag, captured, function: def.value.clone() });
        }
        self.cases.insert(web, cases);
    }

    fn term(&mut self, term: &mut Term, names: &mut Names) {
        term.for_each_child_mut(|child| self.term(child, names));
        let cases = called_web(&term.op, self.partition).and_then(|web| self.cases.get(&web));
        for_each_value_mut(&mut term.op, |atom| match atom.as_var().and_then(|var| self.tags.get(&var)) {
            Some(&(tag, None)) => *atom = Const::Ctor(tag).into(),
            Some(&(tag, Some(captured))) => {
                let var = names.temporary("tag", Mode::Strict, term.span);
                let tagged = Op::Construct(Ctor::Data(tag), vec![captured.into()]);
                term.bindings.push(Binding::new(var, Term::new(tagged, term.span)));
                *atom = var.into();
            }
            None => {}
        });
        if let (Some(cases), Op::Call(call)) = (cases, &term.op) {
            let message =
                || format!("{} small functions can get to this call, so it matches on a tag instead", cases.len());
            self.recorder.made(DISPATCH_ON_TAG, term.span, message);
            term.op =
                Op::Match(call.callee.clone(), cases.iter().map(|case| case.arm(call, term.span, names)).collect());
        }
    }
}

impl Case {
    fn arm(&self, call: &Call, span: Span, names: &mut Names) -> Arm {
        let mut renaming = Renaming::at(span);
        let pattern = match self.captured {
            None => Pattern::constant(Const::Ctor(self.tag)),
            Some(captured) => {
                let field = names.fresh(names[captured].name.clone(), span);
                names[field].ty = names[captured].ty.clone();
                renaming.replace(captured, field);
                Pattern::Ctor(Ctor::Data(self.tag), vec![field])
            }
        };
        let function = names.temporary("f", Mode::Strict, span);
        let binding = Binding::new(function, renaming.copy(&self.function, names));
        Arm { pattern, body: Term::call(function, call.args.clone(), span).after(vec![binding]) }
    }
}
