//! The values analysis.

/// How the calls of one function are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensitivity {
    /// By the last so many call sites.
    CallString(usize),
    /// By the values of the arguments: the Cartesian product algorithm.
    Cpa,
}

impl Default for Sensitivity {
    fn default() -> Self {
        Sensitivity::CallString(0)
    }
}
