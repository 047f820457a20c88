//! The user part's message in M3UA (RFC 4666), M2UA (RFC 3331) or M2PA (RFC 4165).
//!
//! Stacks leave the payload protocol identifier at zero or send it in the wrong byte order, so it
//! is the message class that tells the three apart.

use super::{Routing, Skip, Unreadable, mtp};
use crate::wire::m3ua::{NetworkAppearance, ProtocolData, RoutingContext};
use crate::wire::sctp::PayloadProtocol;
use crate::wire::ua::{Kind, Message, Tag};
use crate::wire::{self, Problem};

const UNSPECIFIED: PayloadProtocol = PayloadProtocol(0);
const M2UA: PayloadProtocol = PayloadProtocol(2);
const M2PA: PayloadProtocol = PayloadProtocol(5);

const M2UA_DATA: Kind = Kind(0x0601);
const M2UA_PROTOCOL_DATA: Tag = Tag(0x0300);
/// The same behind a length indicator octet (RFC 3331 3.3.1.1).
const M2UA_TTC_PROTOCOL_DATA: Tag = Tag(0x0301);
const DRAFT_PROTOCOL_DATA: Tag = Tag(0x0002);
const M2PA_CLASS: u8 = 11;
const M2PA_USER_DATA: u8 = 1;
/// The common header and two sequence numbers.
const M2PA_HEADER_LEN: usize = 16;

/// `None` if this protocol may carry ISUP.
pub fn other_protocol(protocol: PayloadProtocol) -> Option<Skip> {
    match PayloadProtocol(protocol.0.min(protocol.0.swap_bytes())) {
        UNSPECIFIED | M2UA | PayloadProtocol::M3UA | M2PA => None,
        PayloadProtocol::IUA => Some(Skip::Iua),
        _ => Some(Skip::PayloadProtocol(protocol.0)),
    }
}

pub fn unwrap(
    protocol: PayloadProtocol,
    octets: &[u8],
) -> Result<(ProtocolData<'_>, Routing), Skip> {
    let unit = match *octets {
        [1, _, M2PA_CLASS, M2PA_USER_DATA, ..] => m2pa(octets)?,
        [1, _, M2PA_CLASS, ..] => return Err(Skip::Management),
        [1, ..] => {
            let message = Message::parse(octets).map_err(malformed)?;
            match message.kind {
                Kind::DATA => return m3ua(&message),
                M2UA_DATA => m2ua(&message)?,
                _ => return Err(Skip::Management),
            }
        }
        _ if protocol == UNSPECIFIED => return Err(Skip::PayloadProtocol(protocol.0)),
        _ => return Err(Unreadable::Adaptation("version", Problem::Version).into()),
    };
    Ok((mtp::message(unit)?, Routing::default()))
}

fn m3ua<'a>(message: &Message<'a>) -> Result<(ProtocolData<'a>, Routing), Skip> {
    let data = ProtocolData::of(message).map_err(|error| match error.problem {
        Problem::Missing if message.find(DRAFT_PROTOCOL_DATA).is_some() => {
            Unreadable::DraftM3ua.into()
        }
        _ => malformed(error),
    })?;
    let word = |tag| message.word(tag).map_err(malformed);
    let routing = Routing {
        appearance: word(Tag::NETWORK_APPEARANCE)?.map(NetworkAppearance),
        context: word(Tag::ROUTING_CONTEXT)?.map(RoutingContext),
    };
    Ok((data, routing))
}

fn m2ua<'a>(message: &Message<'a>) -> Result<&'a [u8], Unreadable> {
    message
        .find(M2UA_PROTOCOL_DATA)
        .or_else(|| message.find(M2UA_TTC_PROTOCOL_DATA)?.get(1..))
        .ok_or(Unreadable::Adaptation("protocol data", Problem::Missing))
}

/// RFC 4165 2.3.1: a priority octet comes first, and a message without one only acknowledges.
fn m2pa(octets: &[u8]) -> Result<&[u8], Skip> {
    let length = octets.get(4..).and_then(<[u8]>::first_chunk);
    let length = length.map_or(0, |field| u32::from_be_bytes(*field));
    match octets.get(M2PA_HEADER_LEN..length as usize) {
        None => Err(Unreadable::Adaptation("message length", Problem::Length).into()),
        Some([]) => Err(Skip::Management),
        Some([_priority, unit @ ..]) => Ok(unit),
    }
}

fn malformed(error: wire::Error) -> Skip {
    Unreadable::Adaptation(error.field, error.problem).into()
}
