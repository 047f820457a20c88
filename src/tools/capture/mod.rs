//! Reads and writes packet captures. It applies no rule.

mod reader;
mod writer;

pub use reader::{Error, Extent, FrameNumber, Isup, Skip, Unreadable, isup_within, read};
pub use writer::{Frame, Writer, create_private};
