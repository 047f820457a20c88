//! What a run with routed calls has besides the traffic and the checks of every run.

mod checks;
mod datagrams;
mod tally;
mod tests;
mod traffic;

pub use tally::RoutedTally;
