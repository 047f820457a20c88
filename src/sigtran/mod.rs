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
mod transfer;

pub use backhaul::{Indication, Request};
pub use destinations::{Reach, Standing};
pub use outbox::{Context, Notice, Outbox, Output};
pub use peer::{AspState, Peer};
pub use responder::ServerState;

use crate::config::Protocol;
use crate::wire::iua::Address;
use crate::wire::m3ua::{ProtocolData, UserPartUnavailable};
use crate::wire::sctp::{AssociationId, Stream, StreamCount};
use crate::wire::ua::{Class, ErrorCode, Kind, Message};
use destinations::Destinations;
use management::Refusal;
use offers::Offers;
use responder::Server;

/// What a message brings for the layers above.
pub enum Inbound<'a> {
    Data(ProtocolData<'a>),
    UserPartUnavailable(UserPartUnavailable),
    Backhaul(Address<'a>, Indication<'a>),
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
    /// Something that routing depends on has changed.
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

    /// Ends every association.
    pub fn close(&mut self, context: &mut Context<'_>) {
        while let Some(association) = self.peers.last().map(|peer| peer.association) {
            context.close(association);
            self.dissociate(association, context);
        }
    }

    /// Stops leaving the traffic to another ASP.
    pub fn claim(&mut self, context: &mut Context<'_>) {
        if self.stands_by() {
            self.peers.iter_mut().for_each(|peer| peer.yields = false);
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

    /// Answers a message that was well formed, but that the layer above has no place for.
    pub fn refuse(
        &self,
        association: AssociationId,
        code: ErrorCode,
        offending: &[u8],
        context: &mut Context<'_>,
    ) {
        if let Some(index) = self.position(association) {
            management::refuse(&self.peers[index], code.into(), offending, context);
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
                return backhaul::accept(peer, message).map(Some);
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
        for peer in &mut self.peers {
            context.expired(&mut peer.acknowledgement);
        }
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
        if !self.peers.iter().any(Peer::may_send_traffic) {
            self.destinations.forget();
        }
    }

    pub fn take_change(&mut self) -> bool {
        std::mem::take(&mut self.changed)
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
        self.state() == AspState::Inactive && self.peers.iter().any(|peer| peer.yields)
    }

    fn position(&self, association: AssociationId) -> Option<usize> {
        let mut peers = self.peers.iter();
        peers.position(|peer| peer.association == association)
    }

    fn active_peers(&self) -> impl Iterator<Item = &Peer> + Clone {
        let peers = self.peers.iter();
        peers.filter(|peer| peer.state() == AspState::Active)
    }

    /// The same peer for the same key, for as long as the same peers are active.
    fn share(&self, key: u32) -> Option<&Peer> {
        let place = (key as usize).checked_rem(self.active_peers().count())?;
        self.active_peers().nth(place)
    }
}
