//! Why something in a capture gave no ISUP message. No reason holds a digit.

use std::fmt;

use crate::wire;
use crate::wire::m3ua::UserPart;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Skip {
    Unreadable(Unreadable),
    NotPacket,
    EtherType(u16),
    IpProtocol(u8),
    Tcp,
    Udp,
    SctpControl,
    SctpRetransmission,
    PayloadProtocol(u32),
    Iua,
    Management,
    Mtp2Status,
    Mtp2Retransmission,
    UserPart(UserPart),
}

/// Something that may hold ISUP.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Unreadable {
    #[error("link type {0}, which is not supported")]
    LinkType(u16),
    #[error("a damaged {0}")]
    Damaged(&'static str),
    #[error("{0} cut short; capture whole packets, as with tcpdump -s 0")]
    CutShort(&'static str),
    #[error("a fragmented IP packet with a part missing")]
    IpFragment,
    #[error("an SCTP fragment of a message with a part missing")]
    SctpFragment,
    #[error("an SCTP I-DATA chunk (RFC 8260), which is not supported")]
    Interleaved,
    #[error("a message longer than lineid accepts")]
    TooLong,
    #[error("a SIGTRAN port over TCP, which is not supported")]
    OverTcp,
    #[error("a SIGTRAN message whose {} {}", .0, .1)]
    Adaptation(&'static str, wire::Problem),
    #[error("DATA in the format of M3UA draft 6, not that of RFC 4666")]
    DraftM3ua,
    #[error("ISUP with point codes of more than 14 bits, as in ANSI, which is not supported")]
    WidePointCode,
    #[error("an ISUP message whose {} {}", .0, .1)]
    Isup(&'static str, wire::Problem),
}

impl From<Unreadable> for Skip {
    fn from(unreadable: Unreadable) -> Self {
        Self::Unreadable(unreadable)
    }
}

impl fmt::Display for Skip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Unreadable(unreadable) => unreadable.fmt(f),
            Self::NotPacket => f.write_str("pcapng record that is not a packet"),
            Self::EtherType(code) => write!(f, "EtherType {code:#06x}"),
            Self::IpProtocol(code) => match etherparse::IpNumber(code).keyword_str() {
                Some(name) => write!(f, "IP protocol {code} ({name})"),
                None => write!(f, "IP protocol {code}"),
            },
            Self::Tcp => f.write_str("TCP"),
            Self::Udp => f.write_str("UDP"),
            Self::SctpControl => f.write_str("SCTP packet without data"),
            Self::SctpRetransmission => f.write_str("duplicate SCTP chunk"),
            Self::PayloadProtocol(code) => write!(f, "SCTP payload protocol {code}"),
            Self::Iua => f.write_str("IUA"),
            Self::Management => f.write_str("M3UA, M2UA or M2PA management"),
            Self::Mtp2Status => f.write_str("MTP2 fill-in or link status"),
            Self::Mtp2Retransmission => f.write_str("duplicate MTP2 signal unit"),
            Self::UserPart(UserPart(0..=2)) => f.write_str("MTP3 management or testing"),
            Self::UserPart(part) => write!(f, "user part {part}"),
        }
    }
}
