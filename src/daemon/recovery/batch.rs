//! What the engine's thread hands to the writer.

use std::sync::Arc;
use std::time::Instant;

use rustc_hash::FxHashMap;

use super::format::Kept;
use super::store::Value;
use crate::config::{Port, SpanId};
use crate::switch::{Bearer, IndexedConfig, RecoveryNotice};

pub enum Change {
    Keep(Box<Kept>),
    Remove,
    /// It stays in the store for another instance, and is written first if it is new.
    Leave(Option<Box<Kept>>),
    /// The engine has refused the call that was read as this.
    SetAside(Value),
}

pub struct Batch {
    pub indexed: Arc<IndexedConfig>,
    /// When its first change happened.
    pub began: Instant,
    pub changes: FxHashMap<(Port, Bearer), Change>,
    /// In their order, and after the changes.
    pub spans: Vec<(SpanId, RecoveryNotice)>,
    pub blocking: Option<Vec<u8>>,
}
