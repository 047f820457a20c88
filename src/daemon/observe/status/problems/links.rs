//! Why a link is not active, or is active and carries nothing.

use std::time::Duration;

use super::finding::{Code, Finding};
use crate::config::endpoint::Mode;
use crate::config::{Link, LinkId, Role};
use crate::daemon::observe::journal::{FailureKind, LinkJournal, Loss, Subject, carries_calls};
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::status::discards::{error_received, error_sent, listed, loss};
use crate::switch::LinkStatus;
use crate::switch::sigtran::{AspState, ErrorReport, TargetAspState};
use crate::wire::ua::{ErrorCode, Kind};

/// For how long an Error from the peer is held against an active link.
const ERROR_LIFE: Duration = Duration::from_secs(60);

/// How many messages that carry calls have been refused, with none accepted between them.
#[derive(Clone, Copy)]
pub struct Refusals(pub u64);

struct Facts<'a> {
    id: LinkId,
    link: &'a Link,
    status: &'a LinkStatus,
    journal: &'a LinkJournal,
    snapshot: &'a DaemonSnapshot,
}

pub fn find(id: LinkId, refusals: Option<Refusals>, snapshot: &DaemonSnapshot) -> Option<Finding> {
    let blank = LinkJournal::default();
    let facts = Facts {
        id,
        link: snapshot.config().links.get(id)?,
        status: snapshot.engine.links.get(id)?,
        journal: snapshot.totals.journal.links.get(&id).unwrap_or(&blank),
        snapshot,
    };
    match facts.status.state {
        AspState::Active => facts.while_active(refusals),
        _ => Some(
            facts
                .while_inactive()?
                .since_loss_of(Subject::Link(id), snapshot),
        ),
    }
}

impl Facts<'_> {
    fn finding(&self, code: Code, reason: impl Into<String>, advice: impl Into<String>) -> Finding {
        Finding::new(Subject::Link(self.id), code, reason, advice)
    }

    fn while_active(&self, refusals: Option<Refusals>) -> Option<Finding> {
        if let Some((Refusals(count), last)) = refusals.zip(self.journal.refusal) {
            let words = loss(Subject::Link(self.id), last, self.snapshot.config());
            let reason = format!("all traffic is refused ({count} in a row): {words}");
            let advice = match last {
                Loss::Refused(error) => advice_on(error.code),
                Loss::Discarded(..) => {
                    "make the trunk's `remote_point_code`, `local_point_code` and `network_indicator` agree with the peer"
                }
            };
            return Some(self.finding(Code::TrafficRefused, reason, advice));
        }
        let last = self.journal.errors_received.first()?;
        let is_fresh = last.last.elapsed().is_ok_and(|age| age < ERROR_LIFE);
        let is_open =
            self.status.unanswered.is_some() || last.what.answers.is_none_or(carries_calls);
        (is_fresh && is_open).then(|| self.peer_error(last.what))
    }

    fn while_inactive(&self) -> Option<Finding> {
        let status = self.status;
        if status.is_blocked {
            let advice = format!("lineid ctl unblock link {:?}", &*self.link.name);
            return Some(self.finding(Code::Blocked, "an operator has blocked it", advice));
        }
        match status.target_state {
            // The daemon is stopping, and its state says so.
            TargetAspState::Down => None,
            _ if status.peers.is_empty() => Some(self.without_association()),
            _ if status.stands_by => Some(Finding::standby(Subject::Link(self.id))),
            TargetAspState::Inactive if status.state == AspState::Inactive => {
                Some(self.withdrawn())
            }
            _ => Some(self.refusal().unwrap_or_else(|| self.silence())),
        }
    }

    fn withdrawn(&self) -> Finding {
        if !self.link.withdraw {
            return Finding::standby(Subject::Link(self.id));
        }
        let reason = "lineid has made it inactive (`withdraw`), because no destination for its traffic can be reached";
        self.finding(
            Code::Withdrawn,
            reason,
            "restore the links that its traffic is passed on to; this link then becomes active again automatically",
        )
    }

    fn without_association(&self) -> Finding {
        let (mut reason, waiting) = match &self.link.endpoint.mode {
            Mode::Connect { remote, .. } => (
                format!("no association with {}", listed(remote)),
                "check `connect`, and that the peer is running",
            ),
            Mode::Listen { local, .. } => {
                let bound = self.snapshot.listening.links.get(self.id);
                let address = bound.map_or_else(|| listed(local), ToString::to_string);
                (
                    format!("no peer is connected to {address}"),
                    "check that the peer connects to this address, with the same `transport`",
                )
            }
        };
        let failure = self.journal.failure.as_ref();
        reason.extend(failure.map(|it| format!(": {}", it.words)));
        // A peer may close the association after its Error, or after ours.
        if let Some(refusal) = self.refusal() {
            let reason = format!("{reason}; before that, {}", refusal.reason);
            return Finding { reason, ..refusal };
        }
        let advice = match failure.map(|it| it.kind) {
            None => waiting,
            Some(FailureKind::Rejected) => {
                "check that the peer listens on that port with this `transport`, and accepts lineid's address"
            }
            Some(FailureKind::Unanswered) => {
                "check that the peer is running, and that no firewall or NAT drops the packets; SCTP is IP protocol 132"
            }
            Some(FailureKind::Closed) => {
                "read the peer's log; if the STP identifies its ASPs by source port, set `bind`"
            }
            Some(FailureKind::NotAdmitted) => {
                "add the peer's addresses to `allow`, if you trust it"
            }
            Some(FailureKind::Other) => {
                "check the addresses, the route to the peer, and that the peer uses this `protocol`"
            }
        };
        self.finding(Code::NoAssociation, reason, advice)
    }

    fn refusal(&self) -> Option<Finding> {
        let (sent, received) = (
            self.journal.error_sent,
            self.journal.errors_received.first(),
        );
        let is_asp_up = |it: ErrorReport| {
            (it.code, it.answers) == (ErrorCode::UNEXPECTED_MESSAGE, Some(Kind::ASP_UP))
        };
        if self.link.role == Role::Asp && sent.is_some_and(is_asp_up) {
            let reason = "both ends are ASPs: each sends ASP Up, and neither acknowledges it";
            let advice = "set `role = \"sg\"` at one end, or `role = \"ipsp\"` at both";
            return Some(self.finding(Code::BothAsps, reason, advice));
        }
        let ours = sent.map(|error| {
            let words = error_sent(self.id, error, self.snapshot.config());
            self.finding(
                Code::PeerRefused,
                format!("the peer is refused: {words}"),
                advice_on(error.code),
            )
        });
        let theirs = received.map(|it| self.peer_error(it.what));
        // What keeps the link down is the answer to the end that asks.
        match self.link.role.initiates() {
            true => theirs.or(ours),
            false => ours.or(theirs),
        }
    }

    fn peer_error(&self, error: ErrorReport) -> Finding {
        let reason = error_received(error, self.status.unanswered);
        self.finding(Code::PeerError, reason, advice_on(error.code))
    }

    fn silence(&self) -> Finding {
        let queues = self
            .status
            .peers
            .iter()
            .filter_map(|(id, _)| self.snapshot.queues.get(id));
        let peers = listed(queues.map(|it| it.peer));
        match (self.link.role.initiates(), self.status.state) {
            (true, AspState::Down) => self.finding(
                Code::AspUpUnanswered,
                format!("ASP Up is unanswered by {peers}"),
                "check that the peer uses this `protocol` on that port, and that it has this ASP configured with its address, port or `asp_identifier`",
            ),
            (true, _) => self.finding(
                Code::AspActiveUnanswered,
                format!("ASP Active is unanswered by {peers}"),
                "compare `routing_context` and `traffic_mode` with the peer's, and see whether it has locked this ASP",
            ),
            (false, AspState::Down) => self.finding(
                Code::AwaitingAspUp,
                format!("{peers} is connected, but has not sent ASP Up"),
                "if the peer also waits for ASP Up from lineid, set `role = \"asp\"`, or `initiate` for an IPSP",
            ),
            (false, _) => self.finding(
                Code::AwaitingAspActive,
                format!("{peers} is up, but has not sent ASP Active"),
                "activate the ASP at the peer, which may be standing by or locked",
            ),
        }
    }
}

/// RFC 4666 3.8.1, RFC 4233 3.3.3.1.
fn advice_on(code: ErrorCode) -> &'static str {
    match code {
        ErrorCode::INVALID_ROUTING_CONTEXT | ErrorCode::NO_CONFIGURED_AS => {
            "make `routing_context` the same at both ends"
        }
        ErrorCode::INVALID_NETWORK_APPEARANCE => "make `network_appearance` the same at both ends",
        ErrorCode::UNSUPPORTED_TRAFFIC_MODE => "make `traffic_mode` the same at both ends",
        ErrorCode::ASP_IDENTIFIER_REQUIRED | ErrorCode::INVALID_ASP_IDENTIFIER => {
            "set `asp_identifier` to the value that the peer has configured for lineid"
        }
        ErrorCode::INVALID_INTERFACE | ErrorCode::UNSUPPORTED_INTERFACE_TYPE => {
            "set the `interface` of each access to the signalling gateway's identifier for its line"
        }
        ErrorCode::MANAGEMENT_BLOCKING => "ask the operator of the peer to unlock this ASP",
        ErrorCode::UNEXPECTED_MESSAGE => "check that the `role` of one end fits that of the other",
        ErrorCode::UNSUPPORTED_CLASS | ErrorCode::UNSUPPORTED_TYPE => {
            "check that both ends have the same `protocol`, and that the peer needs no registration of routing keys"
        }
        _ => "capture the messages with `lineid ctl trace link`",
    }
}
