//! The format strings of `Printf`.

use crate::ir::TypeId;

#[derive(Clone, Debug, PartialEq)]
pub struct Format {
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Part {
    Text(Vec<u8>),
    /// `%!`
    Flush,
    /// `%a`, which takes a printer and its argument.
    Printer,
    /// `%t`
    Action,
    Conversion(Conversion),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Conversion {
    /// Any of `-0+ #`.
    pub flags: Vec<u8>,
    pub width: Option<Size>,
    pub precision: Option<Size>,
    /// The last letter: `d` for `%5Ld`.
    pub letter: u8,
    pub operand: TypeId,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Size {
    Fixed(i64),
    /// `*`: an argument gives it.
    Passed,
}

impl Format {
    /// How many arguments it takes.
    pub fn arity(&self) -> usize {
        let passed = |size| usize::from(size == Some(Size::Passed));
        let taken = |part: &Part| match part {
            Part::Text(_) | Part::Flush => 0,
            Part::Printer => 2,
            Part::Action => 1,
            Part::Conversion(conversion) => 1 + passed(conversion.width) + passed(conversion.precision),
        };
        self.parts.iter().map(taken).sum()
    }
}

/// None if the text is no format, or uses a conversion that is meant for scanning or nesting.
pub fn parse(mut text: &[u8]) -> Option<Format> {
    let mut parts = Vec::new();
    while !text.is_empty() {
        parts.push(match take_while(&mut text, |byte| byte != b'%') {
            [] => directive(&mut text)?,
            plain => Part::Text(plain.to_vec()),
        });
    }
    Some(Format { parts })
}

fn directive(text: &mut &[u8]) -> Option<Part> {
    skip(text, b'%');
    let flags = take_while(text, |byte| b"-0+ #".contains(&byte)).to_vec();
    let width = size(text);
    let precision = skip(text, b'.').then(|| size(text).unwrap_or(Size::Fixed(0)));
    let boxed = [(b'l', TypeId::INT32), (b'L', TypeId::INT64), (b'n', TypeId::NATIVEINT)];
    let boxed = boxed.into_iter().find(|(prefix, _)| skip(text, *prefix));
    let letter = *text.split_off_first()?;
    let operand = match (letter, boxed) {
        (b'd' | b'i' | b'u' | b'x' | b'X' | b'o', _) => boxed.map_or(TypeId::INT, |(_, operand)| operand),
        (_, Some(_)) => return None,
        (b'f' | b'F' | b'e' | b'E' | b'g' | b'G' | b'h' | b'H', _) => TypeId::FLOAT,
        (b's' | b'S', _) => TypeId::STRING,
        (b'c' | b'C', _) => TypeId::CHAR,
        (b'b' | b'B', _) => TypeId::BOOL,
        (b'a', _) => return Some(Part::Printer),
        (b't', _) => return Some(Part::Action),
        (b'!', _) => return Some(Part::Flush),
        (b'%' | b'@', _) => return Some(Part::Text(vec![letter])),
        (b',', _) => return Some(Part::Text(Vec::new())),
        _ => return None,
    };
    Some(Part::Conversion(Conversion { flags, width, precision, letter, operand }))
}

fn size(text: &mut &[u8]) -> Option<Size> {
    if skip(text, b'*') {
        return Some(Size::Passed);
    }
    let digits = take_while(text, |byte| byte.is_ascii_digit());
    std::str::from_utf8(digits).ok()?.parse().ok().map(Size::Fixed)
}

fn skip(text: &mut &[u8], byte: u8) -> bool {
    text.first() == Some(&byte) && text.split_off_first().is_some()
}

fn take_while<'a>(text: &mut &'a [u8], wanted: impl Fn(u8) -> bool) -> &'a [u8] {
    let (taken, rest) = text.split_at(text.iter().take_while(|&&byte| wanted(byte)).count());
    *text = rest;
    taken
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn counts_arguments() {
        for (text, arity) in [("100%%\n%!", 0), ("%-5s|%Ld", 2), ("%*.*f", 3), ("%a and %t", 3)] {
            assert_eq!(parse(text.as_bytes()).map(|format| format.arity()), Some(arity), "{text}");
        }
    }

    #[test]
    fn rejects_what_printing_has_no_use_for() {
        for text in ["%", "%[a-z]", "%Ls", "%(%d%)"] {
            assert_eq!(parse(text.as_bytes()), None, "{text}");
        }
    }
}
