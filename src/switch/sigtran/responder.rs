//! The end that is asked: the state of each ASP, and of the application servers that they make up
//! (RFC 4666 4.3.2, 4.3.4).

use super::management::{Refusal, acknowledge, refuse};
use super::state::ServerId;
use super::{AspState, Context, Link, Notice, Peer, Server, ServerState, TargetAspState};
use crate::config::{AspIdentifier, Timer};
use crate::switch::timer::Countdown;
use crate::wire::ua::{ErrorCode, Kind, Message, Status, Tag, TrafficMode};

impl Link {
    pub(super) fn as_responder(
        &mut self,
        index: usize,
        message: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let peer = &mut self.peers[index];
        match (message.kind, peer.state()) {
            (Kind::ASP_UP, _) if self.target_state == TargetAspState::Down => {
                return Err(ErrorCode::MANAGEMENT_BLOCKING.into());
            }
            (Kind::ASP_UP, _) => self.bring_up(index, message, context)?,
            (Kind::ASP_DOWN, _) => {
                acknowledge(peer, message, context);
                self.changed |= peer.set_up(false, context);
            }
            (Kind::ASP_ACTIVE | Kind::ASP_INACTIVE, AspState::Down) => {
                return Err(ErrorCode::UNEXPECTED_MESSAGE.into());
            }
            (Kind::ASP_ACTIVE, _) => self.activate(index, message, context)?,
            (Kind::ASP_INACTIVE, _) => {
                let meant = self.index.meant_by(message, context.config)?;
                acknowledge(peer, message, context);
                for id in meant {
                    self.changed |= peer.set_active(id, false, context);
                }
            }
            // An IPSP may send one to its peer, which has nothing to do about it.
            (Kind::NOTIFY, _) => {
                let status = Status(message.required_word(Tag::STATUS)?);
                context.notice(Notice::Notified(status));
            }
            (kind, _) if kind.name().is_some() => return Err(ErrorCode::UNEXPECTED_MESSAGE.into()),
            _ => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
        }
        Ok(())
    }

    /// RFC 4666 4.3.4.1.
    fn bring_up(
        &mut self,
        mut index: usize,
        request: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let identifier = request.word(Tag::ASP_IDENTIFIER)?.map(AspIdentifier);
        // An identifier is unique (3.5.1), so this ASP has restarted and its old association is dead.
        let is_same = |other: &usize| {
            *other != index && identifier.is_some() && self.peers[*other].identifier == identifier
        };
        if let Some((old, identifier)) = (0..self.peers.len()).find(is_same).zip(identifier) {
            let association = self.peers[old].association;
            context.notice(Notice::Replaced(identifier));
            context.close(association);
            self.dissociate(association, context);
            index -= usize::from(old < index);
        }
        let peer = &mut self.peers[index];
        let was = peer.state();
        acknowledge(peer, request, context);
        self.changed |= peer.set_up(true, context);
        peer.identifier = identifier;
        match was {
            AspState::Active => refuse(peer, ErrorCode::UNEXPECTED_MESSAGE.into(), &[], context),
            // 4.3.4.5: a newcomer learns the state of each server, even if it does not change it.
            AspState::Down => {
                for server in &self.servers {
                    notify(peer, server, server.state.status(), None, context);
                }
            }
            AspState::Inactive => {}
        }
        Ok(())
    }

    /// RFC 4666 4.3.4.3.
    fn activate(
        &mut self,
        index: usize,
        message: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let meant = self.index.meant_by(message, context.config)?;
        let asked = message.word(Tag::TRAFFIC_MODE)?.map(TrafficMode);
        let mode_of = |id: ServerId| {
            let settled = context.config.traffic_mode.or(self.servers[id.0].mode);
            let mode = asked.or(settled).unwrap_or(TrafficMode::LOADSHARE);
            mode.fits(settled).then_some((id, mode))
        };
        let modes: Option<Vec<_>> = meant.into_iter().map(mode_of).collect();
        let modes = modes.ok_or(ErrorCode::UNSUPPORTED_TRAFFIC_MODE)?;
        acknowledge(&self.peers[index], message, context);
        let alternate = self.peers[index].identifier;
        for (id, mode) in modes {
            let server = &mut self.servers[id.0];
            server.mode = Some(mode);
            for (other, peer) in self.peers.iter_mut().enumerate() {
                let is_overridden = other != index && mode == TrafficMode::OVERRIDE;
                if is_overridden && peer.set_active(id, false, context) {
                    self.changed = true;
                    let status = Some(Status::ALTERNATE_ASP_ACTIVE);
                    notify(peer, server, status, alternate, context);
                }
            }
            if self.peers[index].set_active(id, true, context) {
                self.changed = true;
                self.update_server(id, None, context);
                self.servers[id.0].announce_impairments(&self.peers[index], context);
            }
        }
        Ok(())
    }

    /// RFC 4666 3.8.2, 4.3.4.5: the others hear which ASP has failed, and then what follows from it.
    pub(super) fn report_failure(
        &mut self,
        failed: Option<AspIdentifier>,
        context: &mut Context<'_>,
    ) {
        for id in self.index.ids() {
            for peer in &self.peers {
                let status = Some(Status::ASP_FAILURE);
                notify(peer, &self.servers[id.0], status, failed, context);
            }
            self.update_server(id, failed, context);
        }
    }

    pub(super) fn update_servers(&mut self, context: &mut Context<'_>) {
        if self.target_state == TargetAspState::Down {
            // RFC 4666 4.3.4.2: an acknowledgement that nobody asked for puts an ASP down.
            for peer in &mut self.peers {
                if peer.set_up(false, context) {
                    context.manage(peer.association, Kind::ASP_DOWN_ACK, |_| {});
                }
            }
        }
        for id in self.index.ids() {
            self.update_server(id, None, context);
        }
    }

    fn update_server(
        &mut self,
        id: ServerId,
        failed: Option<AspIdentifier>,
        context: &mut Context<'_>,
    ) {
        let best = self.state_in(id);
        let server = &mut self.servers[id.0];
        let state = match (best, server.state) {
            (AspState::Active, _) => ServerState::Active,
            _ if self.target_state == TargetAspState::Down => ServerState::Down,
            (_, ServerState::Active) => ServerState::Pending,
            _ if server.recovery.is_running() => ServerState::Pending,
            (AspState::Inactive, _) => ServerState::Inactive,
            (AspState::Down, _) => ServerState::Down,
        };
        if state == server.state {
            return;
        }
        server.state = state;
        server.recovery = match state {
            ServerState::Pending => context.clock.start(Timer::Recovery),
            _ => Countdown::STOPPED,
        };
        server.mode.take_if(|_| state != ServerState::Active);
        self.changed = true;
        context.notice(Notice::Server(server.routing_context, state));
        for peer in &self.peers {
            notify(peer, server, state.status(), failed, context);
        }
        self.release_held(id, context);
    }

    pub(super) fn give_up_recovery(&mut self, context: &mut Context<'_>) {
        for id in self.index.ids() {
            let recovery = &mut self.servers[id.0].recovery;
            if std::mem::take(recovery).is_running() {
                self.update_server(id, None, context);
            }
        }
    }
}

fn notify(
    peer: &Peer,
    server: &Server,
    status: Option<Status>,
    about: Option<AspIdentifier>,
    context: &mut Context<'_>,
) {
    if let Some(status) = status.filter(|_| peer.is_up()) {
        context.manage(peer.association, Kind::NOTIFY, |writer| {
            writer
                .word(Tag::STATUS, status.0)
                .word(Tag::ASP_IDENTIFIER, about.map(|it| it.0))
                .word(Tag::ROUTING_CONTEXT, server.routing_context.map(|it| it.0));
        });
    }
}
