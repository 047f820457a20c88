//! Calls, causes and messages, summed for the whole daemon and for each link, trunk and relay.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::discards::lower;
use crate::config::{Config, LinkId, Port, RelayId};
use crate::daemon::observe::journal::{Subject, carries_calls};
use crate::daemon::observe::snapshot::DaemonSnapshot;
use crate::daemon::observe::tally::{Count, Scope};
use crate::switch::{Outcome, RelayNotice, Way};
use crate::wire::cause::CauseValue;

#[derive(Default, Serialize, Deserialize)]
pub struct Calls {
    /// Since the start.
    pub total: CallCounts,
    /// In the last five minutes.
    pub recent: CallCounts,
    /// Attempts, over the last few seconds.
    pub per_second: f64,
}

#[derive(Default, Serialize, Deserialize)]
pub struct CallCounts {
    pub attempts: u64,
    pub answered: u64,
    /// The most frequent first.
    pub causes: Vec<Cause>,
}

#[derive(Serialize, Deserialize)]
pub struct Cause {
    /// `None` for those that are counted as `other`.
    pub cause: Option<u8>,
    pub meaning: String,
    pub count: u64,
}

#[derive(Default, Serialize, Deserialize)]
pub struct Messages {
    pub received: u64,
    pub sent: u64,
    pub received_per_second: f64,
    pub sent_per_second: f64,
}

#[derive(Default)]
struct CallSums {
    attempts: u64,
    answered: u64,
    causes: BTreeMap<Option<CauseValue>, u64>,
}

#[derive(Clone, Copy, Default)]
pub struct LinkSums {
    pub received: u64,
    pub sent: u64,
    /// Those among the received that carry calls.
    pub traffic: u64,
}

/// From the start to one moment.
#[derive(Default)]
pub struct Sums {
    pub uptime: Duration,
    /// `None` is the whole daemon.
    calls: FxHashMap<Option<Subject>, CallSums>,
    pub links: FxHashMap<LinkId, LinkSums>,
    pub discarded: u64,
}

impl Sums {
    pub fn of(snapshot: &DaemonSnapshot) -> Self {
        let mut sums = Self {
            uptime: snapshot.uptime,
            ..Self::default()
        };
        for (&(scope, count), &total) in &snapshot.totals.counts {
            sums.add(scope, count, total, snapshot.config());
        }
        let all = sums.calls.entry(None).or_default();
        (all.attempts, all.answered) = (
            snapshot.totals.call_attempts,
            snapshot.totals.calls_answered,
        );
        sums
    }

    fn add(&mut self, scope: Scope, count: Count, total: u64, config: &Config) {
        match (scope, count) {
            (Scope::Link(id), Count::LinkMessage(Way::Sent, _)) => {
                self.links.entry(id).or_default().sent += total
            }
            (Scope::Link(id), Count::LinkMessage(Way::Received, kind)) => {
                let link = self.links.entry(id).or_default();
                link.received += total;
                link.traffic += total * u64::from(kind.is_some_and(carries_calls));
            }
            // What a link cannot read, or has no interface for, is counted by the Error that answers it.
            (Scope::Link(_), Count::Discarded("malformed" | "unknown_interface")) => {}
            (_, Count::Discarded(_) | Count::LinkError(Way::Sent, _)) => self.discarded += total,
            (Scope::Relay(id), Count::Relayed(notice)) => {
                self.add_relayed(id, notice, total, config)
            }
            (_, Count::Routed(_, cause)) => self.add_cause(None, cause, total),
            (_, Count::Call(_, outcome, cause)) => {
                let trunk = match scope {
                    Scope::Accesses(trunk) => Some(trunk),
                    Scope::Access(id) => config.trunk_of(Port::Access(id)),
                    Scope::Circuits(id) => config.trunk_of(Port::Circuits(id)),
                    _ => None,
                };
                let Some(trunk) = trunk.map(Subject::Trunk) else {
                    return;
                };
                let calls = self.calls.entry(Some(trunk)).or_default();
                calls.attempts += total;
                calls.answered += total * u64::from(outcome == Outcome::Answered);
                self.add_cause(Some(trunk), cause, total);
                // A routed call counts for the daemon once, by its route.
                if !matches!(scope, Scope::Circuits(_)) {
                    self.add_cause(None, cause, total);
                }
            }
            _ => {}
        }
    }

    fn add_relayed(&mut self, id: RelayId, notice: RelayNotice, total: u64, config: &Config) {
        let trunks = config.relays.get(id).into_iter().flat_map(|it| it.between);
        // A call that is refused never reaches the other trunk.
        let trunks =
            trunks.filter(|it| !matches!(notice, RelayNotice::Refused(from, _) if from != *it));
        let subjects = trunks.map(Subject::Trunk).chain([Subject::Relay(id)]);
        for subject in subjects.map(Some).chain([None]) {
            let calls = self.calls.entry(subject).or_default();
            match notice {
                RelayNotice::Passed(_) => calls.attempts += total,
                RelayNotice::Answered(_) => calls.answered += total,
                RelayNotice::Refused(_, cause) => {
                    calls.attempts += total;
                    self.add_cause(subject, Some(cause), total);
                }
                RelayNotice::Released(_, cause) => self.add_cause(subject, cause, total),
                RelayNotice::Emergency(_) => {}
            }
        }
    }

    fn add_cause(&mut self, subject: Option<Subject>, cause: Option<CauseValue>, total: u64) {
        let calls = self.calls.entry(subject).or_default();
        *calls.causes.entry(cause).or_default() += total;
    }

    /// A reload can drop counts, so a difference may be less than nothing.
    fn calls_since(&self, earlier: &Self, subject: Option<Subject>) -> CallCounts {
        let none = CallSums::default();
        let [now, then] = [self, earlier].map(|it| it.calls.get(&subject).unwrap_or(&none));
        let causes = now.causes.iter().map(|(cause, count)| Cause {
            cause: cause.map(|it| it.0),
            meaning: cause
                .filter(|it| it.name().is_some())
                .map_or("other".into(), lower),
            count: count.saturating_sub(then.causes.get(cause).copied().unwrap_or(0)),
        });
        let mut causes = Vec::from_iter(causes.filter(|it| it.count > 0));
        causes.sort_by_key(|it| Reverse(it.count));
        CallCounts {
            attempts: now.attempts.saturating_sub(then.attempts),
            answered: now.answered.saturating_sub(then.answered),
            causes,
        }
    }
}

/// The sums now, and at the start of the periods that the status speaks of.
pub struct Periods {
    pub now: Sums,
    pub seconds_ago: Arc<Sums>,
    pub minutes_ago: Arc<Sums>,
}

impl Periods {
    pub fn calls(&self, subject: Option<Subject>) -> Calls {
        let since = |earlier| self.now.calls_since(earlier, subject);
        Calls {
            per_second: self.rate(since(&self.seconds_ago).attempts),
            recent: since(&self.minutes_ago),
            total: self.now.calls_since(&Sums::default(), subject),
        }
    }

    pub fn messages(&self, id: LinkId) -> Messages {
        let [now, then] =
            [&self.now, &self.seconds_ago].map(|it| it.links.get(&id).copied().unwrap_or_default());
        Messages {
            received: now.received,
            sent: now.sent,
            received_per_second: self.rate(now.received.saturating_sub(then.received)),
            sent_per_second: self.rate(now.sent.saturating_sub(then.sent)),
        }
    }

    pub fn discarded(&self) -> u64 {
        self.now.discarded
    }

    fn rate(&self, count: u64) -> f64 {
        let period = self.now.uptime.saturating_sub(self.seconds_ago.uptime);
        count as f64 / period.as_secs_f64().max(1.0)
    }
}
