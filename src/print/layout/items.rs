//! The file: its items, the modules around them, and the hiding of private helpers.

use pretty::{Arena, DocAllocator};

use super::{Doc, INDENT, Layout, MOST_INDENTS, Place, render};
use crate::collections::Set;
use crate::ir::{Entity, ModuleId, Name, Names, Var};
use crate::print::naming::Aliases;
use crate::print::tree::{Item, ItemKind, Statement};

/// The text so far. Each item is laid out alone, so that one item's documents are all that is held.
struct Page<'n> {
    names: &'n Names,
    text: Vec<u8>,
    depth: usize,
    /// The last line opened a structure.
    at_start: bool,
    /// The last paragraph was a definition on one line.
    after_short: bool,
    /// An `open struct` is waiting for its `end`.
    hiding: bool,
}

pub fn file(attributes: &[String], items: Vec<Item>, aliases: &Aliases, names: &Names) -> Vec<u8> {
    let mut page = Page { names, text: Vec::new(), depth: 0, at_start: true, after_short: false, hiding: false };
    if !attributes.is_empty() {
        page.paragraph(|layout| layout.verbatim(attributes.join("\n").as_bytes()));
    }
    let (private, mut items) = (private_vars(&items, names), items.into_iter());
    for position in 0..=items.len() {
        for alias in aliases.get(&position).into_iter().flatten() {
            page.hide(!alias.public);
            page.paragraph(|layout| layout.text(alias.text.clone()));
        }
        if let Some(item) = items.next() {
            page.item(&item, &private);
        }
    }
    page.hide(false);
    page.text
}

/// The variables that would add to their module's interface, unless they are hidden.
fn private_vars(items: &[Item], names: &Names) -> Set<Var> {
    let mut private = Set::default();
    // Backwards, with the names that each open module exports later, and so hides by itself.
    let mut modules: Vec<(ModuleId, Set<&Name>)> = vec![(ModuleId::FILE, Set::default())];
    // Code outside a module may name a member, though it is not exported from the file.
    let mut members: Set<Entity> = Set::default();
    for item in items.iter().rev() {
        match (&item.kind, modules.last_mut()) {
            (ItemKind::Leave(module), _) => {
                members.extend(names[*module].members.iter().map(|(_, entity)| entity));
                modules.push((*module, Set::default()));
            }
            (ItemKind::Enter(_), _) => _ = modules.pop(),
            (ItemKind::Code(Statement::Let(group)), Some((module, exported))) if names[*module].hides_helpers => {
                let mut helpers = group.vars();
                let is_public = |var: &mut Var| names[*var].exported || members.contains(&Entity::Value(*var));
                exported.extend(helpers.extract_if(.., is_public).map(|var| &names[var].name));
                // A group is hidden as a whole.
                if helpers.iter().any(|&var| !exported.contains(&names[var].name)) {
                    private.extend(helpers);
                }
            }
            _ => {}
        }
    }
    private
}

impl Page<'_> {
    fn item(&mut self, item: &Item, private: &Set<Var>) {
        let vars = match &item.kind {
            ItemKind::Code(Statement::Let(group)) => group.vars(),
            ItemKind::Implied(_) if item.comment.is_none() => return,
            ItemKind::Declaration(declaration) if declaration.text.is_empty() && item.comment.is_none() => return,
            _ => Vec::new(),
        };
        let is_hidden = vars.iter().any(|var| private.contains(var));
        self.hide(is_hidden);
        if let ItemKind::Leave(module) = item.kind {
            item.comment.iter().for_each(|comment| self.paragraph(|layout| layout.verbatim(comment)));
            return self.close(&self.names[module].closing);
        }
        if matches!(item.kind, ItemKind::Result(_)) && !self.text.is_empty() {
            self.paragraph(|layout| layout.text(";;"));
            self.at_start = true;
        }
        self.paragraph(|layout| layout.item(item));
        if let ItemKind::Enter(_) = item.kind {
            self.open();
        }
        // What is exported from a hidden group comes out again.
        for &var in vars.iter().filter(|&&var| is_hidden && !private.contains(&var)) {
            self.hide(false);
            self.paragraph(|layout| {
                let name = layout.value_name(&layout.names[var].name);
                layout.text("let ") + name.clone() + " = " + name
            });
        }
    }

    fn hide(&mut self, hiding: bool) {
        match (std::mem::replace(&mut self.hiding, hiding), hiding) {
            (false, true) => {
                self.paragraph(|layout| layout.text("open struct"));
                self.open();
            }
            (true, false) => self.close(b"end"),
            _ => {}
        }
    }

    fn open(&mut self) {
        (self.depth, self.at_start) = (self.depth + 1, true);
    }

    fn close(&mut self, closing: &[u8]) {
        (self.depth, self.at_start) = (self.depth - 1, true);
        self.paragraph(|layout| layout.verbatim(closing));
    }

    /// Adds some lines after an empty one, which definitions of one line do without.
    fn paragraph(&mut self, make: impl for<'a> FnOnce(&Layout<'a>) -> Doc<'a>) {
        let arena = Arena::new();
        let layout = Layout::new(&arena, self.names);
        let margin = self.depth.min(MOST_INDENTS) * INDENT as usize;
        let doc = layout.text(" ".repeat(margin)) + make(&layout).nest(margin as isize);
        let text = render(doc);
        let is_short = !text.contains(&b'\n') && text.trim_ascii_start().starts_with(b"let ");
        let follows_short = std::mem::replace(&mut self.after_short, is_short);
        if !(std::mem::take(&mut self.at_start) || is_short && follows_short) {
            self.text.push(b'\n');
        }
        self.text.extend(text);
        self.text.push(b'\n');
    }
}

impl<'a> Layout<'a> {
    fn item(&self, item: &Item) -> Doc<'a> {
        let doc = match &item.kind {
            ItemKind::Code(Statement::Let(group)) => Some(self.group(group, false)),
            ItemKind::Code(Statement::Exception(var, fields)) => Some(self.exception(*var, fields)),
            ItemKind::Code(Statement::Do(value)) | ItemKind::Result(value) => Some(self.expr(value, Place::Free)),
            ItemKind::Declaration(declaration) if !declaration.text.is_empty() => {
                Some(self.verbatim(&declaration.text))
            }
            ItemKind::Enter(module) => Some(self.verbatim(&self.names[*module].opening)),
            ItemKind::Declaration(_) | ItemKind::Leave(_) | ItemKind::Implied(_) => None,
        };
        let comment = item.comment.as_ref().map(|comment| self.verbatim(comment));
        self.arena.intersperse(comment.into_iter().chain(doc), self.hardline())
    }
}
