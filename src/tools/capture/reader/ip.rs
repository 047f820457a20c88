//! From IP packets, whole or in fragments, to SCTP packets, bare or in UDP (RFC 6951).

use std::borrow::Cow;
use std::collections::VecDeque;
use std::net::IpAddr;

use etherparse::defrag::IpDefragBuf;
use etherparse::{IpFragOffset, IpNumber, Ipv6ExtensionSlice, LaxIpSlice, TcpSlice};

use super::{FrameNumber, Keep, Skip, Unreadable};

/// Each holds at most 64 KiB.
const MAX_DATAGRAMS: usize = 64;
const UDP_HEADER_LEN: usize = 8;
const SCTP_IN_UDP_PORT: u16 = 9899;
/// Of M2UA, M3UA and M2PA.
const SIGTRAN_PORTS: [u16; 3] = [2904, 2905, 3565];

const DAMAGED: Skip = Skip::Unreadable(Unreadable::Damaged("IP packet"));

pub struct Packet<'a> {
    pub from: IpAddr,
    pub to: IpAddr,
    pub octets: Cow<'a, [u8]>,
}

#[derive(Default)]
pub struct Datagrams {
    /// The oldest first.
    incomplete: VecDeque<Datagram>,
}

struct Datagram {
    name: (IpAddr, IpAddr, IpNumber, u32),
    first_frame: FrameNumber,
    parts: IpDefragBuf,
}

struct Fragment {
    identification: u32,
    offset: IpFragOffset,
    more: bool,
}

impl Datagrams {
    /// `None` for a fragment that completes nothing.
    pub fn sctp_in<'a>(
        &mut self,
        frame: FrameNumber,
        octets: &'a [u8],
    ) -> Result<Option<Packet<'a>>, Skip> {
        let Ok((ip, None)) = LaxIpSlice::from_slice(octets) else {
            return Err(DAMAGED);
        };
        let payload = ip.payload();
        match payload.ip_number {
            IpNumber::SCTP | IpNumber::UDP => {}
            IpNumber::TCP => return Err(name_tcp(payload.payload)),
            IpNumber(other) => return Err(Skip::IpProtocol(other)),
        }
        let octets = match payload.fragmented {
            false => Some(Cow::Borrowed(payload.payload)),
            true => self.reassemble(frame, &ip)?.map(Cow::Owned),
        };
        let Some(mut octets) = octets else {
            return Ok(None);
        };
        if payload.ip_number == IpNumber::UDP {
            octets = Cow::Owned(sctp_in_udp(&octets).ok_or(Skip::Udp)?.to_vec());
        }
        Ok(Some(Packet {
            from: ip.source_addr(),
            to: ip.destination_addr(),
            octets,
        }))
    }

    /// Forgets one datagram that is not to be kept, and says where it began.
    pub fn give_up(&mut self, keep: Keep) -> Option<FrameNumber> {
        if keep == Keep::Recent && self.incomplete.len() <= MAX_DATAGRAMS {
            return None;
        }
        Some(self.incomplete.pop_front()?.first_frame)
    }

    fn reassemble(
        &mut self,
        frame: FrameNumber,
        ip: &LaxIpSlice<'_>,
    ) -> Result<Option<Vec<u8>>, Skip> {
        let payload = ip.payload();
        if payload.incomplete {
            return Err(Unreadable::CutShort("an IP fragment").into());
        }
        let fragment = Fragment::of(ip).ok_or(DAMAGED)?;
        let (from, to) = (ip.source_addr(), ip.destination_addr());
        let name = (from, to, payload.ip_number, fragment.identification);
        let known = self.incomplete.iter().position(|it| it.name == name);
        let known = known.and_then(|place| self.incomplete.remove(place));
        let mut datagram = known.unwrap_or_else(|| Datagram {
            name,
            first_frame: frame,
            parts: IpDefragBuf::new(payload.ip_number, Vec::new(), Vec::new()),
        });
        let parts = &mut datagram.parts;
        let added = parts.add(fragment.offset, fragment.more, payload.payload);
        added.map_err(|_| DAMAGED)?;
        if parts.is_complete() {
            return Ok(Some(datagram.parts.take_bufs().0));
        }
        self.incomplete.push_back(datagram);
        Ok(None)
    }
}

impl Fragment {
    fn of(ip: &LaxIpSlice<'_>) -> Option<Self> {
        match ip {
            LaxIpSlice::Ipv4(ip) => Some(Self {
                identification: ip.header().identification().into(),
                offset: ip.header().fragments_offset(),
                more: ip.header().more_fragments(),
            }),
            LaxIpSlice::Ipv6(ip) => {
                let mut extensions = ip.extensions().clone().into_iter();
                extensions.find_map(|extension| match extension {
                    Ipv6ExtensionSlice::Fragment(header) => Some(Self {
                        identification: header.identification(),
                        offset: header.fragment_offset(),
                        more: header.more_fragments(),
                    }),
                    _ => None,
                })
            }
        }
    }
}

fn name_tcp(segment: &[u8]) -> Skip {
    let is_signalling = TcpSlice::from_slice(segment).is_ok_and(|tcp| {
        let ports = [tcp.source_port(), tcp.destination_port()];
        !tcp.payload().is_empty() && ports.iter().any(|port| SIGTRAN_PORTS.contains(port))
    });
    match is_signalling {
        true => Unreadable::OverTcp.into(),
        false => Skip::Tcp,
    }
}

/// Any port may carry SCTP, so away from the registered one it is known by its checksum.
fn sctp_in_udp(datagram: &[u8]) -> Option<&[u8]> {
    let (header, packet) = datagram.split_first_chunk::<UDP_HEADER_LEN>()?;
    let (fields, _) = header.as_chunks();
    let mut ports = fields.iter().take(2).copied().map(u16::from_be_bytes);
    let has_checksum = || {
        let (front, rest) = packet.split_first_chunk::<8>()?;
        let (checksum, chunks) = rest.split_first_chunk()?;
        let parts: [&[u8]; 3] = [front, &[0; 4], chunks];
        let sum = parts.into_iter().fold(0, crc32c::crc32c_append);
        Some(sum == u32::from_le_bytes(*checksum))
    };
    (ports.any(|port| port == SCTP_IN_UDP_PORT) || has_checksum()?).then_some(packet)
}
