//! The commands that await a response from one gateway, and their repeats (RFC 3435 3.5).

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::config::Timer;
use crate::switch::notice::Tone;
use crate::switch::signal::LegId;
use crate::switch::timer::{Clock, Time};
use crate::wire::mgcp::{CallId, Mode, TransactionId, Verb};

/// 3.5.3, 4.3.
const LONGEST_WAIT: Duration = Duration::from_secs(4);
const MAX_REPEATS: u8 = 7;
/// 3.5.6.
const WAIT_AFTER_PROVISIONAL: Duration = Duration::from_secs(5);
/// For how long a response may still be asked for again (3.5.1).
pub const HISTORY: Duration = Duration::from_secs(30);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Only to hear from the gateway.
    Probe,
    Compare,
    List,
    DeleteAll,
    Create(CallId, Mode),
    Modify(Mode),
    Delete,
    Play(Option<Tone>),
}

impl Purpose {
    pub fn verb(self) -> Verb {
        match self {
            Self::Probe | Self::Compare | Self::List => Verb::Auep,
            Self::Create(..) => Verb::Crcx,
            Self::Modify(_) => Verb::Mdcx,
            Self::Delete | Self::DeleteAll => Verb::Dlcx,
            Self::Play(_) => Verb::Rqnt,
        }
    }

    fn is_audit(self) -> bool {
        matches!(self, Self::Compare | Self::List | Self::DeleteAll)
    }
}

#[derive(Clone, Copy)]
pub struct Transaction {
    pub leg: LegId,
    pub purpose: Purpose,
    pub began: Time,
    pub repeats: u8,
    due: Time,
    /// The gateway has said that it is at work on it.
    is_acknowledged: bool,
}

pub enum Due<'a> {
    Repeat(Transaction, &'a [u8]),
    GivenUp(Transaction),
}

pub struct Transactions {
    last: TransactionId,
    open: FxHashMap<TransactionId, (Transaction, Vec<u8>)>,
    /// An entry may outlast its transaction.
    deadlines: BinaryHeap<Reverse<(Time, TransactionId)>>,
    spare_buffers: Vec<Vec<u8>>,
    pub audits: usize,
}

impl Transactions {
    pub fn after(last: TransactionId) -> Self {
        let (open, deadlines, spare_buffers, audits) = Default::default();
        Self {
            last,
            open,
            deadlines,
            spare_buffers,
            audits,
        }
    }

    pub fn len(&self) -> usize {
        self.open.len()
    }

    /// Gives the command that `write` has made, to be sent.
    pub fn begin(
        &mut self,
        leg: LegId,
        purpose: Purpose,
        clock: &Clock<'_>,
        write: impl FnOnce(&mut Vec<u8>, TransactionId),
    ) -> &[u8] {
        self.last = self.last.next();
        let (id, began) = (self.last, clock.now());
        let mut octets = self.spare_buffers.pop().unwrap_or_default();
        octets.clear();
        write(&mut octets, id);
        let due = began + clock.duration(Timer::Mgcp);
        let transaction = Transaction {
            leg,
            purpose,
            began,
            repeats: 0,
            due,
            is_acknowledged: false,
        };
        self.audits += usize::from(purpose.is_audit());
        self.deadlines.push(Reverse((due, id)));
        clock.wake_at(due);
        &self
            .open
            .entry(id)
            .insert_entry((transaction, octets))
            .into_mut()
            .1
    }

    pub fn note_provisional(&mut self, id: TransactionId, now: Time) {
        if let Some((transaction, _)) = self.open.get_mut(&id).filter(|it| !it.0.is_acknowledged) {
            transaction.is_acknowledged = true;
            transaction.due = transaction.due.max(now + WAIT_AFTER_PROVISIONAL);
        }
    }

    pub fn end(&mut self, id: TransactionId) -> Option<Transaction> {
        let (transaction, octets) = self.open.remove(&id)?;
        self.spare_buffers.push(octets);
        self.audits -= usize::from(transaction.purpose.is_audit());
        // Dropping the deadlines of ended transactions together is cheaper than one by one.
        if self.deadlines.len() > 8 * self.open.len() {
            self.deadlines.clear();
            let open = self.open.iter();
            (self.deadlines).extend(open.map(|(id, (it, _))| Reverse((it.due, *id))));
        }
        Some(transaction)
    }

    /// Ends those that are not to be kept, with no further repeat.
    pub fn retain(&mut self, mut keeps: impl FnMut(TransactionId, &Transaction) -> bool) {
        self.open
            .retain(|id, (transaction, _)| keeps(*id, transaction));
        self.audits = self
            .open
            .values()
            .filter(|it| it.0.purpose.is_audit())
            .count();
    }

    /// The next whose time has come. After the last, the clock knows when to ask again.
    pub fn next_due(&mut self, clock: &Clock<'_>) -> Option<Due<'_>> {
        let (id, transaction) = loop {
            let &Reverse((deadline, id)) = self.deadlines.peek()?;
            let transaction = self.open.get(&id).map(|it| it.0);
            if transaction.is_some() && !clock.has_reached(deadline) {
                return None;
            }
            self.deadlines.pop();
            match transaction {
                Some(it) if it.due > deadline => self.deadlines.push(Reverse((it.due, id))),
                Some(it) => break (id, it),
                None => {}
            }
        };
        let last_moment = transaction.began + clock.duration(Timer::MgcpMax);
        if transaction.repeats == MAX_REPEATS || clock.now() >= last_moment {
            return self.end(id).map(Due::GivenUp);
        }
        let (transaction, octets) = self.open.get_mut(&id)?;
        transaction.repeats += 1;
        let doubled = clock.duration(Timer::Mgcp) * (1 << transaction.repeats);
        // 3.5.3: commands that were lost together are not to be repeated together.
        let spread = 12 + id.0.wrapping_add(transaction.repeats.into()) % 5;
        let wait = match transaction.is_acknowledged {
            true => WAIT_AFTER_PROVISIONAL,
            false => doubled.min(LONGEST_WAIT.max(clock.duration(Timer::Mgcp))) * spread / 16,
        };
        transaction.due = last_moment.min(clock.now() + wait);
        self.deadlines.push(Reverse((transaction.due, id)));
        Some(Due::Repeat(*transaction, octets))
    }
}
