//! Reads and writes packet captures. It applies no rule.

mod writer;

pub use writer::{Frame, Writer};
