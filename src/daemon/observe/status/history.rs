//! What the status remembers from one look at the engine to the next.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::{Duration, SystemTime};

use rustc_hash::FxHashMap;
use serde::Serialize;

use super::problems::{self, Condition, Finding, Problem, Refusals};
use super::traffic::{Periods, Sums};
use crate::config::LinkId;
use crate::daemon::observe::journal::Subject;
use crate::daemon::observe::snapshot::DaemonSnapshot;

/// With a sample every 5 s, the first lasts an hour and the second five minutes.
const MAX_POINTS: usize = 720;
const MAX_SUMS: usize = 60;

/// Counts since the start, for the graphs.
#[derive(Clone, Copy, Serialize)]
pub struct Point {
    uptime_seconds: f64,
    call_attempts: u64,
    calls_answered: u64,
    messages_received: u64,
    discarded: u64,
}

impl Point {
    fn of(snapshot: &DaemonSnapshot, sums: &Sums) -> Self {
        Self {
            uptime_seconds: snapshot.uptime.as_secs_f64(),
            call_attempts: snapshot.totals.call_attempts,
            calls_answered: snapshot.totals.calls_answered,
            messages_received: sums.links.values().map(|it| it.received).sum(),
            discarded: sums.discarded,
        }
    }
}

/// Of the messages that carry calls, at the last look.
#[derive(Default)]
struct Intake {
    accepted: u64,
    refused: u64,
    /// How many have been refused since one was last accepted.
    in_a_row: u64,
}

#[derive(Default)]
pub struct History {
    points: VecDeque<Point>,
    sums: VecDeque<Arc<Sums>>,
    intakes: FxHashMap<LinkId, Intake>,
    /// The uptime at which they were taken.
    intakes_at: Duration,
    /// For the problems whose start the engine does not report.
    first_seen: FxHashMap<(Subject, Condition), SystemTime>,
}

impl History {
    pub fn sample(&mut self, snapshot: &DaemonSnapshot) {
        let sums = Sums::of(snapshot);
        self.findings(snapshot, &sums);
        push(&mut self.points, Point::of(snapshot, &sums), MAX_POINTS);
        push(&mut self.sums, Arc::new(sums), MAX_SUMS);
    }

    /// The oldest first. The last is of this snapshot.
    pub fn points(&self, snapshot: &DaemonSnapshot) -> Vec<Point> {
        let now = Point::of(snapshot, &Sums::of(snapshot));
        let earlier = (self.points.iter()).filter(|it| it.uptime_seconds < now.uptime_seconds);
        earlier.copied().chain([now]).collect()
    }

    pub(super) fn periods(&self, snapshot: &DaemonSnapshot) -> Periods {
        // The newest sample may be too young to give a rate.
        let seconds_ago = self.sums.iter().nth_back(1);
        let minutes_ago = self.sums.front().filter(|_| self.sums.len() == MAX_SUMS);
        Periods {
            now: Sums::of(snapshot),
            seconds_ago: seconds_ago.cloned().unwrap_or_default(),
            minutes_ago: minutes_ago.cloned().unwrap_or_default(),
        }
    }

    pub(super) fn problems(&mut self, snapshot: &DaemonSnapshot, sums: &Sums) -> Vec<Problem> {
        problems::gather(self.findings(snapshot, sums), snapshot.config())
    }

    pub(super) fn refusals(&self, id: LinkId) -> Option<Refusals> {
        let count = self.intakes.get(&id)?.in_a_row;
        (count > 0).then_some(Refusals(count))
    }

    fn findings(&mut self, snapshot: &DaemonSnapshot, sums: &Sums) -> Vec<(Finding, SystemTime)> {
        self.follow_intakes(snapshot, sums);
        let found = problems::find(snapshot, |id| self.refusals(id));
        let (now, earlier) = (SystemTime::now(), std::mem::take(&mut self.first_seen));
        let dated = found.into_iter().map(|finding| {
            let key = (finding.subject, finding.condition);
            let first_seen = earlier.get(&key).copied().unwrap_or(now);
            self.first_seen.insert(key, first_seen);
            let since = finding.since.unwrap_or(first_seen);
            (finding, since)
        });
        dated.collect()
    }

    fn follow_intakes(&mut self, snapshot: &DaemonSnapshot, sums: &Sums) {
        // Two snapshots can overtake each other on their way here.
        if snapshot.uptime < self.intakes_at {
            return;
        }
        self.intakes_at = snapshot.uptime;
        let links = &snapshot.totals.journal.links;
        self.intakes.retain(|id, _| links.contains_key(id));
        for (id, link) in links {
            let traffic = sums.links.get(id).map_or(0, |it| it.traffic);
            let (accepted, refused) = (traffic.saturating_sub(link.refused), link.refused);
            let before = self.intakes.entry(*id).or_default();
            let in_a_row = match accepted > before.accepted || link.refusal.is_none() {
                true => 0,
                false => before.in_a_row + refused.saturating_sub(before.refused),
            };
            *before = Intake {
                accepted,
                refused,
                in_a_row,
            };
        }
    }
}

fn push<T>(all: &mut VecDeque<T>, newest: T, limit: usize) {
    if all.len() == limit {
        all.pop_front();
    }
    all.push_back(newest);
}
