//! Which constructors `let rec` may tie into a cycle, so that following their fields need not end.
//!
//! What was carried as written can only be judged by its text, which does not show the constructors.

use crate::collections::Set;
use crate::ir::{Binding, Ctor, ItemKind, Op, Piece, Program};

pub fn cyclic_constructors(program: &Program) -> Set<Ctor> {
    let mut cyclic = Set::default();
    let mut inspect = |binding: &Binding| {
        let Binding::Rec(defs) = binding else { return };
        for def in defs.iter().filter(|def| def.value.as_lambda().is_none()) {
            def.value.walk(&mut |term| {
                if let Op::Construct(ctor, _) = term.op {
                    cyclic.insert(ctor);
                }
            });
        }
    };
    program.library.iter().for_each(&mut inspect);
    program.for_each_item_binding(inspect);
    if carries_recursive_value(program) {
        let names = &program.names;
        cyclic.extend(names.data_ids().filter(|&id| !names[id].fields.is_empty()).map(Ctor::Data));
    }
    cyclic
}

fn carries_recursive_value(program: &Program) -> bool {
    let is_suspect = |op: &Op| {
        let Op::Carried(carried) = op else { return false };
        let texts = carried.pieces.iter().map(|piece| match piece {
            Piece::Text(text) => &text[..],
            Piece::Binder(_) | Piece::Hole(_) => b" _ ",
        });
        may_define_recursive_value(&texts.collect::<Vec<_>>().concat())
    };
    !program.carried.is_empty()
        && program.items.iter().any(|item| {
            let mut found = matches!(&item.kind, ItemKind::Declaration(it) if may_define_recursive_value(&it.text));
            item.for_each_term(|term| found = found || term.any_op(&is_suspect));
            found
        })
}

/// Whether a `rec`, or an `and` after it, is followed by something other than a function or a module.
fn may_define_recursive_value(text: &[u8]) -> bool {
    let mut rest = text;
    let mut is_recursive = false;
    while !rest.is_empty() {
        let (word, after) = split_word(rest);
        is_recursive |= word == b"rec";
        if is_recursive && matches!(word, b"rec" | b"and") && !is_function_or_module(after) {
            return true;
        }
        rest = after.get(1..).unwrap_or_default();
    }
    false
}

/// Judges the text from the name of a definition on.
fn is_function_or_module(definition: &[u8]) -> bool {
    let (name, rest) = split_word(definition.trim_ascii_start());
    let has_parameter = match rest.trim_ascii_start() {
        [b'(', b'*', ..] => false,
        [first, ..] => !name.is_empty() && (is_letter(*first) || b"(~?{".contains(first)),
        [] => false,
    };
    let value = rest.splitn(2, |&byte| byte == b'=').nth(1).unwrap_or_default();
    has_parameter
        || name.first().is_some_and(u8::is_ascii_uppercase)
        || matches!(split_word(value.trim_ascii_start()).0, b"fun" | b"function")
}

fn split_word(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|&&byte| is_letter(byte)).count())
}

fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'\'')
}
