//! Letting a call through a relay, where only a later SAM may show whether it is an emergency call.

use rustc_hash::FxHashMap;

use super::Transit;
use crate::identity::Emergency;
use crate::switch::output::Output;
use crate::switch::signal::{Circuit, Urgency};
use crate::wire::cause::CauseValue;
use crate::wire::isup::{Category, MessageType as M, Number, SetupIndicators, subsequent_number};

#[derive(Clone, Copy)]
struct Attempt {
    /// With ST, once that has come.
    called: Option<Number>,
    is_priority: bool,
    is_admitted: bool,
}

/// What a message decides about its call.
pub(super) struct Verdict {
    pub admitted: Result<(), CauseValue>,
    /// This is the message that makes it an emergency call.
    pub is_emergency: bool,
}

#[derive(Default)]
pub(super) struct Admission {
    /// By the circuit on which the IAM came.
    undecided: FxHashMap<Circuit, Attempt>,
}

impl Admission {
    pub fn judge(&mut self, transit: Transit<'_>, output: &mut Output<'_>) -> Verdict {
        let Some(mut attempt) = self.attempt_in(transit) else {
            return Verdict {
                admitted: Ok(()),
                is_emergency: false,
            };
        };
        let dialling = &output.indexed.config.network.dialling;
        let (trunks, is_priority) = (
            [transit.from, transit.to].map(|it| Some(it.trunk)),
            attempt.is_priority,
        );
        let mut admit =
            |emergency| output.admit(trunks, Urgency::of(emergency, is_priority), Some(()));
        let emergency =
            (attempt.called).map_or(Emergency::No, |called| dialling.emergency_in(called));
        let mut admitted = Ok(());
        if emergency == Emergency::Undecided {
            // An IAM that passes as an ordinary call need not be judged again.
            attempt.is_admitted |= transit.message.kind == M::IAM && admit(Emergency::No).is_ok();
        }
        if !attempt.is_admitted {
            admitted = admit(emergency);
        }
        if emergency == Emergency::Undecided && admitted.is_ok() {
            self.undecided.insert(transit.from, attempt);
        }
        Verdict {
            admitted,
            is_emergency: emergency == Emergency::Yes,
        }
    }

    fn attempt_in(&mut self, transit: Transit<'_>) -> Option<Attempt> {
        let Transit {
            from, to, message, ..
        } = transit;
        let mut earlier = None;
        if !self.undecided.is_empty()
            && matches!(
                message.kind,
                M::IAM | M::SAM | M::ACM | M::CON | M::REL | M::RSC
            )
        {
            earlier = self.undecided.remove(&from);
            self.undecided.remove(&to);
        }
        match message.kind {
            M::IAM => Some(Attempt {
                called: Number::parse(message.first_variable()).ok(),
                is_priority: SetupIndicators::parse(message.fixed)
                    .is_some_and(|all| all.category == Category::PRIORITY),
                is_admitted: false,
            }),
            M::SAM => earlier.map(|attempt| {
                let more = subsequent_number::parse(message.first_variable()).ok();
                let called = attempt.called.zip(more).and_then(|(called, more)| {
                    let digits = called.digits.followed_by(&more)?;
                    Some(Number { digits, ..called })
                });
                Attempt { called, ..attempt }
            }),
            _ => None,
        }
    }
}
