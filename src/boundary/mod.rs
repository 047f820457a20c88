//! An agreement applied to one ISUP message, on its way in or out by a trunk.
//!
//! Every message is searched for both parties, whatever its type, because a rule that knows where
//! identity ought to be leaks it from everywhere else. What no rule names keeps its octets and its
//! place.

mod other_numbers;
mod rewrite;
mod segments;

pub use segments::Segments;

use crate::clock::Clock;
use crate::identity::{
    self, Agreement, Decision, Dialling, Emergency, Identity, Numbering, Parties, Party, Refused,
    Rule, Unmarked,
};
use crate::wire::isup::{Message, MessageType, Number, Oversize};
use crate::wire::number::Presentation;
use rewrite::{Rewrite, Shedding};
use segments::FirstPart;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Import,
    Export,
}

impl Direction {
    pub fn name(self) -> &'static str {
        match self {
            Self::Import => "import",
            Self::Export => "export",
        }
    }
}

#[derive(Clone, Copy)]
pub struct Crossing<'a> {
    pub direction: Direction,
    pub agreement: &'a Agreement,
    pub numbering: &'a Numbering,
    pub dialling: &'a Dialling,
}

/// Why a message does not cross.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The agreement has the call released.
    Refused,
    /// Too long even without any identity.
    Oversize,
}

impl Crossing<'_> {
    /// Appends the message as it is to go on, and hands each decision to `decided`.
    pub fn apply(
        &self,
        message: &Message<'_>,
        segments: &mut Segments,
        clock: &Clock<'_>,
        out: &mut Vec<u8>,
        mut decided: impl FnMut(Party, &Decision),
    ) -> Result<(), Stop> {
        let inner = message.passed_along();
        let wrapped = inner.is_some();
        let message = inner.unwrap_or(*message).without_trailer();
        let encode = |message: &Message<'_>, out: &mut Vec<u8>| match wrapped {
            true => message.encode_passed_along(out),
            false => message.encode(out),
        };
        let first_part = segments.take(&message, clock);
        if message.parameters().is_empty() && message.kind != MessageType::IAM {
            return encode(&message, out).map_err(|Oversize| Stop::Oversize);
        }

        let called = match message.kind {
            // An emergency call is never refused, and its number never converted.
            MessageType::IAM => (Number::parse(message.first_variable()).ok())
                .filter(|called| self.dialling.emergency_in(*called) != Emergency::Yes),
            _ => first_part.and_then(|first| first.called),
        };
        let mut decisions = Parties::<Decision>::default();
        let judged = Party::BOTH.into_iter().try_for_each(|party| {
            let decision = &mut decisions[party];
            decision.arrived = Identity::read(message.parameters(), party, &mut decision.fired);
            match message.kind {
                _ if decision.arrived.is_empty() => Ok(()),
                MessageType::SGM => {
                    self.judge_segment(decision, party, first_part);
                    Ok(())
                }
                _ => self.judge(decision, party, called),
            }
        });
        let outcome = judged.map_err(|Refused| Stop::Refused).and_then(|()| {
            let mut rewrite = Rewrite::new(*self, &message, called, first_part, &mut decisions);
            Shedding::IN_ORDER
                .into_iter()
                .find_map(|shedding| rewrite.attempt(shedding, |next| encode(next, out)).ok())
                .ok_or(Stop::Oversize)
        });
        if outcome.is_ok() && message.is_segmented() {
            segments.expect(message.cic, FirstPart::of(&decisions, called, clock));
        }
        for party in Party::BOTH {
            if !decisions[party].is_empty() {
                decided(party, &decisions[party]);
            }
        }
        outcome
    }

    /// Whether a number here may be restricted though it is marked allowed: the mark is in the
    /// other segment, or the partner cannot signal it.
    pub fn doubts_marks(&self, message: &Message<'_>) -> bool {
        let message = message.passed_along().unwrap_or(*message);
        let distrusts_partner = self.direction == Direction::Import
            && matches!(
                self.agreement.unmarked,
                Unmarked::Restricted | Unmarked::NotAvailable
            );
        distrusts_partner || message.kind == MessageType::SGM || message.is_segmented()
    }

    fn judge(
        &self,
        decision: &mut Decision,
        party: Party,
        called: Option<Number>,
    ) -> Result<(), Refused> {
        let Decision { arrived, fired, .. } = decision;
        let (agreement, numbering) = (self.agreement, self.numbering);
        decision.left = match self.direction {
            Direction::Export => identity::export(arrived, party, agreement, numbering, fired),
            Direction::Import => {
                identity::import(arrived, party, called, agreement, numbering, fired)?
            }
        };
        Ok(())
    }

    /// A segment's additional number and subaddress are judged with the network number that went
    /// before. A segment has no network number of its own (Q.764 2.1.12).
    fn judge_segment(&self, decision: &mut Decision, party: Party, first: Option<FirstPart>) {
        match first.map(|first| (first.passed[party], first.called)) {
            None => decision.fired.add(Rule::SegmentWithoutContext),
            Some((None, _)) => decision.fired.add(Rule::SegmentOfWithheld),
            Some((Some(network), called)) => self.judge_behind(network, decision, party, called),
        }
        // Whoever joins the two parts must still learn of a restriction that only this one had.
        let is_lost = decision.arrived.is_restricted() && !decision.left.is_restricted();
        if is_lost && self.direction == Direction::Import {
            decision.left.additional = Some(Number::mark(Presentation::Restricted));
        }
    }

    fn judge_behind(
        &self,
        network: Number,
        decision: &mut Decision,
        party: Party,
        called: Option<Number>,
    ) {
        let mut whole = Decision {
            arrived: Identity {
                network: Some(network),
                ..decision.arrived.clone()
            },
            ..Decision::default()
        };
        if decision.arrived.is_restricted() && !whole.arrived.is_restricted() {
            whole.arrived.restrict();
        }
        let judged = self.judge(&mut whole, party, called);
        // It is too late to refuse the call, so a claim that would have is withheld.
        for rule in whole.fired.iter() {
            decision.fired.add(match rule {
                Rule::HomeReleased => Rule::HomeWithheld,
                rule => rule,
            });
        }
        if judged.is_ok() {
            decision.left = Identity {
                network: None,
                ..whole.left
            };
            // The number that went before says "allowed", so only an additional one can say otherwise.
            let unprotected = whole.arrived.is_restricted()
                && !network.presentation.restricts()
                && !decision.left.is_restricted();
            if unprotected {
                decision.left = Identity::default();
            }
        }
    }
}
