//! Rebuilds the rows of a `match` from one-level tests and join points.
//!
//! ```text
//!    join fail () = 0 in
//!    match l with [] -> fail () | x :: r -> (match r with [] -> if x > 0 then x else fail () | _ -> fail ())
//! ⇒  match l with [x] when x > 0 -> x | _ -> 0
//! ```
//!
//! Each path through the tests is a row, and since every test is exhaustive, the first row that
//! matches is the path taken. A join point goes away if all its jumps are whole rows, and those
//! can be moved together past rows that match none of their values.

use std::mem::take;

use super::branches::as_conditional;
use super::coverage::{common, covers, drop_unused, is_covered, overlap};
use super::{Builder, as_join};
use crate::ir::{Arm, Atom, Const, Continuation, Ctor, DataId, DataKind, Join, Names, Op, Pattern, Prim, Term, Var};
use crate::print::tree::{Pat, Path, Target};

/// Beyond these, a match is printed as it is, which keeps the time linear.
const MOST_ROWS: usize = 150;
const MOST_JOINS: usize = 40;
const MOST_TESTS: usize = 10;

pub struct Table<'t> {
    pub subjects: Vec<Atom>,
    pub rows: Vec<Row<'t>>,
}

pub struct Row<'t> {
    pub pattern: Pat,
    pub records: Vec<InlineRecord>,
    pub guard: Option<Guard<'t>>,
    pub body: &'t Term,
}

/// The bindings of `term` compute `test`.
pub struct Guard<'t> {
    pub term: &'t Term,
    pub test: &'t Atom,
    pub expected: bool,
}

/// A pattern has matched `holder` with the constructor `id`, and called its record `var`.
#[derive(Clone, Copy)]
pub struct InlineRecord {
    pub holder: Var,
    pub id: DataId,
    pub var: Var,
}

/// What the tests on the way to a term have found.
#[derive(Clone, Default)]
struct Findings {
    /// A pattern for each subject. Those that are missing at the end match anything.
    columns: Vec<Pat>,
    records: Vec<InlineRecord>,
    tests: usize,
    /// The fields that the last test has bound.
    fields: Vec<Var>,
}

impl Findings {
    fn row<'t>(&self, guard: Option<Guard<'t>>, body: &'t Term) -> Row<'t> {
        Row { pattern: Pat::Tuple(self.columns.clone()), records: self.records.clone(), guard, body }
    }
}

struct Rebuild<'b, 'a> {
    builder: &'b mut Builder<'a>,
    subjects: Vec<Atom>,
    /// The join points that may go away. A jump to one is worth a guard or another subject.
    candidates: Vec<Var>,
    /// How many more rows may be made by nesting.
    budget: usize,
}

impl<'a> Builder<'a> {
    fn rebuild(&mut self, subject: Atom) -> Rebuild<'_, 'a> {
        Rebuild { builder: self, subjects: vec![subject], candidates: Vec::new(), budget: MOST_ROWS }
    }

    /// Removes from `joins` those that the table takes in.
    pub(super) fn table<'t>(&mut self, subject: &Atom, arms: &'t [Arm], joins: &mut Vec<&'t Join>) -> Table<'t> {
        let count = joins.len();
        if (1..=MOST_JOINS).contains(&count) && self.is_eager() {
            let mut rebuild = self.rebuild(subject.clone());
            rebuild.candidates.extend(joins.iter().map(|join| join.var));
            let mut rows = rebuild.arms(subject, arms, &Findings::default());
            rebuild.take_in(&mut rows, joins, &Findings::default());
            if joins.len() < count {
                return rebuild.finish(rows);
            }
        }
        let mut rebuild = self.rebuild(subject.clone());
        let rows = rebuild.arms(subject, arms, &Findings::default());
        rebuild.finish(rows)
    }

    pub(super) fn continuation_rows<'t>(&mut self, next: &'t Continuation) -> Vec<Row<'t>> {
        let mut rebuild = self.rebuild(next.var.into());
        let rows = rebuild.rows(&next.body, &Findings::default());
        if rebuild.subjects.len() > 1 {
            return vec![Row { pattern: Pat::Any, records: Vec::new(), guard: None, body: &next.body }];
        }
        rebuild.finish(rows).rows
    }

    /// The rows of a handler, without those that only raise the exception again.
    pub(super) fn handler_rows<'t>(&mut self, handler: &'t Continuation) -> Vec<Row<'t>> {
        let mut rows = self.continuation_rows(handler);
        let passes_on = |row: &Row| {
            row.guard.is_none()
                && matches!(row.body.as_op(), Some(Op::Prim(Prim::Raise, raised)) if raised[0] == handler.var.into())
        };
        for index in (0..rows.len()).rev() {
            let is_last_chance = || rows[index + 1..].iter().all(|row| !overlap(&row.pattern, &rows[index].pattern));
            if rows.len() > 1 && passes_on(&rows[index]) && is_last_chance() {
                rows.remove(index);
            }
        }
        rows
    }
}

impl Rebuild<'_, '_> {
    fn arms<'t>(&mut self, subject: &Atom, arms: &'t [Arm], found: &Findings) -> Vec<Row<'t>> {
        self.budget = self.budget.saturating_sub(arms.len());
        let mut rows = Vec::new();
        for arm in arms {
            let mut found = Findings { tests: found.tests + 1, fields: arm.pattern.vars().to_vec(), ..found.clone() };
            let pattern = self.pattern(subject, &arm.pattern, &mut found.records);
            if let Some(place) = self.place(subject, &mut found.columns) {
                *place = pattern;
            }
            rows.append(&mut self.rows(&arm.body, &found));
        }
        rows
    }

    fn pattern(&mut self, subject: &Atom, pattern: &Pattern, records: &mut Vec<InlineRecord>) -> Pat {
        let fields = pattern.vars().iter().map(|&var| self.builder.binder(var)).collect();
        match *pattern {
            Pattern::Any => Pat::Any,
            Pattern::OneOf(ref constants) => Pat::OneOf(None, constants.to_vec()),
            Pattern::Ctor(Ctor::Tuple(_), _) => Pat::Tuple(fields),
            Pattern::Ctor(Ctor::Exception(var), _) => Pat::Construct(Target::Exception(var).into(), fields),
            Pattern::Ctor(Ctor::Data(id), _) if self.builder.names[id].kind == DataKind::InlineRecord => {
                let (path, var) = (Path::from(Target::Data(id)), self.builder.inline_record_var());
                records.extend(subject.as_var().map(|holder| InlineRecord { holder, id, var }));
                Pat::Construct(path.clone(), vec![Pat::Record(path, fields).named(var)])
            }
            Pattern::Ctor(Ctor::Data(id), _) => Pat::Construct(Target::Data(id).into(), fields),
        }
    }

    /// The part of the row that stands for `subject`, if it has one.
    fn place<'p>(&self, subject: &Atom, columns: &'p mut Vec<Pat>) -> Option<&'p mut Pat> {
        let Some(column) = self.subjects.iter().position(|other| other == subject) else {
            let var = subject.as_var()?;
            return columns.iter_mut().find_map(|column| place_of(var, column));
        };
        columns.resize(columns.len().max(column + 1), Pat::Any);
        Some(&mut columns[column])
    }

    /// The rows of a term that is reached when `found` holds.
    fn rows<'t>(&mut self, term: &'t Term, found: &Findings) -> Vec<Row<'t>> {
        self.split(term, found).unwrap_or_else(|| vec![found.row(None, term)])
    }

    fn split<'t>(&mut self, term: &'t Term, found: &Findings) -> Option<Vec<Row<'t>>> {
        let Op::Match(subject, arms) = &term.op else { return None };
        if found.tests >= MOST_TESTS || arms.len() > self.budget || term.bindings.len() > MOST_JOINS {
            return None;
        }
        if let Some(rows) = self.guarded(term, subject, arms, found) {
            return Some(rows);
        }
        let mut joins: Vec<&Join> = term.bindings.iter().map(as_join).collect::<Option<_>>()?;
        let (subjects, candidates) = (self.subjects.len(), self.candidates.len());
        self.candidates.extend(joins.iter().map(|join| join.var));
        let may_nest = self.may_nest(subject, arms, found) && (joins.is_empty() || self.builder.is_eager());
        let mut rows = may_nest.then(|| self.arms(subject, arms, found));
        rows.iter_mut().for_each(|rows| self.take_in(rows, &mut joins, found));
        self.candidates.truncate(candidates);
        if !joins.is_empty() {
            self.subjects.truncate(subjects);
            return None;
        }
        rows
    }

    /// Whether the test can become part of the row. It may add a subject to that end.
    fn may_nest(&mut self, subject: &Atom, arms: &[Arm], found: &Findings) -> bool {
        let Some(var) = subject.as_var() else { return false };
        let names = &self.builder.names;
        // Among other rows, a closed set of tags might become an open one.
        let is_closed = arms.iter().all(|arm| arm.pattern != Pattern::Any);
        if found.tests > 0 && is_closed && arms.iter().any(|arm| tests_tag(&arm.pattern, names)) {
            return false;
        }
        // Under call-by-need, a pattern must force the same values as the tests did.
        if !self.builder.is_eager() && !found.fields.contains(&var) {
            return false;
        }
        if found.columns.iter().any(|column| column.binds(var)) || self.subjects.contains(subject) {
            let reads_well = names[var].temporary || as_conditional(arms).is_none();
            return reads_well && matches!(self.place(subject, &mut found.columns.clone()), Some(Pat::Any));
        }
        let pays = as_conditional(arms).is_none() && arms.iter().any(|arm| self.gives_up(&arm.body));
        self.subjects.extend(pays.then(|| subject.clone()));
        pays
    }

    /// Whether the term is only a jump to a join point that may go away.
    fn gives_up(&self, term: &Term) -> bool {
        matches!(term.as_op(), Some(Op::Jump(join, _)) if self.candidates.contains(join))
    }

    fn guarded<'t>(&self, term: &'t Term, test: &'t Atom, arms: &'t [Arm], found: &Findings) -> Option<Vec<Row<'t>>> {
        let (yes, no) = as_conditional(arms).filter(|_| found.tests > 0)?;
        let falls = |branch: &Term| match branch.as_op() {
            Some(Op::Jump(_, args)) => args.is_empty() && self.gives_up(branch),
            Some(Op::Prim(Prim::Raise, raised)) => raised[0] == self.subjects[0],
            _ => false,
        };
        let (expected, body, otherwise) = if falls(no) { (true, yes, no) } else { (false, no, yes) };
        let is_field = test.as_var().is_some_and(|var| found.fields.contains(&var) && self.builder.is_passing(var));
        (falls(otherwise) && !is_field && self.builder.foldable(term).iter().all(|&folds| folds))
            .then(|| vec![found.row(Some(Guard { term, test, expected }), body), found.row(None, otherwise)])
    }

    /// Removes from `joins` each one that can become rows.
    fn take_in<'t>(&mut self, rows: &mut Vec<Row<'t>>, joins: &mut Vec<&'t Join>, found: &Findings) {
        for index in (0..joins.len()).rev() {
            let join = joins[index];
            let jumping: Vec<usize> = (0..rows.len()).filter(|&row| jump_args(&rows[row], join).is_some()).collect();
            let is_whole = jumping.len() == self.builder.uses[join.var].count as usize && rows.len() <= MOST_ROWS;
            if is_whole && (self.fall_through(rows, &jumping, join, found) || self.unite(rows, &jumping, join)) {
                joins.remove(index);
            }
        }
    }

    /// Drops the rows that jump, so that their values reach the join point's rows at the end.
    fn fall_through<'t>(
        &mut self,
        rows: &mut Vec<Row<'t>>,
        jumping: &[usize],
        join: &'t Join,
        found: &Findings,
    ) -> bool {
        let has_tag = |row: &Row| has_tag(&row.pattern, &self.builder.names);
        let is_open = jumping.last().is_some_and(|&last| matches_anything(&rows[last].pattern));
        if !join.params.is_empty()
            || !self.can_gather(rows, jumping, rows.len())
            || !is_open && rows.iter().any(has_tag)
        {
            return false;
        }
        jumping.iter().rev().for_each(|&index| _ = rows.remove(index));
        rows.append(&mut self.rows(&join.body, found));
        true
    }

    /// Whether the rows at `moving` can all go to `home` without changing any value's row.
    fn can_gather(&self, rows: &[Row], moving: &[usize], home: usize) -> bool {
        let widened = |index: usize| {
            let mut pattern = rows[index].pattern.clone();
            widen(&mut pattern, self.subjects.len());
            pattern
        };
        let stays = |index: &usize| !moving.contains(index);
        moving.iter().all(|&index| {
            let (low, high) = (index.min(home), index.max(home));
            let mut rivals =
                (low..high).filter(stays).filter(|&other| overlap(&rows[other].pattern, &rows[index].pattern));
            // What two rows have in common does not matter if it never comes as far as either.
            rivals.all(|other| {
                let earlier: Vec<Pat> =
                    (0..low).filter(stays).filter(|&row| rows[row].guard.is_none()).map(widened).collect();
                is_covered(&common(&widened(other), &widened(index)), &earlier, &self.builder.names)
            })
        })
    }

    /// Makes one or-pattern of the rows that jump, which binds the join point's parameters.
    fn unite<'t>(&mut self, rows: &mut Vec<Row<'t>>, jumping: &[usize], join: &'t Join) -> bool {
        let Some(&home) = jumping.iter().find(|&&home| self.can_gather(rows, jumping, home)) else { return false };
        let alternatives = jumping.iter().map(|&index| self.alternative(&rows[index], join));
        let Some(mut alternatives) = alternatives.collect::<Option<Vec<Pat>>>() else { return false };
        alternatives.reverse();
        alternatives.dedup_by(|earlier, later| covers(later, earlier, &join.params));
        alternatives.reverse();
        rows[home] = Row { pattern: Pat::Or(alternatives), records: Vec::new(), guard: None, body: &join.body };
        jumping.iter().rev().filter(|&&index| index != home).for_each(|&index| _ = rows.remove(index));
        true
    }

    fn alternative(&self, row: &Row, join: &Join) -> Option<Pat> {
        let mut pattern = row.pattern.clone();
        for (arg, &param) in jump_args(row, join)?.iter().zip(&join.params) {
            let Pat::Tuple(columns) = &mut pattern else { return None };
            let place = self.place(arg, columns)?;
            *place = take(place).named(param);
        }
        Some(pattern)
    }

    fn finish<'t>(self, mut rows: Vec<Row<'t>>) -> Table<'t> {
        rows.iter_mut().for_each(|row| widen(&mut row.pattern, self.subjects.len()));
        if rows.len() <= 2 * MOST_ROWS {
            drop_unused(&mut rows, &self.builder.names);
        }
        Table { subjects: self.subjects, rows }
    }
}

fn starts_with_tag(constants: &[Const], names: &Names) -> bool {
    matches!(constants.first(), Some(Const::Ctor(id)) if names[*id].kind == DataKind::Tag)
}

fn tests_tag(pattern: &Pattern, names: &Names) -> bool {
    match pattern {
        Pattern::Ctor(Ctor::Data(id), _) => names[*id].kind == DataKind::Tag,
        Pattern::OneOf(constants) => starts_with_tag(constants, names),
        _ => false,
    }
}

fn has_tag(pattern: &Pat, names: &Names) -> bool {
    match pattern {
        Pat::Construct(Path { target: Target::Data(id), .. }, _) if names[*id].kind == DataKind::Tag => true,
        Pat::OneOf(_, constants) => starts_with_tag(constants, names),
        _ => pattern.children().iter().any(|part| has_tag(part, names)),
    }
}

/// The pattern under the binder of `var`. OCaml warns of a test on a standard exception's message.
pub fn place_of(var: Var, pattern: &mut Pat) -> Option<&mut Pat> {
    match pattern {
        Pat::Bind(_, bound) if *bound == var => pattern.children_mut().first_mut(),
        Pat::Construct(
            Path { target: Target::Exception(Var::FAILURE | Var::INVALID_ARGUMENT | Var::SYS_ERROR), .. },
            _,
        ) => None,
        _ => pattern.children_mut().iter_mut().find_map(|part| place_of(var, part)),
    }
}

fn jump_args<'t>(row: &Row<'t>, join: &Join) -> Option<&'t [Atom]> {
    match row.body.as_op() {
        Some(Op::Jump(target, args)) if *target == join.var && row.guard.is_none() => Some(args),
        _ => None,
    }
}

fn matches_anything(pattern: &Pat) -> bool {
    matches!(pattern, Pat::Any | Pat::Bind(..) | Pat::Tuple(_) | Pat::Typed(..))
        && pattern.children().iter().all(matches_anything)
}

/// Gives a row's pattern exactly one column for each subject.
fn widen(pattern: &mut Pat, subjects: usize) {
    match pattern {
        Pat::Or(alternatives) => alternatives.iter_mut().for_each(|alternative| widen(alternative, subjects)),
        Pat::Tuple(columns) if subjects == 1 => *pattern = columns.pop().unwrap_or_default(),
        Pat::Tuple(columns) if columns.iter().all(|column| matches!(column, Pat::Any)) => *pattern = Pat::Any,
        Pat::Tuple(columns) => columns.resize(subjects, Pat::Any),
        _ => {}
    }
}
