//! The trees, values and positions that the parser gives for small texts.

use super::ast::*;
use super::*;
use crate::source::Span;

fn file(text: &str) -> File {
    parse(&Source::new("a.ml", text)).unwrap_or_else(|errors| panic!("{text}: {errors:?}"))
}

fn expression(text: &str) -> Expr {
    match file(text).items.remove(0).kind {
        ItemKind::Expr(expression) => expression,
        other => panic!("{other:?}"),
    }
}

fn all<'a, T: 'a>(head: &str, parts: impl IntoIterator<Item = &'a T>, show: fn(&T) -> String) -> String {
    format!("({head}{})", parts.into_iter().map(|part| format!(" {}", show(part))).collect::<String>())
}

/// The tree in prefix form.
fn shape(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Var(path) => path.to_string(),
        ExprKind::Literal(Literal::Int(value)) => value.to_string(),
        ExprKind::Apply(callee, arguments) => all(&shape(callee), arguments, |argument| shape(&argument.value)),
        ExprKind::Construct(path, argument) => all(&path.name, argument.as_deref(), shape),
        ExprKind::Tuple(parts) => all(",", parts, shape),
        ExprKind::Sequence(parts) => all(";", parts, shape),
        ExprKind::If(test, yes, no) => all("if", [test, yes].into_iter().chain(no), |part| shape(part)),
        ExprKind::Let(group, body) => all("let", [&group.bindings[0].value, body], shape),
        ExprKind::Field(record, field) => format!("{}.{field}", shape(record)),
        ExprKind::SetField(record, _, value) => all("<-", [record, value], |part| shape(part)),
        ExprKind::Function(cases) => all("function", cases, |case| pattern_shape(&case.pattern)),
        other => panic!("{other:?}"),
    }
}

fn pattern_shape(pattern: &Pattern) -> String {
    match &pattern.kind {
        PatternKind::Var(name) => name.name.to_string(),
        PatternKind::Alias(inner, name) => format!("(as {} {})", pattern_shape(inner), name.name),
        PatternKind::Construct(path, argument) => all(&path.name, argument.as_deref(), pattern_shape),
        PatternKind::Tuple(parts) => all(",", parts, pattern_shape),
        PatternKind::Or(parts) => all("|", parts, pattern_shape),
        PatternKind::Exception(inner) => all("exception", [&**inner], pattern_shape),
        PatternKind::Effect(operation, rest) => all("effect", [&**operation, rest], pattern_shape),
        other => panic!("{other:?}"),
    }
}

#[test]
fn precedences_are_those_of_ocaml() {
    for (text, tree) in [
        ("a - b - c * d ** e ** f", "(- (- a b) (* c (** d (** e f))))"),
        ("a @ b :: c = d || e && f", "(|| (= (@ a (:: (, b c))) d) (&& e f))"),
        ("- f x ** -1", "(** (~- (f x)) -1)"),
        ("f -1 !r.x", "(- f (1 (! r).x))"),
        ("r := a, (b, c), d", "(:= r (, a (, b c) d))"),
        ("(a, b), c", "(, (, a b) c)"),
        ("if a then r := b; c", "(; (if a (:= r b)) c)"),
        ("if a then if b then c else d", "(if a (if b c d))"),
        ("1 + a.x <- 2 + 3", "(+ 1 (<- a (+ 2 3)))"),
        ("a; let x = b in c; d", "(; a (let b (; c d)))"),
        ("1 + let# x = b in c; d", "(+ 1 (let b (; c d)))"),
        ("let x = a in let y = b in c; |> f; d", "(let a (; (|> (let b c) f) d))"),
        ("Some x.y :: M.(+) a", "(:: (, (Some x.y) (M.+ a)))"),
        ("function A as x | B, c :: d as x -> 0", "(function (as (| (as (A) x) (, (B) (:: (, c d)))) x))"),
        ("function exception A | B -> 0", "(function (| (exception (A)) (B)))"),
        ("function effect Ask x, k -> 0 | effect -> 1", "(function (effect (Ask x) k) effect)"),
    ] {
        assert_eq!(shape(&expression(text)), tree, "{text}");
    }
}

#[test]
fn literals_have_their_values() {
    let string = |bytes: &[u8]| Literal::String(bytes.to_vec().into());
    for (text, value) in [
        ("-4611686018427387904", Literal::Int(i64::MIN >> 1)),
        ("0x7FFF_FFFF_FFFF_FFFF", Literal::Int(-1)),
        ("0xFFFFFFFFl", Literal::Int32(-1)),
        ("-0b101L", Literal::Int64(-5)),
        ("1_0.e-1", Literal::Float(1.0)),
        ("0x1.8p1", Literal::Float(3.0)),
        ("0x1p-1074", Literal::Float(5e-324)),
        (r"'\o101'", Literal::Char(b'A')),
        ("\"\\065\\x42\\u{e9}\\\n   \\q\"", string("ABé\\q".as_bytes())),
        (r#"{a|"|}\n|a}"#, string(br#""|}\n"#)),
    ] {
        assert!(matches!(expression(text).kind, ExprKind::Literal(found) if found == value), "{text}");
    }
}

#[test]
fn carried_text_is_ascii_outside_strings_and_comments() {
    let text = "fun x → (·) x\u{A0}(* → \"*)\" *)\r\n\"→\"";
    let printed = file(text).text(Span::new(0, text.len()));
    assert_eq!(*printed, *"fun x -> ( * ) x (* → \"*)\" *)\n\"→\"".as_bytes());
}

#[test]
fn mentions_include_what_syntax_implies() {
    let text = "A.B.f r.x a.(-i) m.%[0]";
    let mentions = file(text).mentions_in(Span::new(0, text.len()));
    let found: Vec<String> = mentions.iter().filter(|name| !name.is_member).map(|name| name.path.to_string()).collect();
    for wanted in ["A.B.f", "r", "Array.get", "~-", "i", ".%[]"] {
        assert!(found.iter().any(|name| name == wanted), "no {wanted} in {found:?}");
    }
    assert!(!found.iter().any(|name| name == "x"));
}

#[test]
fn a_line_directive_renumbers_what_follows() {
    let text = "let a = 1\n# 40 \"b.mly\"\n\n  let b = 2";
    let file = file(text);
    assert_eq!(file.compiler_position(file.items[0].span.start), ("a.ml", 1, 0));
    assert_eq!(file.compiler_position(file.items[1].span.start), ("b.mly", 41, 2));
}

#[test]
fn errors_are_found_after_the_first() {
    let errors = parse(&Source::new("a.ml", "let a = (1\nlet b = 2\nlet c = [3 +]\n")).unwrap_err();
    let messages: Vec<&str> = errors.iter().map(|error| error.message.as_str()).collect();
    assert_eq!(messages, ["expected `)`, but found `let`", "expected an expression, but found `]`"]);
    assert!(errors[0].labels.contains(&(Span::new(8, 9), "this `(` has no `)`".into())));
}
