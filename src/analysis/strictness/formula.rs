//! Monotone Boolean functions, as conjunctions of clauses.
//!
//! A formula says what must be true of some variables for a value to be defined. Each clause reads
//! "at least one of these", so a clause of one literal is a strict variable. The size of a formula
//! follows the code, not the number of variables. Forgetting a clause only claims less, which is
//! how formulas are kept small.

use std::cmp::Reverse;

use crate::ir::Var;

const MAX_CLAUSES: usize = 256;
const MAX_CLAUSE_WIDTH: usize = 12;
/// How many clauses of each side a disjunction multiplies out.
const MAX_FACTORS: usize = 32;

/// How much of a value is defined, or needed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    /// Its outermost constructor.
    Root,
    /// All of it, and it is finite.
    Whole,
}

/// A call that has a result although one of its arguments is undefined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Omission {
    pub arity: u8,
    pub position: u8,
    /// The argument is not defined this far.
    pub argument: Depth,
    /// The result is defined this far.
    pub result: Depth,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fact {
    Defined(Depth),
    /// The variable holds a function that is not strict, in this way.
    Tolerates(Omission),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    pub var: Var,
    pub fact: Fact,
}

/// Sorted, and no literal implies another.
pub type Clause = Vec<Literal>;

/// No clause implies another.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    clauses: Vec<Clause>,
}

impl Literal {
    pub fn defined(var: Var, depth: Depth) -> Literal {
        Literal { var, fact: Fact::Defined(depth) }
    }

    fn implies(self, other: Literal) -> bool {
        self == other || (self == Literal::defined(other.var, Depth::Whole) && other.fact == Fact::Defined(Depth::Root))
    }
}

fn clause_implies(strong: &[Literal], weak: &[Literal]) -> bool {
    strong.iter().all(|literal| weak.iter().any(|&other| literal.implies(other)))
}

fn either(left: &[Literal], right: &[Literal]) -> Clause {
    let mut clause = [left, right].concat();
    clause.sort_unstable();
    clause.dedup_by(|later, earlier| later.implies(*earlier));
    clause
}

impl From<Literal> for Formula {
    fn from(literal: Literal) -> Formula {
        Formula { clauses: vec![vec![literal]] }
    }
}

impl Formula {
    pub const TRUE: Formula = Formula { clauses: Vec::new() };

    pub fn constant(value: bool) -> Formula {
        Formula { clauses: if value { Vec::new() } else { vec![Vec::new()] } }
    }

    pub fn all(parts: impl IntoIterator<Item = Formula>) -> Formula {
        parts.into_iter().fold(Formula::TRUE, Formula::and)
    }

    pub fn any(parts: impl IntoIterator<Item = Formula>) -> Formula {
        parts.into_iter().reduce(|left, right| left.or(&right)).unwrap_or_else(|| Formula::constant(false))
    }

    pub fn clauses(&self) -> &[Clause] {
        &self.clauses
    }

    pub fn is_false(&self) -> bool {
        self.clauses.first().is_some_and(Vec::is_empty)
    }

    pub fn implies(&self, other: &Formula) -> bool {
        other.clauses.iter().all(|clause| self.entails(clause))
    }

    fn entails(&self, clause: &[Literal]) -> bool {
        self.clauses.iter().any(|known| clause_implies(known, clause))
    }

    /// How far `var` must be defined for the formula to hold.
    pub fn needs(&self, var: Var) -> Option<Depth> {
        [Depth::Whole, Depth::Root].into_iter().find(|&depth| self.entails(&[Literal::defined(var, depth)]))
    }

    fn add(&mut self, clause: Clause) {
        if clause.len() > MAX_CLAUSE_WIDTH || self.entails(&clause) {
            return;
        }
        self.clauses.retain(|known| !clause_implies(&clause, known));
        self.clauses.push(clause);
        if self.clauses.len() > MAX_CLAUSES {
            // Short clauses about the innermost variables are the likeliest to be used.
            self.clauses.sort_by_key(|clause| (clause.len(), Reverse(clause[0].var)));
            self.clauses.truncate(MAX_CLAUSES * 3 / 4);
        }
    }

    pub fn and(self, other: Formula) -> Formula {
        let (mut larger, smaller) =
            if self.clauses.len() < other.clauses.len() { (other, self) } else { (self, other) };
        smaller.clauses.into_iter().for_each(|clause| larger.add(clause));
        larger
    }

    pub fn or(&self, other: &Formula) -> Formula {
        let (common, left) = self.split_by(other);
        let (also_common, right) = other.split_by(self);
        let mut result = Formula { clauses: common.into_iter().cloned().collect() };
        also_common.into_iter().for_each(|clause| result.add(clause.clone()));
        for one in left.iter().take(MAX_FACTORS) {
            right.iter().take(MAX_FACTORS).for_each(|another| result.add(either(one, another)));
        }
        result
    }

    /// The clauses that `other` entails too, and the rest, shortest first.
    fn split_by(&self, other: &Formula) -> (Vec<&Clause>, Vec<&Clause>) {
        let (common, mut own): (Vec<_>, Vec<_>) = self.clauses.iter().partition(|clause| other.entails(clause));
        own.sort_by_key(|clause| clause.len());
        (common, own)
    }

    /// Replaces, all at once, the literals about the variables that `selected` picks.
    pub fn substitute(mut self, selected: impl Fn(Var) -> bool, meaning: impl Fn(Literal) -> Formula) -> Formula {
        let is_affected = |clause: &mut Clause| clause.iter().any(|literal| selected(literal.var));
        let affected: Vec<Clause> = self.clauses.extract_if(.., is_affected).collect();
        let replace = |literal: Literal| if selected(literal.var) { meaning(literal) } else { literal.into() };
        affected.into_iter().map(|clause| Formula::any(clause.into_iter().map(replace))).fold(self, Formula::and)
    }

    /// What the formula says about the other variables, whatever `vars` hold.
    pub fn forget(mut self, vars: &[Var]) -> Formula {
        self.clauses.retain(|clause| !clause.iter().any(|literal| vars.contains(&literal.var)));
        self
    }

    /// The formula when `missing` is not defined as far as `depth`, and nothing is known of the other `vars`.
    pub fn without(self, missing: Var, depth: Depth, vars: &[Var]) -> Formula {
        let fails = |literal: Literal| literal.implies(Literal::defined(missing, depth));
        self.substitute(|var| vars.contains(&var), |literal| Formula::constant(!fails(literal)))
    }
}
