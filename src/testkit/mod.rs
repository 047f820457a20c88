//! What only tests and measures. It is no part of the binary.

#[cfg(feature = "benchmarks")]
pub mod benchmarks;
#[cfg(test)]
pub mod captured_output;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(test)]
pub mod rig;
#[cfg(test)]
pub mod scenarios;
#[cfg(test)]
mod simulation;
#[cfg(any(test, fuzzing))]
mod soundness;
#[cfg(any(test, feature = "benchmarks"))]
mod workload;

#[cfg(test)]
pub use rig::{Rig, seeded};
