//! lineid, a SIGTRAN daemon that gets calling and connected line identity right.

pub mod cli;
mod config;
mod daemon;
mod identity;
mod switch;
#[cfg(any(test, fuzzing, feature = "benchmarks"))]
mod testkit;
mod tools;
mod transport;
mod wire;

#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub use testkit::benchmarks;
#[cfg(fuzzing)]
pub use testkit::fuzzing;
