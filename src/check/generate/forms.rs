//! Reads `forms.txt` and `helpers.txt`, which are the generator's whole knowledge of the language.

use std::sync::LazyLock;

use super::types::Ty;
use crate::collections::{Map, Set};
use crate::ir::Semantics;

pub struct Form {
    pub weight: usize,
    pub ty: Ty,
    pub parts: Vec<Part>,
    /// How many of them are holes for expressions.
    pub holes: usize,
    pub semantics: Option<Semantics>,
    pub impure: bool,
    pub leaf: bool,
}

pub enum Part {
    /// It may hold `$x` and `#`.
    Text(&'static str),
    OneOf(Vec<&'static str>),
    /// The type, and what comes into scope.
    Hole(Ty, Vec<(&'static str, Ty)>),
}

fn lines(file: &'static str) -> impl Iterator<Item = &'static str> {
    file.lines().filter(|line| !line.is_empty() && !line.starts_with("--"))
}

fn split(text: &'static str, separator: &str) -> (&'static str, &'static str) {
    let (before, after) = text.split_once(separator).expect("the tables are well formed");
    (before.trim(), after.trim())
}

/// The forms whose type has this name, or is a variable.
pub fn forms_of(head: Option<&'static str>) -> &'static [Form] {
    FORMS.get(&head).map_or(&[], Vec::as_slice)
}

static FORMS: LazyLock<Map<Option<&str>, Vec<Form>>> = LazyLock::new(|| {
    let (mut forms, mut heading) = (Map::<_, Vec<Form>>::default(), "");
    for line in lines(include_str!("forms.txt")) {
        if line.starts_with('[') {
            heading = line;
            continue;
        }
        let (head, text) = split(line, "<=");
        let (weight, ty) = split(head, " ");
        let semantics = [("eager", Semantics::Eager), ("lazy", Semantics::Lazy)];
        let (ty, parts) = (Ty::parse(ty), parts(text));
        forms.entry(ty.head()).or_default().push(Form {
            weight: weight.parse().expect("a form starts with its weight"),
            ty,
            holes: parts.iter().filter(|part| matches!(part, Part::Hole(ty, _) if ty.is_value())).count(),
            parts,
            semantics: semantics.into_iter().find(|(word, _)| heading.contains(word)).map(|(_, only)| only),
            impure: heading.contains("impure"),
            leaf: heading.contains("leaf"),
        });
    }
    forms
});

fn parts(mut text: &'static str) -> Vec<Part> {
    let mut parts = Vec::new();
    while let Some(start) = ["${", "$["].iter().filter_map(|opener| text.find(opener)).min() {
        parts.push(Part::Text(&text[..start]));
        let is_hole = text[start..].starts_with("${");
        let (inside, rest) = text[start + 2..].split_once(if is_hole { '}' } else { ']' }).expect("a bracket closes");
        parts.push(if is_hole { hole(inside) } else { Part::OneOf(inside.split(' ').collect()) });
        text = rest;
    }
    parts.push(Part::Text(text));
    parts
}

fn hole(inside: &'static str) -> Part {
    let mut sections = inside.split(" | ");
    let ty = Ty::parse(sections.next().unwrap_or_default());
    Part::Hole(ty, sections.map(|entry| split(entry, ": ")).map(|(text, ty)| (text, Ty::parse(ty))).collect())
}

/// The helpers that `text` needs, directly or not, a line each.
pub fn helpers_for(text: &str) -> String {
    fn words(text: &str) -> impl Iterator<Item = &str> {
        let paths = text.split(|c: char| !(c.is_alphanumeric() || c == '_' || c == '.'));
        paths
            .filter(|path| !(path.starts_with(char::is_uppercase) && path.contains('.')))
            .flat_map(|path| path.split('.'))
    }
    static HELPERS: LazyLock<Vec<(&str, &str)>> =
        LazyLock::new(|| lines(include_str!("helpers.txt")).map(|line| split(line, "<=")).collect());
    let mut mentioned: Set<&str> = words(text).collect();
    let mut needed = Vec::new();
    for &(names, definition) in HELPERS.iter().rev() {
        if names.split(' ').any(|name| mentioned.contains(name)) {
            mentioned.extend(words(definition));
            needed.extend(["\n", definition]);
        }
    }
    needed.into_iter().rev().collect()
}
