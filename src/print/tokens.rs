//! A rough reading of carried text: enough to find its names and its brackets.

const OPERATOR_BYTES: &[u8] = b"!$%&*+-./:<=>?@^|~#`";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// An identifier, a keyword or a number.
    Word,
    Operator,
    Literal,
    Space,
    Open,
    Close,
    Other,
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'\''
}

pub fn tokens(mut text: &[u8]) -> impl Iterator<Item = (Token, &[u8])> {
    std::iter::from_fn(move || {
        let run = |belongs: fn(u8) -> bool| text.iter().take_while(|&&byte| belongs(byte)).count();
        let (token, length) = match *text {
            [] => return None,
            [b'"', ..] => (Token::Literal, string_length(text)),
            [b'\'', _, b'\'', ..] => (Token::Literal, 3),
            [b'\'', b'\\', _, b'\'', ..] => (Token::Literal, 4),
            [b'(' | b'[' | b'{', ..] => (Token::Open, 1),
            [b')' | b']' | b'}', ..] => (Token::Close, 1),
            [first, ..] if is_word_byte(first) => (Token::Word, run(is_word_byte)),
            [first, ..] if first.is_ascii_whitespace() => (Token::Space, run(|byte| byte.is_ascii_whitespace())),
            [first, ..] if OPERATOR_BYTES.contains(&first) => {
                (Token::Operator, run(|byte| OPERATOR_BYTES.contains(&byte)))
            }
            _ => (Token::Other, 1),
        };
        Some((token, text.split_off(..length.min(text.len()))?))
    })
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

/// Visits the identifiers and operators that may be names of values: not members, fields, methods
/// or tags. Too many do no harm, since at worst a variable gets a suffix.
pub fn for_each_word(text: &[u8], mut visit: impl FnMut(&str)) {
    let mut previous: &[u8] = b"";
    for (token, spelling) in tokens(text) {
        let is_selected = matches!(previous, b"." | b"#" | b"`") && token == Token::Word;
        if matches!(token, Token::Word | Token::Operator) && !is_selected {
            str::from_utf8(spelling).into_iter().for_each(&mut visit);
        }
        previous = spelling;
    }
}

#[cfg(test)]
mod tests {
    use super::for_each_word;

    #[test]
    fn words_leave_out_literals_and_members() {
        let mut words = Vec::new();
        for_each_word(br#"f "a \" b" '"' M.g o#m x' +.y"#, |word| words.push(word.to_owned()));
        assert_eq!(words, ["f", "M", ".", "o", "#", "x'", "+.", "y"]);
    }
}
