//! M3UA's DATA, in and out (RFC 4666 3.3.1, 4.1.1).

use super::management::{Refusal, check_context, write_context};
use super::server::Held;
use super::state::ServerId;
use super::{Context, Inbound, Link, Notice, Peer, ServerState, Traffic};
use crate::config::Relation;
use crate::wire::m3ua::ProtocolData;
use crate::wire::sctp::{AssociationId, Stream, StreamCount};
use crate::wire::ua::{ErrorCode, Kind, Message};

/// T(r) at some thousands of messages a second, in about two megabytes.
const MAX_HELD: usize = 8192;

/// Which of a link's active peers is to have a message.
#[derive(Clone, Copy)]
pub struct Choice {
    /// The same key gives the same peer, for as long as the same peers are active.
    pub key: u32,
    /// One that has had a message which this one must not overtake.
    pub keep_to: Option<AssociationId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Delivery {
    Sent(AssociationId),
    Held,
}

impl Link {
    pub(super) fn accept_data<'a>(
        &mut self,
        index: usize,
        stream: Option<Stream>,
        message: &Message<'a>,
        context: &mut Context<'_>,
    ) -> Result<Option<Inbound<'a>>, Refusal> {
        let data = ProtocolData::of(message)?;
        let traffic = Traffic::Trunk(Relation::of_received(data.label));
        let id = match self.index.of(traffic) {
            Some(id) => {
                check_context(message, self.servers[id.0].routing_context, context.config)?;
                Some(id)
            }
            None => (self.index.named_in(message, context.config)?).and_then(|mut ids| ids.pop()),
        };
        // RFC 4666 1.4.7, unless the peer has no other stream to send on.
        if stream == Some(Stream::MANAGEMENT) && self.peers[index].streams.inbound != StreamCount(1)
        {
            return Err(ErrorCode::INVALID_STREAM.into());
        }
        self.admit_traffic(index, traffic, context)?;
        if let Some(id) = id {
            self.servers[id.0].remind(data.label.destination, &mut self.peers[index], context);
        }
        Ok(Some(Inbound::Data(data)))
    }

    /// `None` if the message can be neither sent nor held.
    #[must_use]
    pub fn transfer(
        &mut self,
        data: ProtocolData<'_>,
        choice: Choice,
        context: &mut Context<'_>,
    ) -> Option<Delivery> {
        let relation = Relation::of_sent(data.label);
        let id = self.index.of(Traffic::Trunk(relation))?;
        if let Some(peer) = self.choose(id, choice) {
            let (link, routing_context) = (context.config, self.servers[id.0].routing_context);
            let stream = (peer.streams.outbound).traffic_stream(data.label.sls.0.into());
            context.send(peer.association, stream, Kind::DATA, |writer| {
                write_context(writer, link, routing_context);
                data.write(writer);
            });
            return Some(Delivery::Sent(peer.association));
        }
        let server = &mut self.servers[id.0];
        let holds = server.state == ServerState::Pending && server.held.len() < MAX_HELD;
        holds.then(|| {
            server.held.push(Held {
                label: data.label,
                payload: data.payload.into(),
            });
            Delivery::Held
        })
    }

    fn choose(&self, id: ServerId, Choice { key, keep_to }: Choice) -> Option<&Peer> {
        let mut active = self.active_peers(id);
        if self.peers.len() == 1 {
            return active.next();
        }
        let kept = (active.clone()).find(|peer| Some(peer.association) == keep_to);
        kept.or_else(|| {
            let place = (key as usize).checked_rem(active.clone().count())?;
            active.nth(place)
        })
    }

    /// For the messages of a trunk that have found another way.
    pub fn take_held(&mut self, relation: Relation) -> Vec<Held> {
        let is_wanted = |held: &mut Held| Relation::of_sent(held.label) == relation;
        let servers = self.servers.iter_mut();
        let taken = servers.flat_map(|server| server.held.extract_if(.., is_wanted));
        taken.collect()
    }

    /// Sends what was held, or gives it up, now that the server is no longer pending.
    pub(super) fn release_held(&mut self, id: ServerId, context: &mut Context<'_>) {
        for held in std::mem::take(&mut self.servers[id.0].held) {
            // Only one ASP is active yet.
            let choice = Choice {
                key: 0,
                keep_to: None,
            };
            if self.transfer(held.data(), choice, context).is_none() {
                context.notice(Notice::HeldMessageLost);
            }
        }
    }
}
