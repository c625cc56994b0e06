//! Walks expressions and patterns in the order of their scopes.

use std::mem::take;

use super::Naming;
use super::scope::{Scope, Space};
use crate::ir::{Const, DataId, Entity, Name, Type, Var};
use crate::print::prepare::name_after_type;
use crate::print::tree::{
    Annotation, Carried, Case, Definition, Expr, Fun, Group, Pat, Path, Piece, Statement, Target,
};

impl Naming<'_> {
    pub(super) fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Name(path) => self.reference(path),
            Expr::Fun(fun) => self.function(fun),
            Expr::Function(cases) => self.cases(cases),
            Expr::Match(subject, cases) | Expr::Try(subject, cases) => {
                self.expr(subject);
                self.cases(cases);
            }
            Expr::Block(statements, result) => self.block(statements, result),
            Expr::For(range) => {
                self.expr(&mut range.first);
                self.expr(&mut range.last);
                self.under(&mut range.counter, [&mut range.body]);
            }
            Expr::Carried(carried) => self.carried(carried),
            Expr::Typed(inner, annotation) => {
                self.expr(inner);
                self.annotation(annotation);
            }
            _ => {
                expr.for_each_child(|child| self.expr(child));
                self.data(expr);
            }
        }
    }

    /// Spells the constructor or the fields of an expression.
    fn data(&mut self, expr: &mut Expr) {
        self.note_use(expr);
        let (needed, typed) = match expr {
            Expr::Construct(path, _) => (self.constructor(path), expr),
            Expr::List(..) => (self.constructors(&mut None, [DataId::NIL, DataId::CONS]), expr),
            Expr::Record(record) => (self.fields(&mut record.path, None), expr),
            Expr::Field(record, path, index) => (self.fields(path, Some(*index)), &mut **record),
            _ => return,
        };
        if let Some(annotation) = needed {
            *typed = Expr::Typed(Box::new(take(typed)), annotation);
        }
    }

    fn note_use(&mut self, expr: &Expr) {
        match expr {
            Expr::Construct(Path { target: Target::Data(id), .. }, _) => {
                _ = self.usage.entities.insert(Entity::Ctor(*id))
            }
            Expr::Construct(Path { target: Target::Exception(var), .. }, _) => {
                self.usage.entities.insert(Entity::Exception(*var));
            }
            Expr::Field(_, Path { target: Target::Data(id), .. }, index) => {
                self.usage.entities.insert(Entity::Field(*id, *index));
            }
            Expr::Assign(field, _) => {
                if let Expr::Field(_, Path { target: Target::Data(id), .. }, index) = **field {
                    self.usage.assigned.insert((id, index));
                }
            }
            _ => {}
        }
    }

    fn function(&mut self, fun: &mut Fun) {
        let mark = self.scope.mark();
        for param in &mut fun.params {
            param.default.iter_mut().for_each(|default| self.expr(default));
            self.bind(&mut param.pattern);
        }
        fun.result.iter_mut().for_each(|annotation| self.annotation(annotation));
        self.expr(&mut fun.body);
        self.scope.restore(mark);
        fun.params.iter_mut().for_each(|param| self.tidy(&mut param.pattern));
    }

    fn cases(&mut self, cases: &mut [Case]) {
        for case in cases {
            self.under(&mut case.pattern, case.guard.iter_mut().chain([&mut case.body]));
        }
    }

    fn under<'e>(&mut self, pattern: &mut Pat, scope: impl IntoIterator<Item = &'e mut Expr>) {
        let mark = self.scope.mark();
        self.bind(pattern);
        scope.into_iter().for_each(|expr| self.expr(expr));
        self.scope.restore(mark);
        self.tidy(pattern);
    }

    fn block(&mut self, statements: &mut [Statement], result: &mut Expr) {
        let mark = self.scope.mark();
        statements.iter_mut().for_each(|statement| self.statement(statement));
        self.expr(result);
        self.scope.restore(mark);
        for statement in statements {
            let Statement::Let(group) = statement else { continue };
            for definition in &mut group.definitions {
                match definition.pattern.as_var() {
                    Some(var) if group.recursive || !self.names[var].temporary => self.mark_if_unused(var),
                    // OCaml warns of `let _ = f x` if that is a function.
                    Some(var) if matches!(self.names[var].ty, Type::Arrow(_)) => self.mark_if_unused(var),
                    _ => self.tidy(&mut definition.pattern),
                }
            }
        }
    }

    pub(super) fn statement(&mut self, statement: &mut Statement) {
        match statement {
            Statement::Let(group) if group.recursive => self.recursive(group),
            Statement::Let(group) => {
                group.definitions.iter_mut().for_each(|definition| self.expr(&mut definition.value));
                for definition in &mut group.definitions {
                    self.distinguish(definition);
                    self.bind(&mut definition.pattern);
                }
            }
            Statement::Do(action) => self.expr(action),
            Statement::Exception(var, _) => self.push(*var, Entity::Exception(*var)),
        }
    }

    /// Two made-up functions of one name, one within reach of the other, would confuse a reader.
    fn distinguish(&mut self, definition: &Definition) {
        let function = definition.pattern.as_var().filter(|_| matches!(definition.value, Expr::Fun(_)));
        if let Some(var) = function.filter(|&var| self.names[var].temporary && !self.names[var].exported)
            && !self.scope.meanings(Space::Value, &self.names[var].name).is_empty()
        {
            self.rename(var);
        }
    }

    fn recursive(&mut self, group: &mut Group) {
        let (mark, vars) = (self.scope.mark(), group.vars());
        for (definition, &var) in group.definitions.iter_mut().zip(&vars) {
            let namesake = self.scope.meanings(Space::Value, &self.names[var].name).last();
            if let Some(Entity::Value(other)) =
                namesake.filter(|&entry| Scope::is_since(entry, mark)).map(|entry| entry.entity)
            {
                self.rename(if self.names[var].exported { other } else { var });
            }
            self.bind(&mut definition.pattern);
        }
        for definition in &mut group.definitions {
            self.expr(&mut definition.value);
            let aliases = self.early_aliases.extract_if(.., |(_, var)| vars.contains(var));
            let aliases = aliases.map(|(alias, var)| Statement::define(Pat::var(alias), Expr::var(var))).collect();
            definition.value = take(&mut definition.value).after(aliases);
        }
        // OCaml warns of a `rec` that is not needed.
        group.recursive = vars.iter().any(|&var| self.variables[var].uses > 0);
    }

    fn push(&mut self, var: Var, entity: Entity) {
        self.variables[var].uses = 0;
        name_after_type(var, self.names);
        if !self.variables[var].renamed {
            let position = self.variables[var].home.map(|(_, position)| position);
            self.scope.push(self.names[var].name.clone(), entity, position);
        }
    }

    /// Spells the pattern's constructors, and brings its variables into scope.
    fn bind(&mut self, pattern: &mut Pat) {
        pattern.children_mut().iter_mut().for_each(|part| self.bind(part));
        let needed = match pattern {
            Pat::Bind(_, var) => return self.push(*var, Entity::Value(*var)),
            Pat::Typed(_, annotation) => return self.annotation(annotation),
            Pat::Construct(path, _) => self.constructor(path),
            Pat::Record(path, _) => self.fields(path, None),
            Pat::OneOf(prefix, constants) => {
                let constructor = |constant: &Const| if let Const::Ctor(id) = constant { Some(*id) } else { None };
                self.constructors(prefix, constants.iter().filter_map(constructor))
            }
            Pat::Any | Pat::Tuple(_) | Pat::Or(_) | Pat::Exception(_) => None,
        };
        if let Some(annotation) = needed {
            *pattern = Pat::Typed(Box::new(take(pattern)), annotation);
        }
    }

    /// Drops the variables that were not used.
    fn tidy(&mut self, pattern: &mut Pat) {
        pattern.children_mut().iter_mut().for_each(|part| self.tidy(part));
        self.drop_if_unused(pattern);
    }

    pub(super) fn drop_if_unused(&mut self, pattern: &mut Pat) {
        match pattern {
            Pat::Bind(inner, var) if self.variables[*var].uses == 0 => {
                let info = &self.names[*var];
                let says_so = info.name.starts_with('_') && !info.temporary && self.variables[*var].home.is_none();
                if !says_so || !matches!(**inner, Pat::Any) {
                    *pattern = take(inner);
                }
            }
            Pat::Record(_, fields) if fields.iter().all(|field| matches!(field, Pat::Any)) => *pattern = Pat::Any,
            Pat::Record(Path { target: Target::Data(id), .. }, fields) => {
                let read = fields.iter().enumerate().filter(|(_, field)| !matches!(field, Pat::Any));
                self.usage.entities.extend(read.map(|(index, _)| Entity::Field(*id, index)));
            }
            _ => {}
        }
    }

    pub(super) fn mark_if_unused(&mut self, var: Var) {
        if self.variables[var].uses == 0 && !self.names[var].name.starts_with('_') {
            self.names[var].name = self.supply.unused(&self.names[var].name);
        }
    }

    fn annotation(&mut self, annotation: &mut Annotation) {
        match annotation {
            Annotation::Inferred(ty) => *annotation = Annotation::Written(self.type_text(ty).into_bytes().into()),
            Annotation::Written(text) => self.note_words(text, &[]),
        }
    }

    /// A name in the text that has lost its meaning gets it back from a `let` around the text.
    fn carried(&mut self, carried: &mut Carried) {
        let mark = self.scope.mark();
        let expected: Vec<Name> = carried.mentions.iter().map(|(name, _)| name.clone()).collect();
        carried.mentions.retain_mut(|(name, value)| self.mention(name, value));
        for piece in &carried.pieces {
            if let Piece::Text(text) = piece {
                self.protect_words(text, &expected);
            }
        }
        for (name, value) in &carried.mentions {
            let is_bare = matches!(value, Expr::Name(Path { prefix: None, .. }));
            self.scope.push_mention(name, value.as_var().filter(|_| is_bare));
        }
        carried.binders.iter().for_each(|&var| self.push(var, Entity::Value(var)));
        carried.pieces.iter_mut().for_each(|piece| self.piece(piece, &expected));
        self.scope.restore(mark);
        carried.binders.iter().for_each(|&var| self.mark_if_unused(var));
    }

    /// Says whether the name is one that a `let` can bind. Any other must stay as it is.
    fn mention(&mut self, name: &str, value: &mut Expr) -> bool {
        if !name.starts_with(char::is_uppercase) {
            self.expr(value);
            return true;
        }
        if let Expr::Name(Path { target: Target::Value(var), .. }) = *value {
            self.variables[var].uses += 1;
            self.variables[var].pinned = true;
        }
        false
    }

    fn piece(&mut self, piece: &mut Piece, expected: &[Name]) {
        match piece {
            Piece::Text(_) | Piece::Space | Piece::Newline => {}
            Piece::Binder(var) if expected.contains(&self.names[*var].name) => self.rename(*var),
            // Of two binders with one name, a hole most likely means the nearer.
            Piece::Binder(var) => self.scope.push(self.names[*var].name.clone(), Entity::Value(*var), None),
            Piece::Hole { value, under_unknown_open, .. } => {
                let mark = self.scope.mark();
                if *under_unknown_open {
                    self.scope.open_unknown();
                }
                self.expr(value);
                self.scope.restore(mark);
            }
        }
    }
}
