//! Splits a local `ref` that holds a tuple or record into one `ref` for each field.
//!
//! ```text
//!     let p = ref (0, 0) in … p := (fst !p + 1, x)   ⇒   let a = ref 0 and b = ref 0 in … a := !a + 1; b := x
//! ```
//!
//! The `ref` must only be read and assigned, so that nothing else can see it.

use super::{UNBOX_REF, field_vars};
use crate::analysis::occurrences::Occurrences;
use crate::collections::Map;
use crate::ir::{Atom, Binding, Ctor, DataId, Def, Mode, ModuleId, Names, Op, Program, Term, Type, Var};
use crate::passes::naming::{atoms, can_build};
use crate::record::Recorder;
use crate::source::Span;

/// More would not fit in registers.
const MOST_FIELDS: usize = 8;

/// Which code assigns to a `ref`.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Writers {
    /// Only the function that made it, so no call changes it.
    #[default]
    Owner,
    Closures,
}

/// The `ref`s that stand for single fields.
pub type Parts = Map<Var, Writers>;

pub fn split(program: &mut Program, occurrences: &Occurrences, recorder: &mut Recorder) -> Parts {
    let (names, mut parts) = (&mut program.names, Parts::default());
    for item in &mut program.items {
        let module = item.module;
        item.for_each_term_mut(|term| {
            let mut survey = Survey::default();
            survey.term(term, names);
            let chosen = survey.choose(occurrences, module, names);
            if !chosen.is_empty() {
                let mut splitter = Splitter { names, recorder, chosen, cells: Map::default() };
                splitter.term(term);
                for (cell, new) in splitter.cells {
                    parts.extend(new.into_iter().map(|part| (part, survey.cells[&cell].writers)));
                }
            }
        });
    }
    parts
}

#[derive(Default)]
struct Cell {
    /// The survey's counts where it is made.
    depth: usize,
    closures: usize,
    writers: Writers,
    /// How often it is read or assigned.
    accesses: u32,
    /// The constructor of a new value that a loop assigns to it.
    built: Option<Ctor>,
    /// The variables that loops read it into.
    reads: Vec<Var>,
    /// A loop reads it into no variable.
    is_read_whole: bool,
}

#[derive(Default)]
struct Survey {
    cells: Map<Var, Cell>,
    /// The constructor that some exit of the variable's value builds.
    builds: Map<Var, Ctor>,
    /// How often each variable is assigned to a `ref`, or is an exit of a value that is.
    stores: Map<Var, u32>,
    /// The variables that a variable's value may return.
    exits: Map<Var, Vec<Var>>,
    /// The number of loops and functions around the walk.
    depth: usize,
    /// The number of terms around the walk that may run later.
    closures: usize,
}

impl Survey {
    fn term(&mut self, term: &Term, names: &Names) {
        for binding in &term.bindings {
            match binding {
                Binding::Let(def) => self.definition(def, names),
                _ => binding.for_each_term(|value| self.term(value, names)),
            }
        }
        match &term.op {
            Op::Field(DataId::REF, _, Atom::Var(cell)) => self.read(*cell, None),
            Op::SetField(DataId::REF, _, Atom::Var(cell), value) => self.assign(*cell, value),
            _ => {}
        }
        let repeats = usize::from(matches!(term.op, Op::Lambda(_) | Op::While(..) | Op::For(_)));
        let delays = usize::from(matches!(term.op, Op::Lambda(_) | Op::Lazy(_) | Op::Carried(_)));
        self.depth += repeats;
        self.closures += delays;
        term.op.for_each_child(|child| self.term(child, names));
        self.depth -= repeats;
        self.closures -= delays;
    }

    fn definition(&mut self, Def { var, value }: &Def, names: &Names) {
        match value.as_op() {
            Some(Op::Field(DataId::REF, _, Atom::Var(cell))) => return self.read(*cell, Some(*var)),
            Some(Op::Construct(Ctor::Data(DataId::REF), _)) => {
                self.cells.insert(*var, Cell { depth: self.depth, closures: self.closures, ..Cell::default() });
            }
            _ if self.cells.is_empty() => {}
            _ => value.for_each_exit(&mut |exit| match exit.op {
                Op::Construct(ctor, _) if names.product_width(ctor).is_some() => _ = self.builds.insert(*var, ctor),
                Op::Atom(Atom::Var(result)) => self.exits.entry(*var).or_default().push(result),
                _ => {}
            }),
        }
        self.term(value, names);
    }

    fn read(&mut self, cell: Var, into: Option<Var>) {
        let Some(cell) = self.cells.get_mut(&cell) else { return };
        cell.accesses += 1;
        if self.depth > cell.depth {
            cell.reads.extend(into);
            cell.is_read_whole |= into.is_none();
        }
    }

    fn assign(&mut self, cell: Var, value: &Atom) {
        let Some(cell) = self.cells.get_mut(&cell) else { return };
        cell.accesses += 1;
        if self.closures > cell.closures {
            cell.writers = Writers::Closures;
        }
        let Some(value) = value.as_var() else { return };
        if self.depth > cell.depth {
            cell.built = cell.built.or(self.builds.get(&value).copied());
        }
        for &stored in self.exits.get(&value).into_iter().flatten().chain([&value]) {
            *self.stores.entry(stored).or_default() += 1;
        }
    }

    /// The `ref`s whose loops would then build no whole value at all.
    fn choose(&self, occurrences: &Occurrences, module: ModuleId, names: &Names) -> Map<Var, Ctor> {
        let needs_only_fields = |read: &Var| {
            let uses = occurrences.of(*read);
            uses.count <= uses.inspections + self.stores.get(read).copied().unwrap_or(0)
        };
        let choice = |(&var, cell): (&Var, &Cell)| {
            let (ctor, uses) = (cell.built?, occurrences.of(var));
            let pays = !cell.is_read_whole && cell.reads.iter().all(needs_only_fields);
            let fits = can_build(ctor, module, names) && names.product_width(ctor)? <= MOST_FIELDS;
            (uses.count == cell.accesses && pays && fits).then_some((var, ctor))
        };
        self.cells.iter().filter_map(choice).collect()
    }
}

struct Splitter<'a> {
    names: &'a mut Names,
    recorder: &'a mut Recorder,
    chosen: Map<Var, Ctor>,
    /// The new `ref`s for each old one.
    cells: Map<Var, Vec<Var>>,
}

impl Splitter<'_> {
    fn term(&mut self, term: &mut Term) {
        for mut binding in std::mem::take(&mut term.bindings) {
            if let Binding::Let(def) = &binding
                && let (Some(&ctor), Op::Construct(_, initial)) = (self.chosen.get(&def.var), &def.value.op)
            {
                self.declare(def.var, ctor, &initial[0], &mut term.bindings);
            } else {
                binding.for_each_term_mut(|value| self.term(value));
                term.bindings.push(binding);
            }
        }
        term.op.for_each_child_mut(|child| self.term(child));
        let replacement = match &term.op {
            Op::Field(DataId::REF, _, Atom::Var(cell)) => self.read(*cell, term.span),
            Op::SetField(DataId::REF, _, Atom::Var(cell), value) => self.assign(*cell, value, term.span),
            _ => None,
        };
        if let Some(replacement) = replacement {
            *term = replacement.after(std::mem::take(&mut term.bindings));
        }
    }

    fn read(&mut self, cell: Var, span: Span) -> Option<Term> {
        let parts = self.cells.get(&cell)?;
        let fields = temporaries(parts, self.names);
        let read = |(&field, &part): (&Var, &Var)| {
            Binding::new(field, Term::new(Op::Field(DataId::REF, 0, part.into()), span))
        };
        let whole = Term::new(Op::Construct(self.chosen[&cell], atoms(&fields)), span);
        Some(whole.after(fields.iter().zip(parts).map(read).collect()))
    }

    fn assign(&mut self, cell: Var, value: &Atom, span: Span) -> Option<Term> {
        let parts = self.cells.get(&cell)?;
        let fields = temporaries(parts, self.names);
        let assign = |(&field, &part): (&Var, &Var)| {
            Binding::statement(Term::new(Op::SetField(DataId::REF, 0, part.into(), field.into()), span), self.names)
        };
        let assignments = Term::atom(Atom::UNIT, span).after(fields.iter().zip(parts).map(assign).collect());
        Some(assignments.unpacking(value.clone(), self.chosen[&cell], fields, self.names))
    }

    fn declare(&mut self, cell: Var, ctor: Ctor, initial: &Atom, bindings: &mut Vec<Binding>) {
        let (name, span) = (self.names[cell].name.clone(), self.names[cell].span);
        self.recorder.made(UNBOX_REF, span, || {
            format!("`{name}` is now one `ref` for each field, so that its loop builds nothing")
        });
        let parts = field_vars(ctor, cell, self.names);
        for (index, &part) in parts.iter().enumerate() {
            self.names[part].ty = Type::Unknown;
            let (fields, start) = (temporaries(&parts, self.names), temporary(part, self.names));
            let field = Term::atom(fields[index], span).unpacking(initial.clone(), ctor, fields, self.names);
            let new_ref = Term::new(Op::Construct(Ctor::Data(DataId::REF), vec![start.into()]), span);
            bindings.extend([Binding::new(start, field), Binding::new(part, new_ref)]);
        }
        self.cells.insert(cell, parts);
    }
}

/// A variable for the contents of `part`.
fn temporary(part: Var, names: &mut Names) -> Var {
    names.temporary(names[part].name.clone(), Mode::Strict, Span::NONE)
}

fn temporaries(parts: &[Var], names: &mut Names) -> Vec<Var> {
    parts.iter().map(|&part| temporary(part, names)).collect()
}
