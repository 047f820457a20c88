//! From files and variables to one tree of values, each of which knows where it came from.

mod document;
mod encoding;
mod environment;
mod files;
mod parse;
mod salvage;
mod syntax;
mod template;
mod tree;

pub(super) use document::{Document, define};
pub(super) use encoding::intact;
pub(super) use environment::{apply_overrides, is_for_an_access};
pub(super) use files::{read_at_most, read_path};
pub(super) use template::apply_templates;
pub(super) use tree::{Entries, Node, Value};
