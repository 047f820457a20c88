//! Just enough of the SCTP packet format (RFC 9260 3) to sort packets and to turn them away.

const COMMON_HEADER: usize = 12;
const CHUNK_HEADER: usize = 4;
/// The T bit: the packet carries the tag of the one it answers.
const TAG_REFLECTED: u8 = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ChunkType(u8);

impl ChunkType {
    pub const INIT: Self = Self(1);
    pub const INIT_ACK: Self = Self(2);
    pub const ABORT: Self = Self(6);
    const SHUTDOWN_ACK: Self = Self(8);
    const ERROR: Self = Self(9);
    pub const COOKIE_ECHO: Self = Self(10);
    const COOKIE_ACK: Self = Self(11);
    const SHUTDOWN_COMPLETE: Self = Self(14);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct VerificationTag(pub u32);

/// Has no `Debug`: the octets hold restricted numbers.
pub struct Packet<'a> {
    pub octets: &'a [u8],
    pub source_port: u16,
    pub destination_port: u16,
    pub tag: VerificationTag,
    pub first_chunk: ChunkType,
}

impl<'a> Packet<'a> {
    pub fn parse(octets: &'a [u8]) -> Option<Self> {
        let header = octets.first_chunk::<{ COMMON_HEADER + CHUNK_HEADER }>()?;
        let &[s0, s1, d0, d1, t0, t1, t2, t3, _, _, _, _, first_chunk, ..] = header;
        Some(Self {
            octets,
            source_port: u16::from_be_bytes([s0, s1]),
            destination_port: u16::from_be_bytes([d0, d1]),
            tag: VerificationTag(u32::from_be_bytes([t0, t1, t2, t3])),
            first_chunk: ChunkType(first_chunk),
        })
    }

    /// RFC 9260 6.8.
    pub fn is_intact(&self) -> bool {
        self.octets[8..COMMON_HEADER] == checksum(self.octets)
    }

    /// The tag that an INIT or INIT ACK asks to be answered with.
    pub fn initiate_tag(&self) -> Option<VerificationTag> {
        let value = self.octets.get(COMMON_HEADER + CHUNK_HEADER..)?;
        Some(VerificationTag(u32::from_be_bytes(*value.first_chunk()?)))
    }

    /// The answer, if any, to a packet that belongs to no association (RFC 9260 8.4).
    pub fn rejection(&self) -> Option<Vec<u8>> {
        let contains = |wanted| self.chunk_types().any(|chunk| chunk == wanted);
        let unanswered = [
            ChunkType::SHUTDOWN_COMPLETE,
            ChunkType::COOKIE_ACK,
            ChunkType::ERROR,
        ];
        if contains(ChunkType::ABORT) {
            None
        } else if self.first_chunk == ChunkType::INIT {
            Some(self.answer(self.initiate_tag()?, ChunkType::ABORT, 0))
        } else if contains(ChunkType::SHUTDOWN_ACK) {
            Some(self.answer(self.tag, ChunkType::SHUTDOWN_COMPLETE, TAG_REFLECTED))
        } else if unanswered.into_iter().any(contains) {
            None
        } else {
            Some(self.answer(self.tag, ChunkType::ABORT, TAG_REFLECTED))
        }
    }

    fn chunk_types(&self) -> impl Iterator<Item = ChunkType> {
        let mut rest = &self.octets[COMMON_HEADER..];
        std::iter::from_fn(move || {
            let &[chunk, _flags, high, low] = rest.first_chunk()?;
            let length = usize::from(u16::from_be_bytes([high, low])).max(CHUNK_HEADER);
            rest = rest.get(length.next_multiple_of(4)..).unwrap_or_default();
            Some(ChunkType(chunk))
        })
    }

    fn answer(&self, tag: VerificationTag, chunk: ChunkType, flags: u8) -> Vec<u8> {
        let mut packet = Vec::with_capacity(COMMON_HEADER + CHUNK_HEADER);
        packet.extend(self.destination_port.to_be_bytes());
        packet.extend(self.source_port.to_be_bytes());
        packet.extend(tag.0.to_be_bytes());
        packet.extend([0; 4]);
        packet.extend([chunk.0, flags, 0, 4]);
        let checksum = checksum(&packet);
        packet[8..COMMON_HEADER].copy_from_slice(&checksum);
        packet
    }
}

/// RFC 9260 appendix A: taken with the checksum field as zero, and sent low octet first.
fn checksum(packet: &[u8]) -> [u8; 4] {
    let parts = [&packet[..8], &[0; 4], &packet[COMMON_HEADER..]];
    let crc = parts.into_iter().fold(0, crc32c::crc32c_append);
    crc.to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rejection_of(chunks: &[u8]) -> Option<String> {
        let octets = [&[0, 1, 0, 2, 0xaa, 0xbb, 0xcc, 0xdd, 0, 0, 0, 0], chunks].concat();
        let answer = Packet::parse(&octets)?.rejection()?;
        assert!(Packet::parse(&answer).unwrap().is_intact());
        Some(hex::encode([&answer[..8], &answer[12..]].concat()))
    }

    #[test]
    fn stray_packets_get_the_answers_of_rfc_9260() {
        let heartbeat = rejection_of(&[4, 0, 0, 4]);
        assert_eq!(heartbeat.unwrap(), "00020001aabbccdd06010004");
        let init = rejection_of(&[1, 0, 0, 8, 0x11, 0x22, 0x33, 0x44]);
        assert_eq!(init.unwrap(), "000200011122334406000004");
        let shutdown_ack = rejection_of(&[8, 0, 0, 4]);
        assert_eq!(shutdown_ack.unwrap(), "00020001aabbccdd0e010004");
    }

    #[test]
    fn endings_and_fragments_are_not_answered() {
        for chunk in [6, 9, 11, 14] {
            assert_eq!(rejection_of(&[chunk, 0, 0, 4]), None);
            assert_eq!(
                rejection_of(&[4, 0, 0, 5, 1, 0, 0, 0, chunk, 0, 0, 0]),
                None
            );
        }
        assert_eq!(rejection_of(&[4, 0, 0]), None);
        assert_eq!(rejection_of(&[1, 0, 0, 4]), None);
    }
}
