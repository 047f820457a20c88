//! The choice of a call's bearers: the channel of a call from a user, and the outgoing leg.

mod channel;
mod hunt;
mod span;
mod status;

pub use hunt::{choice, hunt};
pub use span::{Recovery, SpanState, SpanView};
pub use status::{Blocks, CircuitUse};

use super::signal::LegId;
use crate::config::{AccessId, Config, Port, SpanId};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Route {
    /// Each channel of the access leads to one circuit, and that circuit to it.
    Wired(AccessId),
    /// The called number decides. The call has come in by this port.
    ByNumber(Port),
}

impl Route {
    pub fn of(incoming: SpanId, config: &Config) -> Self {
        match incoming {
            SpanId::Access(id)
                if config
                    .accesses
                    .get(id)
                    .is_some_and(|it| it.wiring().is_some()) =>
            {
                Self::Wired(id)
            }
            _ => Self::ByNumber(incoming.port()),
        }
    }

    pub fn origin(self) -> Port {
        match self {
            Self::Wired(id) => Port::Access(id),
            Self::ByNumber(port) => port,
        }
    }
}

/// On a wired access, the leg at the other end of the wiring.
pub fn wired_to(leg: LegId) -> LegId {
    match leg {
        LegId::Dss1(..) => LegId::Isup(leg.span(), leg.place()),
        LegId::Isup(span, place) => LegId::at(span, place),
    }
}
