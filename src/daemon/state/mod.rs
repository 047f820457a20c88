//! What outlasts the process.

pub mod blocking;
pub mod file;
