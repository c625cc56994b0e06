//! Messages about a place in the file.

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    /// Not a fault. It is shown under this heading.
    Remark(&'static str),
}

/// A message is a lower-case sentence with no full stop, and has code in backquotes. A hint says what to do next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// `Span::NONE` for the file as a whole.
    pub span: Span,
    pub message: String,
    /// Notes on `span` itself or on other places.
    pub labels: Vec<(Span, String)>,
    pub hints: Vec<String>,
}

impl Diagnostic {
    pub fn new(severity: Severity, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity, span, message: message.into(), labels: Vec::new(), hints: Vec::new() }
    }

    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(Severity::Error, span, message)
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.labels.push((span, text.into()));
        self
    }

    pub fn hint(mut self, text: impl Into<String>) -> Diagnostic {
        self.hints.push(text.into());
        self
    }

    /// Adds "did you mean ...?", if one of `candidates` is close to `word`.
    pub fn suggest<S: AsRef<str>>(self, word: &str, candidates: impl IntoIterator<Item = S>) -> Diagnostic {
        match near_miss(word, candidates) {
            Some(meant) => self.hint(format!("did you mean `{}`?", meant.as_ref())),
            None => self,
        }
    }
}

/// The candidate that `word` is most likely a slip for. The order of the candidates does not matter.
pub fn near_miss<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let allowed = (word.len() / 3).min(3);
    let folded = word.to_lowercase();
    candidates
        .into_iter()
        .filter(|candidate| candidate.as_ref() != word && candidate.as_ref().len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&folded, &candidate.as_ref().to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by(|(near, first), (far, second)| near.cmp(far).then_with(|| first.as_ref().cmp(second.as_ref())))
        .map(|(_, candidate)| candidate)
}

/// Names the character that `bytes` start with, even an invisible one, and gives its length.
pub fn describe_character(bytes: &[u8]) -> (String, usize) {
    let head = &bytes[..bytes.len().min(4)];
    let Some(character) = head.utf8_chunks().next().and_then(|chunk| chunk.valid().chars().next()) else {
        return (format!("byte 0x{:02X}", bytes.first().unwrap_or(&0)), 1);
    };
    let name = match character {
        '“' | '”' | '„' | '‘' | '’' => format!("curly quote `{character}`"),
        '–' | '—' | '‐' | '‑' => format!("dash `{character}`"),
        '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}' | '\u{AD}' => {
            "invisible character".into()
        }
        _ if character.is_control() => "control character".into(),
        _ if character.is_whitespace() => "space".into(),
        _ => format!("character `{character}`"),
    };
    (format!("{name} (U+{:04X})", u32::from(character)), character.len_utf8())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_near_miss_is_close_and_independent_of_order() {
        assert_eq!(near_miss("lenght", ["left", "length"]), Some("length"));
        assert_eq!(near_miss("cat", ["cut", "bat"]), near_miss("cat", ["bat", "cut"]));
        assert_eq!(near_miss("x", ["y"]), None);
    }
}
