//! The end that asks: ASP Up, Active, Inactive and Down under T(ack) (RFC 4666 4.3.4).

use super::management::{Refusal, acknowledge, check_context, refuse, write_routing_context};
use super::peer::Turn;
use super::{AspState, Context, Link, Notice, Peer, Stance};
use crate::config::{Protocol, Role, Timer};
use crate::wire::ua::{ErrorCode, Kind, Message, Status, Tag, TrafficMode};

/// Sends the request that leads towards the state which our stance calls for, if one is due.
pub(super) fn advance(peer: &mut Peer, stance: Stance, context: &mut Context<'_>) {
    use AspState::{Active, Down, Inactive};
    if peer.acknowledgement.is_running() {
        return;
    }
    let (kind, requested) = match (peer.state(), stance) {
        (Down, Stance::Serving | Stance::Withdrawn) => (Kind::ASP_UP, Inactive),
        (Inactive, _) if peer.requested == Some(Down) => (Kind::ASP_DOWN, Down),
        (Inactive, Stance::Serving) if peer.turn == Turn::Ours => (Kind::ASP_ACTIVE, Active),
        // The peer may have acted on a request that it has not acknowledged.
        (Active, Stance::Serving) if peer.requested.is_some() => (Kind::ASP_ACTIVE, Active),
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
        check_context(message, context.config)?;
        let peer = &self.peers[index];
        let is_symmetric = context.config.role != Role::Asp;
        let state = match (message.kind, peer.state()) {
            (Kind::NOTIFY, _) => return self.heed_notify(index, message, context),
            // A repeated request is acknowledged twice.
            (Kind::ASP_UP_ACK, Inactive) => return Ok(()),
            (Kind::ASP_ACTIVE_ACK, Active) if peer.requested != Some(Active) => return Ok(()),
            // 4.3.4.1.
            (Kind::ASP_UP_ACK, Active) => {
                refuse(peer, ErrorCode::UNEXPECTED_MESSAGE.into(), &[], context);
                Inactive
            }
            (Kind::ASP_UP_ACK, Down) | (Kind::ASP_INACTIVE_ACK, Inactive | Active) => Inactive,
            (Kind::ASP_ACTIVE_ACK, Inactive | Active) => Active,
            (Kind::ASP_DOWN_ACK, _) => Down,
            // A peer that is going away may say so, whatever its role.
            (Kind::ASP_DOWN, _) => {
                acknowledge(peer, message, context);
                Down
            }
            // 4.3.4.1.2, 4.3.4.3.1: either IPSP may ask. Our own requests still settle our state.
            (Kind::ASP_UP | Kind::ASP_ACTIVE, _) if is_symmetric => {
                if self.stance == Stance::Locked {
                    return Err(ErrorCode::MANAGEMENT_BLOCKING.into());
                }
                acknowledge(peer, message, context);
                return Ok(());
            }
            (Kind::ASP_INACTIVE, Inactive | Active) if is_symmetric => {
                acknowledge(peer, message, context);
                Inactive
            }
            (kind, _) if kind.name().is_some() => return Err(ErrorCode::UNEXPECTED_MESSAGE.into()),
            _ => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
        };
        let peer = &mut self.peers[index];
        if peer.requested.take() == Some(state) {
            peer.acknowledgement.stop();
        } else if !peer.acknowledgement.is_running() {
            // The peer has put us here. We ask again, but not at once, or a refusal would spin.
            peer.acknowledgement = context.clock.start(Timer::Ack);
        }
        self.arrive(index, state, context);
        Ok(())
    }

    fn arrive(&mut self, index: usize, state: AspState, context: &mut Context<'_>) {
        let peer = &mut self.peers[index];
        if !peer.enter(state, context) {
            return;
        }
        self.changed = true;
        match state {
            AspState::Down => peer.turn = Turn::at_first(context.config.standby),
            AspState::Inactive if peer.turn == Turn::Unknown => {
                peer.acknowledgement = context.clock.start(Timer::Ack);
            }
            AspState::Inactive => {}
            AspState::Active => {
                peer.turn = Turn::Ours;
                self.audit_all(index, context);
            }
        }
    }

    /// Traffic has streams of its own, so it can overtake the ASP Active Ack (RFC 4666 4.3.4.3).
    /// It then stands for it, or whatever answers it would have no route.
    pub(super) fn admit_traffic(
        &mut self,
        index: usize,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        if self.peers[index].requested == Some(AspState::Active) {
            self.arrive(index, AspState::Active, context);
        }
        match self.peers[index].state() {
            AspState::Active => Ok(()),
            _ => Err(ErrorCode::UNEXPECTED_MESSAGE.into()),
        }
    }

    pub(super) fn expire_acknowledgements(&mut self, context: &mut Context<'_>) {
        for peer in &mut self.peers {
            if peer.turn == Turn::Unknown && peer.state() == AspState::Inactive {
                // A gateway need not tell a newcomer that the server is active (4.3.4.5).
                if peer.acknowledgement.expired(&context.clock).is_some() {
                    peer.turn = Turn::Theirs;
                    self.changed = true;
                }
            } else if context.expired(&mut peer.acknowledgement) {
                self.changed |= !std::mem::replace(&mut peer.is_overdue, true);
            }
        }
    }

    /// RFC 4666 4.3.4.5. Nothing waits for a Notify but a standby.
    fn heed_notify(
        &mut self,
        index: usize,
        message: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let status = Status(message.required_word(Tag::STATUS)?);
        context.notice(Notice::Notified(status));
        let peer = &mut self.peers[index];
        let before = peer.turn;
        match status {
            Status::ALTERNATE_ASP_ACTIVE if peer.state() != AspState::Down => {
                peer.turn = Turn::Theirs;
                peer.requested = None;
                // Two instances that each claim the traffic take turns slowly.
                peer.acknowledgement = context.clock.start(Timer::Ack);
                self.changed |= peer.enter(AspState::Inactive, context);
            }
            Status::AS_PENDING | Status::AS_INACTIVE | Status::INSUFFICIENT_ASP_RESOURCES => {
                if peer.turn != Turn::Ours && peer.requested.is_none() {
                    peer.acknowledgement.stop();
                    peer.is_overdue = false;
                }
                peer.turn = Turn::Ours;
            }
            Status::AS_ACTIVE if context.config.standby && !peer.is_or_will_be_active() => {
                if peer.turn == Turn::Unknown && peer.requested.is_none() {
                    peer.acknowledgement.stop();
                }
                peer.turn = Turn::Theirs;
            }
            _ => {}
        }
        self.changed |= peer.turn != before;
        Ok(())
    }
}
