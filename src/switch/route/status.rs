//! What an operator can block, and see of each bearer.

use crate::config::{Member, SmallSet};
use crate::wire::q931::Channel;

/// The channels or circuits that an operator has blocked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Blocks<M = Channel> {
    /// Calls in progress go on.
    pub maintenance: SmallSet<M>,
    /// Calls in progress end at once.
    pub hardware: SmallSet<M>,
}

impl<M: Member> Default for Blocks<M> {
    fn default() -> Self {
        Self::for_maintenance(SmallSet::NONE)
    }
}

impl<M: Member> Blocks<M> {
    pub fn for_maintenance(maintenance: SmallSet<M>) -> Self {
        let hardware = SmallSet::NONE;
        Self {
            maintenance,
            hardware,
        }
    }

    pub fn for_hardware(hardware: SmallSet<M>) -> Self {
        Self {
            hardware,
            ..Self::default()
        }
    }

    pub fn within(self, these: SmallSet<M>) -> Self {
        Self {
            maintenance: self.maintenance & these,
            hardware: self.hardware & these,
        }
    }

    pub fn add(&mut self, more: Self) {
        self.maintenance |= more.maintenance;
        self.hardware |= more.hardware;
    }

    pub fn all(self) -> SmallSet<M> {
        self.maintenance | self.hardware
    }

    #[cfg(any(test, fuzzing))]
    pub fn renumbered<N: Member>(self) -> Blocks<N> {
        Blocks {
            maintenance: self.maintenance.renumbered(),
            hardware: self.hardware.renumbered(),
        }
    }
}

/// What a circuit or a channel is doing. Where several hold, the first counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum CircuitUse {
    Busy,
    /// By the operator.
    Blocked,
    /// Its data link is down.
    LineDown,
    /// Its media gateway, or its endpoint there, is out of service.
    MediaDown,
    /// A reset or a restart is not acknowledged yet.
    Resetting,
    RemotelyBlocked,
    Idle,
}

impl CircuitUse {
    pub const ALL: [Self; 7] = [
        Self::Busy,
        Self::Blocked,
        Self::LineDown,
        Self::MediaDown,
        Self::Resetting,
        Self::RemotelyBlocked,
        Self::Idle,
    ];
}
