//! `fopt check`, and the random campaign.

mod campaign;
mod check;
