//! What is remembered of a message until its second segment comes (Q.764 2.1.12).

use rustc_hash::FxHashMap;

use super::Decision;
use crate::clock::{Clock, Time};
use crate::config::Timer;
use crate::identity::Parties;
use crate::wire::isup::{Cic, Message, MessageType, Number};

#[derive(Clone, Copy)]
pub(super) struct FirstPart {
    /// Each party's network number as it arrived, if its digits went on.
    pub passed: Parties<Option<Number>>,
    /// No copy of these may follow in the segment.
    pub kept_back: Parties<[Option<Number>; 2]>,
    pub called: Option<Number>,
    good_until: Time,
}

impl FirstPart {
    pub fn of(decisions: &Parties<Decision>, called: Option<Number>, clock: &Clock<'_>) -> Self {
        let passed = Parties::from_fn(|party| {
            let Decision { arrived, left, .. } = &decisions[party];
            let mut arrived = arrived.clone();
            arrived.drop_additional();
            let has_digits = left.network.is_some_and(|number| !number.digits.is_empty());
            arrived.network.filter(|_| has_digits)
        });
        Self {
            passed,
            kept_back: Parties::from_fn(|party| kept_back(&decisions[party])),
            called,
            good_until: clock.now() + clock.duration(Timer::T34),
        }
    }
}

/// Those numbers of a restricted identity whose digits did not go on, as they arrived.
fn kept_back(Decision { arrived, left, .. }: &Decision) -> [Option<Number>; 2] {
    let pairs = [
        (arrived.network, left.network),
        (arrived.additional, left.additional),
    ];
    pairs.map(|(came, went)| {
        let has_gone = went.is_some_and(|number| !number.digits.is_empty());
        came.filter(|_| arrived.is_restricted() && !has_gone)
    })
}

/// For one direction of one trunk: at most one entry a circuit.
#[derive(Default)]
pub struct Segments(FxHashMap<Cic, FirstPart>);

impl Segments {
    pub(super) fn expect(&mut self, cic: Cic, first: FirstPart) {
        self.0.insert(cic, first);
    }

    /// The first part of this message, if it is a segment. Any other message ends the wait,
    /// unless it is one that Q.764 lets come between the two.
    pub(super) fn take(&mut self, message: &Message<'_>, clock: &Clock<'_>) -> Option<FirstPart> {
        if self.0.is_empty() || message.kind.may_part_segments() {
            return None;
        }
        let first = self.0.remove(&message.cic)?;
        (message.kind == MessageType::SGM && clock.now() <= first.good_until).then_some(first)
    }
}
