//! From files and variables to one tree of values, each of which knows where it came from.

mod document;
mod encoding;
mod environment;
mod files;
mod salvage;

pub(super) use document::{Document, Entries, Node, Value};
pub(super) use encoding::intact;
pub(super) use environment::apply_overrides;
pub(super) use files::{read_at_most, read_path};
