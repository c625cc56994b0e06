//! The passes built on the simplifier: what each gains, and the traps that each must avoid.

mod costs;
mod gains;
mod samples;
mod traps;
