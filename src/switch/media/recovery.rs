//! The connections of calls that are restored from the store.
//!
//! An audit asks whether the gateway still has each. Not every gateway lists its connections, so an
//! MDCX follows, which also sets a mode that the answer was about to change.

use super::state::{Audit, Connection, Endpoint};
use super::{Codec, Media, Wanted};
use crate::config::{CircuitSet, SpanId};
use crate::switch::signal::LegId;
use crate::wire::mgcp::{CallId, ConnectionId, Mode};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeptConnection {
    pub call: CallId,
    pub id: ConnectionId,
    pub codec: Codec,
    /// Its CRCX was sent more than once, so the call may have a second connection there.
    pub was_repeated: bool,
}

impl Media {
    pub fn kept_connection(&self, leg: LegId) -> Option<KeptConnection> {
        let endpoint = &self.spans.get(leg.span())?.endpoints[leg.place()];
        let Connection {
            call,
            id,
            was_repeated,
            ..
        } = endpoint.connection?;
        Some(KeptConnection {
            call,
            id,
            codec: endpoint.wanted?.codec,
            was_repeated,
        })
    }

    /// For a span that is not ours yet.
    pub fn restore(&mut self, leg: LegId, kept: KeptConnection) -> Option<()> {
        let KeptConnection {
            call,
            id,
            codec,
            was_repeated,
        } = kept;
        *self.endpoint(leg)? = Endpoint {
            wanted: Some(Wanted {
                call,
                mode: Mode::SendReceive,
                codec,
            }),
            connection: Some(Connection {
                call,
                id,
                mode: Mode::ReceiveOnly,
                was_repeated,
            }),
            is_unconfirmed: true,
            ..Endpoint::default()
        };
        Some(())
    }

    pub fn unconfirmed(&self, id: SpanId) -> CircuitSet {
        let places = self.spans.get(id).into_iter().flat_map(|span| {
            (span.equipped.iter()).filter(|it| span.endpoints[*it].is_unconfirmed)
        });
        places.collect()
    }

    /// The span is ours, or its gateway is there: only restored connections may stay.
    pub(super) fn take_over(&mut self, id: SpanId) -> Option<()> {
        let restored = self.unconfirmed(id);
        self.restart(id, CircuitSet::ALL - restored);
        self.ask_for_audit(id, restored, Audit::Compare)
    }
}
