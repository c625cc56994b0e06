//! Which values patterns match: whether two overlap, and whether a case can be reached at all.

use super::rows::Row;
use crate::ir::{Const, DataId, Names, Var};
use crate::print::tree::{Pat, Target};

/// The search for a value that reaches a case gives up after this many steps, and keeps the case.
const MOST_STEPS: usize = 5_000;

fn bare(pattern: &Pat) -> &Pat {
    match pattern {
        Pat::Bind(inner, _) | Pat::Typed(inner, _) => bare(inner),
        _ => pattern,
    }
}

fn is_same(first: &Const, second: &Const) -> bool {
    match (first, second) {
        (Const::Float(first), Const::Float(second)) => f64::from_bits(*first) == f64::from_bits(*second),
        _ => first == second,
    }
}

/// Whether some value matches both.
pub fn overlap(first: &Pat, second: &Pat) -> bool {
    match (bare(first), bare(second)) {
        (Pat::Any, _) | (_, Pat::Any) => true,
        (Pat::Or(alternatives), other) | (other, Pat::Or(alternatives)) => {
            alternatives.iter().any(|alternative| overlap(alternative, other))
        }
        (Pat::OneOf(_, first), Pat::OneOf(_, second)) => first.iter().any(|a| second.iter().any(|b| is_same(a, b))),
        (Pat::OneOf(..), _) | (_, Pat::OneOf(..)) => false,
        (Pat::Construct(first, _), Pat::Construct(second, _)) if first != second => false,
        (first, second) => first.children().iter().zip(second.children()).all(|(a, b)| overlap(a, b)),
    }
}

/// A pattern for at least the values that match both.
pub fn common(first: &Pat, second: &Pat) -> Pat {
    match (bare(first), bare(second)) {
        (Pat::Any, other) | (other, Pat::Any) => other.clone(),
        (Pat::Or(alternatives), other) | (other, Pat::Or(alternatives)) => {
            Pat::Or(alternatives.iter().filter(|next| overlap(next, other)).map(|next| common(next, other)).collect())
        }
        (first, second) => {
            let mut both = first.clone();
            both.children_mut().iter_mut().zip(second.children()).for_each(|(own, other)| *own = common(own, other));
            both
        }
    }
}

/// Whether `wide` matches all that `narrow` does, and binds each of `vars` to the same part.
pub fn covers(wide: &Pat, narrow: &Pat, vars: &[Var]) -> bool {
    match (wide, narrow) {
        (Pat::Bind(wide, var), Pat::Bind(narrow, other)) if var == other => covers(wide, narrow, vars),
        (Pat::Bind(inner, var), _) if !vars.contains(var) => covers(inner, narrow, vars),
        (_, Pat::Bind(inner, var)) if !vars.contains(var) => covers(wide, inner, vars),
        (Pat::Any, _) => !vars.iter().any(|&var| narrow.binds(var)),
        (Pat::OneOf(_, wide), Pat::OneOf(_, narrow)) => wide == narrow,
        (Pat::Construct(first, _), Pat::Construct(second, _)) if first != second => false,
        (Pat::Construct(_, wide), Pat::Construct(_, narrow)) | (Pat::Tuple(wide), Pat::Tuple(narrow)) => {
            let part = |parts: &[Pat], index: usize| parts.get(index).cloned().unwrap_or_default();
            (0..wide.len().max(narrow.len())).all(|index| covers(&part(wide, index), &part(narrow, index), vars))
        }
        _ => false,
    }
}

/// Whether it is sure that each value of the pattern matches one of the others.
pub fn is_covered(pattern: &Pat, others: &[Pat], names: &Names) -> bool {
    let rows = others.iter().filter(|other| overlap(other, pattern)).map(|other| vec![other]).collect();
    !Search { names, steps: 0 }.escapes(rows, vec![pattern])
}

/// Removes the rows and alternatives that earlier ones cover, of which OCaml would warn.
pub fn drop_unused(rows: &mut Vec<Row>, names: &Names) {
    let mut earlier: Vec<Pat> = Vec::new();
    rows.retain_mut(|row| {
        let before = earlier.len();
        let mut keep = |pattern: &Pat| {
            let reached = !is_covered(pattern, &earlier, names);
            earlier.extend(reached.then(|| pattern.clone()));
            reached
        };
        match &mut row.pattern {
            Pat::Or(alternatives) => alternatives.retain(keep),
            pattern => _ = keep(pattern),
        }
        let is_reached = earlier.len() > before;
        if row.guard.is_some() {
            earlier.truncate(before);
        }
        is_reached
    });
}

/// The outermost form of a value.
#[derive(Clone, Copy)]
enum Head<'p> {
    Constant(&'p Const),
    Constructor(Target, usize),
    Product(usize),
}

/// Patterns for several values, the first value last.
type Stack<'p> = Vec<&'p Pat>;

struct Search<'n> {
    names: &'n Names,
    steps: usize,
}

impl Search<'_> {
    /// Whether some values match `wanted` and none of `rows`.
    fn escapes<'p>(&mut self, rows: Vec<Stack<'p>>, mut wanted: Stack<'p>) -> bool {
        self.steps += rows.len();
        if rows.is_empty() || self.steps > MOST_STEPS {
            return true;
        }
        let Some(first) = wanted.pop().map(bare) else { return false };
        if let Pat::Or(alternatives) = first {
            return alternatives.iter().any(|next| self.escapes(rows.clone(), [&wanted[..], &[next]].concat()));
        }
        let mut heads = Vec::new();
        collect_heads(first, &mut heads);
        if heads.is_empty() {
            rows.iter().filter_map(|row| row.last()).for_each(|pattern| collect_heads(pattern, &mut heads));
            if !self.make_complete(&mut heads) {
                return self.escapes(narrow(&rows, None), wanted);
            }
        }
        wanted.push(first);
        heads.into_iter().any(|head| {
            let wanted = narrow(std::slice::from_ref(&wanted), Some(head));
            wanted.into_iter().any(|wanted| self.escapes(narrow(&rows, Some(head)), wanted))
        })
    }

    /// Drops repeated heads, and says whether those left are all that their type has.
    fn make_complete(&self, heads: &mut Vec<Head>) -> bool {
        let rank = |head: &Head| match head {
            Head::Constant(Const::Ctor(id)) | Head::Constructor(Target::Data(id), _) => id.index(),
            Head::Constant(Const::Char(byte)) => usize::from(*byte),
            _ => 0,
        };
        heads.sort_by_key(rank);
        heads.dedup_by_key(|head| rank(head));
        let siblings = |id: &DataId| self.names[*id].owner.map(|owner| self.names[owner].cases.len());
        match heads.first() {
            Some(Head::Product(_)) => true,
            Some(Head::Constant(Const::Char(_))) => heads.len() == 256,
            Some(Head::Constant(Const::Ctor(id)) | Head::Constructor(Target::Data(id), _)) => {
                siblings(id) == Some(heads.len())
            }
            _ => false,
        }
    }
}

fn collect_heads<'p>(pattern: &'p Pat, heads: &mut Vec<Head<'p>>) {
    match bare(pattern) {
        Pat::OneOf(_, constants) => heads.extend(constants.iter().map(Head::Constant)),
        Pat::Construct(path, fields) => heads.push(Head::Constructor(path.target, fields.len())),
        Pat::Tuple(fields) | Pat::Record(_, fields) => heads.push(Head::Product(fields.len())),
        Pat::Or(alternatives) => alternatives.iter().for_each(|alternative| collect_heads(alternative, heads)),
        _ => {}
    }
}

/// The rows whose first pattern admits `head`, with its fields in its place. No head stands for
/// one that no row names.
fn narrow<'p>(rows: &[Stack<'p>], head: Option<Head>) -> Vec<Stack<'p>> {
    let mut narrowed = Vec::new();
    for (first, rest) in rows.iter().filter_map(|row| row.split_last()) {
        narrow_one(first, rest, head, &mut narrowed);
    }
    narrowed
}

fn narrow_one<'p>(first: &'p Pat, rest: &[&'p Pat], head: Option<Head>, narrowed: &mut Vec<Stack<'p>>) {
    let fields: Stack = match (bare(first), head) {
        (Pat::Or(alternatives), _) => {
            return alternatives.iter().for_each(|alternative| narrow_one(alternative, rest, head, narrowed));
        }
        (Pat::Any, Some(Head::Constructor(_, count) | Head::Product(count))) => vec![&Pat::Any; count],
        (Pat::Any, _) => Vec::new(),
        (Pat::OneOf(_, constants), Some(Head::Constant(value))) if constants.iter().any(|c| is_same(c, value)) => {
            Vec::new()
        }
        (Pat::Construct(path, fields), Some(Head::Constructor(target, _))) if path.target == target => {
            fields.iter().rev().collect()
        }
        (Pat::Tuple(fields) | Pat::Record(_, fields), Some(Head::Product(_))) => fields.iter().rev().collect(),
        _ => return,
    };
    narrowed.push([rest, &fields].concat());
}
