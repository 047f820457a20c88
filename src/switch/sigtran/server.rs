//! What a link keeps for one application server (RFC 4666 4.3.2).

use std::collections::BTreeMap;

use super::destinations::Destinations;
use super::{DestinationState, ServerState};
use crate::switch::timer::Countdown;
use crate::wire::m3ua::{Label, PointCode, ProtocolData, RoutingContext};
use crate::wire::ua::TrafficMode;

/// The state, the mode and T(r) are kept only by the end that is asked.
#[derive(Default)]
pub(super) struct Server {
    pub routing_context: Option<RoutingContext>,
    pub state: ServerState,
    /// What the active ASPs asked for, where the configuration leaves the mode open.
    pub mode: Option<TrafficMode>,
    pub recovery: Countdown,
    pub held: Vec<Held>,
    pub destinations: Destinations,
    pub announced: AnnouncedDestinations,
}

/// A message that waits for an ASP to become active.
pub struct Held {
    pub(super) label: Label,
    pub(super) payload: Box<[u8]>,
}

impl Held {
    pub fn data(&self) -> ProtocolData<'_> {
        ProtocolData {
            label: self.label,
            payload: &self.payload,
        }
    }
}

/// The point codes that a server's ASPs address, which are our own on its trunks.
pub(super) type AnnouncedDestinations = BTreeMap<PointCode, Announcement>;

/// The default is that of a point code which is not ours.
#[derive(Clone, Copy, Default)]
pub(super) struct Announcement {
    pub destination: DestinationState,
    pub is_international: bool,
}
