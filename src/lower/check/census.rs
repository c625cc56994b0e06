//! How the whole file uses the names of modules, judged from its tokens, so that it is known before they are checked.

use super::Checker;
use crate::collections::Map;
use crate::ir::Name;
use crate::source::Span;
use crate::syntax::ast::File;

/// The most bytes from a functor's name to its argument's, as in `F (X)`.
const GAP_LIMIT: usize = 7;

#[derive(Default)]
pub struct Census {
    /// How often each capitalized name ends a path.
    bare: Map<Name, usize>,
    /// How often a name in brackets follows another, as in `F (X)`.
    applied: Map<(Name, Name), usize>,
    /// The same, by the second name alone.
    arguments: Map<Name, usize>,
}

impl Census {
    fn of(file: &File) -> Census {
        let (mentions, mut census) = (file.mentions_in(Span { start: 0, end: u32::MAX }), Census::default());
        for (index, path) in mentions.iter().map(|mention| &mention.path).enumerate() {
            if !path.name.starts_with(char::is_uppercase) {
                continue;
            }
            *census.bare.entry(path.name.clone()).or_default() += 1;
            let Some(before) = index.checked_sub(1).map(|index| &mentions[index].path) else { continue };
            let gap = file.text(Span { start: before.span.end.min(path.span.start), end: path.span.start });
            if before.name.starts_with(char::is_uppercase) && gap.trim_ascii().ends_with(b"(") && gap.len() <= GAP_LIMIT
            {
                *census.applied.entry((before.name.clone(), path.name.clone())).or_default() += 1;
                *census.arguments.entry(path.name.clone()).or_default() += 1;
            }
        }
        census
    }

    pub fn bare_mentions(&self, name: &Name) -> usize {
        self.bare.get(name).copied().unwrap_or(0)
    }

    pub fn is_applied_once(&self, functor: &Name, argument: &Name) -> bool {
        self.applied.get(&(functor.clone(), argument.clone())) == Some(&1)
    }

    /// Whether the module of this name is only ever used as `Name.member`, or as a functor's argument.
    pub fn is_only_projected(&self, name: &Name) -> bool {
        self.bare_mentions(name) <= 1 + self.arguments.get(name).copied().unwrap_or(0)
    }
}

impl Checker<'_> {
    /// Reads the file's tokens on first use.
    pub(super) fn census(&self) -> &Census {
        self.census.get_or_init(|| Census::of(self.place.file))
    }
}
