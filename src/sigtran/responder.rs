//! The end that is asked: the state of each ASP, and of the application server that they make up
//! (RFC 4666 4.3.2, 4.3.4).

use super::management::{Refusal, acknowledge, check_context, refuse, write_routing_context};
use super::transfer::Held;
use super::{AspState, Context, Link, Notice, Peer, Stance};
use crate::clock::Countdown;
use crate::config::Timer;
use crate::wire::ua::{ErrorCode, Kind, Message, Status, Tag, TrafficMode};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ServerState {
    #[default]
    Down,
    Inactive,
    Active,
    /// The last active ASP is gone, and traffic is held for T(r).
    Pending,
}

impl ServerState {
    pub const ALL: [Self; 4] = [Self::Down, Self::Inactive, Self::Active, Self::Pending];

    pub fn name(self) -> &'static str {
        match self {
            Self::Down => "down",
            Self::Inactive => "inactive",
            Self::Active => "active",
            Self::Pending => "pending",
        }
    }

    fn status(self) -> Option<Status> {
        match self {
            Self::Down => None,
            Self::Inactive => Some(Status::AS_INACTIVE),
            Self::Active => Some(Status::AS_ACTIVE),
            Self::Pending => Some(Status::AS_PENDING),
        }
    }
}

#[derive(Default)]
pub(super) struct Server {
    pub state: ServerState,
    pub held: Vec<Held>,
    /// What the active ASPs asked for, where the configuration leaves the mode open.
    mode: Option<TrafficMode>,
    recovery: Countdown,
}

impl Link {
    pub(super) fn as_responder(
        &mut self,
        index: usize,
        message: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        let peer = &mut self.peers[index];
        match (message.kind, peer.state()) {
            (Kind::ASP_UP, _) if self.stance == Stance::Locked => {
                return Err(ErrorCode::MANAGEMENT_BLOCKING.into());
            }
            (Kind::ASP_UP, _) => self.bring_up(index, message, context),
            (Kind::ASP_DOWN, _) => {
                acknowledge(peer, message, context);
                self.changed |= peer.enter(AspState::Down, context);
            }
            (Kind::ASP_ACTIVE | Kind::ASP_INACTIVE, AspState::Down) => {
                return Err(ErrorCode::UNEXPECTED_MESSAGE.into());
            }
            (Kind::ASP_ACTIVE, _) => self.activate(index, message, context)?,
            (Kind::ASP_INACTIVE, _) => {
                check_context(message, context.config)?;
                acknowledge(peer, message, context);
                self.changed |= peer.enter(AspState::Inactive, context);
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
    fn bring_up(&mut self, index: usize, request: &Message<'_>, context: &mut Context<'_>) {
        let peer = &mut self.peers[index];
        let was = peer.state();
        acknowledge(peer, request, context);
        self.changed |= peer.enter(AspState::Inactive, context);
        match was {
            AspState::Active => refuse(peer, ErrorCode::UNEXPECTED_MESSAGE.into(), &[], context),
            // 4.3.4.5: a newcomer learns the state of the server, even if it does not change it.
            AspState::Down => notify(peer, self.server.state.status(), context),
            AspState::Inactive => {}
        }
    }

    /// RFC 4666 4.3.4.3.
    fn activate(
        &mut self,
        index: usize,
        message: &Message<'_>,
        context: &mut Context<'_>,
    ) -> Result<(), Refusal> {
        check_context(message, context.config)?;
        let asked = message.word(Tag::TRAFFIC_MODE)?.map(TrafficMode);
        let settled = context.config.traffic_mode.or(self.server.mode);
        let mode = asked.or(settled).unwrap_or(TrafficMode::LOADSHARE);
        if mode.name().is_none() || settled.is_some_and(|settled| settled != mode) {
            return Err(ErrorCode::UNSUPPORTED_TRAFFIC_MODE.into());
        }
        self.server.mode = Some(mode);
        acknowledge(&self.peers[index], message, context);
        for (other, peer) in self.peers.iter_mut().enumerate() {
            if other != index && mode == TrafficMode::OVERRIDE && peer.state() == AspState::Active {
                self.changed |= peer.enter(AspState::Inactive, context);
                notify(peer, Some(Status::ALTERNATE_ASP_ACTIVE), context);
            }
        }
        if self.peers[index].enter(AspState::Active, context) {
            self.changed = true;
            self.update_server(context);
            self.offers.tell_troubles(&self.peers[index], context);
        }
        Ok(())
    }

    pub(super) fn update_server(&mut self, context: &mut Context<'_>) {
        if self.stance == Stance::Locked {
            // RFC 4666 4.3.4.2: an acknowledgement that nobody asked for puts an ASP down.
            for peer in &mut self.peers {
                if peer.enter(AspState::Down, context) {
                    context.manage(peer.association, Kind::ASP_DOWN_ACK, |_| {});
                }
            }
        }
        let state = match (self.state(), self.server.state) {
            (AspState::Active, _) => ServerState::Active,
            _ if self.stance == Stance::Locked => ServerState::Down,
            (_, ServerState::Active) => ServerState::Pending,
            _ if self.server.recovery.is_running() => ServerState::Pending,
            (AspState::Inactive, _) => ServerState::Inactive,
            (AspState::Down, _) => ServerState::Down,
        };
        if state == self.server.state {
            return;
        }
        self.server.state = state;
        self.server.recovery = match state {
            ServerState::Pending => context.clock.start(Timer::Recovery),
            _ => Countdown::STOPPED,
        };
        self.server.mode.take_if(|_| state != ServerState::Active);
        self.changed = true;
        context.notice(Notice::Server(state));
        for peer in &self.peers {
            notify(peer, state.status(), context);
        }
        self.release_held(context);
    }

    pub(super) fn expire_recovery(&mut self, context: &mut Context<'_>) {
        context.expired(&mut self.server.recovery);
    }

    pub(super) fn give_up_recovery(&mut self, context: &mut Context<'_>) {
        if self.server.recovery.is_running() {
            self.server.recovery.stop();
            self.update_server(context);
        }
    }

    pub fn server_state(&self) -> ServerState {
        self.server.state
    }
}

fn notify(peer: &Peer, status: Option<Status>, context: &mut Context<'_>) {
    let link = context.config;
    if let Some(status) = status.filter(|_| peer.state() != AspState::Down) {
        context.manage(peer.association, Kind::NOTIFY, |writer| {
            writer.word(Tag::STATUS, status.0);
            write_routing_context(writer, link);
        });
    }
}
