//! The types that guide the generator.

use std::iter::Peekable;
use std::sync::Arc;

#[derive(Clone, Debug, PartialEq)]
pub enum Ty {
    /// By its letter, whose meaning `forms.txt` explains.
    Var(char),
    /// The type of the parameter `p#` of the form with this number.
    Rigid(u32),
    /// Pairs and functions are `*` and `->`.
    Apply(&'static str, Arc<[Ty]>),
}

/// The types chosen for the variables of a form.
#[derive(Default)]
pub struct Choices(Vec<(char, Ty)>);

impl Ty {
    pub fn new<const N: usize>(name: &'static str, args: [Ty; N]) -> Ty {
        Ty::Apply(name, Arc::new(args))
    }

    pub fn parse(text: &'static str) -> Ty {
        let words = text.split_whitespace().flat_map(|word| word.split_inclusive('(')).flat_map(|word| {
            let (name, closers) = word.split_at(word.find(')').unwrap_or(word.len()));
            [name].into_iter().filter(|name| !name.is_empty()).chain(closers.matches(')'))
        });
        infix(&mut words.peekable(), &["->", "*"])
    }

    pub fn head(&self) -> Option<&'static str> {
        if let Ty::Apply(name, _) = self { Some(name) } else { None }
    }

    pub fn is(&self, name: &str) -> bool {
        self.head() == Some(name)
    }

    /// The parameter and the result of a function.
    pub fn arrow(&self) -> Option<(&Ty, &Ty)> {
        match self {
            Ty::Apply("->", parts) => Some((&parts[0], &parts[1])),
            _ => None,
        }
    }

    pub fn is_comparable(&self) -> bool {
        match self {
            Ty::Apply("->" | "lazy_t" | "seq" | "exn", _) | Ty::Var(_) | Ty::Rigid(_) => false,
            Ty::Apply(_, args) => args.iter().all(Ty::is_comparable),
        }
    }

    /// Whether it is the type of an expression, and not that of a part of the top level.
    pub fn is_value(&self) -> bool {
        !self.is("items") && !self.is("ending")
    }

    /// Replaces each variable for which `choose` has a type, and `rigid`.
    pub fn map(&self, number: u32, choose: &mut impl FnMut(char) -> Option<Ty>) -> Ty {
        match self {
            Ty::Var(letter) => choose(*letter).unwrap_or_else(|| self.clone()),
            Ty::Apply("rigid", _) => Ty::Rigid(number),
            Ty::Apply(name, args) if !args.is_empty() => {
                Ty::Apply(name, args.iter().map(|arg| arg.map(number, choose)).collect())
            }
            _ => self.clone(),
        }
    }
}

fn infix(words: &mut Peekable<impl Iterator<Item = &'static str>>, operators: &[&'static str]) -> Ty {
    let Some((&loosest, tighter)) = operators.split_first() else { return postfix(words) };
    let left = infix(words, tighter);
    if words.next_if_eq(&loosest).is_some() { Ty::new(loosest, [left, infix(words, operators)]) } else { left }
}

fn postfix(words: &mut Peekable<impl Iterator<Item = &'static str>>) -> Ty {
    let mut ty = match words.next().unwrap_or_default() {
        "(" => (infix(words, &["->", "*"]), words.next()).0,
        word => word.strip_prefix('\'').and_then(|name| name.chars().next()).map_or(Ty::new(word, []), Ty::Var),
    };
    while let Some(name) = words.next_if(|word| word.starts_with(char::is_alphabetic)) {
        ty = Ty::new(name, [ty]);
    }
    ty
}

pub fn must_compare(letter: char) -> bool {
    matches!(letter, 'e' | 'f')
}

impl Choices {
    pub fn get(&self, letter: char) -> Option<&Ty> {
        self.0.iter().find(|(own, _)| *own == letter).map(|(_, ty)| ty)
    }

    pub fn get_or_choose(&mut self, letter: char, choose: impl FnOnce() -> Ty) -> Ty {
        self.get(letter).cloned().unwrap_or_else(|| {
            let ty = choose();
            self.0.push((letter, ty.clone()));
            ty
        })
    }

    /// Chooses types that make `pattern` equal to `ty`, or chooses nothing.
    pub fn fit(&mut self, pattern: &Ty, ty: &Ty) -> bool {
        let before = self.0.len();
        let fits = self.extend(pattern, ty);
        if !fits {
            self.0.truncate(before);
        }
        fits
    }

    fn extend(&mut self, pattern: &Ty, ty: &Ty) -> bool {
        match (pattern, ty) {
            (Ty::Var(letter), _) => {
                let allowed = ty.is_value() && (!must_compare(*letter) || ty.is_comparable());
                allowed && self.get_or_choose(*letter, || ty.clone()) == *ty
            }
            (Ty::Apply(a, patterns), Ty::Apply(b, args)) => {
                a == b && patterns.iter().zip(args.iter()).all(|(pattern, arg)| self.extend(pattern, arg))
            }
            _ => pattern == ty,
        }
    }
}
