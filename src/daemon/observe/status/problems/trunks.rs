//! Why a trunk or a relay takes no calls.

use super::finding::{Code, Finding};
use crate::config::{LinkId, Relay, RelayId, TrunkId};
use crate::daemon::observe::journal::Subject;
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::status::discards::listed;
use crate::switch::sigtran::AspState;

pub fn find(id: TrunkId, snapshot: &DaemonSnapshot) -> Option<Finding> {
    let (subject, status) = (Subject::Trunk(id), snapshot.engine.trunks.get(id)?);
    let trunk = snapshot.config().trunks.get(id)?;
    let far_end = trunk.format_point_code(trunk.relation.remote);
    let finding = if !status.destination.availability.takes_calls() {
        match status.stands_by {
            true => Finding::standby(subject),
            false => without_route(id, &far_end, snapshot)?,
        }
    } else if !status.has_user_part {
        let reason = format!("the peer reports that {far_end} has no ISUP (DUPU)");
        let advice = "ask the operator of that exchange to start ISUP; any message from the exchange clears this problem";
        Finding::new(subject, Code::NoUserPart, reason, advice)
    } else if status.destination.is_congested() {
        let reason = format!("the route to {far_end} is congested, so new calls are refused");
        let advice = "if a link has `queued_bytes`, its peer reads too slowly; otherwise ask the peer why it sends SCON";
        Finding::new(subject, Code::Congested, reason, advice)
    } else {
        return None;
    };
    Some(finding.since_loss_of(subject, snapshot))
}

fn without_route(id: TrunkId, far_end: &str, snapshot: &DaemonSnapshot) -> Option<Finding> {
    let (config, subject) = (snapshot.config(), Subject::Trunk(id));
    let trunk = config.trunks.get(id)?;
    let status = |id: LinkId| snapshot.engine.links.get(id);
    let links = trunk.links.iter().copied();
    let active = Vec::from_iter(
        links.filter(|it| status(*it).is_some_and(|it| it.state == AspState::Active)),
    );
    let names = |links: &[LinkId]| listed(links.iter().map(|it| config.links.name(*it)));
    let Some(&first) = active.first() else {
        let reason = format!("none of its links is active: {}", names(&trunk.links));
        return Some(Finding {
            is_deliberate: (trunk.links.iter())
                .all(|it| status(*it).is_some_and(|it| it.is_blocked)),
            ..Finding::new(
                subject,
                Code::NoActiveLink,
                reason,
                "restore or unblock one of those links",
            )
        });
    };
    let inactive_context = |id: LinkId| {
        let ours = trunk.routing_context_on(config.links.get(id)?)?;
        let mut contexts = status(id)?.routing_contexts.iter();
        contexts
            .any(|it| it.routing_context == ours && it.asp != AspState::Active)
            .then_some(ours)
    };
    let all_inactive = active.iter().all(|it| inactive_context(*it).is_some());
    Some(match inactive_context(first).filter(|_| all_inactive) {
        Some(context) => Finding::new(
            subject,
            Code::ContextInactive,
            format!(
                "routing context {} is not active on {}",
                context.0,
                names(&active)
            ),
            "check that the peer has this `routing_context` configured for lineid",
        ),
        None => Finding::new(
            subject,
            Code::DestinationUnavailable,
            format!(
                "the peer on {} reports {far_end} as unavailable (DUNA)",
                names(&active)
            ),
            "check `remote_point_code`, and the peer's route to it",
        ),
    })
}

/// For a relay, an access or a circuit group that needs this trunk.
pub fn for_want_of(id: TrunkId, subject: Subject, snapshot: &DaemonSnapshot) -> Option<Finding> {
    if snapshot.engine.trunks.get(id)?.is_available() {
        return None;
    }
    let (cause, name) = (find(id, snapshot)?, snapshot.config().trunks.name(id));
    Some(Finding {
        subject,
        code: Code::TrunkUnavailable,
        reason: format!("trunk {name} is unavailable"),
        advice: format!("see trunk {name}"),
        ..cause
    })
}

pub fn of_relay(id: RelayId, relay: &Relay, snapshot: &DaemonSnapshot) -> Option<Finding> {
    let found =
        (relay.between.iter()).filter_map(|it| for_want_of(*it, Subject::Relay(id), snapshot));
    found.min_by_key(|it| (it.is_deliberate, it.since))
}
