//! All that the engine's thread knows, copied as it is, for another thread to put into words.

use std::net::SocketAddr;
use std::time::Duration;

use rustc_hash::FxHashMap;

use super::tally::Totals;
use crate::config::{CircuitSet, CircuitsId, Config, LinkId, MediaId, SpanId, Table};
use crate::switch::{CircuitUse, Snapshot};
use crate::wire::sctp::AssociationId;

pub struct DaemonSnapshot {
    pub engine: Snapshot,
    pub uptime: Duration,
    pub listening: Addresses,
    pub queues: FxHashMap<AssociationId, Queue>,
    pub totals: Totals,
    pub waiting_batches: usize,
    pub traces: usize,
}

impl DaemonSnapshot {
    pub fn config(&self) -> &Config {
        &self.engine.indexed.config
    }

    /// The circuits of a group in each use that a circuit can have, span by span.
    pub fn uses_of(
        &self,
        id: CircuitsId,
    ) -> impl Iterator<Item = (CircuitUse, SpanId, CircuitSet)> {
        let spans = self.engine.indexed.spans_of(id);
        let spans = spans.filter_map(|span| Some((span, self.engine.spans.get(span)?)));
        let all = spans.flat_map(|(span, status)| {
            let uses = CircuitUse::ALL.into_iter().zip(status.uses);
            uses.map(move |(kind, places)| (kind, span, places))
        });
        all.filter(|(kind, ..)| *kind != CircuitUse::LineDown)
    }

    pub fn endpoints_at(&self, id: MediaId) -> EndpointCounts {
        let mut counts = EndpointCounts::default();
        for &span in self.engine.indexed.spans_at(id) {
            counts.all += self.engine.indexed.equipped(span).count();
            counts.out_of_service +=
                (self.engine.spans.get(span)).map_or(0, |it| it.without_media.count());
        }
        counts
    }
}

/// Those of our sockets, with their real ports.
#[derive(Default)]
pub struct Addresses {
    pub links: Table<LinkId, SocketAddr>,
    pub media: Table<MediaId, SocketAddr>,
}

#[derive(Default)]
pub struct EndpointCounts {
    pub all: u32,
    pub out_of_service: u32,
}

pub struct Queue {
    pub peer: SocketAddr,
    pub octets: usize,
}
