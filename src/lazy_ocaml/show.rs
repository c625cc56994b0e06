//! Writes the OCaml that prints a program's value as the toplevel would, from its type.

use super::layout::{Layout, generic, type_variable};
use super::runtime::{PRINT, show_module};
use crate::collections::OrderedSet;
use crate::ir::{Ctor, DataId, DataKind, Names, Type, TypeId, Var};

/// The definition of `print_result` for values of type `ty`, with all that it needs.
pub fn printer(ty: &Type, exceptions: &[Var], layout: &Layout, names: &Names) -> String {
    let mut shower = Shower { layout, names, exceptions, wanted: OrderedSet::default(), in_declaration: false };
    let print = format!("let {PRINT} {}", shower.whole_value(ty));
    shower.in_declaration = true;
    let mut functions = Vec::new();
    while let Some(&id) = shower.wanted.get_index(functions.len()) {
        functions.push(shower.definition(id));
    }
    let is_recursive = functions.iter().any(|text| text.matches("show_").count() > 1);
    let keyword = if is_recursive { "let rec" } else { "let" };
    let own = if functions.is_empty() { print } else { format!("{keyword} {}\n\n{print}", functions.join("\n\nand ")) };
    format!("{}\n\n{own}", show_module(&own))
}

struct Shower<'a> {
    layout: &'a Layout,
    names: &'a Names,
    /// The program's own exceptions that can be named.
    exceptions: &'a [Var],
    /// The types that need a function of their own.
    wanted: OrderedSet<TypeId>,
    /// There, a type variable has a function among the parameters.
    in_declaration: bool,
}

impl Shower<'_> {
    /// The parameter and the body of the function that prints the result.
    fn whole_value(&mut self, ty: &Type) -> String {
        let Type::Tuple(parts) = ty else { return format!("value = Show.print ({} value)", self.function(ty)) };
        let (pattern, shown) = self.fields(Ctor::Tuple(parts.len() as u32), parts.iter());
        let separator = if shown.concat().len() > 60 { ";\n     " } else { "; " };
        format!("({}) =\n  Show.print (Show.tuple\n    [{}])", pattern.join(", "), shown.join(separator))
    }

    fn function(&mut self, ty: &Type) -> String {
        let constant = |text| format!("(fun _ -> Show.word \"{text}\")");
        match ty {
            Type::Var(index) if self.in_declaration => format!("arg{index}"),
            Type::Var(_) | Type::Unknown => self.untyped(),
            Type::Arrow(_) => constant("<fun>"),
            Type::Tuple(parts) => {
                let (pattern, shown) = self.fields(Ctor::Tuple(parts.len() as u32), parts.iter());
                format!("(fun ({}) -> Show.tuple [{}])", pattern.join(", "), shown.join("; "))
            }
            Type::Apply(TypeId::UNIT, _) => constant("()"),
            Type::Apply(TypeId::LAZY, _) => constant("<lazy>"),
            Type::Apply(TypeId::ARRAY, _) => format!("(Show.array {})", self.function(&ty.args()[0])),
            Type::Apply(TypeId::BYTES, _) => "(fun text -> Show.string (Bytes.to_string text))".to_owned(),
            Type::Apply(id, _) if *id < TypeId::EXN || *id == TypeId::BOOL => format!("Show.{}", self.names[*id].name),
            Type::Apply(id, _) if *id != TypeId::EXN && self.names[*id].cases.is_empty() => constant("<abstr>"),
            Type::Apply(id, _) => {
                self.wanted.insert(*id);
                let args: String = ty.args().iter().map(|arg| format!(" {}", self.function(arg))).collect();
                if args.is_empty() { self.name(*id) } else { format!("({}{args})", self.name(*id)) }
            }
        }
    }

    fn untyped(&self) -> String {
        let tags = self.names.data_ids().map(|id| &self.names[id]).filter(|data| data.kind == DataKind::Tag);
        let table: Vec<String> = tags.map(|tag| format!("({}, \"`{}\")", tag.rank, tag.name)).collect();
        match table.is_empty() {
            // Nothing made a value of this type, or it would be known.
            true => "(fun _ -> Show.word \"<poly>\")".to_owned(),
            false => format!("(fun value -> Show.untyped [{}] (Obj.repr value))", table.join("; ")),
        }
    }

    fn name(&self, id: TypeId) -> String {
        format!("show_{}", self.names[id].name.replace('.', "_"))
    }

    /// A variable for each field, and the expressions that show them.
    fn fields<'t>(&mut self, ctor: Ctor, types: impl Iterator<Item = &'t Type>) -> (Vec<String>, Vec<String>) {
        let field = |(index, ty)| {
            let var = format!("x{index}");
            let shown = format!("{} {}", self.function(ty), self.layout.read(ctor, index, &var, self.names));
            (var, shown)
        };
        types.enumerate().map(field).unzip()
    }

    fn definition(&mut self, id: TypeId) -> String {
        let arity = self.names[id].arity;
        let body = match id {
            TypeId::LIST => self.list(),
            TypeId::EXN => self.exception(),
            _ => self.names[id]
                .cases
                .iter()
                .fold("function".to_owned(), |text, &case| text + "\n  | " + &self.case(case)),
        };
        if arity == 0 {
            return format!("{} = {body}", self.name(id));
        }
        // One group of functions may use a type at several arguments, which needs an annotation.
        let vars: Vec<String> = (0..arity).map(type_variable).collect();
        let params: String = vars.iter().map(|var| format!("({var} -> bool -> unit) -> ")).collect();
        let args: String = (0..arity).map(|index| format!(" arg{index}")).collect();
        let shown = self.layout.spell(&generic(id, self.names), self.names);
        format!("{} : {}. {params}{shown} -> bool -> unit =\n  fun{args} -> {body}", self.name(id), vars.join(" "))
    }

    fn list(&self) -> String {
        let [empty, cell] = self.layout.list_patterns("x", "rest", self.names);
        let [head, tail] = [(0, "x"), (1, "rest")]
            .map(|(index, var)| self.layout.read(Ctor::Data(DataId::CONS), index, var, self.names));
        format!("Show.list (function {empty} -> None | {cell} -> Some ({head}, fun () -> {tail})) arg0")
    }

    fn exception(&mut self) -> String {
        let (layout, mut cases) = (self.layout, Vec::new());
        for &var in self.exceptions {
            let (vars, shown) = self.fields(Ctor::Exception(var), layout.exception_fields(var).iter());
            let (name, vars) = (&self.names[var].name, vars.join(", "));
            cases.push(match &shown[..] {
                [] => format!("{name} -> Show.word \"{name}\""),
                [only] => format!("{name} {vars} -> Show.applied \"{name}\" ({only})"),
                _ => format!("{name} ({vars}) -> Show.applied \"{name}\" (Show.tuple [{}])", shown.join("; ")),
            });
        }
        cases.push("other -> Show.standard_exception other".to_owned());
        format!("function\n  | {}", cases.join("\n  | "))
    }

    fn case(&mut self, id: DataId) -> String {
        let (data, layout) = (&self.names[id], self.layout);
        let (vars, shown) = self.fields(Ctor::Data(id), data.fields.iter().map(|field| &field.ty));
        let (name, shown_name) = (&data.name, layout.shown_name(&data.name));
        let labelled = || {
            let fields = data.fields.iter().zip(&vars).zip(&shown);
            let (pattern, shown): (Vec<String>, Vec<String>) = fields
                .map(|((field, var), shown)| {
                    (
                        format!("{} = {var}", field.name),
                        format!("Show.field \"{}\" ({shown})", layout.shown_name(&field.name)),
                    )
                })
                .unzip();
            (format!("{{ {} }}", pattern.join("; ")), format!("Show.record [{}]", shown.join("; ")))
        };
        let (pattern, argument) = match (data.kind, &shown[..]) {
            (_, []) => return format!("{name} -> Show.word \"{shown_name}\""),
            (DataKind::Record | DataKind::InlineRecord, _) => labelled(),
            (_, [only]) => (vars.concat(), only.clone()),
            _ => (format!("({})", vars.join(", ")), format!("Show.tuple [{}]", shown.join("; "))),
        };
        match data.kind {
            DataKind::Record => format!("{pattern} -> {argument}"),
            _ => format!("{name} {pattern} -> Show.applied \"{shown_name}\" ({argument})"),
        }
    }
}
