//! What an operator can block on an access, and see of it.

use crate::config::ChannelSet;

/// The channels that an operator has blocked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blocks {
    /// Calls in progress go on.
    pub maintenance: ChannelSet,
    /// Calls in progress end at once.
    pub hardware: ChannelSet,
}

impl Blocks {
    pub fn for_maintenance(maintenance: ChannelSet) -> Self {
        Self {
            maintenance,
            hardware: ChannelSet::NONE,
        }
    }

    pub fn for_hardware(hardware: ChannelSet) -> Self {
        Self {
            maintenance: ChannelSet::NONE,
            hardware,
        }
    }

    pub fn within(self, channels: ChannelSet) -> Self {
        Self {
            maintenance: self.maintenance & channels,
            hardware: self.hardware & channels,
        }
    }

    pub fn all(self) -> ChannelSet {
        self.maintenance | self.hardware
    }
}

/// What a circuit and its channel are doing. Where several hold, the first counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum CircuitUse {
    Busy,
    /// By the operator.
    Blocked,
    /// Its data link is down.
    LineDown,
    /// A reset or a restart is not acknowledged yet.
    Resetting,
    RemotelyBlocked,
    Idle,
}

impl CircuitUse {
    pub const ALL: [Self; 6] = [
        Self::Busy,
        Self::Blocked,
        Self::LineDown,
        Self::Resetting,
        Self::RemotelyBlocked,
        Self::Idle,
    ];
}
