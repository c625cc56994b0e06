//! Resolves names and infers types, which turns the surface tree into the typed one.
//!
//! Each expression is checked against the type that its context expects, in OCaml's own order,
//! since that order decides which field or constructor a name means. A functor is its syntax and
//! its scope: every application checks the body again, so types never need substituting.
//!
//! Each file adds methods to the one `Checker`. Start from `structures` and `expressions`, which dispatch to the
//! others; `carry` decides what stays text, and `skeleton` builds what is printed around the code.

mod annotations;
mod application;
mod bindings;
mod builtins;
mod carry;
mod cases;
mod catalogue;
mod census;
mod comments;
mod constructors;
mod containers;
mod declarations;
mod defaults;
mod errors;
mod exports;
mod expressions;
mod functions;
mod functors;
mod instances;
mod library;
mod literals;
mod modules;
mod packages;
mod patterns;
mod records;
mod scope;
mod sealing;
mod semantics;
mod signatures;
mod skeleton;
mod spelling;
mod standard;
mod structures;
mod weak;

use std::cell::OnceCell;
use std::rc::Rc;

use self::carry::Doubts;
use self::catalogue::Catalogue;
use self::census::Census;
use self::functors::Ledger;
use self::library::Library;
use self::scope::{Members, Scope, Signature, Trail};
use self::semantics::Purity;
use self::weak::{WeakValues, Weakness};
use super::typed::{Entry, Expr, Kind, Statement, Unit};
use super::types::{Store, Ty};
use super::{Options, Purpose};
use crate::collections::{Map, OrderedMap, Set};
use crate::ir::{Atom, Mode, ModuleId, Name, Names, Semantics, Var, VarTable};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::File;

/// What becomes of the code being checked.
#[derive(Clone, Copy, PartialEq)]
enum Treatment {
    /// It is printed again, with its modules and declarations.
    Keep,
    /// It is only run, so its modules vanish and nothing can be carried.
    Dissolve,
    /// It is carried as text, and only its types are wanted.
    Sketch,
}

/// Where the code being checked was written, and where it goes.
#[derive(Clone, Copy)]
struct Place<'a> {
    file: &'a File,
    treatment: Treatment,
    module: ModuleId,
    /// Tells apart the applications of a functor, whose types differ.
    instance: Identity,
    /// It will stay in `Program::library`.
    is_in_library: bool,
}

/// Two modules with the same identity have the same types.
type Identity = usize;

/// What is known about the top-level definition being checked.
#[derive(Default)]
struct Definition {
    /// The level of its named type variables, which no inner `let` generalizes.
    level: u32,
    type_vars: Map<Name, Ty>,
    doubts: Doubts,
    purity: Purity,
    weakness: Weakness,
    /// Faults that are errors unless `doubts` says that our types may be off.
    complaints: Vec<Diagnostic>,
    /// The names being defined without `rec`.
    unfinished: Vec<(Name, Span)>,
}

struct Checker<'a> {
    options: &'a Options,
    attempt: Attempt,
    /// All that other files can name, unless that is everything.
    exports: Option<Set<Name>>,
    names: Names,
    types: Store,
    var_types: VarTable<Ty>,
    catalogue: Catalogue,
    library: Library<'a>,
    census: OnceCell<Census>,
    ledger: Ledger,
    /// The signature of each `Head::Package`.
    packages: Vec<Rc<Signature<'a>>>,
    identities: Map<(Identity, usize), Identity>,

    place: Place<'a>,
    scope: Scope<'a>,
    trail: Trail<'a>,
    /// What the structure being checked has defined so far.
    members: Members<'a>,
    definition: Definition,

    entries: Vec<Entry>,
    carried: Vec<(Span, Name)>,
    errors: Vec<Diagnostic>,
    /// For an alias that may have a wider type than what it names: that type, and those of its uses.
    loose_aliases: OrderedMap<Var, (Ty, Vec<Ty>)>,
    /// The modules that text or other files name, with how many members that showed.
    pinned: Map<ModuleId, usize>,
    weak: WeakValues<'a>,
    /// The first thing that a calculus program cannot contain.
    impurity: Option<(Span, Name)>,
    /// A calculus program has none, though a lazy one may.
    has_assertion: bool,
    /// The first recursive definition that needs itself, which only a lazy program may have.
    lazy_knot: Option<Span>,
    /// The place in `entries`, and the type, of the last item that is an expression.
    last_expression: Option<(usize, Ty)>,
    /// The file uses a module from outside the standard library, whose types may be behind any `Any`.
    has_met_foreign: bool,
    has_unstable_modules: bool,
}

/// Choices that only the end of the file can show to be wrong, in which case it is checked again.
#[derive(Clone, PartialEq)]
struct Attempt {
    /// Definitions that need their annotations are carried. A lazy program has no way to run text.
    carries_definitions: bool,
    /// Even a module that is opened loses its signature, if nothing is exported.
    drops_opened_signatures: bool,
    /// No signature is dropped and no functor copied, since either may be all that fixes a weak type or hides a primitive.
    keeps_signatures: bool,
    /// Where the values are bound whose weak types no annotation can fix, in order.
    unsettled: Vec<Span>,
}

pub fn file(file: &File, options: &Options) -> Result<Unit, Vec<Diagnostic>> {
    let first = Attempt {
        carries_definitions: true,
        drops_opened_signatures: true,
        keeps_signatures: false,
        unsettled: Vec::new(),
    };
    match Checker::new(file, options, first.clone()).run()? {
        (unit, better) if better == first => Ok(unit),
        (_, better) => Ok(Checker::new(file, options, better).run()?.0),
    }
}

impl<'a> Checker<'a> {
    fn new(file: &'a File, options: &'a Options, attempt: Attempt) -> Checker<'a> {
        let treatment = if options.purpose == Purpose::Run { Treatment::Dissolve } else { Treatment::Keep };
        // Variables start lazy, since the semantics is known only at the end.
        let mut names = Names::new(Semantics::Lazy);
        // A token seldom leads to more than one of each. Room that is not used costs less than moving a full table.
        let mut types = Store::new(file.token_count());
        names.reserve_vars(file.token_count());
        Checker {
            options,
            attempt,
            exports: exports::listed(options),
            catalogue: Catalogue::new(&names, &mut types),
            names,
            types,
            var_types: VarTable::default(),
            library: Library::default(),
            census: OnceCell::new(),
            ledger: Ledger::default(),
            packages: Vec::new(),
            identities: Map::default(),
            place: Place { file, treatment, module: ModuleId::FILE, instance: 0, is_in_library: false },
            scope: Scope::default(),
            trail: Trail::default(),
            members: Members::default(),
            definition: Definition::default(),
            entries: Vec::new(),
            carried: Vec::new(),
            errors: Vec::new(),
            loose_aliases: OrderedMap::default(),
            pinned: Map::default(),
            weak: WeakValues::default(),
            impurity: None,
            has_assertion: false,
            lazy_knot: None,
            last_expression: None,
            has_met_foreign: false,
            has_unstable_modules: false,
        }
    }

    /// Also gives the choices that should have been made.
    fn run(mut self) -> Result<(Unit, Attempt), Vec<Diagnostic>> {
        let file = self.place.file;
        self.open_implicit_modules();
        let members = self.structure(&file.items);
        let required = self.helpers();
        let is_calculus = self.settle_semantics(file);
        if self.keeps() {
            self.export(&members, is_calculus);
            self.allow_impossible_cases();
        }
        if !self.errors.is_empty() {
            return Err(errors::tidy(self.errors));
        }
        let unsettled = self.settle_weak_types();
        let is_rebuilt = |(own, uses): &(Ty, Vec<Ty>)| uses.iter().any(|&used| !self.types.are_same(*own, used));
        let rebuilt = self.loose_aliases.iter().filter(|(_, types)| self.keeps() && is_rebuilt(types));
        let rebuilt = rebuilt.map(|(var, _)| *var).collect();
        self.carried.sort();
        self.carried.dedup();
        let has_text = !self.carried.is_empty();
        let drops_too_much = self.ledger.drops_too_much || (has_text && self.ledger.drops_too_much_for_text);
        let better = Attempt {
            carries_definitions: !has_text || self.names.semantics == Semantics::Eager,
            drops_opened_signatures: !drops_too_much,
            keeps_signatures: self.ledger.settles_weak_type || (has_text && self.ledger.hides_operator),
            unsettled,
        };
        let unit = Unit {
            names: self.names,
            types: self.types,
            var_types: self.var_types,
            rebuilt,
            library: self.library.statements,
            required,
            entries: self.entries,
            carried: self.carried,
            has_unstable_modules: self.has_unstable_modules,
        };
        Ok((unit, better))
    }

    /// Whether the code being checked will be printed again.
    fn keeps(&self) -> bool {
        self.place.treatment == Treatment::Keep
    }

    /// Whether a definition that we have doubts about can be printed as it is written.
    fn can_carry(&self) -> bool {
        self.keeps() && self.attempt.carries_definitions
    }

    /// The library has no positions in the user's file.
    fn at(&self, span: Span) -> Span {
        if self.scope.library.is_some() { Span::NONE } else { span }
    }

    fn variable(&mut self, name: &Name, ty: Ty, span: Span) -> Var {
        let var = self.names.fresh(name.clone(), self.at(span));
        self.var_types[var] = ty;
        var
    }

    fn temporary(&mut self, name: &str, ty: Ty, span: Span) -> Var {
        let var = self.names.temporary(name, Mode::Lazy, self.at(span));
        self.var_types[var] = ty;
        var
    }

    /// An atom for `value`, which a statement computes if it must.
    fn share(&mut self, value: Expr, name: &str, statements: &mut Vec<Statement>) -> Atom {
        if let Kind::Atom(atom) = value.kind {
            return atom;
        }
        let var = self.temporary(name, value.ty, value.span);
        statements.push(Statement::Let(var, value));
        var.into()
    }

    /// The identity of what the syntax `node` makes in the current instance.
    fn identity_of<T>(&mut self, node: &T) -> Identity {
        self.identity(self.place.instance, std::ptr::from_ref(node).addr())
    }

    /// `child` is an address or another identity, which is far smaller.
    fn identity(&mut self, parent: Identity, child: usize) -> Identity {
        let next = self.identities.len() + 1;
        *self.identities.entry((parent, child)).or_insert(next)
    }

    fn in_place<T>(&mut self, place: Place<'a>, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.place, place);
        let result = check(self);
        self.place = outer;
        result
    }

    /// Runs `check` one `let` deeper, so that its new type variables can be generalized afterwards.
    fn deeper<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let level = self.types.set_level(self.types.level() + 1);
        let result = check(self);
        self.types.set_level(level);
        result
    }

    /// Runs `check` as a definition of its own, and gives what was learnt about it.
    fn defining<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Definition) {
        let fresh = Definition { level: self.types.level().saturating_add(1), ..Definition::default() };
        let outer = std::mem::replace(&mut self.definition, fresh);
        let result = check(self);
        (result, std::mem::replace(&mut self.definition, outer))
    }
}
