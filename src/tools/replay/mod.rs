//! Tries agreements on captured messages, and keeps count of what they would do. It does no I/O,
//! and what it remembers has a bound.

mod comparison;
mod example;
mod findings;
mod route;
mod tally;
mod verdict;

#[cfg(test)]
mod tests;

use std::collections::VecDeque;
use std::net::SocketAddr;
use std::time::SystemTime;

pub use comparison::{Comparison, Contrast};
pub use example::{Example, Showing};
pub use findings::{Findings, Firing, Outcomes, UnmatchedLabel};
pub use route::{Mismatch, Route, Scope, Side, Step};
pub use tally::Tally;
pub use verdict::{Applied, Fate};

use super::capture::{FrameNumber, Isup, Skip, Unreadable};
use crate::config::Config;
use crate::identity::{Parties, Party, Rules};
use crate::switch::agreement::{Crossing, Segments, Stop};
use crate::switch::timer::{Clock, Time};
use crate::switch::{IndexedConfig, agreement};
use crate::wire::isup::{MAX_MESSAGE, Message, Variant};
use crate::wire::m3ua::PointCode;
use example::Passage;
use route::Router;
use verdict::{Privacy, Verdict};

/// How many conversations can wait for a second segment at one time.
const MAX_CONVERSATIONS: usize = 64;

pub struct Replay<'a> {
    config: &'a Config,
    router: Router<'a>,
    showing: Showing,
    segments: Conversations,
    findings: Findings,
    /// The message as it stands, and room for it after the next step.
    current: Vec<u8>,
    next: Vec<u8>,
    /// On the last message. Only a comparison has it kept.
    verdict: Option<Verdict>,
}

impl<'a> Replay<'a> {
    pub fn new(indexed: &'a IndexedConfig, scope: Scope, showing: Showing) -> Self {
        Self {
            config: &indexed.config,
            router: Router::new(indexed, scope),
            showing,
            segments: Conversations::default(),
            findings: Findings::default(),
            current: Vec::new(),
            next: Vec::new(),
            verdict: None,
        }
    }

    pub fn finish(self) -> Findings {
        self.findings
    }

    pub fn skip(&mut self, frame: FrameNumber, skip: Skip) {
        match skip {
            Skip::Unreadable(what) => self.findings.unreadable.add(what, frame),
            other => self.findings.passed_over.add(other, frame),
        };
    }

    /// The message as it would go on. `None` if it would not, or if nothing judged it.
    pub fn judge(&mut self, frame: FrameNumber, isup: &Isup<'_>) -> Option<&[u8]> {
        let label = isup.data.label;
        self.findings.messages += 1;
        if let Some(verdict) = &mut self.verdict {
            *verdict = Verdict::default();
        }
        let message = match Message::parse(isup.data.payload) {
            Ok(message) => message,
            Err(error) => {
                self.findings.malformed += 1;
                self.skip(frame, Unreadable::Isup(error.field, error.problem).into());
                return None;
            }
        };
        let route = match self.router.route(&label, message.cic) {
            Ok(route) => route,
            Err(mismatch) => {
                self.findings.no_match(frame, &label, message.cic, mismatch);
                return None;
            }
        };

        self.current.clear();
        self.current.extend(isup.data.payload);
        let mut has_fired = false;
        let variant = route.variant(self.config);
        let outcome = route.steps(self.config).try_for_each(|step| {
            has_fired |= self.cross(frame, isup, &message, step, variant)?;
            Ok(())
        });
        let outcome = outcome.and_then(|()| match self.current.len() {
            0..=MAX_MESSAGE => Ok(self.current != isup.data.payload),
            _ => Err(Stop::Oversize),
        });
        self.findings.conclude(frame, route, outcome, has_fired);
        if let Some(verdict) = &mut self.verdict {
            (verdict.fate, verdict.variant) = (Fate::of(outcome), variant);
        }
        outcome.ok().map(|_| &*self.current)
    }

    /// Says whether a rule fired.
    fn cross(
        &mut self,
        frame: FrameNumber,
        isup: &Isup<'_>,
        captured: &Message<'_>,
        step: Step,
        variant: Variant,
    ) -> Result<bool, Stop> {
        let agreement = self.config.agreements.get(step.agreement);
        let (Some(agreement), Ok(before)) = (agreement, Message::parse(&self.current)) else {
            // Neither can be missing; if one were, nothing unjudged may go on.
            return Err(Stop::Oversize);
        };
        let crossing = Crossing {
            direction: step.direction,
            agreement: &agreement.terms,
            numbering: &self.config.network.numbering,
            dialling: &self.config.network.dialling,
            variant,
        };
        let since_epoch = isup.at.duration_since(SystemTime::UNIX_EPOCH);
        let now = Time::ZERO + since_epoch.unwrap_or_default();
        let clock = Clock::new(now, &self.config.timers);
        let mut none = Segments::default();
        let segments = self.segments.of(isup, step, &before).unwrap_or(&mut none);

        let mut fired = Parties::<Rules>::default();
        self.next.clear();
        let outcome = crossing.apply(&before, segments, &clock, &mut self.next, |party, it| {
            fired[party] = it.fired;
        });
        if outcome == Ok(agreement::Outcome::Unchanged) {
            self.next.extend(&self.current);
        }

        let passage = Passage {
            frame,
            captured,
            before: &before,
            after: outcome.ok().map(|_| &*self.next),
            crossing,
        };
        if let Some(verdict) = &mut self.verdict {
            let privacy = if passage.is_private() {
                Privacy::Private
            } else {
                Privacy::Public
            };
            verdict.privacy = verdict.privacy.max(privacy);
        }
        for party in Party::BOTH {
            for rule in fired[party].iter() {
                if let Some(verdict) = &mut self.verdict {
                    let direction = step.direction;
                    verdict.rules.push(Applied {
                        direction,
                        party,
                        rule,
                    });
                }
                let firing = Firing { step, party, rule };
                let examples = self.findings.rules.add(firing, frame);
                if let Some(examples) = examples.filter(|it| it.len() < self.showing.examples) {
                    examples.push(passage.example(party, rule, self.showing));
                }
            }
        }
        std::mem::swap(&mut self.current, &mut self.next);
        outcome.map(|_| Party::BOTH.iter().any(|party| !fired[*party].is_empty()))
    }
}

/// The ends are part of it because a capture at an STP shows each message twice.
type Conversation = ([SocketAddr; 2], [PointCode; 2], Step);

/// The oldest first. One that is forgotten has its segments withheld.
#[derive(Default)]
struct Conversations(VecDeque<(Conversation, Segments)>);

impl Conversations {
    /// `None` until the conversation has had a segmented message.
    fn of(&mut self, isup: &Isup<'_>, step: Step, message: &Message<'_>) -> Option<&mut Segments> {
        let label = isup.data.label;
        let wanted = (
            [isup.from, isup.to],
            [label.origin, label.destination],
            step,
        );
        let is_first_part = message.passed_along().unwrap_or(*message).is_segmented();
        if is_first_part && self.0.iter().all(|(known, _)| *known != wanted) {
            if self.0.len() == MAX_CONVERSATIONS {
                self.0.pop_front();
            }
            self.0.push_back((wanted, Segments::default()));
        }
        let mut all = self.0.iter_mut();
        all.find_map(|(known, segments)| (*known == wanted).then_some(segments))
    }
}
