//! Decides which fields and parameters hold thunks, and declares the types again to fit.
//!
//! A field holds a `Lazy.t` if any construction anywhere may put a suspended value in it. An
//! evaluated value is a `Lazy.t` as it stands, so the others pay only a test.

use super::runtime::CAST;
use crate::analysis::strictness::{Flow, is_flat};
use crate::collections::{Map, OrderedSet, Set};
use crate::ir::{Ctor, DataId, DataInfo, DataKind, ModuleId, Name, Names, Type, TypeId, TypeInfo, Var};

/// The words that generated text relies on.
const RESERVED: [&str; 12] =
    ["int", "char", "float", "string", "unit", "bool", "list", "option", "array", "thunk", "None", "Some"];

pub struct Layout {
    pub flow: Flow,
    /// Functions that are not called directly take every argument as a thunk, or none.
    pub delays_arguments: bool,
    /// The type that stands for lists, if any part of one may be suspended.
    stream: Option<TypeId>,
    /// The types that are declared again.
    declared: OrderedSet<TypeId>,
    /// The types of the fields of the program's own exceptions.
    exceptions: Map<Var, Vec<Type>>,
    /// What the user called the constructors and fields that had to be renamed.
    shown_as: Map<Name, Name>,
}

impl Layout {
    /// Gives the `declared` types, their constructors and their fields names that hide nothing.
    pub fn new(
        flow: Flow,
        delays_arguments: bool,
        declared: OrderedSet<TypeId>,
        exceptions: Map<Var, Vec<Type>>,
        names: &mut Names,
    ) -> Layout {
        let has_streams = (0..2).any(|index| flow.is_field_suspended(Ctor::Data(DataId::CONS), index));
        let stream = has_streams.then(|| declare_stream(names));
        let mut layout = Layout { flow, delays_arguments, stream, declared, exceptions, shown_as: Map::default() };
        let mut taken: Set<Name> = RESERVED.map(Name::from).into_iter().collect();
        let mut taken_fields = Set::default();
        for id in layout.declared.clone().into_iter().chain(stream) {
            layout.rename(&mut names[id].name, &mut taken);
            names[id].reach = ModuleId::FILE;
            for case in names[id].cases.clone() {
                let data = &mut names[case];
                data.reach = ModuleId::FILE;
                match data.kind {
                    DataKind::Record => {
                        data.fields.iter_mut().for_each(|field| layout.rename(&mut field.name, &mut taken_fields))
                    }
                    _ => layout.rename(&mut data.name, &mut taken),
                }
            }
        }
        layout
    }

    fn rename(&mut self, name: &mut Name, taken: &mut Set<Name>) {
        let written: Name = name.rsplit('.').next().unwrap_or(name).into();
        // The constructors that are syntax would hide those that generated text relies on.
        *name = match &*written {
            "[]" => "Nil".into(),
            "::" => "Cons".into(),
            "()" => "Unit".into(),
            "true" => "True".into(),
            "false" => "False".into(),
            _ => written.clone(),
        };
        while !taken.insert(name.clone()) {
            *name = format!("{name}'").into();
        }
        self.shown_as.extend((*name != written).then(|| (name.clone(), written)));
    }

    pub fn shown_name<'a>(&'a self, name: &'a Name) -> &'a str {
        self.shown_as.get(name).unwrap_or(name)
    }

    pub fn stream(&self) -> Option<TypeId> {
        self.stream
    }

    pub fn declared(&self) -> &OrderedSet<TypeId> {
        &self.declared
    }

    pub fn exception_fields(&self, exception: Var) -> &[Type] {
        self.exceptions.get(&exception).map_or(&[], Vec::as_slice)
    }

    /// The constructor that stands for `id`.
    pub fn data(&self, id: DataId, names: &Names) -> DataId {
        match (self.stream, id) {
            (Some(stream), DataId::NIL) => names[stream].cases[0],
            (Some(stream), DataId::CONS) => names[stream].cases[1],
            _ => id,
        }
    }

    /// The predefined exceptions hold plain strings, so all exceptions hold plain values.
    pub fn is_thunk(&self, ctor: Ctor, index: usize) -> bool {
        !matches!(ctor, Ctor::Exception(_)) && self.flow.is_field_suspended(ctor, index)
    }

    /// Whether the field's type has a part that the IR does not model, such as a polymorphic variant.
    /// That part is declared as `Obj.t`, so what goes in or out of the field needs a cast.
    pub fn needs_cast(&self, ctor: Ctor, index: usize, names: &Names) -> bool {
        let ty = match ctor {
            Ctor::Data(id) if names[id].kind != DataKind::Tag => names[id].fields.get(index).map(|field| &field.ty),
            Ctor::Exception(var) => self.exceptions.get(&var).and_then(|fields| fields.get(index)),
            _ => None,
        };
        ty.is_some_and(has_unknown)
    }

    /// The expression for the value of a field, which `name` holds.
    pub fn read(&self, ctor: Ctor, index: usize, name: &str, names: &Names) -> String {
        let held = if self.needs_cast(ctor, index, names) { format!("({CAST} {name})") } else { name.to_owned() };
        if self.is_thunk(ctor, index) { format!("(force {held})") } else { held }
    }

    /// The patterns for an empty list, and for one with a `head` and a `tail`.
    pub fn list_patterns(&self, head: &str, tail: &str, names: &Names) -> [String; 2] {
        let Some(stream) = self.stream else { return ["[]".to_owned(), format!("{head} :: {tail}")] };
        let name = |index: usize| &names[names[stream].cases[index]].name;
        [name(0).to_string(), format!("{} ({head}, {tail})", name(1))]
    }

    /// The type that stands for `ty`, as text.
    pub fn spell(&self, ty: &Type, names: &Names) -> String {
        match ty {
            Type::Unknown => "Obj.t".to_owned(),
            Type::Var(index) => type_variable(*index as usize),
            Type::Arrow(arrow) => {
                format!("({} -> {})", self.slot(self.delays_arguments, &arrow.1, names), self.spell(&arrow.2, names))
            }
            Type::Tuple(parts) => {
                format!("({})", self.fields(Ctor::Tuple(parts.len() as u32), parts.iter(), names).join(" * "))
            }
            Type::Apply(TypeId::OPTION, _) => {
                self.fields(Ctor::Data(DataId::SOME), ty.args().iter(), names).concat() + " option"
            }
            Type::Apply(TypeId::LAZY, _) => format!("(unit -> {})", self.spell(&ty.args()[0], names)),
            Type::Apply(id, _) => {
                let id = self.stream.filter(|_| *id == TypeId::LIST).unwrap_or(*id);
                applied(&names[id].name, ty.args().iter().map(|arg| self.spell(arg, names)).collect())
            }
        }
    }

    fn slot(&self, is_thunk: bool, ty: &Type, names: &Names) -> String {
        self.spell(ty, names) + if is_thunk { " Lazy.t" } else { "" }
    }

    fn fields<'a>(&self, ctor: Ctor, types: impl Iterator<Item = &'a Type>, names: &Names) -> Vec<String> {
        types.enumerate().map(|(index, ty)| self.slot(self.is_thunk(ctor, index), ty, names)).collect()
    }

    /// The declaration of a group of types; `TypeId::LIST` stands for the type of streams.
    pub fn declaration(&self, group: &[TypeId], names: &Names) -> String {
        let define = |&id: &TypeId| {
            let head = self.spell(&generic(id, names), names);
            let cases: Vec<String> = names[id].cases.iter().map(|&case| self.case(case, names)).collect();
            match format!("{head} = {}", cases.join(" | ")) {
                line if line.len() <= 90 || cases.len() == 1 => line,
                _ => format!("{head} =\n  | {}", cases.join("\n  | ")),
            }
        };
        format!("type {}", group.iter().map(define).collect::<Vec<_>>().join("\nand "))
    }

    fn case(&self, id: DataId, names: &Names) -> String {
        let (data, name) = (&names[id], &names[self.data(id, names)].name);
        let types = self.fields(Ctor::Data(id), data.fields.iter().map(|field| &field.ty), names);
        let labelled = || {
            let fields = data
                .fields
                .iter()
                .zip(&types)
                .map(|(field, ty)| format!("{}{} : {ty}", if field.mutable { "mutable " } else { "" }, field.name));
            format!("{{ {} }}", fields.collect::<Vec<_>>().join("; "))
        };
        match data.kind {
            _ if types.is_empty() => name.to_string(),
            DataKind::Record => labelled(),
            DataKind::InlineRecord => format!("{name} of {}", labelled()),
            DataKind::Variant | DataKind::Tag => format!("{name} of {}", types.join(" * ")),
        }
    }

    /// Makes the table of names describe the translated types. Only the types of numbers and the
    /// like are kept, which is all that the printer needs to make comparisons quick.
    pub fn retype_fields(&self, names: &mut Names) {
        let ids = self.declared.iter().flat_map(|&id| names[id].cases.clone()).collect::<Vec<_>>();
        for id in ids {
            for index in 0..names[id].fields.len() {
                let is_thunk = self.is_thunk(Ctor::Data(id), index);
                names[id].fields[index].ty = translated_type(&names[id].fields[index].ty, is_thunk, names);
            }
        }
    }
}

fn has_unknown(ty: &Type) -> bool {
    match ty {
        Type::Unknown => true,
        Type::Arrow(arrow) => has_unknown(&arrow.1) || has_unknown(&arrow.2),
        _ => ty.args().iter().any(has_unknown),
    }
}

/// What is still certain about a place of type `ty` after the translation.
pub fn translated_type(ty: &Type, is_thunk: bool, names: &Names) -> Type {
    match is_flat(ty, names) {
        true if is_thunk => Type::apply(TypeId::LAZY, vec![ty.clone()]),
        true => ty.clone(),
        false => Type::Unknown,
    }
}

/// The type `id`, applied to its own parameters.
pub fn generic(id: TypeId, names: &Names) -> Type {
    Type::apply(id, (0..names[id].arity as u32).map(Type::Var).collect())
}

pub fn type_variable(index: usize) -> String {
    match u8::try_from(index) {
        Ok(index) if index < 26 => format!("'{}", char::from(b'a' + index)),
        _ => format!("'a{index}"),
    }
}

fn applied(name: &str, args: Vec<String>) -> String {
    match &args[..] {
        [] => name.to_owned(),
        [only] => format!("{only} {name}"),
        _ => format!("({}) {name}", args.join(", ")),
    }
}

fn declare_stream(names: &mut Names) -> TypeId {
    let id = names.add_type(TypeInfo { name: "stream".into(), ..names[TypeId::LIST].clone() });
    names[id].cases.clear();
    for (name, original) in [("Nil", DataId::NIL), ("Cons", DataId::CONS)] {
        let mut data = DataInfo { name: name.into(), owner: Some(id), ..names[original].clone() };
        data.fields.iter_mut().for_each(|field| field.ty = Type::Unknown);
        let case = names.add_data(data);
        names[id].cases.push(case);
    }
    id
}
