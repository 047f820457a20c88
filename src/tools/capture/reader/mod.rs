//! Finds the ISUP messages in a pcap or pcapng file, and accounts for everything else in it.
//!
//! No input panics, and all that is remembered between frames has a bound.
#![deny(clippy::indexing_slicing)]

mod adaptation;
mod file;
mod gzip;
mod ip;
mod link;
mod mtp;
mod pcapng;
mod record;
mod sctp;
mod skip;

use std::io::{self, Read};
use std::net::{Ipv4Addr, SocketAddr};
use std::time::SystemTime;

use serde::Serialize;

pub use skip::{Skip, Unreadable};

use super::Frame;
use crate::wire::m3ua::{NetworkAppearance, PointCode, ProtocolData, RoutingContext, UserPart};
use crate::wire::sctp::{PayloadProtocol, Stream};
use crate::wire::ua::{self, Kind, Tag};
use link::Carried;
use record::Record;

/// Counted from 1, as Wireshark does.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, derive_more::Display,
)]
pub struct FrameNumber(pub u64);

/// One ISUP message, not yet parsed. Where the capture has no IP addresses, they are made up from
/// the point codes.
#[derive(Clone, Copy)]
pub struct Isup<'a> {
    pub at: SystemTime,
    pub from: SocketAddr,
    pub to: SocketAddr,
    pub data: ProtocolData<'a>,
    stream: Stream,
    routing: Routing,
}

/// What M3UA says of a message besides its label.
#[derive(Clone, Copy, Default)]
struct Routing {
    appearance: Option<NetworkAppearance>,
    context: Option<RoutingContext>,
}

/// How much of a file was read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub frames: u64,
    /// What stopped the reading before the end of the file.
    pub damage: Option<&'static str>,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("is empty")]
    Empty,
    #[error("is not a pcap or pcapng file; if Wireshark opens it, save it from there as pcapng")]
    NotCapture,
    #[error("is compressed; pipe it through `{0} -dc`, and give - as the capture")]
    Compressed(&'static str),
    #[error("cannot be read: {0}")]
    Gzip(&'static str),
    #[error("cannot be read: {0}")]
    Input(io::Error),
    #[error(transparent)]
    Sink(io::Error),
}

/// Hands `sink` each ISUP message once, in the frame that completes it, and a reason for all else.
pub fn read(
    input: impl Read,
    mut sink: impl FnMut(FrameNumber, Result<Isup<'_>, Skip>) -> io::Result<()>,
) -> Result<Extent, Error> {
    let mut layers = Layers::default();
    let extent = file::read(input, |frame, record| {
        let mut found = |found: Result<Isup<'_>, Skip>| sink(frame, found);
        match record {
            Ok(record) => layers.dissect(frame, &record, &mut found)?,
            Err(skip) => found(Err(skip))?,
        }
        layers.give_up(Keep::Recent, &mut sink)
    })?;
    let leftovers = layers.give_up(Keep::Nothing, &mut sink);
    leftovers.map(|()| extent).map_err(Error::Sink)
}

/// Each ISUP message that these octets could carry: as M3UA, M2UA or M2PA, as an MTP2 signal unit of
/// either format, or from the service information octet on.
pub fn isup_within(octets: &[u8]) -> impl Iterator<Item = &[u8]> {
    let adapted = adaptation::unwrap(PayloadProtocol::M3UA, octets).map(|(data, _)| data);
    let units = [false, true].map(|is_extended| mtp::contents(octets, is_extended));
    let units = units.into_iter().flatten().chain([octets]);
    let all = [adapted]
        .into_iter()
        .chain(units.map(mtp::message))
        .flatten();
    all.filter_map(|it| (it.label.user_part == UserPart::ISUP).then_some(it.payload))
}

/// Which fragments may go on waiting for the rest of their message.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Keep {
    Recent,
    Nothing,
}

#[derive(Default)]
struct Layers {
    datagrams: ip::Datagrams,
    associations: sctp::Associations,
    links: mtp::Links,
}

impl Layers {
    fn dissect(
        &mut self,
        frame: FrameNumber,
        record: &Record<'_>,
        found: &mut impl FnMut(Result<Isup<'_>, Skip>) -> io::Result<()>,
    ) -> io::Result<()> {
        let over_mtp = |unit| mtp::message(unit).and_then(|data| Isup::new(record.at, data));
        let packet = match link::unwrap(record) {
            Err(skip) => Err(skip),
            Ok(Carried::Ip(octets)) => self.datagrams.sctp_in(frame, octets),
            Ok(Carried::Mtp3(unit)) => return found(over_mtp(unit)),
            Ok(Carried::Mtp2(unit)) => return found(self.links.accept(unit).and_then(over_mtp)),
        };
        let packet = match packet {
            Ok(Some(packet)) => packet,
            Ok(None) => return Ok(()),
            Err(skip) => return found(Err(skip)),
        };
        self.associations.receive(frame, &packet.octets, |message| {
            found(message.and_then(|message| {
                let (data, routing) = adaptation::unwrap(message.protocol, message.octets)?;
                Ok(Isup {
                    from: SocketAddr::new(packet.from, message.flow.from_port),
                    to: SocketAddr::new(packet.to, message.flow.to_port),
                    stream: message.stream,
                    routing,
                    ..Isup::new(record.at, data)?
                })
            }))
        })
    }

    fn give_up(
        &mut self,
        keep: Keep,
        sink: &mut impl FnMut(FrameNumber, Result<Isup<'_>, Skip>) -> io::Result<()>,
    ) -> io::Result<()> {
        while let Some(frame) = self.datagrams.give_up(keep) {
            sink(frame, Err(Unreadable::IpFragment.into()))?;
        }
        while let Some(frame) = self.associations.give_up(keep) {
            sink(frame, Err(Unreadable::SctpFragment.into()))?;
        }
        Ok(())
    }
}

impl<'a> Isup<'a> {
    fn new(at: SystemTime, data: ProtocolData<'a>) -> Result<Self, Skip> {
        const M3UA_PORT: u16 = 2905;
        let label = data.label;
        if label.user_part != UserPart::ISUP {
            return Err(Skip::UserPart(label.user_part));
        }
        if label.origin.max(label.destination) > PointCode::ITU_MAX {
            return Err(Unreadable::WidePointCode.into());
        }
        let address = |PointCode(code)| {
            let [_, _, high, low] = code.to_be_bytes();
            SocketAddr::from((Ipv4Addr::new(127, 1, high, low), M3UA_PORT))
        };
        Ok(Self {
            at,
            from: address(label.origin),
            to: address(label.destination),
            data,
            stream: Stream(1),
            routing: Routing::default(),
        })
    }

    /// An M3UA frame with the same time, ends and label, and `payload` for its message.
    pub fn frame_with<'b>(&self, payload: &[u8], buffer: &'b mut Vec<u8>) -> Frame<'b> {
        let Routing {
            appearance,
            context,
        } = self.routing;
        let label = self.data.label;
        buffer.clear();
        ProtocolData { label, payload }.write(
            ua::Writer::new(buffer, Kind::DATA)
                .word(Tag::NETWORK_APPEARANCE, appearance.map(|value| value.0))
                .word(Tag::ROUTING_CONTEXT, context.map(|value| value.0)),
        );
        Frame {
            at: self.at,
            from: self.from,
            to: self.to,
            protocol: PayloadProtocol::M3UA,
            stream: self.stream,
            octets: buffer,
        }
    }
}
