//! All that the engine's thread knows, copied as it is, for another thread to put into words.

use std::net::SocketAddr;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::tally::Totals;
use crate::config::{Config, LinkId, Table};
use crate::switch::Snapshot;
use crate::wire::sctp::AssociationId;

pub struct DaemonSnapshot {
    pub engine: Snapshot,
    pub uptime: Duration,
    pub listening: Table<LinkId, SocketAddr>,
    pub queues: FxHashMap<AssociationId, Queue>,
    pub totals: Totals,
    pub waiting_batches: usize,
    pub traces: usize,
}

impl DaemonSnapshot {
    pub fn config(&self) -> &Config {
        &self.engine.indexed.config
    }
}

pub struct Queue {
    pub peer: SocketAddr,
    pub octets: usize,
}
