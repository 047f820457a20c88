//! The SCTP vocabulary that the adaptation layers and the transports share.

/// The longest M3UA or IUA message that lineid sends or accepts.
pub const MAX_MESSAGE: usize = 16 * 1024;

/// One association, or one TCP connection standing in for it. Never reused within a process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, derive_more::Display)]
pub struct AssociationId(pub u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stream(pub u16);

impl Stream {
    /// RFC 4666 1.4.7, RFC 4233 1.5.3.
    pub const MANAGEMENT: Self = Self(0);
}

/// What an association has negotiated. The two directions need not be alike (RFC 9260 5.1.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Streams {
    pub inbound: StreamCount,
    pub outbound: StreamCount,
}

impl Streams {
    pub const fn each_way(count: StreamCount) -> Self {
        Self {
            inbound: count,
            outbound: count,
        }
    }
}

/// How many streams there are in one direction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct StreamCount(pub u16);

impl StreamCount {
    /// The stream for all traffic with this key: never the management stream, unless there is no other.
    pub fn traffic_stream(self, key: u32) -> Stream {
        let traffic_streams = u32::from(self.0.saturating_sub(1));
        key.checked_rem(traffic_streams)
            .and_then(|offset| u16::try_from(offset + 1).ok())
            .map_or(Stream::MANAGEMENT, Stream)
    }
}

/// An SCTP payload protocol identifier, in host order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PayloadProtocol(pub u32);

impl PayloadProtocol {
    pub const IUA: Self = Self(1);
    pub const M3UA: Self = Self(3);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn traffic_stays_within_the_negotiated_streams_and_off_stream_zero() {
        for count in [2, 3, 17, u16::MAX] {
            for key in (0..64).chain([u32::MAX]) {
                let Stream(stream) = StreamCount(count).traffic_stream(key);
                assert!((1..count).contains(&stream));
            }
        }
        assert_eq!(StreamCount(1).traffic_stream(9), Stream::MANAGEMENT);
    }
}
