//! One link's adaptation layer: ASP, AS and destination state, the same for M3UA (RFC 4666 4) and
//! IUA (RFC 4233 4). What the link carries is opaque here.
//!
//! A link serves one application server. The end that sends ASP Up is the [`initiator`], and the
//! other the [`responder`].

mod backhaul;
mod destinations;
mod initiator;
mod management;
mod offers;
mod outbox;
mod peer;
mod responder;
mod spans;
mod transfer;

pub use backhaul::{Indication, Request};
pub use destinations::{Reach, Standing};
pub use outbox::{Context, Notice, Outbox, Output};
pub use peer::{AspState, Peer};
pub use responder::ServerState;
pub use transfer::{Choice, Delivery};

use crate::config::Protocol;
use crate::wire::iua::Address;
use crate::wire::m3ua::{PointCode, ProtocolData, UserPartUnavailable};
use crate::wire::sctp::{AssociationId, Stream, StreamCount};
use crate::wire::ua::{Class, ErrorCode, Kind, Message};
use destinations::Destinations;
use management::Refusal;
use offers::Offers;
use peer::Turn;
use responder::Server;

/// What a message brings for the layers above.
pub enum Inbound<'a> {
    Data(ProtocolData<'a>),
    UserPartUnavailable(UserPartUnavailable),
    Backhaul(Address<'a>, Indication<'a>),
}

/// What the layers above have against a message that was well formed.
pub enum Objection {
    Error(ErrorCode),
    UserPart(UserPartUnavailable),
}

/// What routing has not taken account of yet.
pub enum Change {
    Link,
    Destination(PointCode),
}

/// How far this end is willing to take traffic.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stance {
    #[default]
    Serving,
    /// Up but inactive, so that a replica gets the traffic.
    Withdrawn,
    /// Down, by the operator's order or for a stop.
    Locked,
}

#[derive(Default)]
pub struct Link {
    peers: Vec<Peer>,
    stance: Stance,
    server: Server,
    destinations: Destinations,
    offers: Offers,
    /// Something that all its routes depend on has changed.
    changed: bool,
}

impl Link {
    pub fn associate(
        &mut self,
        association: AssociationId,
        streams: StreamCount,
        context: &mut Context<'_>,
    ) {
        self.peers
            .push(Peer::new(association, streams, context.config.standby));
        self.settle(context);
    }

    pub fn dissociate(&mut self, association: AssociationId, context: &mut Context<'_>) {
        if let Some(index) = self.position(association) {
            self.changed |= self.peers[index].enter(AspState::Down, context);
            self.peers.remove(index);
            self.settle(context);
        }
    }

    /// Ends every association, and waits for none: the link may be about to change its role.
    pub fn close(&mut self, context: &mut Context<'_>) {
        while let Some(association) = self.peers.last().map(|peer| peer.association) {
            context.close(association);
            self.dissociate(association, context);
        }
        self.give_up_recovery(context);
    }

    /// Stops leaving the traffic to another ASP.
    pub fn claim(&mut self, context: &mut Context<'_>) {
        if self.state() == AspState::Inactive
            && self.peers.iter().any(|peer| peer.turn != Turn::Ours)
        {
            self.peers.iter_mut().for_each(Peer::take_turn);
            self.changed = true;
            self.settle(context);
        }
    }

    /// The transport's queue towards this peer has passed one of its marks.
    pub fn set_backlog(&mut self, association: AssociationId, backlogged: bool) {
        if let Some(index) = self.position(association) {
            self.peers[index].backlogged = backlogged;
            self.changed = true;
        }
    }

    pub fn set_stance(&mut self, stance: Stance, context: &mut Context<'_>) {
        if self.stance != stance {
            self.stance = stance;
            self.changed = true;
            // An inactive ASP is told nothing of destinations, so what it knows would go stale.
            self.destinations.forget();
            for peer in &mut self.peers {
                peer.is_overdue = false;
                if stance == Stance::Locked && peer.requested.is_none() {
                    peer.acknowledgement.stop();
                }
            }
            self.settle(context);
        }
    }

    pub fn receive<'a>(
        &mut self,
        association: AssociationId,
        stream: Option<Stream>,
        octets: &'a [u8],
        context: &mut Context<'_>,
    ) -> Option<Inbound<'a>> {
        let index = self.position(association)?;
        self.peers[index].heard();
        let outcome = Message::parse(octets)
            .map_err(Refusal::from)
            .and_then(|message| self.dispatch(index, stream, &message, context));
        outcome.unwrap_or_else(|refusal| {
            management::refuse(&self.peers[index], refusal, octets, context);
            None
        })
    }

    pub fn refuse(
        &self,
        association: AssociationId,
        objection: Objection,
        offending: &[u8],
        context: &mut Context<'_>,
    ) {
        let Some(peer) = self.position(association).map(|index| &self.peers[index]) else {
            return;
        };
        match objection {
            Objection::Error(code) => management::refuse(peer, code.into(), offending, context),
            Objection::UserPart(unavailable) => offers::tell_user_part(unavailable, peer, context),
        }
    }

    fn dispatch<'a>(
        &mut self,
        index: usize,
        stream: Option<Stream>,
        message: &Message<'a>,
        context: &mut Context<'_>,
    ) -> Result<Option<Inbound<'a>>, Refusal> {
        use Protocol::{Iua, M3ua};
        context.notice(Notice::Received(message.kind));
        let peer = &self.peers[index];
        match (context.config.protocol, message.kind.class(), message.kind) {
            (M3ua, _, Kind::DATA) => return self.accept_data(index, stream, message, context),
            (M3ua, Class::NETWORK_MANAGEMENT, _) => {
                return self.network_management(index, message, context);
            }
            (M3ua, Class::TRANSFER, _) => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
            (_, _, Kind::ERROR) => management::note_error(message, context),
            (_, _, Kind::HEARTBEAT) => peer.answer_heartbeat(message, context),
            (_, _, Kind::HEARTBEAT_ACK) => {}
            (_, Class::ASP_STATE | Class::ASP_TRAFFIC, _) | (_, _, Kind::NOTIFY) => {
                if context.config.role.initiates() {
                    self.as_initiator(index, message, context)?;
                } else {
                    self.as_responder(index, message, context)?;
                }
                self.settle(context);
            }
            (Iua, Class::BOUNDARY_PRIMITIVES | Class::MANAGEMENT, _) => {
                let inbound = backhaul::read(message)?;
                self.admit_traffic(index, context)?;
                return Ok(Some(inbound));
            }
            (M3ua, Class::MANAGEMENT, _) => return Err(ErrorCode::UNSUPPORTED_TYPE.into()),
            // RFC 4666 4.4.1 has dynamic registration refused like any unknown class.
            _ => return Err(ErrorCode::UNSUPPORTED_CLASS.into()),
        }
        Ok(None)
    }

    pub fn wake(&mut self, context: &mut Context<'_>) {
        let silent: Vec<_> = self
            .peers
            .iter_mut()
            .filter_map(|peer| (!peer.keep_alive(context)).then_some(peer.association))
            .collect();
        for association in silent {
            context.notice(Notice::PeerSilent);
            context.close(association);
            self.dissociate(association, context);
        }
        self.expire_acknowledgements(context);
        self.expire_recovery(context);
        self.audit_troubled(context);
        self.settle(context);
    }

    /// Takes whatever step the states of the peers and our own stance now call for.
    fn settle(&mut self, context: &mut Context<'_>) {
        if context.config.role.initiates() {
            for peer in &mut self.peers {
                initiator::advance(peer, self.stance, context);
            }
        } else {
            self.update_server(context);
        }
        if !self.peers.iter().any(Peer::is_or_will_be_active) {
            self.destinations.forget();
        }
    }

    pub fn take_change(&mut self) -> Option<Change> {
        match std::mem::take(&mut self.changed) {
            true => Some(Change::Link),
            false => self.destinations.changed.pop().map(Change::Destination),
        }
    }

    pub fn peers(&self) -> &[Peer] {
        &self.peers
    }

    pub fn stance(&self) -> Stance {
        self.stance
    }

    /// The best state of any peer.
    pub fn state(&self) -> AspState {
        let states = self.peers.iter().map(Peer::state);
        states.max().unwrap_or(AspState::Down)
    }

    /// Up, and inactive only because another ASP has the traffic.
    pub fn stands_by(&self) -> bool {
        self.state() == AspState::Inactive
            && self.peers.iter().any(|peer| peer.turn == Turn::Theirs)
    }

    /// Up, and inactive only by its own choice, or because its ASP Active is still on the way.
    pub fn is_at_hand(&self) -> bool {
        match (self.stance, self.state()) {
            (Stance::Locked, _) | (_, AspState::Down) => false,
            (Stance::Withdrawn, _) => true,
            (Stance::Serving, AspState::Active) => false,
            (Stance::Serving, AspState::Inactive) => self.peers.iter().any(|peer| {
                let is_asking = peer.requested == Some(AspState::Active) && !peer.is_overdue;
                is_asking || peer.turn != Turn::Ours
            }),
        }
    }

    fn position(&self, association: AssociationId) -> Option<usize> {
        let mut peers = self.peers.iter();
        peers.position(|peer| peer.association == association)
    }

    fn active_peers(&self) -> impl Iterator<Item = &Peer> + Clone {
        let peers = self.peers.iter();
        peers.filter(|peer| peer.state() == AspState::Active)
    }
}
