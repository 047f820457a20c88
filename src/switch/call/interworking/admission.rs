//! Letting a call in, once its digits show whether it is an emergency call.

use super::Leg;
use crate::identity::Emergency;
use crate::switch::call::{Attempt, Context, Notice, Outcome, Urgency};
use crate::wire::cause::CauseValue;

/// A caller in distress may press a few keys too many. With more digits than this, the call was to
/// a subscriber whose number starts like an emergency number.
const MAX_EMERGENCY_DIGITS: usize = 6;

impl Leg {
    /// Follows every new digit. A call is judged once, by the first digits that decide.
    pub fn admit(
        &mut self,
        emergency: Emergency,
        is_priority: bool,
        cx: &mut Context<'_>,
    ) -> Result<(), CauseValue> {
        match self.urgency {
            Urgency::Undecided => {
                self.urgency = Urgency::of(emergency, is_priority || cx.access.priority);
                cx.ports.admit(Attempt {
                    direction: self.direction,
                    urgency: self.urgency,
                })
            }
            Urgency::Emergency
                if emergency != Emergency::Yes
                    && self.called.digits.len() > MAX_EMERGENCY_DIGITS =>
            {
                self.urgency = Urgency::Urgent;
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub fn is_emergency(&self) -> bool {
        self.urgency == Urgency::Emergency
    }

    /// The IAM or the SETUP has gone to the other side of the access.
    pub fn note_passed(&mut self, cx: &mut Context<'_>) {
        if self.is_emergency() && self.outcome == Outcome::Refused {
            cx.ports.notice(Notice::Emergency(Ok(())));
        }
        self.outcome = Outcome::Unanswered;
    }

    pub fn note_refused(&self, cause: CauseValue, cx: &mut Context<'_>) {
        // A caller who hangs up while the call waits has not been refused.
        if self.is_emergency() && cause != CauseValue::NORMAL_CLEARING {
            cx.ports.notice(Notice::Emergency(Err(cause)));
        }
    }
}
