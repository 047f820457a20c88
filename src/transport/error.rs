//! Why an endpoint would not open, and why an association ended or never began.

use std::io;
use std::net::{IpAddr, SocketAddr};

use super::Stack;
use crate::wire::sctp::MAX_MESSAGE;

pub const MAX_ASSOCIATIONS: usize = 64;

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("no address to listen on or connect to")]
    NoAddress,
    #[error(
        "{0} takes one address at each end: give one, or use transport \"sctp\" on a kernel \
         that has SCTP (modprobe sctp)"
    )]
    SeveralAddresses(Stack),
    #[error("the addresses of one SCTP endpoint must share one port")]
    SeveralPorts,
    #[error("{local} cannot reach {remote}: make both IPv4 or both IPv6")]
    MixedFamilies {
        local: SocketAddr,
        remote: SocketAddr,
    },
    #[error("{0} has no UDP port to set: remove it, or use transport \"sctp-udp\"")]
    UdpPortWithoutUdp(Stack),
    #[error(
        "a listening link replies to the UDP port that each peer sends from: remove the peer's UDP port"
    )]
    PeerUdpPortOnListener,
    #[error("{0}")]
    Setting(&'static str),
    #[error(
        "this kernel has no SCTP, and the built-in stack needs CAP_NET_RAW: load the module \
         (modprobe sctp), grant the capability, or use transport \"sctp-udp\" or \"tcp\""
    )]
    NeedsRawSockets,
    #[error("cannot open {address} for {stack}: {error}{}", hint(error))]
    Bind {
        stack: Stack,
        address: SocketAddr,
        error: io::Error,
    },
}

fn hint(error: &io::Error) -> &'static str {
    match error.kind() {
        io::ErrorKind::AddrInUse => "; stop the process that uses the port, or choose another",
        io::ErrorKind::AddrNotAvailable => "; give only addresses that this host has",
        io::ErrorKind::PermissionDenied => "; a port below 1024 needs CAP_NET_BIND_SERVICE",
        _ => "",
    }
}

/// Never holds text or octets that the peer chose, so it is safe to log.
#[derive(Debug, thiserror::Error)]
pub enum Reason {
    #[error("closed by this end")]
    Closed,
    #[error("closed by this end before the peer had confirmed all that was sent")]
    Abandoned,
    #[error("closed by the peer")]
    ClosedByPeer,
    #[error("aborted by the peer")]
    Aborted,
    #[error("the peer restarted")]
    Restarted,
    #[error("the peer does not answer")]
    NoAnswer,
    #[error("the peer refused the connection")]
    Rejected,
    #[error("the host at the peer's address does not support SCTP")]
    NoSctp,
    #[error("the peer sent a message length of {0}, outside 8 to {MAX_MESSAGE}")]
    BadLength(u32),
    #[error("the peer sent a message of more than {MAX_MESSAGE} octets")]
    TooLong,
    #[error("the peer violated the SCTP protocol")]
    ProtocolViolation,
    #[error("the built-in SCTP stack failed")]
    StackFault,
    #[error(
        "not every address of the peer is allowed; if you trust it, add {} to allow",
        .0.iter().map(IpAddr::to_string).collect::<Vec<_>>().join(", ")
    )]
    NotAllowed(Vec<IpAddr>),
    #[error("the listener already has {MAX_ASSOCIATIONS} associations")]
    TooManyAssociations,
    #[error(transparent)]
    System(io::Error),
}

impl From<io::Error> for Reason {
    fn from(error: io::Error) -> Self {
        // These stand for ICMP "protocol unreachable" in IPv4 and IPv6.
        if matches!(error.raw_os_error(), Some(libc::ENOPROTOOPT | libc::EPROTO)) {
            return Self::NoSctp;
        }
        match error.kind() {
            io::ErrorKind::ConnectionRefused => Self::Rejected,
            io::ErrorKind::ConnectionReset => Self::Aborted,
            io::ErrorKind::BrokenPipe => Self::ClosedByPeer,
            io::ErrorKind::TimedOut => Self::NoAnswer,
            _ => Self::System(error),
        }
    }
}
