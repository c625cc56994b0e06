//! Writes the annotations that hints cannot express: exact rows, and the types of `Set.Make` and its like.

use super::Checker;
use super::scope::{Meaning, Module, Scope, Space, TypeDef};
use crate::collections::Map;
use crate::ir::{Label, ModuleId, Name, TypeId};
use crate::lower::types::{Head, Node, Tag, Ty};

/// The most nodes in an annotation, which also ends the walk of a recursive type.
const SIZE_LIMIT: usize = 200;
/// How deep in the file's modules a name for a type is sought.
const DEEPEST_MODULE: usize = 3;

pub enum Spelling {
    /// The printer can write all that matters.
    Needless,
    Text(String),
    Impossible,
}

struct Speller<'c, 'a> {
    checker: &'c mut Checker<'a>,
    /// The parts that must not be left as `_`.
    open: &'c [Ty],
    room: usize,
    /// The text says something that the printer could not.
    is_telling: bool,
}

impl<'a> Checker<'a> {
    /// The type as it can be written in `scope`, with the parts in `open` written in full.
    pub(super) fn spell(&mut self, ty: Ty, open: &[Ty], scope: &Scope<'a>) -> Spelling {
        let is_private = |node: &Node| matches!(node, Node::Apply(Head::Named(id), _) if self.is_private_type(*id));
        let is_beyond = |node: &Node| matches!(node, Node::Any | Node::Row(_) | Node::Apply(Head::Package(_), _));
        // With no open part, the type turns weak only if inlining drops an annotation, and only where it is invariant.
        let is_plain = |node: &Node| match node {
            Node::Apply(Head::Named(id), args) => {
                args.is_empty() || matches!(*id, TypeId::LIST | TypeId::OPTION) || self.is_private_type(*id)
            }
            other => !matches!(other, Node::Apply(Head::Arrow(_), _)),
        };
        let is_safe = open.is_empty() && !self.types.contains(ty, |node| !is_plain(node));
        if (is_safe || !self.types.contains(ty, is_private))
            && !open.iter().any(|&part| self.types.contains(part, is_beyond))
        {
            return Spelling::Needless;
        }
        self.in_scope(scope.clone(), |checker| {
            let mut speller = Speller { checker, open, room: SIZE_LIMIT, is_telling: false };
            match speller.text(ty, false) {
                Some(text) if speller.is_telling => Spelling::Text(text),
                Some(_) => Spelling::Needless,
                None => Spelling::Impossible,
            }
        })
    }

    /// Whether only our own definition of the library has the type, as the tree behind a map.
    fn is_private_type(&self, id: TypeId) -> bool {
        self.names[id].reach == ModuleId::LIBRARY
    }
}

impl<'a> Speller<'_, 'a> {
    fn text(&mut self, ty: Ty, is_in_open: bool) -> Option<String> {
        let types = &self.checker.types;
        let is_open = is_in_open || self.open.iter().any(|&part| types.find(part) == types.find(ty));
        let may_skip = !is_open && !self.open.iter().any(|&part| types.mentions(ty, part));
        self.structure(ty, is_open).or_else(|| may_skip.then(|| "_".to_owned()))
    }

    fn structure(&mut self, ty: Ty, is_open: bool) -> Option<String> {
        self.room = self.room.checked_sub(1)?;
        match self.checker.types.node(ty).clone() {
            Node::Var => Some("_".to_owned()),
            Node::Row(tags) => self.row(&tags, is_open),
            Node::Apply(Head::Tuple, parts) => Some(self.operands(&parts, is_open)?.join(" * ")),
            Node::Apply(Head::Arrow(label), sides) => {
                let (label, param) = match label {
                    Label::Positional => (String::new(), sides[0]),
                    Label::Named(name) => (format!("{name}:"), sides[0]),
                    Label::Optional(name) => (format!("?{name}:"), *self.checker.types.args(sides[0]).first()?),
                };
                Some(format!("{label}{} -> {}", self.operand(param, is_open)?, self.text(sides[1], is_open)?))
            }
            Node::Apply(Head::Named(id), _) => {
                let (name, args) = self.name(id, ty)?;
                self.is_telling |= self.checker.is_private_type(id) && (is_open || !args.is_empty());
                Some(match &self.operands(&args, is_open)?[..] {
                    [] => name,
                    [only] => format!("{only} {name}"),
                    all => format!("({}) {name}", all.join(", ")),
                })
            }
            Node::Apply(..) | Node::Any | Node::Link(_) => None,
        }
    }

    fn operand(&mut self, ty: Ty, is_open: bool) -> Option<String> {
        let text = self.text(ty, is_open)?;
        let is_loose = matches!(self.checker.types.head(ty), Some(Head::Tuple | Head::Arrow(_)));
        Some(if is_loose { format!("({text})") } else { text })
    }

    fn operands(&mut self, types: &[Ty], is_open: bool) -> Option<Vec<String>> {
        types.iter().map(|&ty| self.operand(ty, is_open)).collect()
    }

    /// Only an exact type says which tags a row has.
    fn row(&mut self, tags: &[Tag], is_open: bool) -> Option<String> {
        let mut cases = Vec::new();
        for tag in tags.iter().filter(|tag| tag.is_listed) {
            let name = self.checker.names[tag.id].name.clone();
            cases.push(match tag.payload {
                Some(payload) => format!("`{name} of {}", self.operand(payload, is_open)?),
                None => format!("`{name}"),
            });
        }
        self.is_telling |= !cases.is_empty();
        (!cases.is_empty()).then(|| format!("[ {} ]", cases.join(" | ")))
    }

    /// A path that names `ty`, whose head is `id`, and the arguments that it takes.
    fn name(&mut self, id: TypeId, ty: Ty) -> Option<(String, Vec<Ty>)> {
        let is_private = self.checker.is_private_type(id);
        let path = if is_private { "t".into() } else { self.checker.names[id].name.clone() };
        let mut modules: Vec<Name> = path.split('.').map(Name::from).collect();
        let name = modules.pop()?;
        let direct = match modules.is_empty() {
            true => self.checker.find(Space::Type, &name),
            false => {
                let module = self.checker.module_at(&modules);
                self.checker.member(&module, Space::Type, &name)
            }
        };
        let mut found = Vec::from_iter(
            direct.and_then(|meaning| self.arguments(&meaning, ty)).map(|args| (path.to_string(), args)),
        );
        if is_private || found.is_empty() {
            for ((_, module), meaning) in self.checker.scope.modules() {
                self.search(module, meaning, (&name, ty), &mut found);
            }
        }
        // Two sets of integers are one type to us, but not to OCaml.
        let is_ambiguous = is_private && found.len() > 1;
        found.into_iter().min().filter(|_| !is_ambiguous)
    }

    /// Collects the members of the module at `path`, at any depth, that have this name and stand for this type.
    fn search(&self, path: &str, module: &Meaning<'a>, (name, ty): (&Name, Ty), found: &mut Vec<(String, Vec<Ty>)>) {
        let Meaning::Module(Module::Structure(structure)) = module else { return };
        for ((space, member), meaning) in &structure.members.names {
            if *space == Space::Type && member == name {
                found.extend(self.arguments(meaning, ty).map(|args| (format!("{path}.{name}"), args)));
            } else if *space == Space::Module && path.split('.').count() < DEEPEST_MODULE {
                self.search(&format!("{path}.{member}"), meaning, (name, ty), found);
            }
        }
    }

    /// The arguments with which the name of a type stands for `ty`, if there are any.
    fn arguments(&self, meaning: &Meaning<'a>, ty: Ty) -> Option<Vec<Ty>> {
        let Meaning::Type(definition) = meaning else { return None };
        let (TypeDef { parameters, body, .. }, types) = (&**definition, &self.checker.types);
        types.head(*body).filter(|&head| Some(head) == types.head(ty))?;
        let mut given = Map::default();
        for (&own, &actual) in types.args(*body).iter().zip(types.args(ty)) {
            let is_parameter = parameters.iter().any(|&parameter| types.find(parameter) == types.find(own));
            let expected = if is_parameter { *given.entry(types.find(own)).or_insert(actual) } else { own };
            if expected != actual && !types.are_same(expected, actual) {
                return None;
            }
        }
        parameters.iter().map(|&parameter| given.get(&types.find(parameter)).copied()).collect()
    }
}
