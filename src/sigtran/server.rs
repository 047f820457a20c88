//! What a link keeps for one application server (RFC 4666 4.3.2).

use super::destinations::Destinations;
use super::offers::Offers;
use super::transfer::Held;
use crate::clock::Countdown;
use crate::wire::m3ua::RoutingContext;
use crate::wire::ua::{Status, TrafficMode};

/// From worst to best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum ServerState {
    #[default]
    Down,
    Inactive,
    /// The last active ASP is gone, and traffic is held for T(r).
    Pending,
    Active,
}

impl ServerState {
    pub const ALL: [Self; 4] = [Self::Down, Self::Inactive, Self::Active, Self::Pending];

    pub fn name(self) -> &'static str {
        match self {
            Self::Down => "down",
            Self::Inactive => "inactive",
            Self::Active => "active",
            Self::Pending => "pending",
        }
    }

    pub(super) fn status(self) -> Option<Status> {
        match self {
            Self::Down => None,
            Self::Inactive => Some(Status::AS_INACTIVE),
            Self::Active => Some(Status::AS_ACTIVE),
            Self::Pending => Some(Status::AS_PENDING),
        }
    }
}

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
    pub offers: Offers,
}
