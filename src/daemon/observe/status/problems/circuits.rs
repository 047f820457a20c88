//! What data links, channels, circuits, media gateways and endpoints wait for.

use std::collections::BTreeSet;
use std::time::Duration;

use super::finding::{Code, Finding};
use super::trunks::for_want_of;
use crate::config::{AccessId, CircuitSet, MediaId, Port, SpanId};
use crate::daemon::observe::journal::Subject;
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::status::discards::{error_received, listed, lower};
use crate::daemon::state::blocking::numbers;
use crate::switch::{CircuitUse, SpanStatus};
use crate::wire::isup::MessageType as M;
use crate::wire::ua::{ErrorCode, Kind};

/// For how long a datagram from an unknown address may explain a silence.
const STRANGER_LIFE: Duration = Duration::from_secs(300);

pub fn of_media_gateway(id: MediaId, snapshot: &DaemonSnapshot) -> Option<Finding> {
    if snapshot.engine.media.get(id)?.is_up {
        return None;
    }
    let (subject, address) = (Subject::Media(id), snapshot.config().media.get(id)?.address);
    let mut reason = format!("{address} does not answer MGCP");
    let stranger = (snapshot.totals.journal.stranger)
        .filter(|(_, time)| time.elapsed().is_ok_and(|age| age < STRANGER_LIFE));
    reason.extend(stranger.map(|(from, _)| {
        format!("; MGCP has come from {from}, which is not the `address` of any media gateway")
    }));
    let ours = snapshot
        .listening
        .media
        .get(id)
        .map_or("us".into(), ToString::to_string);
    let advice = format!(
        "check `address`, and that the media gateway and any firewall accept packets from {ours}"
    );
    Some(Finding::new(subject, Code::MediaSilent, reason, advice).since_loss_of(subject, snapshot))
}

pub fn find(snapshot: &DaemonSnapshot, found: &mut Vec<Finding>) {
    let (config, engine) = (snapshot.config(), &snapshot.engine);
    for (id, _) in config.circuits.iter() {
        let spans = engine.indexed.spans_of(id).collect();
        Bearers {
            port: Port::Circuits(id),
            spans,
            snapshot,
        }
        .find(found);
    }
    for (id, _) in config.accesses.iter() {
        found.extend(data_link(id, snapshot));
        let spans = vec![SpanId::Access(id)];
        Bearers {
            port: Port::Access(id),
            spans,
            snapshot,
        }
        .find(found);
    }
}

fn data_link(id: AccessId, snapshot: &DaemonSnapshot) -> Option<Finding> {
    let status = snapshot.engine.access(id).filter(|it| !it.has_data_link)?;
    let (config, subject) = (snapshot.config(), Subject::Port(Port::Access(id)));
    let link = config.accesses.get(id)?.link;
    let name = config.links.name(link);
    let finding = if status.stands_by {
        Finding::standby(subject)
    } else if !status.has_gateway {
        let reason =
            format!("the data link is down, because link {name} is not active for this interface");
        Finding {
            is_deliberate: snapshot.engine.links.get(link)?.is_blocked,
            ..Finding::new(
                subject,
                Code::NoActiveLink,
                reason,
                format!("see link {name}"),
            )
        }
    } else if status.awaits_recovery {
        return None;
    } else {
        let mut reason =
            "the data link is down: the signalling gateway has not confirmed the Establish Request"
                .to_owned();
        let errors = snapshot.totals.journal.links.get(&link);
        let error = errors.and_then(|it| Some(it.errors_received.first()?.what));
        let error = error.filter(|it| {
            it.code == ErrorCode::INVALID_INTERFACE || it.answers == Some(Kind::ESTABLISH_REQUEST)
        });
        reason.extend(error.map(|it| format!("; on link {name}, {}", error_received(it, None))));
        let advice = "check the line and the PBX, and that `interface` is the signalling gateway's identifier for the line";
        Finding::new(subject, Code::DataLinkDown, reason, advice)
    };
    Some(finding.since_loss_of(subject, snapshot))
}

/// The channels of an access, or the circuits of a circuit group.
struct Bearers<'a> {
    port: Port,
    spans: Vec<SpanId>,
    snapshot: &'a DaemonSnapshot,
}

impl Bearers<'_> {
    fn find(&self, found: &mut Vec<Finding>) {
        let trunk = self.snapshot.config().trunk_of(self.port);
        let no_trunk =
            trunk.and_then(|it| for_want_of(it, Subject::Port(self.port), self.snapshot));
        let has_trunk = no_trunk.is_none();
        found.extend(no_trunk);
        let spans = || {
            self.spans
                .iter()
                .filter_map(|it| self.snapshot.engine.spans.get(*it))
        };
        if spans().any(|it| it.stands_by) {
            // What it knows of them is stale, and the trunk or the data link says that it stands by.
            return;
        }
        if spans().any(|it| it.awaits_recovery) {
            return found.push(Finding::new(
        Subject::Port(self.port),
        Code::AwaitingRecovery,
        "its calls have not been read from the store yet; the store is read when this instance becomes active",
        "check its links, and the store of `[recovery]`",
    ));
        }
        if has_trunk {
            self.find_at_exchange(found);
        }
        found.extend(self.finding(
            Code::RestartUnanswered,
            |it| it.restarting & in_use(it, CircuitUse::Resetting),
            |these| format!("RESTART is unanswered for {these}"),
            "if the PBX ignores RESTART, use `lineid ctl unblock access`, and set `restart_at_start = false`",
        ));
        self.find_at_media_gateway(found);
        found.extend(self.finding(
            Code::Blocked,
            |it| it.blocks.all(),
            |these| format!("an operator has blocked {these}"),
            "`lineid ctl unblock` returns them to service",
        ));
    }

    fn find_at_exchange(&self, found: &mut Vec<Finding>) {
        for kind in [M::GRS, M::RSC, M::BLO, M::CGB, M::UBL, M::CGU, M::CQM] {
            found.extend(self.finding(
                match kind {
                    M::GRS | M::RSC => Code::ResetUnanswered,
                    _ => Code::SupervisionUnanswered,
                },
                |it| unanswered(it, |sent| sent == kind),
                |these| format!("{kind} is unanswered for {these}"),
                "check that these CICs (`first_cic` or `cics`) exist at the exchange; also check the trunk's point codes and its discarded messages",
            ));
        }
        found.extend(self.finding(
            Code::ResetWaiting,
            |it| in_use(it, CircuitUse::Resetting) - it.restarting - unanswered(it, |_| true),
            |these| format!("the reset of {these} is queued behind other resets on the trunk"),
            "wait; resets are spread out so as not to flood the exchange",
        ));
        found.extend(self.finding(
            Code::UnequippedAtFarEnd,
            |it| it.unequipped,
            |these| format!("the exchange has answered UCIC for {these}"),
            "correct `first_cic` or `cics`, or have the circuits equipped and use `lineid ctl reset`",
        ));
        found.extend(self.finding(
            Code::RemotelyBlocked,
            |it| in_use(it, CircuitUse::RemotelyBlocked) - it.unequipped,
            |these| format!("the exchange has blocked {these}"),
            "ask the operator of the exchange to unblock them; `lineid ctl query` asks the exchange again",
        ));
    }

    fn find_at_media_gateway(&self, found: &mut Vec<Finding>) -> Option<()> {
        let (snapshot, config) = (self.snapshot, self.snapshot.config());
        let media = config.endpoints(self.port)?.media;
        if let Some(silence) = of_media_gateway(media, snapshot) {
            let name = config.media.name(media);
            found.push(Finding {
                subject: Subject::Port(self.port),
                reason: format!("media gateway {name} does not answer"),
                advice: format!("see media {name}"),
                ..silence
            });
            return None;
        }
        found.extend(self.finding(
            Code::MediaRestart,
            |it| it.restarting_media,
            |these| format!("the media gateway has taken the endpoints of {these} out of service (RSIP)"),
            "return them to service at the media gateway; `lineid ctl reset media` tries them again, but ends all calls on that media gateway",
        ));
        let fault = || match snapshot.totals.journal.endpoint_faults.get(&self.port) {
            Some(Some(code)) if code.name().is_some() => {
                format!(
                    "the last command was refused with {} ({})",
                    code.0,
                    lower(code)
                )
            }
            Some(Some(code)) => format!("the last command was refused with {}", code.0),
            Some(None) => "the last command was not answered".into(),
            None => "they await an audit".into(),
        };
        found.extend(self.finding(
            Code::EndpointFault,
            |it| it.without_media - it.restarting_media,
            |these| format!("commands have failed at the endpoints of {these}: {}", fault()),
            "check `endpoint` and `first_timeslot` against the media gateway's endpoint names; lineid tries them again at each keep-alive",
        ));
        Some(())
    }

    /// `None` if `select` finds no bearer.
    fn finding(
        &self,
        code: Code,
        select: impl Fn(&SpanStatus) -> CircuitSet,
        reason: impl FnOnce(&str) -> String,
        advice: &str,
    ) -> Option<Finding> {
        let engine = &self.snapshot.engine;
        let (mut selected, mut is_all) = (BTreeSet::new(), true);
        for &span in &self.spans {
            let places = select(engine.spans.get(span)?);
            is_all &= !places.is_empty() && places == engine.indexed.equipped(span);
            selected.extend(numbers(span, places));
        }
        let noun = match self.port {
            Port::Access(_) => "channel",
            Port::Circuits(_) => "CIC",
        };
        let these = match selected.len() {
            0 => return None,
            1 => format!("{noun} {}", runs(selected)),
            _ if is_all => format!("all {noun}s"),
            _ => format!("{noun}s {}", runs(selected)),
        };
        Some(Finding::new(
            Subject::Port(self.port),
            code,
            reason(&these),
            advice,
        ))
    }
}

fn in_use(status: &SpanStatus, wanted: CircuitUse) -> CircuitSet {
    let mut uses = CircuitUse::ALL.into_iter().zip(status.uses);
    (uses.find(|(kind, _)| *kind == wanted)).map_or(CircuitSet::NONE, |(_, places)| places)
}

fn unanswered(status: &SpanStatus, is_wanted: impl Fn(M) -> bool) -> CircuitSet {
    let wanted = status
        .unanswered
        .iter()
        .filter(|(kind, _)| is_wanted(*kind));
    wanted.fold(CircuitSet::NONE, |all, (_, places)| all | *places)
}

/// As in `1-15, 17`.
fn runs(numbers: BTreeSet<u16>) -> String {
    let numbers = Vec::from_iter(numbers);
    listed(
        numbers
            .chunk_by(|one, next| one + 1 == *next)
            .map(|run| match run {
                [first, .., last] => format!("{first}-{last}"),
                only => listed(only),
            }),
    )
}
