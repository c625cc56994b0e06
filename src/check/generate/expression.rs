//! A generated expression, its text, and the smaller expressions of the same type.

use std::fmt::{self, Display};
use std::rc::Rc;

use super::types::Ty;

#[derive(Clone)]
pub struct Expression {
    pub ty: Ty,
    /// Unique in the program.
    pub number: u32,
    /// The number of the expression that brought this one's text into scope.
    pub owner: Option<u32>,
    pub pieces: Vec<Piece>,
}

#[derive(Clone)]
pub enum Piece {
    Text(String),
    Child(Rc<Expression>),
}

impl Expression {
    fn children(&self) -> impl Iterator<Item = (usize, &Rc<Expression>)> {
        self.pieces.iter().enumerate().filter_map(|(index, piece)| match piece {
            Piece::Child(child) => Some((index, child)),
            Piece::Text(_) => None,
        })
    }

    fn depends_on(&self, owners: &[u32]) -> bool {
        self.owner.is_some_and(|owner| owners.contains(&owner))
            || self.children().any(|(_, child)| child.depends_on(owners))
    }

    /// Collects the parts of type `ty` that need nothing that is bound on the way down to them.
    fn liftable(&self, ty: &Ty, passed: &mut Vec<u32>, found: &mut Vec<Rc<Expression>>) {
        passed.push(self.number);
        for (_, child) in self.children() {
            if child.ty == *ty && !child.depends_on(passed) {
                found.push(child.clone());
            } else {
                child.liftable(ty, passed, found);
            }
        }
        passed.pop();
    }

    /// Each differs in one place, where the `smallest` of that type or a part stands instead.
    /// The larger cuts come first.
    pub fn shrinks(&self, smallest: &Rc<dyn Fn(&Ty) -> Expression>) -> Box<dyn Iterator<Item = Rc<Expression>>> {
        let (least, text) = (smallest(&self.ty), self.to_string());
        let weight = |text: &str| (text.len(), text.to_owned());
        let mut replacements = Vec::from_iter((weight(&least.to_string()) < weight(&text)).then(|| Rc::new(least)));
        self.liftable(&self.ty, &mut Vec::new(), &mut replacements);
        let children: Vec<_> = self.children().map(|(index, child)| (index, child.clone())).collect();
        let (parent, smallest) = (Rc::new(self.clone()), smallest.clone());
        Box::new(replacements.into_iter().chain(children.into_iter().flat_map(move |(index, child)| {
            let parent = parent.clone();
            child.shrinks(&smallest).map(move |smaller| {
                let mut changed = Expression::clone(&parent);
                changed.pieces[index] = Piece::Child(smaller);
                Rc::new(changed)
            })
        })))
    }

    fn needs_parentheses(&self) -> bool {
        let mut pieces = self.pieces.iter().filter(|piece| !matches!(piece, Piece::Text(text) if text.is_empty()));
        match (pieces.next(), pieces.next()) {
            (Some(Piece::Text(word)), None) => word.contains([' ', '-', '!']),
            (Some(Piece::Text(start)), _) => !start.starts_with('['),
            _ => true,
        }
    }
}

impl Display for Expression {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.pieces.iter().try_for_each(|piece| match piece {
            Piece::Text(text) => out.write_str(text),
            Piece::Child(child) if !child.ty.is_value() => write!(out, "\n{child}"),
            Piece::Child(child) if child.needs_parentheses() => write!(out, "({child})"),
            Piece::Child(child) => child.fmt(out),
        })
    }
}
