//! Gives a link its application servers, at the start and when a reload changes them.

use std::sync::Arc;

use super::initiator::pause;
use super::peer::{Membership, OverrideRole};
use super::server_index::{Key, ServerIndex};
use super::{Context, Link, Notice, Peer, Server, requests};
use crate::config::Protocol;
use crate::wire::ua::Kind;

impl Link {
    /// A server that was there before keeps its state, and the associations stay.
    pub fn configure(&mut self, index: Arc<ServerIndex>, context: &mut Context<'_>) {
        let old = std::mem::replace(&mut self.index, index);
        let origins: Vec<_> = (self.index.ids())
            .map(|id| old.find(self.index.key(id)))
            .collect();

        let mut remaining: Vec<_> = self.servers.drain(..).map(Some).collect();
        let mut far_ends = vec![Vec::new(); origins.len()];
        for (relation, id) in self.index.trunks() {
            far_ends[id.0].push(relation.remote);
        }
        let mut added = Vec::new();
        for (id, far_ends) in self.index.ids().zip(far_ends) {
            let kept = origins[id.0].and_then(|old| remaining.get_mut(old.0)?.take());
            let mut server = kept.unwrap_or_else(|| Server {
                routing_context: self.index.key(id).routing_context(),
                ..Server::default()
            });
            added.push(server.destinations.watch(far_ends));
            self.servers.push(server);
        }
        for _ in remaining.iter().flatten().flat_map(|gone| &gone.held) {
            context.notice(Notice::HeldMessageLost);
        }

        for peer in &mut self.peers {
            let has_left = leave_removed(peer, &old, &self.index, context);
            let fresh = new_membership(peer, context);
            let memberships = origins.iter().map(|origin| {
                let mut membership = origin.map_or(fresh, |old| *peer.membership(old));
                // Some STPs keep one state for an ASP, and take it to have left every server.
                if has_left && context.config.role.initiates() {
                    membership.ask_again();
                }
                membership
            });
            peer.set_memberships(memberships.collect(), context);
        }
        for (id, added) in self.index.ids().zip(added) {
            self.audit_added(id, &added, context);
        }
        self.settle(context);
    }
}

/// Ends the traffic of the routing contexts that are gone. Says whether there was any.
fn leave_removed(
    peer: &Peer,
    old: &ServerIndex,
    new: &ServerIndex,
    context: &mut Context<'_>,
) -> bool {
    if context.config.protocol == Protocol::Iua {
        return false;
    }
    let busy = old.ids();
    let busy = busy.filter(|id| peer.membership(*id).is_or_will_be_active());
    let gone = busy.map(|id| old.key(id));
    let gone: Vec<_> = gone.filter(|key| new.find(key).is_none()).collect();
    // RFC 4666 4.3.4.4: an acknowledgement that nobody asked for makes an ASP inactive.
    let kind = match context.config.role.initiates() {
        true => Kind::ASP_INACTIVE,
        false => Kind::ASP_INACTIVE_ACK,
    };
    for keys in Key::batches(&gone) {
        requests::send(peer, kind, keys, context);
    }
    !gone.is_empty()
}

fn new_membership(peer: &Peer, context: &Context<'_>) -> Membership {
    let all = peer.memberships().iter();
    let best = all.max_by_key(|it| (it.is_active(), it.override_role == OverrideRole::Ours));
    match (best, context.config.protocol) {
        // While neither end has named an interface, what was agreed holds for a new one too.
        (Some(best), Protocol::Iua) if !peer.names_servers => *best,
        // The instance that has the link's traffic takes a new server, standby or not.
        (Some(best), _) if best.is_active() => Membership::new(false),
        _ => {
            let mut membership = Membership::new(context.config.standby);
            if peer.is_up() && membership.override_role == OverrideRole::Unknown {
                pause(&mut membership.request, context);
            }
            membership
        }
    }
}
