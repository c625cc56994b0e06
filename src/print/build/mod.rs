//! From the IR to printed syntax: undoes let-normal form and the compilation of patterns.

mod branches;
mod carried;
mod coverage;
mod failures;
mod folding;
mod functions;
mod items;
mod knots;
mod operations;
mod records;
mod rows;

use std::cell::OnceCell;
use std::mem::take;

use super::prepare::name_after_value;
use super::tree::{Annotation, Definition, Expr, Group, Pat, Piece, Statement};
use crate::analysis::effects::{Effect, Effects};
use crate::analysis::recursion::is_eager_value;
use crate::analysis::types::Annotations;
use crate::collections::{Map, Set};
use crate::ir::{
    self, Atom, Binding, Const, DataId, Def, Join, Names, Op, Program, Semantics, Term, Text, Type, Var, VarTable,
};

/// What the builder needs to know about the whole program.
pub struct Survey<'p> {
    uses: VarTable<Use>,
    effects: LazyEffects<'p>,
    annotations: Annotations,
    pub carried: Vec<&'p ir::Carried>,
}

/// The effect analysis, which runs when it is first asked.
struct LazyEffects<'p> {
    program: &'p Program,
    effects: OnceCell<Effects>,
}

impl LazyEffects<'_> {
    fn of_binding(&self, var: Var) -> Effect {
        self.effects.get_or_init(|| Effects::of_program(self.program, false)).of_binding(var)
    }
}

#[derive(Clone, Copy, Default)]
struct Use {
    count: u32,
    /// A `let` binds it, so OCaml knows its type wherever it is used.
    defined: bool,
    /// A match or an `if` tests it.
    tested: bool,
}

impl<'p> Survey<'p> {
    pub fn of(program: &'p Program, annotations: Annotations) -> Survey<'p> {
        let mut uses = VarTable::<Use>::for_all(&program.names);
        for def in program.bindings().flat_map(Binding::defs) {
            uses[def.var].defined = true;
        }
        let mut carried = Vec::new();
        let mut count = |term: &'p Term| {
            term.bindings.iter().flat_map(Binding::defs).for_each(|def| uses[def.var].defined = true);
            term.op.for_each_use(|var| uses[var].count += 1);
            match &term.op {
                Op::Match(Atom::Var(subject), _) => uses[*subject].tested = true,
                Op::Carried(text) => carried.push(&**text),
                _ => {}
            }
        };
        program.items.iter().for_each(|item| item.for_each_term(|term| term.walk(&mut count)));
        Survey { uses, effects: LazyEffects { program, effects: OnceCell::new() }, annotations, carried }
    }
}

pub struct Builder<'a> {
    /// The printer's own copy, to which it may add.
    pub names: Names,
    uses: &'a VarTable<Use>,
    effects: &'a LazyEffects<'a>,
    annotations: &'a Annotations,
    /// The temporaries that wait for their one use.
    folded: Map<Var, Expr>,
    /// The temporaries that must not be folded.
    kept: Set<Var>,
    /// How many jumps to each join point have been written.
    jumps: Map<Var, u32>,
    /// The bodies of the join points that are left with one jump, to be put in its place.
    landings: Map<Var, Expr>,
    /// The inline records that the enclosing patterns have named.
    records: Vec<rows::InlineRecord>,
}

impl<'a> Builder<'a> {
    pub fn new(names: Names, survey: &'a Survey<'a>) -> Builder<'a> {
        Builder {
            names,
            uses: &survey.uses,
            effects: &survey.effects,
            annotations: &survey.annotations,
            folded: Map::default(),
            kept: Set::default(),
            jumps: Map::default(),
            landings: Map::default(),
            records: Vec::new(),
        }
    }

    /// A term that is inside no other.
    pub fn outermost(&mut self, term: &Term) -> Expr {
        let mut expr = self.term(term);
        self.land_jumps(&mut expr);
        expr
    }

    fn is_eager(&self) -> bool {
        self.names.semantics == Semantics::Eager
    }

    fn term(&mut self, term: &Term) -> Expr {
        let mut statements = self.statements(term);
        let mut joins: Vec<&Join> = term.bindings.iter().filter_map(as_join).collect();
        joins.iter().for_each(|join| _ = self.jumps.insert(join.var, 0));
        let mut result = match &term.op {
            Op::Match(subject, arms) => self.matching(subject, arms, &mut joins),
            other => self.operation(other, term.span),
        };
        let functions = self.join_points(&joins);
        if functions.is_empty() {
            let last = term.bindings.iter().flat_map(Binding::defs).next_back();
            self.absorb_last(&mut statements, &mut result, last.is_some_and(|def| self.is_unit(def.var)));
        }
        statements.extend(functions);
        result.after(statements)
    }

    /// The term's bindings, but for join points and the temporaries that fold.
    fn statements(&mut self, term: &Term) -> Vec<Statement> {
        let mut statements = Vec::new();
        for (binding, folds) in term.bindings.iter().zip(self.foldable(term)) {
            match binding {
                Binding::Let(def) => self.local(def, folds, &mut statements),
                Binding::Rec(defs) => statements.push(self.recursive(defs)),
                Binding::Join(_) => {}
            }
        }
        statements
    }

    fn local(&mut self, def: &Def, folds: bool, statements: &mut Vec<Statement>) {
        if let Op::NewException(declared) = &def.value.op {
            return statements.push(Statement::Exception(def.var, declared.written.clone()));
        }
        if !folds && self.uses[def.var].count > 0 && self.read_by_pattern(def, statements) {
            return;
        }
        let value = self.value(def);
        if folds && !self.needs_name(def.var, &value) {
            let value = match self.annotation(def.var) {
                Some(annotation) => Expr::Typed(Box::new(value), annotation),
                None => value,
            };
            self.folded.insert(def.var, value);
        } else if self.is_action(def.var) {
            push_action(value, statements);
        } else {
            statements.push(self.single(def, value));
        }
    }

    /// Whether the temporary's value reads better with a name than in the place of its use.
    fn needs_name(&self, var: Var, value: &Expr) -> bool {
        is_bulky(value) || self.uses[var].tested && has_branches(value)
    }

    /// Whether the variable only stands for something done, as before a semicolon.
    fn is_action(&self, var: Var) -> bool {
        let info = &self.names[var];
        let is_statement = &*info.name == "unit" && matches!(info.ty, Type::Unknown | Type::Var(_));
        self.is_unit(var) || is_statement && self.is_discarded(var)
    }

    /// Whether the pattern `()` can take the variable's place.
    fn is_unit(&self, var: Var) -> bool {
        self.names[var].ty == Type::UNIT && self.is_discarded(var)
    }

    fn is_discarded(&self, var: Var) -> bool {
        self.is_eager() && self.names[var].temporary && self.uses[var].count == 0
    }

    fn single(&mut self, def: &Def, value: Expr) -> Statement {
        name_after_value(def, &mut self.names);
        let definitions = vec![self.definition(def.var, value)];
        Statement::Let(Group {
            comment: self.comment(def.var),
            recursive: false,
            forces: self.forces(def),
            definitions,
        })
    }

    fn recursive(&mut self, defs: &[Def]) -> Statement {
        let define = |def: &Def| {
            let value =
                if is_eager_value(def, &self.names) { self.recursive_value(def, defs) } else { self.value(def) };
            self.definition(def.var, value)
        };
        let definitions = defs.iter().map(define).collect();
        let comment = defs.first().and_then(|def| self.comment(def.var));
        Statement::Let(Group { comment, recursive: true, forces: false, definitions })
    }

    fn definition(&mut self, var: Var, value: Expr) -> Definition {
        let attributes = self.names[var].written.as_ref().map(|written| written.attributes.clone());
        Definition { pattern: self.binder(var), value, attributes: attributes.unwrap_or_default() }
    }

    fn binder(&self, var: Var) -> Pat {
        match self.annotation(var) {
            Some(annotation) => Pat::Typed(Box::new(Pat::var(var)), annotation),
            None => Pat::var(var),
        }
    }

    fn annotation(&self, var: Var) -> Option<Annotation> {
        let written = self.names[var].written.as_ref().and_then(|written| written.annotation.clone());
        written.map(Annotation::Written).or_else(|| self.annotations.of_binder(var).map(Annotation::Inferred))
    }

    fn comment(&self, var: Var) -> Option<Text> {
        self.names[var].written.as_ref()?.comment.clone()
    }

    /// An operand. A literal is a format only where one is expected, so here it says that it is.
    fn atom(&mut self, atom: &Atom) -> Expr {
        let expr = self.argument(atom);
        match atom {
            Atom::Const(Const::Format(_)) => Expr::Typed(Box::new(expr), Annotation::Written(b"_ format6"[..].into())),
            _ => expr,
        }
    }

    fn argument(&mut self, atom: &Atom) -> Expr {
        atom.as_var().and_then(|var| self.folded.remove(&var)).unwrap_or_else(|| Expr::atom(atom))
    }

    /// Join points become local functions that are only called in tail position.
    fn join_points(&mut self, joins: &[&Join]) -> Vec<Statement> {
        let mut functions = Vec::new();
        for join in joins.iter().rev() {
            let jumps = self.jumps[&join.var];
            if jumps == 1 && join.params.is_empty() {
                let body = self.term(&join.body);
                self.landings.insert(join.var, body);
            } else if jumps > 0 {
                functions.push(Statement::define(Pat::var(join.var), self.join_function(join)));
            }
        }
        functions.reverse();
        functions
    }

    fn land_jumps(&mut self, expr: &mut Expr) {
        while let Some(body) = jump_target(expr).and_then(|join| self.landings.remove(&join)) {
            *expr = body;
        }
        if !self.landings.is_empty() {
            expr.for_each_child(|child| self.land_jumps(child));
        }
    }

    /// Turns `e; ()` into `e`, and puts a temporary's value where the result takes it apart.
    fn absorb_last(&mut self, statements: &mut Vec<Statement>, result: &mut Expr, last_is_unit: bool) {
        let absorbed = match statements.last_mut() {
            Some(Statement::Do(action)) if last_is_unit && result.is_constructor(DataId::UNIT) => {
                *result = take(action);
                true
            }
            Some(last) => last.as_definition().is_some_and(|definition| self.absorb_subject(definition, result)),
            None => false,
        };
        statements.pop_if(|_| absorbed);
    }

    fn absorb_subject(&self, Definition { pattern, value, .. }: &mut Definition, result: &mut Expr) -> bool {
        let is_plain = matches!(pattern, Pat::Bind(..));
        let Some(var) = pattern.as_var().filter(|&var| is_plain && self.names[var].temporary) else { return false };
        let subject = match result {
            Expr::Match(subject, cases) if subject.as_var() == Some(var) && !self.needs_name(var, value) => {
                self.name_subject(cases, var);
                &mut **subject
            }
            // In `let (a, b) = if ... then (1, 2) else (3, 4)`, `ocamlopt` builds no tuple.
            Expr::Block(statements, _) if self.is_passing(var) && self.is_eager() => {
                match statements[0].as_definition() {
                    Some(first) if first.value.as_var() == Some(var) => &mut first.value,
                    _ => return false,
                }
            }
            _ => return false,
        };
        *subject = take(value);
        true
    }
}

fn as_join(binding: &Binding) -> Option<&Join> {
    match binding {
        Binding::Join(join) => Some(join),
        _ => None,
    }
}

/// The variable that is called, which may be a join point.
fn jump_target(expr: &Expr) -> Option<Var> {
    match expr {
        Expr::Apply(callee, _) => callee.as_var(),
        _ => None,
    }
}

fn push_action(action: Expr, statements: &mut Vec<Statement>) {
    match action {
        Expr::Block(mut inner, last) => {
            statements.append(&mut inner);
            push_action(*last, statements);
        }
        _ if action.is_constructor(DataId::UNIT) => {}
        _ => statements.push(Statement::Do(action)),
    }
}

fn has_branches(expr: &Expr) -> bool {
    matches!(expr, Expr::If(_) | Expr::Match(..) | Expr::Try(..))
}

/// Whether it has statements, or cases within cases.
fn is_bulky(expr: &Expr) -> bool {
    let is_large = |branch: &Expr| matches!(branch, Expr::Match(..) | Expr::Try(..)) || is_bulky(branch);
    match expr {
        Expr::Block(..) => true,
        Expr::Apply(_, operands) if ["&&", "||"].iter().any(|operator| expr.as_standard(operator).is_some()) => {
            is_bulky(&operands[1].1)
        }
        Expr::Carried(carried) => carried.pieces.iter().any(|piece| matches!(piece, Piece::Newline)),
        Expr::If(branch) => is_large(&branch.yes) || is_large(&branch.no),
        Expr::Match(first, cases) | Expr::Try(first, cases) => {
            is_large(first) || cases.iter().any(|case| is_large(&case.body))
        }
        _ => false,
    }
}
