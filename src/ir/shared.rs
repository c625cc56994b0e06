//! A box that is copied only when one of its clones is changed.

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// Passes keep the body of every function in case they copy it, and copy few. With this, keeping one is free.
#[derive(Clone, Debug, PartialEq)]
pub struct Shared<T>(Rc<T>);

impl<T: Clone> Shared<T> {
    pub fn into_inner(self) -> T {
        Rc::unwrap_or_clone(self.0)
    }
}

impl<T> From<T> for Shared<T> {
    fn from(content: T) -> Shared<T> {
        Shared(Rc::new(content))
    }
}

impl<T> Deref for Shared<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T: Clone> DerefMut for Shared<T> {
    fn deref_mut(&mut self) -> &mut T {
        Rc::make_mut(&mut self.0)
    }
}
