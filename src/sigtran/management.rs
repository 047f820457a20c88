//! The Error message, and the checks of context that can lead to one (RFC 4666 3.8.1).

use super::{Context, Notice, Peer};
use crate::config::{self, Protocol, Role};
use crate::wire;
use crate::wire::m3ua::{NetworkAppearance, RoutingContext};
use crate::wire::ua::{ErrorCode, HEADER_LEN, Kind, Message, Tag, Writer};

/// Why a message is answered with an Error.
#[derive(Clone, Copy)]
pub(super) enum Refusal {
    Malformed(wire::Error),
    Code(ErrorCode),
    RoutingContext(RoutingContext),
    NetworkAppearance(NetworkAppearance),
}

impl From<wire::Error> for Refusal {
    fn from(error: wire::Error) -> Self {
        Self::Malformed(error)
    }
}

impl From<ErrorCode> for Refusal {
    fn from(code: ErrorCode) -> Self {
        Self::Code(code)
    }
}

pub(super) fn refuse(peer: &Peer, refusal: Refusal, offending: &[u8], context: &mut Context<'_>) {
    let (code, culprit) = match refusal {
        Refusal::Malformed(error) => {
            context.notice(Notice::Malformed(error));
            (error.into(), None)
        }
        Refusal::Code(code) => (code, None),
        Refusal::RoutingContext(RoutingContext(value)) => (
            ErrorCode::INVALID_ROUTING_CONTEXT,
            Some((Tag::ROUTING_CONTEXT, value)),
        ),
        Refusal::NetworkAppearance(NetworkAppearance(value)) => (
            ErrorCode::INVALID_NETWORK_APPEARANCE,
            Some((Tag::NETWORK_APPEARANCE, value)),
        ),
    };
    // An Error never answers an Error, however broken, or two ends would never stop.
    if offending.get(2..4) == Some(&Kind::ERROR.0.to_be_bytes()) {
        return;
    }
    let code = match context.config.protocol {
        Protocol::Iua if code > ErrorCode::INVALID_ASP_IDENTIFIER => ErrorCode::PROTOCOL_ERROR,
        _ => code,
    };
    context.notice(Notice::ErrorSent(code));
    context.manage(peer.association, Kind::ERROR, |writer| {
        writer.word(Tag::ERROR_CODE, code.0);
        if let Some((tag, value)) = culprit {
            writer.word(tag, value);
        }
        // Only the header goes back: peers log diagnostics, and the rest may hold a number.
        if let Some(header) = offending.get(..HEADER_LEN) {
            writer.parameter(Tag::DIAGNOSTIC, header);
        }
    });
}

pub(super) fn note_error(message: &Message<'_>, context: &mut Context<'_>) {
    context.notice(match message.required_word(Tag::ERROR_CODE) {
        Ok(code) => Notice::ErrorReceived(ErrorCode(code)),
        Err(error) => Notice::Malformed(error),
    });
}

/// A link has one application server, so a message without a context fits it. A gateway may name
/// a context that its ASP was never told, but an ASP may not make one up.
pub(super) fn check_context(message: &Message<'_>, link: &config::Link) -> Result<(), Refusal> {
    let trusts_peer = link.role == Role::Asp;
    let mut named = message.words(Tag::ROUTING_CONTEXT)?.map(RoutingContext);
    if let Some(first) = named.next() {
        let fits = match link.routing_context {
            None => trusts_peer,
            Some(ours) if trusts_peer => first == ours || named.any(|other| other == ours),
            Some(ours) => match named.find(|other| *other != ours) {
                Some(other) => return Err(Refusal::RoutingContext(other)),
                None => first == ours,
            },
        };
        if !fits {
            return Err(Refusal::RoutingContext(first));
        }
    }
    match (
        message
            .word(Tag::NETWORK_APPEARANCE)?
            .map(NetworkAppearance),
        link.network_appearance,
    ) {
        (Some(named), Some(ours)) if named != ours => Err(Refusal::NetworkAppearance(named)),
        (Some(named), None) if !trusts_peer => Err(Refusal::NetworkAppearance(named)),
        _ => Ok(()),
    }
}

pub(super) fn write_routing_context(writer: &mut Writer<'_>, link: &config::Link) {
    let context = link.routing_context.map(|context| context.0);
    writer.word(Tag::ROUTING_CONTEXT, context);
}

/// What DATA and the network management messages start with.
pub(super) fn write_context(writer: &mut Writer<'_>, link: &config::Link) {
    let appearance = link.network_appearance.map(|appearance| appearance.0);
    writer.word(Tag::NETWORK_APPEARANCE, appearance);
    write_routing_context(writer, link);
}
