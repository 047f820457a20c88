//! M3UA's DATA, in and out (RFC 4666 3.3.1, 4.1.1).

use super::management::{Refusal, check_context, write_context};
use super::{Context, Inbound, Link, Notice, ServerState};
use crate::wire::m3ua::{Label, ProtocolData};
use crate::wire::sctp::{Stream, StreamCount};
use crate::wire::ua::{ErrorCode, Kind, Message};

/// T(r) at some thousands of messages a second, in about two megabytes.
const MAX_HELD: usize = 8192;

/// A message that waits for an ASP to become active.
pub(super) struct Held {
    label: Label,
    share: u32,
    payload: Box<[u8]>,
}

impl Link {
    pub(super) fn accept_data<'a>(
        &self,
        index: usize,
        stream: Option<Stream>,
        message: &Message<'a>,
        context: &mut Context<'_>,
    ) -> Result<Option<Inbound<'a>>, Refusal> {
        let peer = &self.peers[index];
        if !peer.may_send_traffic() {
            return Err(ErrorCode::UNEXPECTED_MESSAGE.into());
        }
        // RFC 4666 1.4.7, unless the peer has no other stream to offer.
        if stream == Some(Stream::MANAGEMENT) && peer.streams != StreamCount(1) {
            return Err(ErrorCode::INVALID_STREAM.into());
        }
        check_context(message, context.config)?;
        let data = ProtocolData::of(message)?;
        self.offers.remind(data.label.destination, peer, context);
        Ok(Some(Inbound::Data(data)))
    }

    /// `share` picks among the active peers. False if the message can be neither sent nor held.
    #[must_use]
    pub fn transfer(
        &mut self,
        data: ProtocolData<'_>,
        share: u32,
        context: &mut Context<'_>,
    ) -> bool {
        if let Some(peer) = self.share(share) {
            let link = context.config;
            let stream = peer.streams.traffic_stream(data.label.sls.0.into());
            context.send(peer.association, stream, Kind::DATA, |writer| {
                write_context(writer, link);
                data.write(writer);
            });
            return true;
        }
        let holds = self.server.state == ServerState::Pending && self.server.held.len() < MAX_HELD;
        if holds {
            self.server.held.push(Held {
                label: data.label,
                share,
                payload: data.payload.into(),
            });
        }
        holds
    }

    /// Sends what was held, or gives it up, now that the server is no longer pending.
    pub(super) fn release_held(&mut self, context: &mut Context<'_>) {
        for held in std::mem::take(&mut self.server.held) {
            let data = ProtocolData {
                label: held.label,
                payload: &held.payload,
            };
            if !self.transfer(data, held.share, context) {
                context.notice(Notice::HeldMessageLost);
            }
        }
    }
}
