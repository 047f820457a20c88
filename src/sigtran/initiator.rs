//! The end that asks: ASP Up, Active, Inactive and Down under T(ack) (RFC 4666 4.3.4).

use super::management::{Refusal, check_context, write_routing_context};
use super::{AspState, Context, Link, Notice, Peer, Stance};
use crate::config::{Protocol, Timer};
use crate::wire::ua::{ErrorCode, Kind, Message, Status, Tag, TrafficMode};

/// Sends the request that leads towards the state which our stance calls for, if one is due.
pub(super) fn advance(peer: &mut Peer, stance: Stance, context: &mut Context<'_>) {
    use AspState::{Active, Down, Inactive};
    if peer.acknowledgement.is_running() {
        return;
    }
    let (kind, requested) = match (peer.state(), stance) {
        (Down, Stance::Serving | Stance::Withdrawn) => (Kind::ASP_UP, Inactive),
        (Inactive, Stance::Serving) if !peer.yields => (Kind::ASP_ACTIVE, Active),
        (Active, Stance::Withdrawn | Stance::Locked) => (Kind::ASP_INACTIVE, Inactive),
        (Inactive, Stance::Locked) => (Kind::ASP_DOWN, Down),
        _ => {
            peer.requested = None;
            return;
        }
    };
    peer.requested = Some(requested);
    peer.acknowledgement = context.clock.start(Timer::Ack);
    let link = context.config;
    context.manage(peer.association, kind, |writer| match kind {
        Kind::ASP_UP => {
            let identifier = link.asp_identifier.map(|identifier| identifier.0);
            writer.word(Tag::ASP_IDENTIFIER, identifier);
        }
        Kind::ASP_ACTIVE => {
            // The mode is mandatory in IUA (RFC 4233 3.3.2.5), and a line has one controller.
            let default = (link.protocol == Protocol::Iua).then_some(TrafficMode::OVERRIDE);
            let mode = link.traffic_mode.or(default);
            writer.word(Tag::TRAFFIC_MODE, mode.map(|mode| mode.0));
            write_routing_context(writer, link);
        }
        Kind::ASP_INACTIVE => write_routing_context(writer, link),
        _ => {}
    });
}

impl Link {
    pub(super) fn as_initiator(
        &mut self,
        index: usize,
        message: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        use AspState::{Active, Down, Inactive};
        let peer = &mut self.peers[index];
        let state = match (message.kind, peer.state()) {
            (Kind::NOTIFY, _) => return self.heed_notify(index, message, context),
            // A repeated request is acknowledged twice.
            (Kind::ASP_UP_ACK, Inactive) | (Kind::ASP_ACTIVE_ACK, Active) => return Ok(()),
            (Kind::ASP_UP_ACK, _) => Inactive,
            (Kind::ASP_DOWN_ACK, _) => Down,
            (Kind::ASP_ACTIVE_ACK | Kind::ASP_INACTIVE_ACK, Down) => {
                return Err(ErrorCode::UNEXPECTED_MESSAGE.into());
            }
            (Kind::ASP_ACTIVE_ACK, Inactive) => Active,
            (Kind::ASP_INACTIVE_ACK, _) => Inactive,
            // A peer that is going away may say so, whatever its role.
            (Kind::ASP_DOWN, _) => {
                context.manage(peer.association, Kind::ASP_DOWN_ACK, |_| {});
                Down
            }
            (Kind::ASP_UP | Kind::ASP_ACTIVE | Kind::ASP_INACTIVE, _) => {
                return Err(ErrorCode::UNEXPECTED_MESSAGE.into());
            }
            _ => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
        };
        check_context(message, context.config)?;
        if peer.requested.take() == Some(state) {
            peer.acknowledgement.stop();
        } else if !peer.acknowledgement.is_running() {
            // The peer has put us here. We ask again, but not at once, or a refusal would spin.
            peer.acknowledgement = context.clock.start(Timer::Ack);
        }
        if state == Down {
            peer.yields = context.config.standby;
        }
        self.changed |= peer.enter(state, context);
        if state == Active {
            self.audit_all(index, context);
        }
        Ok(())
    }

    /// RFC 4666 4.3.4.5. Nothing waits for a Notify but a standby.
    fn heed_notify(
        &mut self,
        index: usize,
        message: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let status = Status(message.required_word(Tag::STATUS)?);
        check_context(message, context.config)?;
        context.notice(Notice::Notified(status));
        let peer = &mut self.peers[index];
        match status {
            Status::ALTERNATE_ASP_ACTIVE if peer.state() != AspState::Down => {
                peer.yields = true;
                peer.requested = None;
                // Two instances that each claim the traffic take turns slowly.
                peer.acknowledgement = context.clock.start(Timer::Ack);
                peer.enter(AspState::Inactive, context);
            }
            Status::AS_PENDING | Status::AS_INACTIVE | Status::INSUFFICIENT_ASP_RESOURCES => {
                if peer.yields && peer.requested.is_none() {
                    peer.acknowledgement.stop();
                }
                peer.yields = false;
            }
            Status::AS_ACTIVE if !peer.may_send_traffic() => peer.yields |= context.config.standby,
            _ => {}
        }
        self.changed = true;
        Ok(())
    }
}
