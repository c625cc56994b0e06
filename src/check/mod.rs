//! Tests that rewriting keeps a program's behaviour.

mod dice;
pub mod generate;

use quickcheck::Arbitrary;

/// Shrinks a value for as long as it `fails`.
pub fn shrink<T: Arbitrary>(mut value: T, mut fails: impl FnMut(&T) -> bool) -> T {
    while let Some(smaller) = value.shrink().find(&mut fails) {
        value = smaller;
    }
    value
}
