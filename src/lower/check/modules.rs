//! Modules. To run, they are dissolved. To be printed, they are kept, or else carried.

use std::rc::Rc;

use super::carry::{Draft, does_nothing};
use super::scope::{Extent, Functor, FunctorBody, Meaning, Members, Module, Space};
use super::signatures::Fit;
use super::skeleton::Frame;
use super::{Checker, Place, Treatment};
use crate::ir::Name;
use crate::lower::typed::{Expr, Statement};
use crate::lower::types::Ty;
use crate::source::Span;
use crate::syntax::ast::{self, ModuleExpr, ModuleExprKind};

/// The text that introduces a module expression, and the name that it binds.
pub struct Site {
    /// Empty after `open` and `include`.
    pub name: Name,
    /// Written before `span`.
    pub prefix: String,
    pub span: Span,
}

impl<'a> Checker<'a> {
    /// Checks only for the sake of types.
    pub(super) fn in_sketch<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let place = Place { treatment: Treatment::Sketch, ..self.place };
        self.in_place(place, |this| this.capturing(check).0)
    }

    /// The module itself, whose code goes wherever that of the current place goes.
    pub(super) fn module(&mut self, syntax: &'a ModuleExpr) -> Module<'a> {
        let is_sketch = self.place.treatment == Treatment::Sketch;
        match &syntax.kind {
            ModuleExprKind::Path(path) => self.resolve_module(path),
            ModuleExprKind::Structure(items, _) => {
                let mut members = self.structure(items);
                if self.scope.library.is_some() {
                    members.extent = Extent::Standard;
                }
                Module::of(self.identity_of(syntax), members, None)
            }
            ModuleExprKind::Functor(parameter, body) => self.functor(parameter, FunctorBody::Module(body)),
            ModuleExprKind::Apply(functor, argument) => {
                let functor = self.module(functor);
                let argument = match argument {
                    Some(argument) => self.module(argument),
                    None => Module::of(self.identity_of(syntax), Members::default(), None),
                };
                self.apply_functor(&functor, &argument, syntax.span)
            }
            ModuleExprKind::Constraint(_, signature) if is_sketch => self.ascribe(signature, Fit::Abstract),
            ModuleExprKind::Constraint(inner, signature) => {
                let actual = self.module(inner);
                self.ascribe(signature, Fit::Transparent(&actual))
            }
            ModuleExprKind::Unpack(value, package) => self.unpack(value, package.as_deref(), syntax.span),
            ModuleExprKind::Extension => {
                self.cannot_run(syntax.span, "an extension node");
                Module::Unknown
            }
        }
    }

    pub(super) fn functor(&mut self, parameter: &'a ast::FunctorParameter, body: FunctorBody<'a>) -> Module<'a> {
        let (identity, scope) = (self.identity_of(parameter), self.scope.clone());
        Module::Functor(Rc::new(Functor { identity, parameter, body, scope, place: self.place, template: None }))
    }

    pub(super) fn module_item(&mut self, binding: &'a ast::ModuleBinding, span: Span) {
        let name = &binding.name.name;
        let path = self.scope.path.as_ref().map_or(name.clone(), |outer| format!("{outer}.{name}").into());
        let outer = self.scope.path.replace(path);
        let module = self.module_at_site(&Site { name: name.clone(), prefix: String::new(), span }, &binding.value);
        self.scope.path = outer;
        if &**name != "_" {
            self.define(Space::Module, name, Meaning::Module(module));
        }
    }

    pub(super) fn open_item(&mut self, syntax: &'a ModuleExpr, span: Span, bring: fn(&mut Self, &Members<'a>)) {
        let module = self.module_at_site(&Site { name: "".into(), prefix: String::new(), span }, syntax);
        if matches!(module, Module::Unknown) {
            let name = crate::source::readable(&self.place.file.text(syntax.span));
            self.cannot_run(syntax.span, &format!("the module `{}`", name.lines().next().unwrap_or_default()));
        }
        let members = self.members_of(&module);
        if self.keeps() {
            self.check_unlisted(&members);
        }
        bring(self, &members);
    }

    /// The printer can get round a value or a constructor that is now hidden, but text cannot.
    fn check_unlisted(&mut self, members: &Members<'a>) {
        for (key, _) in &members.unlisted {
            if self.scope.get(key).is_some() || self.scope.is_open_ended() || super::library::is_standard(key) {
                self.ledger.drops_too_much |= key.0 >= Space::Type;
                self.ledger.drops_too_much_for_text = true;
            }
        }
    }

    pub(super) fn module_at_site(&mut self, site: &Site, syntax: &'a ModuleExpr) -> Module<'a> {
        if !self.keeps() {
            return self.module(syntax);
        }
        if let ModuleExprKind::Path(path) = &syntax.kind {
            let module = self.resolve_module(path);
            match &module {
                Module::Functor(_) => self.pin(&Meaning::Module(module.clone())),
                Module::Unknown => self.pin_text(syntax.span),
                _ => module.id().filter(|_| site.name.is_empty()).into_iter().for_each(|id| self.hide_helpers(id)),
            }
            self.declare_site(site, &module, None);
            return module;
        }
        let start = self.checkpoint();
        self.keep_module(site, syntax).unwrap_or_else(|| {
            self.roll_back(start);
            self.carry_module(site, syntax)
        })
    }

    fn declare_site(&mut self, site: &Site, module: &Module<'a>, runs: Option<Name>) {
        let mut introduced = Members::default();
        match &*site.name {
            "" => introduced = self.members_of(module),
            name => _ = introduced.names.insert((Space::Module, name.into()), Meaning::Module(module.clone())),
        }
        let text = [site.prefix.as_bytes(), &self.positioned_text(site.span, true)].concat();
        self.emit_declaration(text.into(), &introduced, runs);
    }

    fn carry_module(&mut self, site: &Site, syntax: &'a ModuleExpr) -> Module<'a> {
        let what: Name = match &syntax.kind {
            ModuleExprKind::Apply(..) => "the application of a functor".into(),
            _ => "a module".into(),
        };
        self.pin_text(site.span);
        self.carried.push((syntax.span, what.clone()));
        self.ledger.carried_items += 1;
        let (sketch, mut implied) = (self.in_sketch(|this| this.module(syntax)), Vec::new());
        let module = self.adopt(&site.name, &sketch, &mut implied);
        self.declare_site(site, &module, Some(what));
        self.note_carried_members(&implied);
        implied.into_iter().for_each(|var| self.imply(var));
        module
    }

    /// Lowers the module's items in place. None if it must be carried instead.
    fn keep_module(&mut self, site: &Site, syntax: &'a ModuleExpr) -> Option<Module<'a>> {
        let (body, signature) = match &syntax.kind {
            ModuleExprKind::Functor(..) => return self.keep_functor(site, syntax),
            ModuleExprKind::Constraint(body, signature) => (&**body, Some(&**signature)),
            _ => (syntax, None),
        };
        let is_droppable = !self.is_exported(&site.name)
            && !site.name.is_empty()
            && !self.attempt.keeps_signatures
            && (self.attempt.drops_opened_signatures || self.census().is_only_projected(&site.name));
        let frame = match &body.kind {
            _ if signature.is_some() && is_droppable => {
                Frame::new(&site.name, format!("module {} = struct", site.name), "end")
            }
            ModuleExprKind::Structure(_, inside) => self.frame_around(site, *inside, "", ""),
            _ => self.frame_around(site, body.span, "struct", "end"),
        };
        let sealing = signature.map(|signature| (signature, is_droppable));
        match &body.kind {
            ModuleExprKind::Structure(items, _) => {
                self.keep_structure(frame, sealing, |this| Some(this.structure(items)))
            }
            ModuleExprKind::Apply(..) if !self.attempt.keeps_signatures => {
                self.keep_structure(frame, sealing, |this| this.instantiate(body, is_droppable))
            }
            _ => None,
        }
    }

    /// The site's text, without the part at `inside`.
    pub(super) fn frame_around(&mut self, site: &Site, inside: Span, opening: &str, closing: &str) -> Frame {
        let [before, after] =
            [Span { end: inside.start, ..site.span }, Span { start: inside.end, ..site.span }].map(|span| {
                self.pin_modules(span);
                self.place.file.text(span)
            });
        Frame::new(
            &site.name,
            [site.prefix.as_bytes(), &before, opening.as_bytes()].concat(),
            [closing.as_bytes(), &after].concat(),
        )
    }

    /// Frames what `body` produces. With the signature comes whether the frame leaves it out.
    pub(super) fn keep_structure(
        &mut self,
        frame: Frame,
        signature: Option<(&'a ast::ModuleType, bool)>,
        body: impl FnOnce(&mut Self) -> Option<Members<'a>>,
    ) -> Option<Module<'a>> {
        let (first_type, first_value) = (self.names.type_ids().len(), self.weak.count());
        let (id, module) = self.framed(frame, |this| {
            let identity = this.identity(0, this.place.module.index());
            let own = Module::of(identity, body(this)?, Some(this.place.module));
            match signature {
                Some((signature, false)) => {
                    this.weak.seal_from(first_value);
                    this.seal(signature, &own, first_type)
                }
                _ => Some(own),
            }
        });
        let module = module?;
        self.expose(id, &self.members_of(&module));
        if !self.names[id].hides_helpers && signature.is_none_or(|(_, is_dropped)| is_dropped) {
            self.names[id].helper_reach = self.place.module;
        }
        let Some((signature, true)) = signature else { return Some(module) };
        let view = self.drop_signature(signature, &module);
        Some(Module::of(self.identity(0, id.index()), self.members_of(&view), Some(id)))
    }

    /// Each is known by its signature alone.
    pub(super) fn recursive_modules(&mut self, bindings: &'a [ast::ModuleBinding], span: Span) {
        self.cannot_run(span, "recursive modules");
        self.ledger.carried_items += 1;
        let mut implied = Vec::new();
        self.declare(span, Some("recursive modules"), |this| {
            bindings
                .iter()
                .for_each(|binding| this.bind(Space::Module, &binding.name.name, Meaning::Module(Module::Unknown)));
            for binding in bindings {
                let mut module = this.in_sketch(|this| this.module(&binding.value));
                if this.keeps() {
                    module = this.adopt(&binding.name.name, &module, &mut implied);
                }
                this.define(Space::Module, &binding.name.name, Meaning::Module(module));
            }
        });
        implied.into_iter().for_each(|var| self.imply(var));
    }

    pub(super) fn let_open(&mut self, syntax: &'a ModuleExpr, body: &'a ast::Expr, expected: Ty, span: Span) -> Expr {
        let is_path = matches!(syntax.kind, ModuleExprKind::Path(_));
        if self.keeps() && !is_path {
            return self.give_up_unchecked(span, "a local structure", expected);
        }
        let (module, statements) = self.capturing(|this| this.module(syntax));
        let members = self.members_of(&module);
        if members.extent == Extent::Unknown {
            self.absorb_mentions(span);
            self.types.absorb(expected);
            return self.carry_holes(span, "an `open` of an unknown module", Vec::new());
        }
        self.dissolve_scope(statements, body, expected, span, |this| this.open(&members))
    }

    pub(super) fn let_module(
        &mut self,
        binding: &'a ast::ModuleBinding,
        body: &'a ast::Expr,
        expected: Ty,
        span: Span,
    ) -> Expr {
        let name = &binding.name.name;
        if !self.keeps() || matches!(binding.value.kind, ModuleExprKind::Path(_)) {
            let (module, statements) = self.capturing(|this| this.module(&binding.value));
            return self.dissolve_scope(statements, body, expected, span, |this| {
                this.bind(Space::Module, name, Meaning::Module(module))
            });
        }
        // The body is a hole, in which the printer must still be able to name what this module hides.
        if self.find(Space::Module, name).is_some() {
            self.doubt(binding.name.span, "a local module that hides another");
        }
        let header = Span { end: body.span.start, ..span };
        let mut draft = Draft::default();
        self.absorb_mentions(header);
        self.note_impurity(header, "a local module");
        self.locally(|this| {
            this.quote(&mut draft, Span { end: binding.name.span.start, ..span });
            draft.write(name.as_bytes());
            this.quote(&mut draft, Span { start: binding.name.span.end, ..header });
            this.bind(Space::Module, name, Meaning::Module(Module::Unknown));
            draft.hole(this.expr(body, expected));
            this.quote(&mut draft, Span { start: body.span.end, ..span });
        });
        draft.anchor();
        Expr { ty: expected, ..self.finish_draft(draft, span, "a local module") }
    }

    /// Checks `body` in a scope that the printed program will not have, unless text in it needs that.
    fn dissolve_scope(
        &mut self,
        first: Vec<Statement>,
        body: &'a ast::Expr,
        expected: Ty,
        span: Span,
        enter: impl FnOnce(&mut Self),
    ) -> Expr {
        let (anchored, notes, first_var) =
            (self.definition.doubts.anchored, self.carried.len(), self.names.vars().len());
        let is_value = does_nothing(body);
        let body = self.in_scope(self.scope.clone(), |this| {
            enter(this);
            this.expr(body, expected).after(first)
        });
        if !self.keeps() {
            return body;
        }
        if self.definition.doubts.anchored > anchored {
            self.carried.truncate(notes);
            return Expr {
                ty: expected,
                ..self.splice(span, "a local `open` or module alias", Vec::new()).marked_as_value(is_value)
            };
        }
        for var in self.names.vars().skip(first_var) {
            if let Some(written) = self.names[var].written.as_mut().map(Rc::make_mut) {
                (written.annotation, written.result_annotation) = (None, None);
            }
        }
        body
    }
}
