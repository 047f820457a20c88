//! An agreement applied to one ISUP message, on its way in or out by a trunk.
//!
//! Every message is searched for both parties, whatever its type, because a rule that knows where
//! identity ought to be leaks it from everywhere else. Where an identity is withheld, only what is
//! known to be harmless goes on. What goes on unchanged keeps its octets and its place.

mod emergency;
mod identities;
mod other_numbers;
mod parameters;
mod rewrite;
mod segments;
mod withheld;

pub use segments::Segments;

use super::timer::Clock;
use crate::identity::{
    Agreement, Boundary, Decision, Dialling, Identity, Numbering, Parties, Party, Release, Rule,
    Rules, Sending, Unmarked,
};
use crate::wire::isup::{Code, Message, MessageType, Number, Oversize, Variant};
use rewrite::Shedding;
use segments::FirstPart;
use withheld::Withheld;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case", const_into_str)]
pub enum Direction {
    Import,
    Export,
}

#[derive(Clone, Copy)]
pub struct Crossing<'a> {
    pub direction: Direction,
    pub agreement: &'a Agreement,
    pub numbering: &'a Numbering,
    pub dialling: &'a Dialling,
    /// In a relay, a national variant on either trunk counts: one end writes it or reads it.
    pub variant: Variant,
}

/// How a message goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// In the octets that it came in.
    Unchanged,
    Rewritten,
}

/// Why a message does not cross.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The agreement has the call released.
    Refused,
    /// Too long even without any identity.
    Oversize,
}

/// One message while it is judged.
struct Passage<'a> {
    crossing: Crossing<'a>,
    message: &'a Message<'a>,
    first_part: Option<&'a FirstPart>,
    called: Option<Number>,
    /// The agreement's terms, or those of an emergency call.
    release: Parties<Release>,
    decisions: Parties<Decision>,
    withheld: Withheld,
}

impl Crossing<'_> {
    /// Appends the message if it is rewritten, and hands each decision to `decided`.
    pub fn apply(
        &self,
        message: &Message<'_>,
        segments: &mut Segments,
        clock: &Clock<'_>,
        out: &mut Vec<u8>,
        mut decided: impl FnMut(Party, &Decision),
    ) -> Result<Outcome, Stop> {
        let inner = message.passed_along();
        let wrapped = inner.is_some();
        let message = inner.unwrap_or(*message).without_trailer();
        let mut report = |decisions: &Parties<Decision>| {
            for party in Party::BOTH {
                if !decisions[party].is_empty() {
                    decided(party, &decisions[party]);
                }
            }
        };
        if self.changes_nothing() {
            report(&Parties::from_fn(|party| self.unchanged(&message, party)));
            return Ok(Outcome::Unchanged);
        }
        let mut encode = |message: &Message<'_>| match wrapped {
            true => message.encode_passed_along(out),
            false => message.encode(out),
        };
        let first_part = segments.take(&message, clock);
        let called_before = segments.follow_called(&message);
        if message.parameters().is_empty() && message.kind != MessageType::IAM {
            if message.is_compact() && !wrapped && message.fits() {
                return Ok(Outcome::Unchanged);
            }
            let outcome = encode(&message).map(|()| Outcome::Rewritten);
            return outcome.map_err(|Oversize| Stop::Oversize);
        }

        let called = match message.kind {
            MessageType::IAM => Number::parse(message.first_variable()).ok(),
            _ => called_before.or(first_part.as_ref().and_then(|first| first.called)),
        };
        let mut release = self.agreement.release;
        if let Some(called) = called.filter(|_| self.direction == Direction::Export) {
            if self.entitles_partner(called) {
                release.calling.send = Sending::All;
            }
            if message.kind == MessageType::IAM && self.may_be_emergency(called) {
                segments.note_called(message.cic, called);
            }
        }
        let mut passage = Passage {
            crossing: *self,
            message: &message,
            first_part: first_part.as_ref(),
            called,
            release,
            decisions: Parties::default(),
            withheld: match (&first_part, message.kind) {
                (Some(first), _) => first.withheld.clone(),
                (None, MessageType::SGM) => Withheld::unknown(),
                (None, _) => Withheld::default(),
            },
        };
        let outcome = passage.judge_identities().and_then(|()| {
            let mut sheddings = Shedding::IN_ORDER.into_iter();
            let fits = sheddings.any(|shedding| passage.rewrite(shedding, &mut encode).is_ok());
            fits.then_some(Outcome::Rewritten).ok_or(Stop::Oversize)
        });
        if outcome.is_ok() && message.is_segmented() {
            segments.expect(message.cic, FirstPart::of(&passage, clock));
        }
        report(&passage.decisions);
        outcome
    }

    /// Whether a number here may be restricted though its own indicator allows it: the indicator is in the
    /// other segment, or the partner cannot signal it.
    pub fn doubts_presentation(&self, message: &Message<'_>) -> bool {
        let message = message.passed_along().unwrap_or(*message);
        let distrusts_partner = self.direction == Direction::Import
            && matches!(
                self.agreement.unmarked,
                Unmarked::Restricted | Unmarked::NotAvailable
            );
        distrusts_partner || message.kind == MessageType::SGM || message.is_segmented()
    }

    fn changes_nothing(&self) -> bool {
        let agreement = self.agreement;
        agreement.is_fully_trusting()
            && match self.direction {
                Direction::Export => agreement.additional_numbers && agreement.colp,
                Direction::Import => {
                    agreement.unmarked == Unmarked::Allowed && agreement.screening.is_empty()
                }
            }
    }

    fn unchanged(&self, message: &Message<'_>, party: Party) -> Decision {
        let arrived = Identity::read(
            message.parameters(),
            party,
            self.variant,
            &mut Rules::default(),
        );
        let mut fired = Rules::default();
        let is_sent = self.direction == Direction::Export && arrived.has_digits();
        fired.add_if(is_sent && arrived.is_restricted(), Rule::RestrictedSent);
        Decision {
            left: arrived.clone(),
            arrived,
            fired,
            terms: None,
        }
    }

    /// The rule that keeps every parameter of this code from crossing, if one does.
    fn bar(&self, code: Code) -> Option<Rule> {
        let agreement = self.agreement;
        if agreement.strip_parameters.contains(&code) {
            return Some(Rule::ParameterStripped);
        }
        let stays_at_home = agreement.boundary == Boundary::International
            && code.is_for_national_use()
            && !agreement.pass_parameters.contains(&code);
        stays_at_home.then_some(Rule::NationalParameterRemoved)
    }
}
