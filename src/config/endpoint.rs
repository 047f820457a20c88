//! Where and how a link meets the network.

use std::net::SocketAddr;
use std::time::Duration;

use ipnet::IpNet;

use strum::{IntoStaticStr, VariantArray};

use crate::wire::sctp::StreamCount;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endpoint {
    pub transport: Transport,
    pub mode: Mode,
    pub sctp: SctpSettings,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum Transport {
    /// The kernel's SCTP or, where it has none, the built-in stack over raw IP.
    Sctp,
    /// The built-in stack over UDP (RFC 6951).
    SctpUdp,
    Tcp,
}

/// Several addresses are the addresses of one SCTP endpoint, and share one port.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Mode {
    Connect {
        remote: Vec<SocketAddr>,
        /// Empty, or port 0, leaves the choice to the system.
        local: Vec<SocketAddr>,
    },
    Listen {
        local: Vec<SocketAddr>,
        allow: Allow,
    },
}

/// Whom a listener admits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Allow {
    /// A peer whose addresses are all in these networks. SCTP takes packets from each of them, and
    /// sends traffic to any of them when the primary path fails (RFC 9260 6.4).
    EveryAddress(Vec<IpNet>),
    /// A peer that connects from one of these networks, whichever other addresses it lists. This
    /// is for peers on this host: an SCTP socket that is not bound lists all that the host has.
    Source(Vec<IpNet>),
}

impl Allow {
    pub fn networks(&self) -> &[IpNet] {
        let (Self::EveryAddress(networks) | Self::Source(networks)) = self;
        networks
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SctpSettings {
    pub streams: StreamCount,
    pub rto_initial: Duration,
    pub rto_min: Duration,
    pub rto_max: Duration,
    pub heartbeat: Duration,
    /// Unanswered retransmissions and heartbeats after which the association is lost.
    pub max_retransmissions: u16,
    /// The same for one path of a multi-homed association.
    pub path_max_retransmissions: u16,
    /// Our UDP port under `sctp-udp`, where it is not the SCTP port.
    pub udp_port: Option<u16>,
    /// The peer's UDP port under `sctp-udp`, where it is not the SCTP port.
    pub peer_udp_port: Option<u16>,
}

/// RFC 9260's defaults take minutes to notice a dead peer; these take seconds.
impl Default for SctpSettings {
    fn default() -> Self {
        Self {
            // One for management and one for each of the 16 ITU link selections.
            streams: StreamCount(17),
            rto_initial: Duration::from_millis(500),
            // Above the 200 ms for which a peer may delay its acknowledgement.
            rto_min: Duration::from_millis(300),
            rto_max: Duration::from_secs(1),
            heartbeat: Duration::from_secs(1),
            max_retransmissions: 4,
            path_max_retransmissions: 2,
            udp_port: None,
            peer_udp_port: None,
        }
    }
}
