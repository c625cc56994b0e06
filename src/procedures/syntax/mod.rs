//! From the text of a `.imp` file to its flow graphs.

mod ast;
mod build;
mod grammar;
mod lexer;

pub use self::lexer::highlights;
use super::graph::Procedures;
use crate::source::{Diagnostic, Source};

/// The same text with every line ending in LF. The language has no strings, so a CR can only end a line.
pub fn with_line_feeds(source: Source) -> Source {
    let bytes = source.bytes();
    if !bytes.contains(&b'\r') {
        return source;
    }
    let lines = bytes.split(|&byte| byte == b'\n').map(|line| line.strip_suffix(b"\r").unwrap_or(line));
    let lines: Vec<&[u8]> = lines.flat_map(|line| line.split(|&byte| byte == b'\r')).collect();
    Source::new(source.name(), lines.join(&b'\n'))
}

/// Reads and checks a procedure program.
pub fn parse(source: &Source) -> Result<Procedures, Vec<Diagnostic>> {
    let lexed = lexer::lex(source).map_err(|error| vec![error])?;
    let procedures = grammar::parse(&lexed.tokens, source).map_err(|error| vec![error])?;
    build::program(&procedures, &lexed, source)
}
