//! Plans a match as a tree of one-level tests.
//!
//! The tree tests each part of the value at most once, in the order that reading the cases from
//! the top and the left asks for, which is the order that a lazy program needs. Such a tree can
//! be exponentially large. Past a budget, the plan backtracks instead, and is linear in size.

use std::collections::VecDeque;
use std::mem::Discriminant;

use crate::collections::{OrderedMap, OrderedSet, Set};
use crate::ir::{Const, Ctor, DataId, Names, TypeId, Var};
use crate::lower::typed::{Pattern, Shape};
use crate::lower::types::{Store, Ty};

/// The matched value or a part of it, by number.
pub type Subject = usize;

pub enum Decision {
    /// Goes to the second half of the nearest `Catch`, or else fails the match.
    Fail,
    /// Runs a case, or `otherwise` if its guard refuses.
    Select {
        case: usize,
        binds: Vec<(Var, Origin)>,
        otherwise: Option<Box<Decision>>,
    },
    Switch(Subject, Vec<(Test, Decision)>),
    /// Reads the first subject out of the second.
    Load(Subject, Step, Subject, Box<Decision>),
    Catch(Box<[Decision; 2]>),
    /// The first half matches an or-pattern and arrives at the second, with these subjects.
    Meet(Vec<Subject>, Box<[Decision; 2]>),
    Arrive(Vec<Origin>),
}

pub enum Test {
    Ctor(Ctor, Vec<Subject>),
    OneOf(Vec<Const>),
    Any,
}

#[derive(Clone, Copy)]
pub enum Step {
    Field(DataId, usize),
    Length,
    Element(usize),
    Force,
}

/// Where a pattern's variable gets its value.
#[derive(Clone)]
pub enum Origin {
    Subject(Subject),
    Constant(Const),
    Built(Ctor, Vec<Subject>),
}

/// What is left to check for one case, or for one alternative of it.
#[derive(Clone)]
struct Row<'p> {
    checks: VecDeque<Check<'p>>,
    binds: Vec<(Var, Origin)>,
    goal: Goal,
}

#[derive(Clone, Copy)]
struct Check<'p> {
    subject: Subject,
    pattern: &'p Pattern,
    /// An alias that needs a value of its own.
    rebuilds: Option<Var>,
}

/// A row's check on the subject being tested, if it has one, and the rest of the row.
type Taken<'p> = (Option<Check<'p>>, Row<'p>);

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Case { index: usize, is_guarded: bool },
    Meeting,
}

/// What a switch tells apart.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Key {
    Constant(Const),
    Ctor(Ctor),
    Length(usize),
}

/// Patterns of one family look at values of one representation.
#[derive(PartialEq)]
enum Family {
    /// The type, and whether the pattern reads fields by name.
    Data(Option<TypeId>, bool),
    Literal(Discriminant<Const>),
    Tuple(u32),
    Other(Discriminant<Shape>),
}

/// A pattern, the number of its case, and whether the case has a guard.
pub type Clause<'p> = (&'p Pattern, usize, bool);

pub struct Planner<'p> {
    names: &'p Names,
    types: &'p Store,
    rebuilt: &'p Set<Var>,
    /// The type of each subject.
    pub subjects: Vec<Ty>,
    /// The tags that the patterns name, each with its type.
    tags: OrderedSet<(Ty, DataId)>,
    /// None once the planner backtracks.
    budget: Option<usize>,
    /// How many `Decision::Fail`s have been planned.
    failures: usize,
}

impl<'p> Planner<'p> {
    pub fn new(names: &'p Names, types: &'p Store, rebuilt: &'p Set<Var>) -> Planner<'p> {
        Planner { names, types, rebuilt, subjects: Vec::new(), tags: OrderedSet::default(), budget: None, failures: 0 }
    }

    pub fn subject(&mut self, ty: Ty) -> Subject {
        self.subjects.push(ty);
        self.subjects.len() - 1
    }

    /// With several `roots`, the value is their tuple, which is built only if a pattern names it.
    pub fn plan(&mut self, roots: &[Subject], clauses: &[Clause<'p>]) -> Decision {
        let (mut rows, mut size) = (Vec::new(), 0);
        for &(pattern, index, is_guarded) in clauses {
            pattern.walk(&mut |part| {
                size += 1;
                if let Shape::Constant(Const::Ctor(id)) | Shape::Construct(Ctor::Data(id), _) = part.shape
                    && self.names[id].owner.is_none()
                {
                    self.tags.insert((self.types.find(part.ty), id));
                }
            });
            let row = Row { checks: VecDeque::new(), binds: Vec::new(), goal: Goal::Case { index, is_guarded } };
            self.start(row, roots, pattern, &mut rows);
        }
        self.budget = Some(100 + 6 * size);
        self.decide(rows.clone()).unwrap_or_else(|| {
            self.budget = None;
            self.decide(rows).unwrap_or(Decision::Fail)
        })
    }

    fn start(&self, mut row: Row<'p>, roots: &[Subject], pattern: &'p Pattern, rows: &mut Vec<Row<'p>>) {
        match (roots, &pattern.shape) {
            (&[subject], _) => self.require(&mut row, Check { subject, pattern, rebuilds: None }),
            (_, Shape::Or(choices)) => {
                return choices.iter().for_each(|choice| self.start(row.clone(), roots, choice, rows));
            }
            (_, Shape::Alias(var, inner)) => {
                row.binds.push((*var, Origin::Built(Ctor::Tuple(roots.len() as u32), roots.to_vec())));
                return self.start(row, roots, inner, rows);
            }
            (_, Shape::Construct(_, parts)) => self.require_each(&mut row, roots, parts),
            _ => {}
        }
        rows.push(row);
    }

    /// Puts a check at the front of the row, without the parts that cannot fail.
    fn require(&self, row: &mut Row<'p>, check: Check<'p>) {
        match &check.pattern.shape {
            Shape::Any => {}
            Shape::Alias(var, pattern) if self.rebuilt.contains(var) && check.rebuilds.is_none() => {
                self.require(row, Check { pattern, rebuilds: Some(*var), ..check });
            }
            Shape::Alias(var, pattern) => {
                row.binds.push((*var, Origin::Subject(check.subject)));
                self.require(row, Check { pattern, ..check });
            }
            Shape::Both(parts) => parts.iter().rev().for_each(|pattern| self.require(row, Check { pattern, ..check })),
            _ => row.checks.push_front(check),
        }
    }

    fn require_each(&self, row: &mut Row<'p>, subjects: &[Subject], patterns: &'p [Pattern]) {
        for (&subject, pattern) in subjects.iter().zip(patterns).rev() {
            self.require(row, Check { subject, pattern, rebuilds: None });
        }
    }

    /// None if the budget ran out.
    fn decide(&mut self, mut rows: Vec<Row<'p>>) -> Option<Decision> {
        self.spend(1)?;
        let Some(first) = rows.first() else {
            self.failures += 1;
            return Some(Decision::Fail);
        };
        let Some(&check) = first.checks.front() else { return self.select(rows) };
        if self.budget.is_none() {
            let alike = |row: &&Row| row.checks.front().is_some_and(|c| c.subject == check.subject && !c.is_choice());
            let count = rows.iter().take_while(alike).count().max(1);
            if count < rows.len() {
                let rest = rows.split_off(count);
                return Some(Decision::Catch(Box::new([self.decide(rows)?, self.decide(rest)?])));
            }
            if check.is_choice() {
                return self.meet(rows.pop()?);
            }
        }
        let mut taken = Vec::new();
        rows.into_iter().for_each(|row| self.take_check(row, check.subject, &mut taken));
        let Some(first) = taken[0].0 else {
            return self.decide(taken.into_iter().map(|(check, row)| row.with(check)).collect());
        };
        // Under a GADT, one place may have a different type in each case. Such a check waits for its turn.
        for (check, row) in &mut taken {
            if let Some(other) = check.take_if(|other| self.family(other.pattern) != self.family(first.pattern)) {
                row.checks.push_back(other);
            }
        }
        match &first.pattern.shape {
            Shape::Record(id, _) => self.open_record(*id, first.subject, taken),
            Shape::Lazy(inner) => self.force(first.subject, inner.ty, taken),
            _ => self.switch(first.subject, first.pattern.ty, taken),
        }
    }

    fn family(&self, pattern: &Pattern) -> Family {
        match &pattern.shape {
            Shape::Or(choices) => self.family(&choices[0]),
            Shape::Constant(Const::Ctor(id)) | Shape::Construct(Ctor::Data(id), _) | Shape::Record(id, _) => {
                Family::Data(self.names[*id].owner, matches!(pattern.shape, Shape::Record(..)))
            }
            Shape::Constant(literal) => Family::Literal(std::mem::discriminant(literal)),
            Shape::Construct(Ctor::Tuple(count), _) => Family::Tuple(*count),
            shape => Family::Other(std::mem::discriminant(shape)),
        }
    }

    fn spend(&mut self, cost: usize) -> Option<()> {
        if let Some(budget) = &mut self.budget {
            *budget = budget.checked_sub(cost)?;
        }
        Some(())
    }

    fn select(&mut self, mut rows: Vec<Row<'p>>) -> Option<Decision> {
        let (mut binds, goal) = (std::mem::take(&mut rows[0].binds), rows[0].goal);
        binds.sort_by_key(|(var, _)| *var);
        let Goal::Case { index, is_guarded } = goal else {
            return Some(Decision::Arrive(binds.into_iter().map(|(_, origin)| origin).collect()));
        };
        // A guard that refuses is not tried again with another alternative of its pattern.
        rows.retain(|row| is_guarded && row.goal != goal);
        let otherwise = if is_guarded { Some(Box::new(self.decide(rows)?)) } else { None };
        Some(Decision::Select { case: index, binds, otherwise })
    }

    /// Matches the row's first check, an or-pattern, apart from the rest.
    fn meet(&mut self, mut row: Row<'p>) -> Option<Decision> {
        let check = row.checks.pop_front()?;
        let mut bound: Vec<(Var, Ty)> = check.rebuilds.map(|var| (var, Ty::ANY)).into_iter().collect();
        check.pattern.walk(&mut |part| {
            if let Shape::Alias(var, _) = part.shape {
                bound.push((var, part.ty));
            }
        });
        bound.sort();
        bound.dedup_by_key(|(var, _)| *var);
        let subjects: Vec<Subject> = bound.iter().map(|&(_, ty)| self.subject(ty)).collect();
        row.binds.extend(bound.iter().zip(&subjects).map(|(&(var, _), &subject)| (var, Origin::Subject(subject))));
        let choice = |pattern| {
            let mut row = Row { checks: VecDeque::new(), binds: Vec::new(), goal: Goal::Meeting };
            self.require(&mut row, Check { pattern, ..check });
            row
        };
        let choices = check.pattern.children().into_iter().map(choice).collect();
        Some(Decision::Meet(subjects, Box::new([self.decide(choices)?, self.decide(vec![row])?])))
    }

    /// Separates the row's first check on `subject`, with a row for each alternative of an or-pattern.
    fn take_check(&self, mut row: Row<'p>, subject: Subject, taken: &mut Vec<Taken<'p>>) {
        let position = row.checks.iter().position(|check| check.subject == subject);
        match position.and_then(|position| row.checks.remove(position)) {
            Some(check) if check.is_choice() => {
                for pattern in check.pattern.children() {
                    let mut row = row.clone();
                    self.require(&mut row, Check { pattern, ..check });
                    self.take_check(row, subject, taken);
                }
            }
            check => taken.push((check, row)),
        }
    }

    fn open_record(&mut self, id: DataId, record: Subject, taken: Vec<Taken<'p>>) -> Option<Decision> {
        let (mut loaded, mut rows) = (OrderedMap::default(), Vec::new());
        for (check, mut row) in taken {
            if let Some(Shape::Record(_, fields)) = check.map(|check| &check.pattern.shape) {
                for (index, pattern) in fields.iter().rev() {
                    let subject = *loaded.entry(*index).or_insert_with(|| self.subject(pattern.ty));
                    self.require(&mut row, Check { subject, pattern, rebuilds: None });
                }
            }
            rows.push(row);
        }
        let load = |next, (index, field)| Decision::Load(field, Step::Field(id, index), record, Box::new(next));
        Some(loaded.into_iter().fold(self.decide(rows)?, load))
    }

    fn force(&mut self, lazy: Subject, ty: Ty, taken: Vec<Taken<'p>>) -> Option<Decision> {
        let forced = self.subject(ty);
        let open = |(check, mut row): Taken<'p>| {
            if let Some(Shape::Lazy(pattern)) = check.map(|check| &check.pattern.shape) {
                self.require(&mut row, Check { subject: forced, pattern, rebuilds: None });
            }
            row
        };
        let rows = taken.into_iter().map(open).collect();
        Some(Decision::Load(forced, Step::Force, lazy, Box::new(self.decide(rows)?)))
    }

    fn switch(&mut self, subject: Subject, ty: Ty, taken: Vec<Taken<'p>>) -> Option<Decision> {
        let (mut by_key, mut indifferent) = (OrderedMap::<Key, Vec<usize>>::default(), Vec::new());
        for (number, (check, _)) in taken.iter().enumerate() {
            match check {
                Some(check) => keys(check.pattern, &mut |key| by_key.entry(key).or_default().push(number)),
                None => indifferent.push(number),
            }
        }
        let present: Set<Key> = by_key.keys().cloned().collect();
        let mut groups = OrderedMap::<Vec<usize>, Vec<Key>>::default();
        by_key.into_iter().for_each(|(key, numbers)| groups.entry(numbers).or_default().push(key));
        let mut arms = Vec::new();
        for (mut numbers, keys) in groups {
            numbers.extend(&indifferent);
            numbers.sort_unstable();
            numbers.dedup();
            self.spend(indifferent.len() / 8)?;
            arms.push(self.arm(subject, keys, numbers.iter().map(|&number| &taken[number]))?);
        }
        let others: Vec<Row> = indifferent.iter().map(|&number| taken[number].1.clone()).collect();
        self.add_default(&mut arms, &present, ty, others)?;
        if present.iter().any(|key| matches!(key, Key::Length(_))) {
            let length = self.subject(Ty::INT);
            return Some(Decision::Load(length, Step::Length, subject, Box::new(Decision::Switch(length, arms))));
        }
        Some(Decision::Switch(subject, arms))
    }

    /// The arm for `keys`: one constructor or length, or any number of constants.
    fn arm<'r>(
        &mut self,
        subject: Subject,
        keys: Vec<Key>,
        taken: impl Iterator<Item = &'r Taken<'p>>,
    ) -> Option<(Test, Decision)>
    where
        'p: 'r,
    {
        let (mut fields, mut rows) = (Vec::new(), Vec::new());
        for (check, row) in taken {
            let mut row = row.clone();
            if let Some(check) = check {
                if let Shape::Construct(_, parts) | Shape::Array(parts) = &check.pattern.shape {
                    let known = fields.len();
                    fields.extend(parts.iter().skip(known).map(|part| self.subject(part.ty)));
                    self.require_each(&mut row, &fields, parts);
                }
                row.binds.extend(check.rebuilds.map(|var| (var, keys[0].origin(subject, &fields))));
            }
            rows.push(row);
        }
        let next = self.decide(rows)?;
        Some(match keys[0] {
            Key::Ctor(ctor) => (Test::Ctor(ctor, fields), next),
            Key::Length(length) => {
                let load = |next, (index, field)| Decision::Load(field, Step::Element(index), subject, Box::new(next));
                (Test::OneOf(vec![Const::Int(length as i64)]), fields.into_iter().enumerate().rev().fold(next, load))
            }
            Key::Constant(_) => (Test::OneOf(keys.into_iter().filter_map(Key::into_constant).collect()), next),
        })
    }

    /// Adds what the arms need to be exhaustive.
    fn add_default(
        &mut self,
        arms: &mut Vec<(Test, Decision)>,
        present: &Set<Key>,
        ty: Ty,
        rows: Vec<Row<'p>>,
    ) -> Option<()> {
        let data = present.iter().find_map(Key::data);
        let owner = data.map(|id| self.names[id].owner);
        let is_complete = match (owner, present.iter().next()) {
            (Some(owner), _) => owner.is_some_and(|owner| self.names[owner].cases.len() == present.len()),
            (_, Some(Key::Constant(Const::Char(_)))) => present.len() == 256,
            (_, first) => matches!(first, Some(Key::Ctor(Ctor::Tuple(_)))),
        };
        if is_complete {
            return Some(());
        }
        let failures = self.failures;
        let default = self.decide(rows.clone())?;
        // OCaml closes a variant type if that is what makes the match exhaustive. A wildcard would open it.
        let is_closed = self.failures > failures && (rows.is_empty() || !self.types.is_any(ty));
        let is_tag = owner == Some(None);
        if !is_tag || !is_closed || self.budget.is_none() {
            arms.push((Test::Any, default));
            return Some(());
        }
        self.failures = failures;
        let named = self.tags.iter().filter(|(row, _)| *row == self.types.find(ty) && !self.types.is_any(ty));
        let possible = self.types.tags(ty).iter().filter(|tag| tag.is_present).map(|tag| tag.id);
        let mut missing: OrderedSet<DataId> = named.map(|(_, id)| *id).chain(possible).collect();
        missing.retain(|&id| present.iter().all(|key| key.data() != Some(id)));
        for id in missing {
            let test = match self.names[id].fields.len() {
                0 => Test::OneOf(vec![Const::Ctor(id)]),
                _ => Test::Ctor(Ctor::Data(id), vec![self.subject(Ty::ANY)]),
            };
            arms.push((test, self.decide(rows.clone())?));
        }
        Some(())
    }
}

impl Decision {
    /// Visits this decision and all that follow from it.
    pub fn walk<'d>(&'d self, visit: &mut impl FnMut(&'d Decision)) {
        visit(self);
        match self {
            Decision::Fail | Decision::Arrive(_) | Decision::Select { otherwise: None, .. } => {}
            Decision::Select { otherwise: Some(next), .. } | Decision::Load(.., next) => next.walk(visit),
            Decision::Switch(_, arms) => arms.iter().for_each(|(_, next)| next.walk(visit)),
            Decision::Catch(halves) | Decision::Meet(_, halves) => halves.iter().for_each(|half| half.walk(visit)),
        }
    }
}

impl<'p> Row<'p> {
    fn with(mut self, check: Option<Check<'p>>) -> Row<'p> {
        check.into_iter().for_each(|check| self.checks.push_front(check));
        self
    }
}

impl Check<'_> {
    /// Whether it is an or-pattern that one arm cannot test.
    fn is_choice(&self) -> bool {
        matches!(self.pattern.shape, Shape::Or(_)) && (self.rebuilds.is_some() || !is_constants(self.pattern))
    }
}

impl Key {
    fn data(&self) -> Option<DataId> {
        match self {
            Key::Constant(Const::Ctor(id)) | Key::Ctor(Ctor::Data(id)) => Some(*id),
            _ => None,
        }
    }

    fn into_constant(self) -> Option<Const> {
        match self {
            Key::Constant(constant) => Some(constant),
            _ => None,
        }
    }

    /// A new value equal to `subject`, which has this key and these fields.
    fn origin(&self, subject: Subject, fields: &[Subject]) -> Origin {
        match self {
            Key::Constant(constant) => Origin::Constant(constant.clone()),
            Key::Ctor(ctor) => Origin::Built(*ctor, fields.to_vec()),
            Key::Length(_) => Origin::Subject(subject),
        }
    }
}

fn is_constants(pattern: &Pattern) -> bool {
    match &pattern.shape {
        Shape::Or(choices) => choices.iter().all(is_constants),
        shape => matches!(shape, Shape::Constant(_)),
    }
}

fn keys(pattern: &Pattern, visit: &mut impl FnMut(Key)) {
    match &pattern.shape {
        Shape::Constant(constant) => visit(Key::Constant(constant.clone())),
        Shape::Construct(ctor, _) => visit(Key::Ctor(*ctor)),
        Shape::Array(elements) => visit(Key::Length(elements.len())),
        _ => pattern.children().into_iter().for_each(|choice| keys(choice, visit)),
    }
}
