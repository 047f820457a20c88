//! The store of answered calls, and what the daemon does between it and the engine.

use std::time::Duration;

use crate::config::{Port, SpanId};
use crate::switch::timer::Time;
use crate::switch::{AnsweredCall, Bearer, CallId, Outcome, PortNotice, RecoveryNotice, Report};
use crate::testkit::simulation::Failure;
use crate::testkit::simulation::plan::{Beyond, FaultProfile, Trunk};
use crate::testkit::simulation::rng::Rng;
use crate::testkit::simulation::scene::Scheduled;
use crate::testkit::simulation::world::World;
use crate::wire::cause::CauseValue;

/// The daemon waits no longer for a store.
const SLOWEST_READ: Duration = Duration::from_secs(5);

/// The incoming bearer of a call.
type Key = (Port, Bearer);

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Entry {
    /// With an age of zero.
    pub call: AnsweredCall,
    pub answered: Time,
}

impl Entry {
    fn key(&self) -> Key {
        let leg = self.call.legs[0].id;
        (leg.span().port(), leg.bearer())
    }

    pub fn as_of(&self, now: Time) -> AnsweredCall {
        let age = now.since(self.answered);
        AnsweredCall { age, ..self.call }
    }
}

#[derive(Default)]
pub struct Store {
    /// What it held when lineid started, and the changes since, which a crash may take.
    at_start: Vec<Entry>,
    changes: Vec<(Time, Key, Option<Entry>)>,
    /// The answered calls that the engine has.
    pub ours: Vec<(CallId, Entry)>,
    /// The calls that no engine has ended.
    pub unended: Vec<Entry>,
    /// Those that a timer has ended since this was last cleared.
    pub timed_out: Vec<Entry>,
    /// The spans that wait for their calls.
    waiting: Vec<SpanId>,
}

impl Store {
    /// The latest is last.
    pub fn entries(&self) -> Vec<Entry> {
        let mut entries = self.at_start.clone();
        for (_, key, entry) in &self.changes {
            entries.retain(|it| it.key() != *key);
            entries.extend(*entry);
        }
        entries
    }

    /// The writer was behind, or the end of the file is gone, or one change is damaged, or all is well.
    pub fn suffer_crash(&mut self, now: Time, rng: &mut Rng) {
        let count = self.changes.len();
        match rng.below(4) {
            0 => {
                let lag = rng.pause();
                self.changes.retain(|(at, ..)| *at + lag <= now);
            }
            1 => self.changes.truncate(count - rng.index(count.min(8) + 1)),
            2 if count > 0 => _ = self.changes.remove(rng.index(count)),
            _ => {}
        }
    }

    pub fn reopen(&mut self) {
        self.at_start = self.entries();
        (self.changes, self.ours, self.waiting) = Default::default();
    }

    fn take(&mut self, id: CallId) -> Option<Entry> {
        let index = self.ours.iter().position(|it| it.0 == id)?;
        Some(self.ours.remove(index).1)
    }
}

impl World {
    pub fn write_to_store(&mut self, report: &Report) -> Result<(), Failure> {
        let (store, now) = (&mut self.store, self.scene.now);
        match *report {
            Report::Port(_, PortNotice::Answered(id)) => {
                if let Some(call) = self.engine.answered_call(id, now) {
                    let answered = now;
                    let entry = Entry { call, answered };
                    store.changes.push((now, entry.key(), Some(entry)));
                    store.ours.push((id, entry));
                    store.unended.push(entry);
                }
            }
            Report::Port(port, PortNotice::Ended(ending)) => {
                if let Some(entry) = ending.call.and_then(|id| store.take(id)) {
                    let key = ending.bearer.map(|bearer| (port, bearer));
                    if (ending.outcome, key) != (Outcome::Answered, Some(entry.key())) {
                        return Err("the end of a call does not remove it from the store".into());
                    }
                    store.changes.push((now, entry.key(), None));
                    store.unended.retain(|it| *it != entry);
                    let has_timed_out = ending.cause == CauseValue::TIMER_EXPIRED;
                    store.timed_out.extend(has_timed_out.then_some(entry));
                    self.note(|| format!("{:?} ends: {:?}", entry.key(), ending.cause));
                }
            }
            Report::Port(_, PortNotice::HandedOver(id, _)) => _ = store.take(id),
            Report::Recovery(span, RecoveryNotice::Awaits) => {
                if store.waiting.is_empty() {
                    let delay = self.scene.rng.pause().min(SLOWEST_READ);
                    self.scene.schedule(now + delay, Scheduled::StoreIsRead);
                }
                store.waiting.push(span);
            }
            _ => {}
        }
        if let Report::Recovery(..) = report {
            self.note(|| format!("{report:?}"));
        }
        Ok(())
    }

    /// A routed call is taken with the first of its two spans.
    pub fn read_store(&mut self) {
        let (spans, now) = (std::mem::take(&mut self.store.waiting), self.scene.now);
        for entry in self.store.entries().into_iter().rev() {
            let is_wanted = (entry.call.legs.iter()).any(|leg| spans.contains(&leg.id.span()));
            if !is_wanted || self.store.ours.iter().any(|it| it.1.key() == entry.key()) {
                continue;
            }
            let id = (self.engine).restore(&entry.as_of(now), now, &mut self.actions);
            let legs = entry.call.legs.map(|it| it.id);
            self.note(|| format!("{legs:?} is restored as {id:?}"));
            match id {
                Some(id) => {
                    self.store.ours.push((id, entry));
                    self.open_records.push(id);
                    self.note_limits_of_audit(&entry.call);
                    self.tally.recovery.restored += 1;
                    self.tally.recovery.stale += u64::from(!self.store.unended.contains(&entry));
                }
                None => self.store.changes.push((now, entry.key(), None)),
            }
        }
        self.engine.resume(&spans, now, &mut self.actions);
    }

    fn note_limits_of_audit(&mut self, call: &AnsweredCall) {
        let has_faults = self.faults.fault_profile > FaultProfile::Calm;
        for leg in call.legs {
            let Some(end) = self.end_of(leg.id) else {
                continue;
            };
            if let Beyond::Exchange(circuit) = end
                && (has_faults || circuit.0 == Trunk::Abroad)
                && !self.is_answered(end)
            {
                self.faults.unqueried.insert(circuit);
            }
            // The MDCX of the audit sets the mode unless it is refused, and has no description.
            let may_refuse = self.plan.fault_profile > FaultProfile::Calm;
            let endpoint = (leg.connection).map(|_| self.plan.endpoint(end));
            let endpoint = endpoint.map(|name| self.media_gateway.endpoint(&name));
            let mut connections = endpoint.into_iter().flat_map(|it| &it.connections);
            if connections.any(|it| it.remote.is_none() || (may_refuse && it.mode != "sendrecv")) {
                let ends = call.legs.map(|it| self.end_of(it.id));
                self.faults.unjoined.extend(ends.into_iter().flatten());
            }
        }
    }
}
