//! The expressions that can be an argument without brackets.

use super::attributes::{extension, keyword};
use super::bindings::sequence;
use super::expressions::{annotation, decorate, expression, operation, variable};
use super::kit::*;
use super::modules::module_expr;
use super::names::*;
use super::types::package_type;
use crate::syntax::ast::{Expr, ExprKind, Ident, Index, IndexKind, ModuleExpr, ModuleExprKind, Path};
use crate::syntax::token::{Kind, Kind::*};

enum Suffix {
    Field(Path),
    Index(IndexKind, Expr),
    Method,
    /// `## operand`
    Operator(Ident, Expr),
}

rules! {
    pub simple_expression: Expr = predict(|next| match next {
        [Lower, following, ..] if !starts_suffix(*following) => Some(name()),
        [Number, following, ..] if !starts_suffix(*following) => Some(constant()),
        _ => Some(suffixed()),
    });

    suffixed: Expr = atom().foldl_with(predict(choose_suffix).link().repeated(), attach);

    dotted_expression: Expr = atom().foldl_with(dot_suffix().link().repeated(), attach);

    hash_suffix: Suffix = choice((
        after(Hash, lower()).map(|_| Suffix::Method),
        ident(&[HashOperator]).then(dotted_expression()).map(|(operator, operand)| Suffix::Operator(operator, operand)),
    ));

    dot_suffix: Suffix = choice((
        after(Dot, choice((
            index().map(|(kind, index)| Suffix::Index(kind, index)),
            when(|next| matches!(past_qualifiers(next), [Upper, DotOperator, ..]))
                .ignore_then(module_path())
                .ignore_then(user_index()),
            field_path().map(Suffix::Field),
        ))),
        user_index(),
    ));

    user_index: Suffix = after(DotOperator, index()).map(|(_, index)| Suffix::Index(IndexKind::UserDefined, index));

    index: (IndexKind, Expr) = choice((
        sequence().between(LParen, RParen).map(|index| (IndexKind::Array, index)),
        sequence().between(LBracket, RBracket).map(|index| (IndexKind::String, index)),
        sequence().between(LBrace, RBrace).map(|index| (IndexKind::Bigarray, index)),
    ));

    atom: Expr = predict(choose_atom).called("an expression");

    pub name: Expr = ident(&[Lower]).map(variable);
    qualified_name: Expr = value_path().map(ExprKind::Var).node(Expr::new);
    pub constant: Expr = literal(&[Number, Char, Text]).map(ExprKind::Literal).node(Expr::new);
    constructor: Expr = constructor_path().map(|path| ExprKind::Construct(path, None)).node(Expr::new);
    variant: Expr = tag().map(|tag| ExprKind::Variant(tag, None)).node(Expr::new);

    prefixed: Expr = ident(&[Bang, Prefix])
        .then(atom().nested())
        .map(|(operator, operand)| operation(operator, [operand]))
        .node(Expr::new);

    bracketed: Expr = sequence()
        .then(annotation())
        .between(LParen, RParen)
        .node(|(inner, annotation), span| annotation.apply(inner, span));

    block: Expr = group((keyword(Begin), sequence().or_not(), token(End))).node(|(mut decoration, inner, _), span| {
        let unit = || Expr::new(ExprKind::Construct(Ident { name: "()".into(), span }.into(), None), span);
        let inner = inner.unwrap_or_else(unit);
        decoration.attributes.extend(inner.attributes);
        decorate((decoration, inner.kind), span)
    });

    local_open: Expr = opened_module()
        .then(ahead!([LParen | LBracket | LArray | LBrace | LCopy]).called("a name").ignore_then(atom()))
        .node(|(path, inner), span| {
            let module = ModuleExpr { span: path.span, kind: ModuleExprKind::Path(path) };
            Expr::new(ExprKind::Open(Box::new(module), Box::new(inner)), span)
        });

    pack: Expr = keyword(Module)
        .then(
            module_expr()
                .then(after(Colon, package_type().map(Box::new)).or_not())
                .map(|(module, signature)| ExprKind::Pack(Box::new(module), signature)),
        )
        .between(LParen, RParen)
        .node(decorate);

    list: Expr = expression().elements().between(LBracket, RBracket).map(ExprKind::List).node(Expr::new);

    array: Expr = expression()
        .elements()
        .or_not()
        .between(LArray, RArray)
        .node(|elements, span| Expr::new(ExprKind::Array(elements.unwrap_or_default()), span));

    record: Expr = record_base()
        .or_not()
        .then(field().elements())
        .between(LBrace, RBrace)
        .node(|(base, fields), span| Expr::new(ExprKind::Record(fields, base), span));

    record_base: Box<Expr> = when(|next| !starts_field(next))
        .ignore_then(simple_expression().nested().map(Box::new))
        .then_ignore(token(With));

    field: (Path, Expr) = group((field_path(), annotation(), after(Equal, expression()).or_not())).map(
        |(path, annotation, value)| {
            let value = value.unwrap_or_else(|| variable(Ident { name: path.name.clone(), span: path.span }));
            (path, annotation.apply_in_place(value))
        },
    );

    object_or_extension: Expr = choice((
        keyword(New).then(field_path()).map(|_| ExprKind::Object),
        field().elements().or_not().between(LCopy, RCopy).map(|_| ExprKind::Object),
        extension().map(|()| ExprKind::Extension),
    ))
    .node(Expr::new);
}

fn choose_atom<'a>(next: &[Kind]) -> Option<Rule<'a, Expr>> {
    Some(match next {
        [Lower, ..] => name(),
        [Number | Char | Text, ..] => constant(),
        [Upper | True | False | LParen | LBracket, ..] => match past_qualifiers(next) {
            last if matches!(last, [Lower, ..]) || starts_operator_name(last) => qualified_name(),
            last if starts_constructor_name(last) => constructor(),
            _ => match next {
                [Upper, ..] => local_open(),
                [LBracket, ..] => list(),
                [_, Module, ..] => pack(),
                _ => bracketed(),
            },
        },
        [Bang | Prefix, ..] => prefixed(),
        [Begin, ..] => block(),
        [LArray, ..] => array(),
        [LBrace, ..] => record(),
        [Backquote, ..] => variant(),
        [New | LCopy | LExtension | QuotedExtension, ..] => object_or_extension(),
        _ => return None,
    })
}

fn choose_suffix<'a>(next: &[Kind]) -> Option<Rule<'a, Suffix>> {
    match next {
        [Dot | DotOperator, ..] => Some(dot_suffix()),
        [Hash | HashOperator, ..] => Some(hash_suffix()),
        _ => None,
    }
}

fn starts_suffix(kind: Kind) -> bool {
    choose_suffix(&[kind]).is_some()
}

pub fn starts_simple_expression(next: &[Kind]) -> bool {
    next.first().is_some_and(|&first| choose_atom(&[first]).is_some())
}

fn starts_field(next: &[Kind]) -> bool {
    matches!(past_qualifiers(next), [Lower, Equal | Semi | RBrace | Colon | Coerce, ..])
}

fn attach(target: Expr, suffix: Suffix, matched: &mut Matched<'_, '_>) -> Expr {
    let span = span_of(matched);
    let kind = match suffix {
        Suffix::Field(field) => ExprKind::Field(Box::new(target), field),
        Suffix::Index(kind, index) => ExprKind::Index(Box::new(Index { kind, target, index, value: None })),
        Suffix::Method => ExprKind::Send,
        Suffix::Operator(operator, operand) => operation(operator, [target, operand]),
    };
    Expr::new(kind, span)
}
