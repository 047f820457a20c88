//! What the end that asks makes of the peer's acknowledgements, notifications and own requests
//! (RFC 4666 4.3.4).

use super::management::{Refusal, acknowledge, refuse};
use super::peer::{OverrideRole, Request};
use super::server_index::Traffic;
use super::state::ServerId;
use super::{AspState, Context, Link, Notice, TargetAspState};
use crate::config::{Role, Timer};
use crate::wire::ua::{ErrorCode, Kind, Message, Status, Tag, TrafficMode};

impl Link {
    pub(super) fn as_initiator(
        &mut self,
        index: usize,
        message: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        use AspState::{Active, Down, Inactive};
        let named = match (self.index.named_in(message, context.config), message.kind) {
            // It answers the request for a routing context that a reload has removed.
            (Err(Refusal::RoutingContext(_)), Kind::ASP_INACTIVE_ACK) => return Ok(()),
            (named, _) => named?,
        };
        let peer = &mut self.peers[index];
        peer.names_servers |= named.is_some();
        let is_symmetric = context.config.role != Role::Asp;
        match (message.kind, peer.state()) {
            (Kind::NOTIFY, _) => self.on_notify(index, message, named, context)?,
            // An IPSP's own requests came first. It may still expect ours (double exchange, 4.3).
            (Kind::ASP_UP_ACK, Inactive | Active) if peer.request.state == Some(Inactive) => {
                peer.request = Request::default();
                for id in self.index.ids() {
                    peer.membership_mut(id).ask_again();
                }
            }
            // A repeated request is acknowledged twice, and one that we have taken back, late.
            (Kind::ASP_UP_ACK, Inactive) => {}
            (Kind::ASP_UP_ACK, Down) if peer.request.state == Some(Down) => {}
            (Kind::ASP_UP_ACK, Down) => self.arrive(index, Inactive, context),
            // 4.3.4.1.
            (Kind::ASP_UP_ACK, Active) => {
                refuse(peer, ErrorCode::UNEXPECTED_MESSAGE.into(), &[], context);
                self.arrive(index, Inactive, context);
            }
            (Kind::ASP_DOWN_ACK, _) => self.arrive(index, Down, context),
            (Kind::ASP_ACTIVE_ACK, Inactive | Active) => {
                self.take_acknowledgement(index, Active, named, context);
            }
            (Kind::ASP_INACTIVE_ACK, Inactive | Active) => {
                self.take_acknowledgement(index, Inactive, named, context);
            }
            // A peer that is going away may say so, whatever its role.
            (Kind::ASP_DOWN, _) => {
                acknowledge(peer, message, context);
                self.arrive(index, Down, context);
            }
            (Kind::ASP_UP | Kind::ASP_ACTIVE | Kind::ASP_INACTIVE, _) if is_symmetric => {
                self.answer_ipsp(index, message, named, context)?;
            }
            (kind, _) if kind.name().is_some() => return Err(ErrorCode::UNEXPECTED_MESSAGE.into()),
            _ => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
        }
        Ok(())
    }

    /// 4.3.4.1.2, 4.3.4.3.1, 4.3.4.4.1: either IPSP may ask, and the outcome holds for both.
    fn answer_ipsp(
        &mut self,
        index: usize,
        request: &Message<'_>,
        named: Option<Vec<ServerId>>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let peer = &mut self.peers[index];
        let asked = request.word(Tag::TRAFFIC_MODE)?.map(TrafficMode);
        match (request.kind, self.target_state) {
            (Kind::ASP_UP, TargetAspState::Down)
            | (Kind::ASP_ACTIVE, TargetAspState::Down | TargetAspState::Inactive) => {
                return Err(ErrorCode::MANAGEMENT_BLOCKING.into());
            }
            (Kind::ASP_ACTIVE | Kind::ASP_INACTIVE, _) if !peer.is_up() => {
                return Err(ErrorCode::UNEXPECTED_MESSAGE.into());
            }
            (Kind::ASP_ACTIVE, _)
                if asked.is_some_and(|mode| !mode.fits(context.config.traffic_mode)) =>
            {
                return Err(ErrorCode::UNSUPPORTED_TRAFFIC_MODE.into());
            }
            _ => acknowledge(peer, request, context),
        }
        if request.kind == Kind::ASP_UP {
            if !peer.is_up() {
                // It does not answer an ASP Up of ours, which the peer may have missed.
                let ours = peer.request;
                peer.request.state = Some(AspState::Inactive);
                self.arrive(index, AspState::Inactive, context);
                if ours.state == Some(AspState::Inactive) {
                    self.peers[index].request = ours;
                }
            }
            return Ok(());
        }
        for id in named.unwrap_or_else(|| self.index.ids().collect()) {
            self.enter(index, id, request.kind == Kind::ASP_ACTIVE, context);
        }
        Ok(())
    }

    /// The ASP is now down, or else up and inactive in every server.
    fn arrive(&mut self, index: usize, state: AspState, context: &mut Context<'_>) {
        let peer = &mut self.peers[index];
        match peer.request.state.take() == Some(state) {
            true => peer.request.acknowledgement.stop(),
            false => pause(&mut peer.request, context),
        }
        self.changed |= peer.set_up(state != AspState::Down, context);
        if peer.is_up() {
            for id in self.index.ids() {
                let membership = peer.membership_mut(id);
                if membership.override_role == OverrideRole::Unknown {
                    pause(&mut membership.request, context);
                }
            }
        }
    }

    /// One that names no server is for those that wait for it or, if none does, for all.
    fn take_acknowledgement(
        &mut self,
        index: usize,
        state: AspState,
        named: Option<Vec<ServerId>>,
        context: &mut Context<'_>,
    ) {
        let (peer, all) = (&self.peers[index], self.index.ids());
        let is_waiting = |id: &ServerId| peer.membership(*id).request.state == Some(state);
        let meant = named.unwrap_or_else(|| match all.clone().any(|id| is_waiting(&id)) {
            true => all.filter(is_waiting).collect(),
            false => all.collect(),
        });
        for id in meant {
            let request = &mut self.peers[index].membership_mut(id).request;
            let is_answer = request.state == Some(state);
            // It answers an ASP Active that we have taken back since.
            if request.state == Some(AspState::Inactive) && !is_answer {
                continue;
            }
            self.enter(index, id, state == AspState::Active, context);
            if is_answer {
                self.peers[index].membership_mut(id).request = Request::default();
            }
        }
    }

    /// An unanswered request of ours is still outstanding afterwards.
    fn enter(&mut self, index: usize, id: ServerId, is_active: bool, context: &mut Context<'_>) {
        let peer = &mut self.peers[index];
        if !peer.set_active(id, is_active, context) {
            return;
        }
        self.changed = true;
        let membership = peer.membership_mut(id);
        if !is_active {
            return pause(&mut membership.request, context);
        }
        membership.override_role = OverrideRole::Ours;
        if membership.request.state.is_none() {
            membership.request.acknowledgement.stop();
        }
        self.audit_all(index, id, context);
    }

    /// Traffic has streams of its own, so it can overtake the ASP Active Ack (RFC 4666 4.3.4.3).
    /// It then stands for it, or whatever answers it would have no route. Traffic is also taken
    /// until our ASP Inactive is acknowledged, since the peer may have sent it before that came.
    pub(super) fn admit_traffic(
        &mut self,
        index: usize,
        traffic: Traffic<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let peer = &self.peers[index];
        let is_admitted = peer.is_active_in_all()
            || match self.index.of(traffic) {
                // The layers above say what is wrong with it.
                None => peer.state() == AspState::Active,
                Some(id) => match peer.membership(id).request.state {
                    None => peer.membership(id).is_active(),
                    Some(AspState::Active) => {
                        self.enter(index, id, true, context);
                        true
                    }
                    Some(_) => true,
                },
            };
        match is_admitted {
            true => Ok(()),
            false => Err(ErrorCode::UNEXPECTED_MESSAGE.into()),
        }
    }

    /// RFC 4666 4.3.4.5. Nothing waits for a Notify but a standby.
    fn on_notify(
        &mut self,
        index: usize,
        message: &Message<'_>,
        named: Option<Vec<ServerId>>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let status = Status(message.required_word(Tag::STATUS)?);
        context.notice(Notice::Notified(status));
        let peer = &mut self.peers[index];
        for id in named.unwrap_or_else(|| self.index.ids().collect()) {
            let is_displaced = status == Status::ALTERNATE_ASP_ACTIVE && peer.is_up();
            self.changed |= is_displaced && peer.set_active(id, false, context);
            let membership = peer.membership_mut(id);
            let (before, is_idle) = (membership.override_role, membership.request.state.is_none());
            match status {
                _ if is_displaced => {
                    membership.override_role = OverrideRole::Theirs;
                    membership.request.state = None;
                    // Two instances that each claim the traffic take turns slowly.
                    membership.request.acknowledgement = context.clock.start(Timer::Ack);
                }
                Status::AS_PENDING | Status::AS_INACTIVE | Status::INSUFFICIENT_ASP_RESOURCES => {
                    if before != OverrideRole::Ours && is_idle {
                        membership.request = Request::default();
                    }
                    membership.override_role = OverrideRole::Ours;
                }
                Status::AS_ACTIVE
                    if context.config.standby && !membership.is_or_will_be_active() =>
                {
                    if before == OverrideRole::Unknown && is_idle {
                        membership.request.acknowledgement.stop();
                    }
                    membership.override_role = OverrideRole::Theirs;
                }
                _ => {}
            }
            self.changed |= membership.override_role != before;
        }
        Ok(())
    }
}

/// We ask to leave the state that the peer has put us in, but not at once: a refusal would cause a loop.
pub(super) fn pause(request: &mut Request, context: &Context<'_>) {
    if !request.acknowledgement.is_running() {
        request.acknowledgement = context.clock.start(Timer::Ack);
    }
}
