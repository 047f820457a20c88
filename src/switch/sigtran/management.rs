//! Acknowledgements, the Error message, and the checks of context that lead to one (RFC 4666 3.8.1).

use super::{Context, Culprit, ErrorReport, Notice, Peer};
use crate::config::{self, Protocol, Role};
use crate::wire;
use crate::wire::m3ua::{NetworkAppearance, RoutingContext};
use crate::wire::ua::{
    ErrorCode, HEADER_LEN, Kind, Message, PARAMETER_HEADER_LEN, Tag, TrafficMode, VERSION, Writer,
};

/// How much of a message of an unknown class or type goes back with the Error.
const DIAGNOSTIC_LEN: usize = 40;
/// The headers of an IUA message with the longest text identifier (RFC 4233 3.2).
const IUA_HEADERS_LEN: usize = 276;

/// Why a message is answered with an Error.
#[derive(Clone, Copy, derive_more::From)]
pub(super) enum Refusal {
    Malformed(wire::Error),
    Code(ErrorCode),
    RoutingContext(RoutingContext),
    NetworkAppearance(NetworkAppearance),
}

pub(super) fn refuse(peer: &Peer, refusal: Refusal, offending: &[u8], context: &mut Context<'_>) {
    let (code, culprit) = match refusal {
        Refusal::Malformed(error) => {
            context.notice(Notice::Malformed(error));
            (error.into(), None)
        }
        Refusal::Code(code @ (ErrorCode::UNEXPECTED_MESSAGE | ErrorCode::MANAGEMENT_BLOCKING)) => {
            let named = Message::parse(offending).and_then(|it| it.word(Tag::ROUTING_CONTEXT));
            (code, Some(Tag::ROUTING_CONTEXT).zip(named.ok().flatten()))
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
    let message = Message::parse(offending).ok();
    let reported = match refusal {
        Refusal::Malformed(error) => Some(Culprit::Malformed(error)),
        Refusal::RoutingContext(it) => Some(Culprit::RoutingContext(it)),
        Refusal::NetworkAppearance(it) => Some(Culprit::NetworkAppearance(it)),
        Refusal::Code(code) => message.as_ref().and_then(|it| culprit_in(it, code)),
    };
    let code = match context.config.protocol {
        Protocol::Iua if code > ErrorCode::INVALID_ASP_IDENTIFIER => ErrorCode::PROTOCOL_ERROR,
        _ => code,
    };
    context.notice(Notice::ErrorSent(ErrorReport {
        code,
        answers: message.map(|it| it.kind),
        culprit: reported,
    }));
    context.manage(peer.association, Kind::ERROR, |writer| {
        writer.word(Tag::ERROR_CODE, code.0);
        if let Some((tag, value)) = culprit {
            writer.word(tag, value);
        }
        if let Some(diagnostic) = diagnostic(code, offending) {
            writer.parameter(Tag::DIAGNOSTIC, diagnostic);
        }
    });
}

/// As much of the message as the RFCs demand, but never its payload: peers log diagnostics, and a
/// payload may hold a number.
fn diagnostic(code: ErrorCode, offending: &[u8]) -> Option<&[u8]> {
    let wanted = match code {
        ErrorCode::UNSUPPORTED_CLASS | ErrorCode::UNSUPPORTED_TYPE => DIAGNOSTIC_LEN,
        ErrorCode::INVALID_INTERFACE => IUA_HEADERS_LEN,
        _ => return offending.get(..HEADER_LEN),
    };
    let parameters = Message::parse(offending).ok()?.parameters();
    let before_payload: usize = parameters
        .take_while(|(tag, _)| !matches!(*tag, Tag::M3UA_PROTOCOL_DATA | Tag::IUA_PROTOCOL_DATA))
        .map(|(_, value)| PARAMETER_HEADER_LEN + value.len().next_multiple_of(4))
        .sum();
    offending.get(..wanted.min(HEADER_LEN + before_payload).min(offending.len()))
}

/// Answers ASP Up, Down, Active or Inactive, and repeats the mode and the context that it names.
pub(super) fn acknowledge(peer: &Peer, request: &Message<'_>, context: &mut Context<'_>) {
    let kind = request.kind.acknowledgement().unwrap_or(Kind::ASP_DOWN_ACK);
    let repeated: &[Tag] = match request.kind {
        Kind::ASP_ACTIVE => &[Tag::TRAFFIC_MODE, Tag::ROUTING_CONTEXT],
        Kind::ASP_INACTIVE => &[Tag::ROUTING_CONTEXT],
        _ => &[],
    };
    context.manage(peer.association, kind, |writer| {
        for &tag in repeated {
            if let Some(value) = request.find(tag) {
                writer.parameter(tag, value);
            }
        }
    });
}

pub(super) fn note_error(message: &Message<'_>, context: &mut Context<'_>) {
    context.notice(
        match message.required_word(Tag::ERROR_CODE).map(ErrorCode) {
            Ok(code) => Notice::ErrorReceived(ErrorReport {
                code,
                answers: message.find(Tag::DIAGNOSTIC).and_then(quoted_kind),
                culprit: culprit_in(message, code),
            }),
            Err(error) => Notice::Malformed(error),
        },
    );
}

/// A diagnostic should start with the offending message (RFC 4666 3.8.1), but may hold anything.
fn quoted_kind(diagnostic: &[u8]) -> Option<Kind> {
    let [VERSION, 0, class, kind, ..] = *diagnostic else {
        return None;
    };
    Some(Kind(u16::from_be_bytes([class, kind]))).filter(|it| it.name().is_some())
}

/// The parameter that this code is about, from the Error or from the message that it answers.
fn culprit_in(message: &Message<'_>, code: ErrorCode) -> Option<Culprit> {
    let first = |tag| message.words(tag).ok()?.next();
    Some(match code {
        ErrorCode::INVALID_ROUTING_CONTEXT | ErrorCode::NO_CONFIGURED_AS => {
            Culprit::RoutingContext(RoutingContext(first(Tag::ROUTING_CONTEXT)?))
        }
        ErrorCode::INVALID_NETWORK_APPEARANCE => {
            Culprit::NetworkAppearance(NetworkAppearance(first(Tag::NETWORK_APPEARANCE)?))
        }
        ErrorCode::UNSUPPORTED_TRAFFIC_MODE => {
            Culprit::TrafficMode(TrafficMode(first(Tag::TRAFFIC_MODE)?))
        }
        ErrorCode::INVALID_INTERFACE => Culprit::Interface(first(Tag::INTERFACE_INTEGER)?),
        _ => return None,
    })
}

/// DATA without a routing context fits the server that its label leads to.
pub(super) fn check_context(
    data: &Message<'_>,
    ours: Option<RoutingContext>,
    link: &config::Link,
) -> Result<(), Refusal> {
    let mut named = data.words(Tag::ROUTING_CONTEXT)?.map(RoutingContext);
    let Some(first) = named.next() else {
        return check_appearance(data, link);
    };
    let mut all = std::iter::once(first).chain(named);
    // As for every other message, only a signalling gateway may name what we were never told.
    let wrong = match link.role {
        Role::Asp => (ours.is_some() && !all.any(|it| Some(it) == ours)).then_some(first),
        _ => all.find(|it| Some(*it) != ours),
    };
    match wrong {
        Some(wrong) => Err(Refusal::RoutingContext(wrong)),
        None => check_appearance(data, link),
    }
}

pub(super) fn check_appearance(message: &Message<'_>, link: &config::Link) -> Result<(), Refusal> {
    match (
        message
            .word(Tag::NETWORK_APPEARANCE)?
            .map(NetworkAppearance),
        link.network_appearance,
    ) {
        (Some(named), Some(ours)) if named != ours => Err(Refusal::NetworkAppearance(named)),
        (Some(named), None) if link.role != Role::Asp => Err(Refusal::NetworkAppearance(named)),
        _ => Ok(()),
    }
}

/// What DATA and the network management messages start with.
pub(super) fn write_context(
    writer: &mut Writer<'_>,
    link: &config::Link,
    routing_context: Option<RoutingContext>,
) {
    let appearance = link.network_appearance.map(|appearance| appearance.0);
    writer
        .word(Tag::NETWORK_APPEARANCE, appearance)
        .word(Tag::ROUTING_CONTEXT, routing_context.map(|it| it.0));
}
