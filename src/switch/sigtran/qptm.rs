//! IUA's primitives between Q.921 at the gateway and layer 3 here (RFC 4233 3.3.1, 3.3.3;
//! RFC 5133).

use super::management::Refusal;
use super::{Context, Link, Traffic};
use crate::wire::iua::{Address, ReleaseReason, TeiStatus};
use crate::wire::sctp::Stream;
use crate::wire::ua::{Class, ErrorCode, Kind, Message, Tag};

/// What the gateway says of a data link.
#[derive(Clone, Copy)]
pub enum Indication<'a> {
    Data(&'a [u8]),
    UnitData,
    Established,
    /// By the user or by Q.921 itself, so frames may have been lost.
    Reestablished,
    Released,
    Tei(TeiStatus),
}

/// What we ask of a data link.
#[derive(Clone, Copy)]
pub enum Request<'a> {
    Data(&'a [u8]),
    UnitData(&'a [u8]),
    Establish,
    Release,
    TeiStatus,
    TeiQuery,
}

pub(super) fn read<'a>(message: &Message<'a>) -> Result<(Address<'a>, Indication<'a>), Refusal> {
    let payload = || message.require(Tag::IUA_PROTOCOL_DATA);
    let indication = match message.kind {
        Kind::DATA_INDICATION => Indication::Data(payload()?),
        Kind::UNIT_DATA_INDICATION => payload().map(|_| Indication::UnitData)?,
        Kind::ESTABLISH_CONFIRM => Indication::Established,
        Kind::ESTABLISH_INDICATION => Indication::Reestablished,
        Kind::RELEASE_CONFIRM | Kind::RELEASE_INDICATION => Indication::Released,
        Kind::TEI_STATUS_CONFIRM | Kind::TEI_STATUS_INDICATION => {
            Indication::Tei(TeiStatus(message.required_word(Tag::TEI_STATUS)?))
        }
        kind if kind.name().is_some() => return Err(ErrorCode::UNEXPECTED_MESSAGE.into()),
        _ => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
    };
    Ok((Address::of(message)?, indication))
}

impl Link {
    /// False if no gateway is active.
    #[must_use]
    pub fn request(
        &self,
        address: Address<'_>,
        request: Request<'_>,
        context: &mut Context<'_>,
    ) -> bool {
        // A line ends at one gateway, so there is no load to share.
        let Some(peer) = self.peer_for(Traffic::Interface(address.interface)) else {
            return false;
        };
        let kind = match request {
            Request::Data(_) => Kind::DATA_REQUEST,
            Request::UnitData(_) => Kind::UNIT_DATA_REQUEST,
            Request::Establish => Kind::ESTABLISH_REQUEST,
            Request::Release => Kind::RELEASE_REQUEST,
            Request::TeiStatus => Kind::TEI_STATUS_REQUEST,
            Request::TeiQuery => Kind::TEI_QUERY_REQUEST,
        };
        let stream = match kind.class() {
            Class::MANAGEMENT => Stream::MANAGEMENT,
            _ => peer
                .streams
                .outbound
                .traffic_stream(address.interface.stream_key()),
        };
        context.send(peer.association, stream, kind, |writer| {
            address.write(writer);
            match request {
                Request::Data(payload) | Request::UnitData(payload) => {
                    writer.parameter(Tag::IUA_PROTOCOL_DATA, payload);
                }
                Request::Release => {
                    writer.word(Tag::RELEASE_REASON, ReleaseReason::MANAGEMENT.0);
                }
                _ => {}
            }
        });
        true
    }
}
