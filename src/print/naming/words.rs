//! Finds the words in carried text that may be names of values.

const OPERATOR_BYTES: &[u8] = b"!$%&*+-./:<=>?@^|~";

pub fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

/// Visits the identifiers and operators outside literals, but for those that follow a dot, a hash
/// or a backquote. Too many do no harm: at worst a variable gets a suffix.
pub fn for_each_word(text: &[u8], mut visit: impl FnMut(&str)) {
    let mut start = 0;
    while let Some(&first) = text.get(start) {
        let rest = &text[start..];
        let run = |belongs: fn(u8) -> bool| rest.iter().take_while(|&&byte| belongs(byte)).count();
        let (length, is_name) = match rest {
            [b'"', ..] => (string_length(rest), false),
            [b'\'', _, b'\'', ..] => (3, false),
            [b'\'', b'\\', _, b'\'', ..] => (4, false),
            _ if is_word_byte(first) => (run(is_word_byte), !is_selected(&text[..start])),
            _ if OPERATOR_BYTES.contains(&first) => (run(|byte| OPERATOR_BYTES.contains(&byte)), true),
            _ => (1, false),
        };
        if let Some(word) = rest.get(..length).filter(|_| is_name).and_then(|word| str::from_utf8(word).ok()) {
            visit(word);
        }
        start += length;
    }
}

/// Whether what comes next is a member, a field, a method or a tag.
fn is_selected(before: &[u8]) -> bool {
    match before {
        [.., last, b'.'] => !OPERATOR_BYTES.contains(last),
        [.., b'#' | b'`'] => true,
        _ => false,
    }
}

fn string_length(text: &[u8]) -> usize {
    let mut length = 1;
    while let Some(&byte) = text.get(length) {
        length += if byte == b'\\' { 2 } else { 1 };
        if byte == b'"' {
            break;
        }
    }
    length
}

#[cfg(test)]
mod tests {
    use super::for_each_word;

    #[test]
    fn skips_literals_and_members() {
        let mut words = Vec::new();
        for_each_word(br#"f "a \" b" '"' M.g o#m `T x' +.y"#, |word| words.push(word.to_owned()));
        assert_eq!(words, ["f", "M", "o", "x'", "+.", "y"]);
    }
}
