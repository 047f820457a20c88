//! The states of an ASP, an application server and a destination (RFC 4666 4.3.1, 4.3.2, 4.5).

use std::cmp::Reverse;

use crate::wire::m3ua::CongestionLevel;
use crate::wire::ua::Status;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum AspState {
    Down,
    Inactive,
    Active,
}

impl AspState {
    pub const ALL: [Self; 3] = [Self::Down, Self::Inactive, Self::Active];
}

/// The state that this end wants its ASPs to be in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum TargetAspState {
    #[default]
    Active,
    /// Up but inactive, so that a replica gets the traffic.
    Inactive,
    /// Down, by the operator's command or for a stop.
    Down,
}

/// From worst to best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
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

    pub(super) fn status(self) -> Option<Status> {
        match self {
            Self::Down => None,
            Self::Inactive => Some(Status::AS_INACTIVE),
            Self::Active => Some(Status::AS_ACTIVE),
            Self::Pending => Some(Status::AS_PENDING),
        }
    }
}

/// How well a link reaches a destination, from worst to best.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Availability {
    #[default]
    Unavailable,
    /// No ASP is up. Messages are held for T(r), but a new call would go stale.
    Lapsing,
    /// An inactive ASP has been asked to take over, and messages are held for it.
    Recovering,
    Restricted,
    Available,
}

impl Availability {
    pub fn takes_calls(self) -> bool {
        self >= Self::Recovering
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Unavailable => "unavailable",
            Self::Lapsing | Self::Recovering => "pending",
            Self::Restricted => "restricted",
            Self::Available => "available",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DestinationState {
    pub availability: Availability,
    pub congestion: CongestionLevel,
}

impl DestinationState {
    pub const CLEAR: Self = Self {
        availability: Availability::Available,
        congestion: CongestionLevel::NONE,
    };

    pub fn is_congested(self) -> bool {
        self.congestion != CongestionLevel::NONE
    }

    /// It looks no further than the first that is clear.
    pub fn best(all: impl Iterator<Item = Self>) -> Option<Self> {
        let rank = |destination: &Self| (destination.availability, Reverse(destination.congestion));
        let mut best = None;
        for destination in all {
            if destination == Self::CLEAR {
                return Some(destination);
            }
            best = best.into_iter().chain([destination]).max_by_key(rank);
        }
        best
    }
}

/// A place in the list of one link's servers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ServerId(pub usize);
