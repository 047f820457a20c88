//! The mapping between a DSS1 call and an ISUP call, after Q.699: what each message on one side
//! becomes on the other. The two machines keep their own states and timers.

mod admission;
mod answering;
mod bearer;
mod called;
mod causes;
mod from_user;
mod identities;
mod progress;
mod selection;
mod to_user;
mod transport;

use super::{Access, Context, Direction, Ending, Notice, Outcome, Urgency};
use crate::identity::Dialled;
use crate::switch::dss1::Event as CallEvent;
use crate::switch::isup::Event as CircuitEvent;
use crate::switch::stored::Stored;
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::digits::Digits;
use crate::wire::isup::{self, Nature, Number};
use crate::wire::q931::{self, Channel, Id, Notification};

/// What the mapping remembers of the call on one channel.
pub struct Leg {
    direction: Direction,
    /// What the call would count as, if it ended now.
    outcome: Outcome,
    urgency: Urgency,
    /// As it came from the caller, but for CLIR prefixes.
    called: Number,
    /// For a call from the user.
    dialled: Dialled,
    awaits_screening: bool,
    /// How many of its digits have gone on.
    digits_sent: usize,
    /// The called user knows that no more digits follow.
    is_complete: bool,
    /// The user named the channel, and takes no other.
    is_exclusive: bool,
    answer: identities::AnswerTerms,
    /// The user's call was diverted, by one who keeps its destination from the caller.
    hides_connected: bool,
    /// The caller has been told that the call has left the ISDN.
    has_left_isdn: bool,
}

impl Leg {
    fn new(direction: Direction) -> Self {
        Self {
            direction,
            outcome: Outcome::Refused,
            urgency: Urgency::Undecided,
            called: Number::e164(Nature::UNKNOWN, Digits::EMPTY),
            dialled: Dialled::new(),
            awaits_screening: direction == Direction::Outgoing,
            digits_sent: 0,
            is_complete: false,
            is_exclusive: false,
            answer: identities::AnswerTerms::default(),
            hides_connected: false,
            has_left_isdn: false,
        }
    }

    fn unsent_digits(&self) -> Digits {
        let digits = self.called.digits;
        digits.tail(digits.len().saturating_sub(self.digits_sent))
    }

    fn end(self, channel: Option<Channel>, cause: CauseValue, cx: &mut Context<'_>) {
        if self.outcome == Outcome::Refused {
            self.note_refused(cause, cx);
        }
        cx.ports.notice(Notice::Ended(Ending {
            channel,
            direction: self.direction,
            outcome: self.outcome,
            cause,
            called: self.called.digits,
        }));
    }
}

#[derive(Default)]
pub struct Slot {
    leg: Option<Leg>,
    /// The IAM of a call from the user, for a repeat attempt and for INF.
    initial_address: Stored,
    /// The elements of the SETUP that it is made from.
    setup: Vec<u8>,
    release_wait: Countdown,
}

impl Slot {
    pub fn has_emergency_call(&self) -> bool {
        self.leg.as_ref().is_some_and(Leg::is_emergency)
    }
}

impl Access {
    /// A message that the DSS1 side has accepted for the call on this channel.
    pub fn hear_user(
        &mut self,
        channel: Channel,
        message: &q931::Message<'_>,
        cx: &mut Context<'_>,
    ) {
        match message.kind {
            q931::MessageType::INFORMATION => self.dial_further(channel, message.elements, cx),
            q931::MessageType::NOTIFY => {
                let notification = message
                    .elements
                    .find(Id::NOTIFICATION)
                    .and_then(<[u8]>::first);
                let kind = match notification.copied().map(Notification) {
                    Some(Notification::USER_SUSPENDED) => isup::MessageType::SUS,
                    Some(Notification::USER_RESUMED) => isup::MessageType::RES,
                    _ => return,
                };
                self.circuits.send_suspension(channel, kind, cx);
            }
            _ => self.tell_caller(channel, message, cx),
        }
    }

    pub fn on_circuit_event(
        &mut self,
        channel: Channel,
        event: CircuitEvent,
        cx: &mut Context<'_>,
    ) {
        match event {
            CircuitEvent::Arrived => self.on_arrival(channel, cx),
            CircuitEvent::Advanced => self.advance_arrival(channel, cx),
            CircuitEvent::InformationRequested(request) => self.inform(channel, request, cx),
            CircuitEvent::SegmentMissed => {
                let held = self.circuits.take_stored(channel);
                self.act_on_held(channel, held, cx);
            }
            CircuitEvent::Suspended => self.calls.notify(channel, Notification::USER_SUSPENDED, cx),
            CircuitEvent::Resumed => self.calls.notify(channel, Notification::USER_RESUMED, cx),
            CircuitEvent::Repeat => self.repeat(channel, cx),
            CircuitEvent::Blocked => {
                let cause = Cause::local(CauseValue::NORMAL_UNSPECIFIED);
                self.circuits.release(channel, cause, cx);
                self.repeat(channel, cx);
            }
            CircuitEvent::Released(cause) => self.clear_user(channel, cause, cx),
        }
    }

    pub fn on_call_event(&mut self, channel: Channel, event: CallEvent, cx: &mut Context<'_>) {
        match event {
            CallEvent::DiallingEnded => self.end_dialling(channel, cx),
            CallEvent::Cleared(cause) => self.release_circuit(channel, cause, cx),
        }
    }

    fn begin(&mut self, channel: Channel, leg: Leg, cx: &mut Context<'_>) {
        cx.ports.notice(Notice::Began(channel, leg.direction));
        self.slots[channel].leg = Some(leg);
    }

    fn leg(&mut self, channel: Channel) -> Option<&mut Leg> {
        self.slots[channel].leg.as_mut()
    }

    fn note_answer(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if let Some(leg) = self.leg(channel) {
            leg.outcome = Outcome::Answered;
            cx.ports.notice(Notice::Answered(channel));
        }
    }

    /// The two sides finish their clearing on their own. False if there was no call.
    pub fn end(&mut self, channel: Channel, cause: CauseValue, cx: &mut Context<'_>) -> bool {
        self.waiting -= channel;
        self.awaiting_release -= channel;
        // The record of a call that never left names its caller, too.
        self.prepare_initial_address(channel, cx);
        let Some(leg) = self.slots[channel].leg.take() else {
            return false;
        };
        leg.end(Some(channel), cause, cx);
        true
    }

    fn clear_user(&mut self, channel: Channel, cause: Cause, cx: &mut Context<'_>) {
        if self.end(channel, cause.value, cx) {
            self.calls.clear(channel, causes::across(cause), cx);
        }
    }

    fn release_circuit(&mut self, channel: Channel, cause: Cause, cx: &mut Context<'_>) {
        if self.end(channel, cause.value, cx) {
            self.circuits.release(channel, causes::across(cause), cx);
        }
    }

    /// Clears both sides, for a reason that arose between them.
    pub fn abort(&mut self, channel: Channel, cause: CauseValue, cx: &mut Context<'_>) {
        if self.end(channel, cause, cx) {
            self.calls.clear(channel, Cause::local(cause), cx);
            self.circuits.release(channel, Cause::local(cause), cx);
        }
    }
}
