//! Gathers the engine's reports into records. A call's record leaves whole or is lost whole.

use std::sync::Arc;
use std::time::SystemTime;

use rustc_hash::FxHashMap;
use serde_json::value::RawValue;

use super::Records;
use crate::config::{AccessId, Port, RelayId};
use crate::identity::Parties;
use crate::switch::{AnsweredCall, Outcome};
use crate::switch::{
    CallId, Decided, Direction, Ending, IndexedConfig, LegId, Owner, PortNotice, Report, agreement,
};
use crate::wire::cause::CauseValue;
use crate::wire::digits::Digits;
use crate::wire::isup::MessageType;

/// A far end can cause one with every message that it sends in a call.
const MAX_DECISIONS: usize = 16;

pub struct Record {
    pub at: SystemTime,
    pub indexed: Arc<IndexedConfig>,
    pub subject: Subject,
    pub decisions: Decisions,
}

pub enum Subject {
    /// By the access or the circuit group that has it, or that it came in by.
    Call(Port, History, Ending),
    /// One message that it passed.
    Relay(RelayId),
}

#[derive(Clone, Default)]
pub struct History {
    /// The decisions of a restored call, as the process that made them worded them.
    pub kept_decisions: Vec<Box<RawValue>>,
    pub omitted_decisions: u64,
    pub deflections: Vec<(AccessId, Digits)>,
    pub began: Option<SystemTime>,
    pub answered: Option<SystemTime>,
}

#[derive(Clone, Default)]
pub struct Decisions {
    pub kept: Vec<Decided>,
    pub omitted: u64,
    /// On either side of any decision, since the others show the same digits.
    pub is_restricted: Parties<bool>,
}

impl Record {
    pub fn lines(&self) -> u64 {
        match self.subject {
            Subject::Call(..) => 1,
            Subject::Relay(_) => self.decisions.kept.len() as u64,
        }
    }
}

impl History {
    fn from_now() -> Self {
        Self {
            began: Some(SystemTime::now()),
            ..Self::default()
        }
    }
}

impl Decisions {
    fn add(&mut self, decided: &Decided) {
        self.is_restricted[decided.party] |= decided.may_be_restricted();
        match self.kept.len() < MAX_DECISIONS {
            true => self.kept.push(decided.clone()),
            false => self.omitted += 1,
        }
    }
}

pub struct Recorder {
    records: Records,
    calls: FxHashMap<CallId, (History, Decisions)>,
    /// Those on an IAM whose call has not begun. In a dual seizure another call has the circuit still.
    arriving: FxHashMap<LegId, Decisions>,
    /// By the message whose reports are being read.
    seized: Option<LegId>,
    relayed: Option<(RelayId, Decisions)>,
}

impl Recorder {
    pub fn new(records: Records) -> Self {
        Self {
            records,
            calls: FxHashMap::default(),
            arriving: FxHashMap::default(),
            seized: None,
            relayed: None,
        }
    }

    pub fn observe(&mut self, reports: &[Report], indexed: &Arc<IndexedConfig>) {
        for report in reports {
            match *report {
                Report::Arrival => self.end_message(indexed),
                Report::Seizure(leg) => {
                    self.seized = Some(leg);
                    self.arriving.insert(leg, Decisions::default());
                }
                Report::Decided(ref decided) => self.decided(decided),
                Report::Port(id, notice) => self.notice(id, notice, indexed),
                _ => {}
            }
        }
        self.end_message(indexed);
    }

    /// `None` for a call that began before the records were on.
    pub fn known_of(&self, id: CallId) -> Option<(History, Decisions)> {
        self.calls.get(&id).cloned()
    }

    /// What the record of an answered call has so far.
    pub fn so_far(
        &self,
        id: CallId,
        call: &AnsweredCall,
        indexed: &Arc<IndexedConfig>,
    ) -> Option<Record> {
        let ((history, decisions), leg) = (self.known_of(id)?, call.legs[0].id);
        let ending = Ending {
            call: Some(id),
            bearer: Some(leg.bearer()),
            direction: call.direction(),
            outcome: Outcome::Answered,
            cause: CauseValue::NORMAL_CLEARING,
            called: call.called,
            routed: call.routed(),
        };
        let (at, subject) = (
            history.answered?,
            Subject::Call(leg.span().port(), history, ending),
        );
        Some(Record {
            at,
            indexed: Arc::clone(indexed),
            subject,
            decisions,
        })
    }

    /// Which numbers of a restored call were restricted is not kept, so any later one is masked.
    pub fn adopt(&mut self, id: CallId, history: History) {
        let decisions = Decisions {
            kept: Vec::new(),
            omitted: history.omitted_decisions,
            is_restricted: Parties::from_fn(|_| true),
        };
        self.calls.insert(id, (history, decisions));
    }

    fn decided(&mut self, decided: &Decided) {
        if let Owner::Relay(id, _) = decided.owner {
            let (_, decisions) = self.relayed.get_or_insert((id, Decisions::default()));
            return decisions.add(decided);
        }
        let sets_up = decided.crossed.is_some_and(|crossed| {
            crossed.direction == agreement::Direction::Import
                && matches!(crossed.kind, MessageType::IAM | MessageType::SGM)
        });
        let arriving =
            (decided.owner.leg().filter(|_| sets_up)).and_then(|it| self.arriving.get_mut(&it));
        let current = decided.call.and_then(|call| self.calls.get_mut(&call));
        if let Some(decisions) = arriving.or(current.map(|(_, decisions)| decisions)) {
            decisions.add(decided);
        }
    }

    fn notice(&mut self, id: Port, notice: PortNotice, indexed: &Arc<IndexedConfig>) {
        match notice {
            PortNotice::Began(call, leg) => {
                let decisions = self.arriving.remove(&leg);
                (self.calls).insert(call, (History::from_now(), decisions.unwrap_or_default()));
            }
            PortNotice::Answered(call) => {
                if let Some((history, _)) = self.calls.get_mut(&call) {
                    history.answered.get_or_insert_with(SystemTime::now);
                }
            }
            PortNotice::Deflected(call, by, to) => (self.calls.get_mut(&call).into_iter())
                .for_each(|(it, _)| it.deflections.push((by, to))),
            PortNotice::HandedOver(call, _) => drop(self.calls.remove(&call)),
            PortNotice::Ended(ending) => {
                let Some(call) = ending.call else {
                    return self.refused(id, ending, indexed);
                };
                let (history, decisions) = self.calls.remove(&call).unwrap_or_default();
                self.submit(Subject::Call(id, history, ending), decisions, indexed);
            }
            _ => {}
        }
    }

    /// A call that ends without having begun. An IAM came on a circuit, even if it did not get it.
    fn refused(&mut self, id: Port, mut ending: Ending, indexed: &Arc<IndexedConfig>) {
        let is_incoming = ending.direction == Direction::Incoming;
        let seized = self
            .seized
            .filter(|it| it.span().port() == id && is_incoming);
        ending.bearer = seized.map(LegId::bearer);
        let decisions = seized.and_then(|it| self.arriving.remove(&it));
        let subject = Subject::Call(id, History::from_now(), ending);
        self.submit(subject, decisions.unwrap_or_default(), indexed);
    }

    fn end_message(&mut self, indexed: &Arc<IndexedConfig>) {
        self.seized = None;
        if let Some((id, decisions)) = self.relayed.take() {
            self.submit(Subject::Relay(id), decisions, indexed);
        }
    }

    fn submit(&self, subject: Subject, decisions: Decisions, indexed: &Arc<IndexedConfig>) {
        self.records.submit(Record {
            at: SystemTime::now(),
            indexed: Arc::clone(indexed),
            subject,
            decisions,
        });
    }
}
