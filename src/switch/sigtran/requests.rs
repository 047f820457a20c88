//! The end that asks: ASP Up, Active, Inactive and Down, each under T(ack) (RFC 4666 4.3.4).

use super::peer::{Membership, OverrideRole};
use super::server_index::{Key, ServerIndex};
use super::state::ServerId;
use super::{AspState, Context, Notice, Peer, TargetAspState};
use crate::config::{Protocol, Timer};
use crate::wire::ua::{Kind, Tag, TrafficMode};

/// Sends the requests that lead towards the state which our target state calls for, if any are due.
pub(super) fn advance(
    peer: &mut Peer,
    servers: &ServerIndex,
    target_state: TargetAspState,
    context: &mut Context<'_>,
) {
    if peer.request.acknowledgement.is_running() {
        return;
    }
    peer.request.state = up_or_down(peer, target_state);
    if let Some(state) = peer.request.state {
        return ask_up_or_down(peer, state, context);
    }
    if !peer.is_up() {
        return;
    }
    let (mut activated, mut deactivated, mut is_repeat) = (Vec::new(), Vec::new(), false);
    for id in servers.ids() {
        let membership = peer.membership_mut(id);
        if membership.request.acknowledgement.is_running() {
            continue;
        }
        membership.request.state = active_or_inactive(membership, target_state);
        match membership.request.state {
            None => continue,
            Some(AspState::Active) => activated.push(id),
            Some(_) => deactivated.push(id),
        }
        membership.request.acknowledgement = context.clock.start(Timer::Ack);
        is_repeat |= membership.request.is_overdue;
    }
    for (kind, ids) in [
        (Kind::ASP_ACTIVE, activated),
        (Kind::ASP_INACTIVE, deactivated),
    ] {
        if ids.is_empty() {
            continue;
        }
        let keys = |ids: &[ServerId]| Vec::from_iter(ids.iter().map(|id| servers.key(*id)));
        let is_for_all = ids.len() == peer.memberships().len();
        let groups = match context.config.protocol {
            // The signalling gateway's own configuration then says which interfaces are meant.
            Protocol::Iua if is_for_all && !(is_repeat && peer.names_servers) => {
                send(peer, kind, &[], context);
                continue;
            }
            Protocol::Iua => vec![keys(&ids)],
            // A peer may refuse a whole request for one routing context that it does not know.
            Protocol::M3ua if is_repeat => ids.chunks(1).map(keys).collect(),
            Protocol::M3ua => {
                let is_known = |id: &ServerId| peer.membership(*id).is_known;
                let (known, others): (Vec<_>, _) = ids.into_iter().partition(is_known);
                vec![keys(&known), keys(&others)]
            }
        };
        for keys in groups.iter().flat_map(|keys| Key::batches(keys)) {
            send(peer, kind, keys, context);
        }
    }
}

/// A request that is unanswered may have been acted on, so it is taken back like one that was.
fn up_or_down(peer: &Peer, target_state: TargetAspState) -> Option<AspState> {
    let has_withdrawn = |membership: &Membership| match membership.request.state {
        None => !membership.is_active(),
        Some(state) => state == AspState::Inactive && membership.request.is_overdue,
    };
    match (peer.is_up(), target_state, peer.request.state) {
        (false, TargetAspState::Down, asked) => asked.and(Some(AspState::Down)),
        (false, ..) => Some(AspState::Inactive),
        (true, _, Some(AspState::Down)) => Some(AspState::Down),
        (true, TargetAspState::Down, _) if peer.memberships().iter().all(has_withdrawn) => {
            Some(AspState::Down)
        }
        (true, TargetAspState::Down, _) => None,
        (true, _, asked) => asked,
    }
}

fn active_or_inactive(membership: &Membership, target_state: TargetAspState) -> Option<AspState> {
    let is_unanswered = membership.request.state.is_some();
    match (target_state, membership.is_active()) {
        (TargetAspState::Active, false) => {
            (membership.override_role == OverrideRole::Ours).then_some(AspState::Active)
        }
        (TargetAspState::Active, true) => is_unanswered.then_some(AspState::Active),
        (_, is_active) => (is_active || is_unanswered).then_some(AspState::Inactive),
    }
}

fn ask_up_or_down(peer: &mut Peer, state: AspState, context: &mut Context<'_>) {
    peer.request.acknowledgement = context.clock.start(Timer::Ack);
    let (kind, identifier) = match state {
        AspState::Down => (Kind::ASP_DOWN, None),
        _ => (Kind::ASP_UP, context.config.asp_identifier),
    };
    context.manage(peer.association, kind, |writer| {
        writer.word(Tag::ASP_IDENTIFIER, identifier.map(|it| it.0));
    });
}

/// ASP Active or ASP Inactive.
pub(super) fn send(peer: &Peer, kind: Kind, keys: &[&Key], context: &mut Context<'_>) {
    let link = context.config;
    // The mode is mandatory in IUA (RFC 4233 3.3.2.5), and a line has one controller.
    let default = (link.protocol == Protocol::Iua).then_some(TrafficMode::OVERRIDE);
    let mode = link.traffic_mode.or(default);
    let mode = mode.filter(|_| kind == Kind::ASP_ACTIVE);
    context.manage(peer.association, kind, |writer| {
        writer.word(Tag::TRAFFIC_MODE, mode.map(|mode| mode.0));
        Key::write_all(keys, writer);
    });
}

/// Traffic is given up at once, however recently it was asked for. It is only taken on at the pace
/// of the peer's answers.
pub(super) fn change_target_state(
    peer: &mut Peer,
    servers: &ServerIndex,
    target_state: TargetAspState,
) {
    if target_state == TargetAspState::Down && peer.request.state != Some(AspState::Down) {
        peer.request.acknowledgement.stop();
    }
    for id in servers.ids() {
        let membership = peer.membership_mut(id);
        membership.request.is_overdue = false;
        if target_state != TargetAspState::Active
            && membership.is_or_will_be_active()
            && membership.request.state != Some(AspState::Inactive)
        {
            membership.request.acknowledgement.stop();
        }
    }
}

/// Says whether routes may have changed.
pub(super) fn expire(peer: &mut Peer, servers: &ServerIndex, context: &mut Context<'_>) -> bool {
    context.expired(&mut peer.request.acknowledgement);
    let (mut has_changed, mut is_unanswered) = (false, false);
    for id in servers.ids() {
        let Membership {
            request,
            override_role,
            ..
        } = peer.membership_mut(id);
        if request.acknowledgement.expired(&context.clock).is_none() {
            continue;
        }
        if *override_role == OverrideRole::Unknown {
            // A gateway need not tell a newcomer that the server is active (4.3.4.5).
            *override_role = OverrideRole::Theirs;
            has_changed = true;
        } else {
            has_changed |= !std::mem::replace(&mut request.is_overdue, true);
            is_unanswered = true;
        }
    }
    if is_unanswered {
        context.notice(Notice::Expired(Timer::Ack));
    }
    has_changed
}
