//! What is remembered of a message until its second segment comes (Q.764 2.1.12), and of what
//! may be an emergency call until it ends.

use rustc_hash::FxHashMap;

use super::Passage;
use super::withheld::Withheld;
use crate::config::Timer;
use crate::identity::{Decision, Parties};
use crate::switch::timer::{Clock, Time};
use crate::wire::isup::{Cic, Diversion, Message, MessageType, Number, subsequent_number};

pub(super) struct FirstPart {
    /// Each party's network number as it arrived, if its digits went on.
    pub passed: Parties<Option<Number>>,
    pub withheld: Withheld,
    pub diversion: Diversion,
    pub called: Option<Number>,
    good_until: Time,
}

impl FirstPart {
    pub fn of(passage: &Passage<'_>, clock: &Clock<'_>) -> Self {
        let passed = Parties::from_fn(|party| {
            let Decision { arrived, left, .. } = &passage.decisions[party];
            let mut arrived = arrived.clone();
            arrived.drop_additional();
            let has_digits = left.network.is_some_and(|number| !number.digits.is_empty());
            arrived.network.filter(|_| has_digits)
        });
        Self {
            passed,
            withheld: passage.withheld.clone(),
            diversion: Diversion::read(passage.message.parameters()),
            called: passage.called,
            good_until: clock.now() + clock.duration(Timer::T34),
        }
    }
}

/// For one direction of one trunk: at most one entry a circuit.
#[derive(Default)]
pub struct Segments {
    first_parts: FxHashMap<Cic, FirstPart>,
    /// The called number so far, where it is an emergency number or may become one.
    called: FxHashMap<Cic, Number>,
}

impl Segments {
    pub(super) fn expect(&mut self, cic: Cic, first: FirstPart) {
        self.first_parts.insert(cic, first);
    }

    /// The first part of this message, if it is a segment. Any other message ends the wait,
    /// unless it is one that Q.764 lets come between the two.
    pub(super) fn take(&mut self, message: &Message<'_>, clock: &Clock<'_>) -> Option<FirstPart> {
        if self.first_parts.is_empty() || message.kind.may_part_segments() {
            return None;
        }
        let first = self.first_parts.remove(&message.cic)?;
        (message.kind == MessageType::SGM && clock.now() <= first.good_until).then_some(first)
    }

    pub(super) fn note_called(&mut self, cic: Cic, called: Number) {
        self.called.insert(cic, called);
    }

    /// The number that was noted, if this message gives the caller to an exchange that asked.
    pub(super) fn follow_called(&mut self, message: &Message<'_>) -> Option<Number> {
        use MessageType as M;
        match message.kind {
            _ if self.called.is_empty() => {}
            M::INF | M::IRS => return self.called.get(&message.cic).copied(),
            M::SAM => {
                let called = self.called.remove(&message.cic)?;
                let more = subsequent_number::parse(message.first_variable()).ok()?;
                let digits = called.digits.followed_by(&more)?;
                self.note_called(message.cic, Number { digits, ..called });
            }
            // The call is over, or these are of another, in the opposite direction.
            M::IAM | M::REL | M::RLC | M::RSC | M::ACM | M::CON | M::ANM | M::INR | M::IDR => {
                self.called.remove(&message.cic);
            }
            _ => {}
        }
        None
    }
}
