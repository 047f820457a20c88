//! What a run with a store of answered calls has besides the traffic and the checks of every run.

mod restarts;
mod store;
mod survivors;
mod tally;
mod tests;

pub use store::Store;
pub use tally::RecoveryTally;
