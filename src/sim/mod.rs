//! Simulated surroundings for the gateway. The daemon uses none of this.

pub mod far_ends;
pub mod harness;
pub mod load;
#[cfg(any(test, feature = "benchmarks"))]
pub mod workload;
