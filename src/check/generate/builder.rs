//! Builds an expression of a wanted type, from the forms and from what is in scope.

use std::rc::Rc;

use super::expression::{Expression, Piece};
use super::forms::{Form, Part, forms_of};
use super::types::{Choices, Ty, must_compare};
use crate::check::dice::Dice;
use crate::ir::Semantics;

const VALUE_NAMES: [&str; 6] = ["x", "y", "z", "a", "b", "c"];
const FUNCTION_NAMES: [&str; 3] = ["f", "g", "h"];

/// A name, or a longer text such as a recursive call, that a hole may use.
struct InScope {
    text: String,
    ty: Ty,
    owner: u32,
}

pub struct Builder<'a> {
    dice: Dice<'a>,
    semantics: Semantics,
    scope: Vec<InScope>,
    numbers_used: u32,
    /// Each top-level item gets this size.
    item_size: usize,
    items_left: usize,
    /// Most rewrites need pure code, so whole subtrees go without effects.
    pure: bool,
}

impl<'a> Builder<'a> {
    pub fn new(dice: Dice<'a>, semantics: Semantics) -> Self {
        Builder { dice, semantics, scope: Vec::new(), numbers_used: 0, item_size: 0, items_left: 0, pure: false }
    }

    pub fn program(&mut self, size: usize) -> Expression {
        self.items_left = self.dice.below(2 + size / 8);
        self.item_size = 2 + size / (self.items_left + 1);
        self.expression(&Ty::new("items", []), size)
    }

    pub fn expression(&mut self, ty: &Ty, size: usize) -> Expression {
        if ty.is("items") && size > 0 {
            let Some(left) = self.items_left.checked_sub(1) else {
                return Expression { ty: ty.clone(), ..self.any_form(&Ty::new("ending", []), self.item_size) };
            };
            self.items_left = left;
            return self.any_form(ty, self.item_size);
        }
        let was_pure = self.pure;
        self.pure |= size > 2 && self.dice.percent(if self.semantics == Semantics::Lazy { 4 } else { 12 });
        let from_scope = self.dice.percent(if size == 0 { 85 } else { 30 }).then(|| self.use_scope(ty, size)).flatten();
        let expression = from_scope.unwrap_or_else(|| self.any_form(ty, size));
        self.pure = was_pure;
        expression
    }

    fn next_number(&mut self) -> u32 {
        self.numbers_used += 1;
        self.numbers_used
    }

    fn any_form(&mut self, ty: &Ty, size: usize) -> Expression {
        if let (Ty::Rigid(owner), 0) = (ty, size) {
            let pieces = vec![Piece::Text(format!("p{owner}"))];
            return Expression { ty: ty.clone(), number: self.next_number(), owner: Some(*owner), pieces };
        }
        let generic = size > 0 && ty.is_value() && (matches!(ty, Ty::Rigid(_)) || self.dice.percent(50));
        let is_comparable = ty.is_comparable();
        let applies = |form: &&Form| {
            let has_its_size = if size == 0 { form.leaf } else { form.holes > 0 || (!form.leaf && size < 3) };
            let has_its_type = || match form.ty {
                Ty::Var(letter) => is_comparable || !must_compare(letter),
                _ => Choices::default().fit(&form.ty, ty),
            };
            let is_allowed = form.semantics.is_none_or(|only| only == self.semantics) && !(form.impure && self.pure);
            has_its_size && is_allowed && has_its_type()
        };
        let forms: Vec<&Form> = forms_of(if generic { None } else { ty.head() }).iter().filter(applies).collect();
        match self.dice.weighted(&forms, |form| form.weight) {
            Some(form) => self.instance(form, ty, size.saturating_sub(1)),
            None => self.any_form(ty, size.saturating_sub(1)),
        }
    }

    fn instance(&mut self, form: &Form, ty: &Ty, size: usize) -> Expression {
        let (number, mut choices, mut names) = (self.next_number(), Choices::default(), Vec::new());
        choices.fit(&form.ty, ty);
        let mut sizes = self.dice.shares(size, form.holes).into_iter();
        let mut pieces = Vec::new();
        for part in &form.parts {
            pieces.push(match part {
                Part::Text(text) => Piece::Text(self.spell(text, number, &mut names)),
                Part::OneOf(words) => Piece::Text(words[self.dice.below(words.len())].to_owned()),
                Part::Hole(pattern, entries) => {
                    self.favour_scope(pattern, &mut choices);
                    let (wanted, outer) = (self.instantiate(pattern, number, &mut choices), self.scope.len());
                    for (text, pattern) in entries {
                        let ty = pattern.map(number, &mut |letter| {
                            letter.is_lowercase().then(|| self.choice(letter, &mut choices))
                        });
                        let text = self.spell(text, number, &mut names);
                        self.scope.push(InScope { text, ty, owner: number });
                    }
                    let size = if wanted.is_value() { sizes.next().unwrap_or(0) } else { 1 };
                    let child = self.expression(&wanted, size);
                    self.scope.truncate(outer);
                    Piece::Child(Rc::new(child))
                }
            });
        }
        Expression { ty: ty.clone(), number, owner: None, pieces }
    }

    /// Fills in `#` and each `$x`. The names of one form differ from each other.
    fn spell(&mut self, template: &str, number: u32, names: &mut Vec<(char, &'static str)>) -> String {
        let (mut text, mut characters) = (String::new(), template.chars());
        while let Some(character) = characters.next() {
            match character {
                '#' if !text.ends_with("let") => text += &number.to_string(),
                '$' => text += self.name(characters.next().unwrap_or('x'), names),
                _ => text.push(character),
            }
        }
        text
    }

    fn name(&mut self, letter: char, names: &mut Vec<(char, &'static str)>) -> &'static str {
        if let Some((_, name)) = names.iter().find(|(own, _)| *own == letter) {
            return name;
        }
        let pool: &[&str] = if matches!(letter, 'f' | 'g') { &FUNCTION_NAMES } else { &VALUE_NAMES };
        let free: Vec<&str> = pool.iter().copied().filter(|name| names.iter().all(|(_, used)| used != name)).collect();
        let name = free[self.dice.below(free.len())];
        names.push((letter, name));
        name
    }

    /// Whether no later binding has taken a name that this entry's text mentions.
    fn is_visible(&self, index: usize) -> bool {
        let entry = &self.scope[index];
        let hides = |later: &InScope| {
            later.owner != entry.owner && entry.text.split([' ', '!', '(', ')']).any(|word| word == later.text)
        };
        !self.scope[index + 1..].iter().any(hides)
    }

    /// Something in scope, applied to as many arguments as give it the type. Inner names are likelier.
    fn use_scope(&mut self, ty: &Ty, size: usize) -> Option<Expression> {
        let mut uses = Vec::new();
        for (index, entry) in self.scope.iter().enumerate() {
            let results = std::iter::successors(Some(&entry.ty), |result| result.arrow().map(|arrow| arrow.1));
            let fitting = results.enumerate().filter(|&(count, result)| {
                (if count == 0 { size < 3 } else { size > 0 }) && Choices::default().fit(result, ty)
            });
            uses.extend(fitting.map(|(count, result)| (index, count, result.clone())));
        }
        uses.retain(|&(index, ..)| self.is_visible(index));
        let (index, count, result) = self.dice.weighted(&uses, |&(index, ..)| (index + 1).pow(2))?;
        let (mut callee, owner) = (self.scope[*index].ty.clone(), Some(self.scope[*index].owner));
        let (mut pieces, mut choices) = (vec![Piece::Text(self.scope[*index].text.clone())], Choices::default());
        choices.fit(result, ty);
        for size in self.dice.shares(size.saturating_sub(1), *count) {
            let (parameter, rest) = callee.arrow()?;
            let wanted = self.instantiate(parameter, 0, &mut choices);
            pieces.extend([Piece::Text(" ".to_owned()), Piece::Child(Rc::new(self.expression(&wanted, size)))]);
            callee = rest.clone();
        }
        Some(Expression { ty: ty.clone(), number: self.next_number(), owner, pieces })
    }

    /// Often gives a hole the type of something in scope, so that what is bound gets used.
    fn favour_scope(&mut self, pattern: &Ty, choices: &mut Choices) {
        for _ in 0..self.scope.len().min(3) {
            let mut ty = &self.scope[self.scope.len() - 1 - self.dice.below(self.scope.len().min(4))].ty;
            while let Some((_, result)) = ty.arrow().filter(|_| self.dice.percent(80)) {
                ty = result;
            }
            let is_generic = ty.map(0, &mut |_| Some(Ty::Rigid(0))) != *ty;
            if !is_generic && self.dice.percent(60) && choices.fit(pattern, ty) {
                return;
            }
        }
    }

    fn instantiate(&mut self, pattern: &Ty, number: u32, choices: &mut Choices) -> Ty {
        pattern.map(number, &mut |letter| Some(self.choice(letter, choices)))
    }

    fn choice(&mut self, letter: char, choices: &mut Choices) -> Ty {
        choices.get_or_choose(letter, || {
            let mut types = std::iter::repeat_with(|| self.any_type(2));
            types.find(|ty| !must_compare(letter) || ty.is_comparable()).unwrap_or(Ty::new("int", []))
        })
    }

    fn any_type(&mut self, depth: usize) -> Ty {
        /// The weight, the name and the number of arguments. Those from `ref` on are OCaml's only.
        #[rustfmt::skip]
        const TYPES: [(usize, &str, usize); 19] = [
            (60, "int", 0), (5, "bool", 0), (2, "string", 0), (1, "char", 0), (2, "float", 0), (3, "shape", 0),
            (12, "list", 1), (4, "option", 1), (2, "tree", 1), (2, "entry", 1), (6, "*", 2), (8, "->", 2),
            (4, "ref", 1), (2, "array", 1), (2, "cell", 1), (2, "lazy_t", 1), (1, "seq", 1), (2, "unit", 0), (1, "exn", 0),
        ];
        let known = if self.semantics == Semantics::Lazy { &TYPES[..12] } else { &TYPES };
        let weight = |&(weight, _, arity): &(usize, &str, usize)| if arity == 0 || depth > 0 { weight } else { 0 };
        let &(_, name, arity) = self.dice.weighted(known, weight).unwrap_or(&TYPES[0]);
        Ty::Apply(name, (0..arity).map(|_| self.any_type(depth - 1)).collect())
    }
}
