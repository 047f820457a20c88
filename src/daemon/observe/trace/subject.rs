//! What can be traced.

use crate::config::{Config, LinkId, MediaId, Port, TrunkId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Link(LinkId),
    Trunk(TrunkId),
    Port(Port),
    Media(MediaId),
}

impl Subject {
    pub fn is_in(self, config: &Config) -> bool {
        match self {
            Self::Link(id) => config.links.get(id).is_some(),
            Self::Trunk(id) => config.trunks.get(id).is_some(),
            Self::Port(Port::Access(id)) => config.accesses.get(id).is_some(),
            Self::Port(Port::Circuits(id)) => config.circuits.get(id).is_some(),
            Self::Media(id) => config.media.get(id).is_some(),
        }
    }
}
