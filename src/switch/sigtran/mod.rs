//! One link's adaptation layer: ASP, AS and destination state, the same for M3UA (RFC 4666 4) and
//! IUA (RFC 4233 4). What the link carries is opaque here.
//!
//! A link carries one or more application servers. The end that sends ASP Up is the
//! [`initiator`], and the other the [`responder`].

mod affected;
mod audit;
mod configure;
mod destinations;
mod initiator;
mod management;
mod outbox;
mod peer;
mod qptm;
mod requests;
mod responder;
mod server;
mod server_index;
mod ssnm;
mod state;
mod transfer;

use std::sync::Arc;

pub use outbox::{Context, Culprit, ErrorReport, Notice, Outbox, Output};
pub use peer::Peer;
pub use qptm::{Indication, Request};
pub use server_index::{ServerIndex, Traffic};
pub use state::{AspState, Availability, DestinationState, ServerState, TargetAspState};
pub use transfer::{Choice, Delivery};

use crate::config::{Protocol, Relation};
use crate::switch::signal::Way;
use crate::wire::iua::Address;
use crate::wire::m3ua::{PointCode, ProtocolData, RoutingContext, UserPartUnavailable};
use crate::wire::sctp::{AssociationId, Stream, Streams};
use crate::wire::ua::{Class, ErrorCode, Kind, Message};
use management::Refusal;
use peer::{Membership, OverrideRole};
use server::Server;
use state::ServerId;

/// What a message brings for the layers above.
pub enum Inbound<'a> {
    Data(ProtocolData<'a>),
    /// With the trunks that it is about.
    UserPartUnavailable(UserPartUnavailable, Vec<Relation>),
    Qptm(Address<'a>, Indication<'a>),
}

/// What the layers above have against a message that was well formed.
pub enum Objection {
    Error(ErrorCode),
    UserPart(UserPartUnavailable, Relation),
}

/// What routing has not taken account of yet.
pub enum Change {
    Link,
    Destination(PointCode),
}

/// The state of one routing context, for the operator.
pub struct ContextState {
    pub routing_context: RoutingContext,
    /// The best of its ASPs'.
    pub asp: AspState,
    pub server: ServerState,
}

/// It is of no use until [`Link::configure`] has been called.
#[derive(Default)]
pub struct Link {
    peers: Vec<Peer>,
    target_state: TargetAspState,
    index: Arc<ServerIndex>,
    /// In the order of `index`.
    servers: Vec<Server>,
    /// Something that all its routes depend on has changed.
    changed: bool,
    changed_destinations: Vec<PointCode>,
}

impl Link {
    pub fn associate(
        &mut self,
        association: AssociationId,
        streams: Streams,
        context: &mut Context<'_>,
    ) {
        let memberships = vec![Membership::new(context.config.standby); self.servers.len()];
        self.peers
            .push(Peer::new(association, streams, memberships));
        self.settle(context);
    }

    pub fn dissociate(&mut self, association: AssociationId, context: &mut Context<'_>) {
        let Some(index) = self.position(association) else {
            return;
        };
        let mut lost = self.peers.remove(index);
        let identifier = lost.identifier;
        if lost.set_up(false, context) {
            self.changed = true;
            if !context.config.role.initiates() {
                self.report_failure(identifier, context);
            }
        }
        self.settle(context);
    }

    /// Ends every association, and waits for none: the link may be about to change its role.
    pub fn close(&mut self, context: &mut Context<'_>) {
        for mut peer in std::mem::take(&mut self.peers) {
            context.close(peer.association);
            self.changed |= peer.set_up(false, context);
        }
        self.settle(context);
        self.give_up_recovery(context);
    }

    /// Stops leaving this traffic to another ASP.
    pub fn claim<'a>(
        &mut self,
        traffic: impl IntoIterator<Item = Traffic<'a>>,
        context: &mut Context<'_>,
    ) {
        let mut has_claimed = false;
        for traffic in traffic {
            let is_left = |id: &ServerId| {
                self.state_in(*id) == AspState::Inactive
                    && self
                        .memberships(*id)
                        .any(|it| it.override_role != OverrideRole::Ours)
            };
            if let Some(id) = self.index.of(traffic).filter(is_left) {
                for peer in &mut self.peers {
                    peer.membership_mut(id).take_turn();
                }
                has_claimed = true;
            }
        }
        if has_claimed {
            self.changed = true;
            self.settle(context);
        }
    }

    /// The transport's queue towards this peer has passed one of its limits.
    pub fn set_backlog(&mut self, association: AssociationId, backlogged: bool) {
        if let Some(index) = self.position(association) {
            self.peers[index].backlogged = backlogged;
            self.changed = true;
        }
    }

    pub fn set_target_state(&mut self, target_state: TargetAspState, context: &mut Context<'_>) {
        if self.target_state != target_state {
            self.target_state = target_state;
            self.changed = true;
            // An inactive ASP is told nothing of destinations, so what it knows would go stale.
            for server in &mut self.servers {
                server.destinations.forget();
            }
            for peer in &mut self.peers {
                requests::change_target_state(peer, &self.index, target_state);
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
            Objection::UserPart(unavailable, relation) => {
                if let Some(id) = self.index.of(Traffic::Trunk(relation)) {
                    self.servers[id.0].tell_user_part(unavailable, peer, context);
                }
            }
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
        context.count(Way::Received, message.kind);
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
                let (address, indication) = qptm::read(message)?;
                self.admit_traffic(index, Traffic::Interface(address.interface), context)?;
                return Ok(Some(Inbound::Qptm(address, indication)));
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
            self.changed |= requests::expire(peer, &self.index, context);
        }
        for server in &mut self.servers {
            context.expired(&mut server.recovery);
        }
        self.audit_impaired(context);
        self.settle(context);
    }

    /// Takes whatever step the states of the peers and our target state now call for.
    fn settle(&mut self, context: &mut Context<'_>) {
        if context.config.role.initiates() {
            for peer in &mut self.peers {
                requests::advance(peer, &self.index, self.target_state, context);
            }
        } else {
            self.update_servers(context);
        }
        for id in self.index.ids() {
            if !self.memberships(id).any(Membership::is_or_will_be_active) {
                self.servers[id.0].destinations.forget();
            }
        }
    }

    pub fn take_change(&mut self) -> Option<Change> {
        match std::mem::take(&mut self.changed) {
            true => Some(Change::Link),
            false => self.changed_destinations.pop().map(Change::Destination),
        }
    }

    pub fn peers(&self) -> &[Peer] {
        &self.peers
    }

    pub fn target_state(&self) -> TargetAspState {
        self.target_state
    }

    /// The best state of any peer in any server.
    pub fn state(&self) -> AspState {
        let states = self.peers.iter().map(Peer::state);
        states.max().unwrap_or(AspState::Down)
    }

    /// The ASP Up or ASP Active of ours that some peer has not acknowledged.
    pub fn unanswered(&self) -> Option<Kind> {
        let asks_for_traffic = |it: &Membership| it.request.state == Some(AspState::Active);
        self.peers.iter().find_map(|peer| match peer.is_up() {
            false => (peer.request.state == Some(AspState::Inactive)).then_some(Kind::ASP_UP),
            true => (peer.memberships().iter().any(asks_for_traffic)).then_some(Kind::ASP_ACTIVE),
        })
    }

    /// The best of its servers'.
    pub fn server_state(&self) -> ServerState {
        let states = self.servers.iter().map(|server| server.state);
        states.max().unwrap_or_default()
    }

    pub fn routing_contexts(&self) -> impl Iterator<Item = ContextState> {
        self.index.ids().filter_map(|id| {
            Some(ContextState {
                routing_context: self.index.key(id).routing_context()?,
                asp: self.state_in(id),
                server: self.servers[id.0].state,
            })
        })
    }

    pub fn is_serving(&self, traffic: Traffic<'_>) -> bool {
        self.target_state == TargetAspState::Active && self.peer_for(traffic).is_some()
    }

    /// Up, and inactive only because another ASP has this traffic.
    pub fn stands_by_for(&self, traffic: Traffic<'_>) -> bool {
        let id = self.index.of(traffic);
        id.is_some_and(|id| self.stands_by_in(id))
    }

    /// Active in no server, and standing by in some.
    pub fn stands_by(&self) -> bool {
        self.state() == AspState::Inactive && self.index.ids().any(|id| self.stands_by_in(id))
    }

    fn stands_by_in(&self, id: ServerId) -> bool {
        self.state_in(id) == AspState::Inactive
            && self
                .memberships(id)
                .any(|it| it.override_role == OverrideRole::Theirs)
    }

    /// Up, and inactive only by its own choice, or because an acknowledgement is still on the way.
    pub fn is_at_hand(&self, traffic: Traffic<'_>) -> bool {
        let Some(id) = self.index.of(traffic) else {
            return false;
        };
        match (self.target_state, self.state_in(id)) {
            (TargetAspState::Down, _) | (_, AspState::Down) => false,
            (TargetAspState::Inactive, _) => true,
            (TargetAspState::Active, AspState::Active) => false,
            (TargetAspState::Active, AspState::Inactive) => self.memberships(id).any(|it| {
                let is_asking = it.request.state.is_some() && !it.request.is_overdue;
                is_asking || it.override_role != OverrideRole::Ours
            }),
        }
    }

    fn state_in(&self, id: ServerId) -> AspState {
        let states = self.peers.iter().map(|peer| peer.state_in(id));
        states.max().unwrap_or(AspState::Down)
    }

    fn memberships(&self, id: ServerId) -> impl Iterator<Item = &Membership> {
        self.peers.iter().map(move |peer| peer.membership(id))
    }

    /// The newest peer that is active for this traffic.
    fn peer_for(&self, traffic: Traffic<'_>) -> Option<&Peer> {
        self.peers.iter().rfind(|peer| {
            let is_active = |id| peer.membership(id).is_active();
            peer.is_active_in_all() || self.index.of(traffic).is_some_and(is_active)
        })
    }

    fn position(&self, association: AssociationId) -> Option<usize> {
        let mut peers = self.peers.iter();
        peers.position(|peer| peer.association == association)
    }

    fn active_peers(&self, id: ServerId) -> impl Iterator<Item = &Peer> + Clone {
        let peers = self.peers.iter();
        peers.filter(move |peer| peer.membership(id).is_active())
    }
}
