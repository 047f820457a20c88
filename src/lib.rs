//! lineid, a SIGTRAN gateway that gets calling and connected line identity right.

mod boundary;
mod call;
mod capture;
pub mod cli;
mod clock;
mod config;
mod daemon;
mod describe;
mod engine;
mod explain;
#[cfg(fuzzing)]
pub mod fuzzing;
mod identity;
mod relay;
mod replay;
mod sigtran;
mod sim;
mod testbed;
mod transport;
mod wire;

#[cfg(feature = "benchmarks")]
#[doc(hidden)]
pub mod benchmarks;
#[cfg(test)]
mod scenarios;
#[cfg(test)]
mod simulation;
#[cfg(test)]
mod testing;
