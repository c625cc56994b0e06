//! The items of a structure. Each definition is checked, and then either kept or, if it raised doubts, carried.

use super::builtins::runtime_function;
use super::carry::does_nothing;
use super::declarations::{Given, is_plain_exception};
use super::scope::{Extent, Key, Meaning, Members, Space, Value};
use super::semantics::SEMANTICS_ATTRIBUTE;
use super::{Checker, Definition, Treatment, library};
use crate::ir::{Name, Var};
use crate::lower::typed::{EntryKind, Expr, Statement};
use crate::lower::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{self, Ident, Item, ItemKind, PatternKind};

/// How much had been produced at some moment.
#[derive(Clone, Copy)]
pub struct Checkpoint {
    entries: usize,
    carried: usize,
}

impl<'a> Checker<'a> {
    pub(super) fn structure(&mut self, items: &'a [Item]) -> Members<'a> {
        let ((), members) = self.collecting(|this| items.iter().for_each(|item| this.commented_item(item)));
        if let Some(last) = items.last() {
            self.closing_comments(last.span);
        }
        members
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { entries: self.entries.len(), carried: self.carried.len() }
    }

    pub(super) fn roll_back(&mut self, checkpoint: Checkpoint) {
        self.entries.truncate(checkpoint.entries);
        self.carried.truncate(checkpoint.carried);
    }

    pub(super) fn item(&mut self, item: &'a Item) {
        let span = item.span;
        match &item.kind {
            ItemKind::Expr(expr) => self.top_level_expr(expr, span),
            ItemKind::Let(syntax) => self.top_level_let(syntax, span),
            ItemKind::External(declaration) => self.external(declaration, span),
            ItemKind::Types(group) => {
                self.declare(span, None, |this| this.declare_types(group, &Given::default()));
                self.equate_types(group, span);
                if group.declarations.iter().any(|each| ast::has_attribute(&each.attributes, "deriving")) {
                    self.admit_any_names();
                }
            }
            ItemKind::Exception(constructor) => self.top_level_exception(constructor, span),
            ItemKind::TypeExtension(extension) => self.declare(span, Some("a type extension"), |this| {
                let owner = this.type_definition(&extension.path).map_or(Ty::ANY, |definition| definition.body);
                extension.constructors.iter().for_each(|constructor| this.extend(constructor, owner));
            }),
            ItemKind::Module(binding) => self.module_item(binding, span),
            ItemKind::RecursiveModules(bindings) => self.recursive_modules(bindings, span),
            ItemKind::ModuleType(ident, syntax) => {
                self.declare(span, None, |this| this.define_signature(ident, syntax.as_ref()))
            }
            ItemKind::Open(module) => self.open_item(module, span, Self::open),
            ItemKind::Include(module) => self.open_item(module, span, Self::include),
            ItemKind::Classes(idents) => {
                self.cannot_run(span, "a class");
                self.absorb_mentions(span);
                self.declare(span, Some("a class"), |this| this.define_unknown(Space::Type, idents));
            }
            ItemKind::ClassTypes(idents) => self.declare(span, None, |this| this.define_unknown(Space::Type, idents)),
            ItemKind::Attribute(attribute) if &*attribute.name == SEMANTICS_ATTRIBUTE => {}
            ItemKind::Attribute(_) => self.declare(span, None, |_| {}),
            ItemKind::Extension => {
                self.cannot_run(span, "an extension node");
                self.declare(span, Some("an extension node"), |_| {});
                self.admit_any_names();
            }
        }
    }

    pub(super) fn define_unknown(&mut self, space: Space, idents: &[Ident]) {
        idents.iter().for_each(|ident| self.define(space, &ident.name, Meaning::Unknown));
    }

    /// A preprocessor may turn the last item into definitions of anything.
    fn admit_any_names(&mut self) {
        if self.place.treatment != Treatment::Dissolve {
            self.has_met_foreign = true;
            self.members.extent = self.members.extent.max(Extent::Standard);
            self.open_silently(&Members { extent: Extent::Unknown, ..Members::default() });
        }
    }

    pub(super) fn emit_statement(&mut self, statement: Statement) {
        for var in statement.vars() {
            self.names[var].reach = self.keeps().then_some(self.place.module);
        }
        self.emit(EntryKind::Statement(statement));
    }

    fn top_level_expr(&mut self, syntax: &'a ast::Expr, span: Span) {
        let start = self.checkpoint();
        let (value, definition) = self.defining(|this| this.deeper(|this| this.infer(syntax)));
        self.last_expression = Some((start.entries, value.ty));
        let may_fail = definition.doubts.may_fail || definition.doubts.has_partial_binding;
        match self.conclude(definition) {
            Some(reason) => {
                self.roll_back(start);
                let text = [b"let _ = ", &*self.positioned_text(span, may_fail)].concat();
                self.carry_item(text.into(), span, reason, true, &Members::default());
            }
            None => {
                let var = self.temporary("_", value.ty, span);
                self.emit_statement(Statement::Let(var, value));
            }
        }
    }

    fn top_level_let(&mut self, syntax: &'a ast::Let, span: Span) {
        let start = self.checkpoint();
        let (group, mut definition) = self.defining(|this| this.group(syntax, span, false));
        let vars: Vec<Var> = group.binders.iter().flat_map(|binders| binders.vars.iter().copied()).collect();
        if self.leans_on_annotation(&vars, &definition) && !group.is_nonexpansive {
            definition.doubts.whole.get_or_insert((span, "a definition whose type only its annotation fixes".into()));
        }
        self.note_unsettled(syntax, &vars, group.is_nonexpansive, &mut definition.weakness);
        let (has_clashed, purity) = (!definition.complaints.is_empty(), definition.purity);
        let (may_fail, is_partial) = (definition.doubts.may_fail, definition.doubts.has_partial_binding);
        let reason = self.conclude(definition);
        self.note_top_level(syntax, &vars, group.is_nonexpansive, reason.is_some());
        let mut defined = Members::default();
        for &var in &vars {
            if has_clashed && reason.is_some() {
                self.var_types[var] = Ty::ANY;
            }
            self.remember_purity(var, purity);
            defined
                .names
                .insert((Space::Value, self.names[var].name.clone()), Meaning::plain_value(var, self.var_types[var]));
        }
        let others = group.binders.into_iter().flat_map(|binders| binders.others);
        defined.names.extend(others.map(|(space, name, meaning)| ((space, name), meaning)));
        match reason {
            Some(reason) => {
                self.roll_back(start);
                let text = match is_partial {
                    true => self.with_directive(span, &self.place.file.text(span)),
                    false => self.positioned_text(span, may_fail),
                };
                let is_inert = |binding: &ast::Binding| {
                    matches!(binding.pattern.kind, PatternKind::Var(_)) && does_nothing(&binding.value)
                };
                self.carry_item(text, span, reason, !syntax.bindings.iter().all(is_inert), &defined);
                vars.into_iter().for_each(|var| self.imply(var));
            }
            None => group.statements.into_iter().for_each(|statement| self.emit_statement(statement)),
        }
        self.include(&defined);
    }

    /// Reports the definition's complaints if they are sure. Says why it must be carried, if it must.
    fn conclude(&mut self, Definition { doubts, weakness, complaints, .. }: Definition) -> Option<(Span, Name)> {
        let widened = complaints
            .first()
            .filter(|_| doubts.is_approximate)
            .map(|first| (first.span, "a definition whose types are beyond our checker".into()));
        let reason = doubts.whole.or(doubts.unless_annotated).or(widened);
        if reason.is_none() {
            complaints.into_iter().for_each(|complaint| self.error(complaint));
        }
        reason.or(weakness.reason).filter(|_| self.can_carry())
    }

    fn external(&mut self, declaration: &'a ast::ValueDeclaration, span: Span) {
        let (name, ty) = (&declaration.name.name, self.scheme(&declaration.ty));
        let var = self.variable(name, ty, declaration.name.span);
        self.names[var].polymorphic = self.types.is_generic(ty);
        let value = Value { var, ty, builtin: self.declared_builtin(declaration, ty) };
        if self.place.treatment != Treatment::Dissolve {
            self.note_impurity(span, "an external function");
            self.declare(span, None, |this| this.define(Space::Value, name, Meaning::Value(value)));
            return self.imply(var);
        }
        let meaning = match value.builtin {
            Some(builtin) => {
                let (statement, definition) = self.defining(|this| this.define_builtin(value, builtin, span));
                self.remember_purity(var, definition.purity);
                self.emit_statement(statement);
                Meaning::Value(value)
            }
            None => match declaration.primitives.first().and_then(|primitive| runtime_function(primitive)) {
                Some(standard) => {
                    let key: Key = (Space::Value, standard.into());
                    self.load(Meaning::Library(library::LibraryId::STDLIB), &key)
                }
                None => Meaning::Unknown,
            },
        };
        self.define(Space::Value, name, meaning);
    }

    fn top_level_exception(&mut self, constructor: &'a ast::Constructor, span: Span) {
        if constructor.rebinds.is_some() || !is_plain_exception(constructor) {
            return self.declare(span, None, |this| this.extend(constructor, Ty::EXN));
        }
        let (meaning, statement) = self.declare_exception(constructor, Ty::EXN);
        if let (Some(var), Some(path), false) = (meaning.var(), &self.scope.path, self.keeps()) {
            self.names[var].name = format!("{path}.{}", constructor.name.name).into();
        }
        statement.into_iter().for_each(|statement| self.emit_statement(statement));
        self.define(Space::Constructor, &constructor.name.name, meaning);
    }

    /// Defines a constructor whose declaration is printed as it is written.
    fn extend(&mut self, constructor: &'a ast::Constructor, owner: Ty) {
        self.catalogue.has_gadts |= constructor.result.is_some();
        let mut meaning = Meaning::Unknown;
        if constructor.rebinds.is_some() || self.place.treatment == Treatment::Dissolve {
            let statement;
            (meaning, statement) = self.declare_exception(constructor, owner);
            statement.into_iter().for_each(|statement| self.emit_statement(statement));
            self.pin(&meaning);
        }
        self.define(Space::Constructor, &constructor.name.name, meaning);
    }

    /// The statements of a local module's items, which `check` produces.
    pub(super) fn capturing<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Vec<Statement>) {
        let outer = std::mem::take(&mut self.entries);
        let result = check(self);
        let entries = std::mem::replace(&mut self.entries, outer).into_iter();
        let statements =
            entries.filter_map(|entry| if let EntryKind::Statement(it) = entry.kind { Some(it) } else { None });
        (result, statements.collect())
    }

    /// Checks an expression that stands directly in a module, as in `(val e)`.
    pub(super) fn module_level_expr(&mut self, syntax: &'a ast::Expr, expected: Ty) -> Expr {
        let (value, definition) = self.defining(|this| this.expr(syntax, expected));
        self.conclude(definition);
        value
    }
}
