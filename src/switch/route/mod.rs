//! The choice of a call's outgoing leg.

mod status;
mod wired;

pub use status::{Blocks, CircuitUse};
pub use wired::{Wired, WiredAccess, circuit_of, wiring_of};

use super::signal::LegId;
use crate::config::AccessId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// Each channel of the access leads to one circuit, and that circuit to it.
    Wired(AccessId),
}

impl Route {
    pub fn of(incoming: LegId) -> Self {
        Self::Wired(wiring_of(incoming).0)
    }

    pub fn outgoing(self, incoming: LegId) -> LegId {
        match (self, incoming) {
            (Self::Wired(access), LegId::Dss1(_, channel)) => circuit_of(access, channel),
            (Self::Wired(access), LegId::Isup(_, circuit)) => {
                LegId::Dss1(access, circuit.channel())
            }
        }
    }
}
