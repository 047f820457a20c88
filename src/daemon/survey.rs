//! All that the engine's thread knows, copied as it is, for another thread to put into words.

use std::net::SocketAddr;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::driver::Driver;
use super::links::Queue;
use super::metrics::Totals;
use crate::clock::Time;
use crate::config::{Config, LinkId, Table};
use crate::engine::Snapshot;
use crate::wire::sctp::AssociationId;

pub struct Survey {
    pub engine: Snapshot,
    pub uptime: Duration,
    pub listening: Table<LinkId, SocketAddr>,
    pub queues: FxHashMap<AssociationId, Queue>,
    pub totals: Totals,
    pub waiting_batches: usize,
    pub traces: usize,
}

impl Survey {
    pub fn config(&self) -> &Config {
        &self.engine.layout.config
    }
}

impl Driver {
    pub(super) fn survey(&mut self) -> Survey {
        let links = self.engine.layout().config.links.iter();
        Survey {
            engine: self.engine.snapshot(),
            uptime: self.now().since(Time::ZERO),
            listening: links
                .filter_map(|(id, _)| Some((id, self.address_of(id)?)))
                .collect(),
            queues: self.links.queues().collect(),
            totals: self.tally.totals().clone(),
            waiting_batches: self.events.len(),
            traces: self.traces.count(),
        }
    }
}
