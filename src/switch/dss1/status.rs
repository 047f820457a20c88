//! STATUS and STATUS ENQUIRY (Q.931 5.8.10, 5.8.11).

use super::errors::{cause_in, state_in};
use super::{Access, CallReferenceKey, Context, RepeatedTimer, State, errors};
use crate::config::Timer;
use crate::switch::timer::Countdown;
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::q931::{CallState, Channel, Elements, Message, MessageType as M};

impl Access {
    /// Only one enquiry about a call is outstanding at a time.
    pub fn enquire(&mut self, channel: Channel, cx: &mut Context<'_>) {
        let leg = &mut self.legs[channel];
        if leg.state.is_live() && !leg.enquiry.timer.is_running() {
            leg.enquiry = RepeatedTimer::new(cx.clock.start(Timer::T322));
            self.keys[channel].send(M::STATUS_ENQUIRY, Elements::default(), cx);
        }
    }

    pub fn on_enquiry_unanswered(&mut self, channel: Channel, cx: &mut Context<'_>) {
        match self.legs[channel].enquiry.again(Timer::T322, cx) {
            true => self.keys[channel].send(M::STATUS_ENQUIRY, Elements::default(), cx),
            false => self.give_up(channel, CauseValue::TEMPORARY_FAILURE, cx),
        }
    }

    pub fn on_status(&mut self, channel: Channel, message: &Message<'_>, cx: &mut Context<'_>) {
        let (key, ours) = (self.keys[channel], self.state(channel));
        // A faulty STATUS is not answered with another, or two ends might never stop.
        let Some(theirs) = state_in(message).filter(|_| errors::fault_in(message).is_none()) else {
            return;
        };
        let enquiry = &mut self.legs[channel].enquiry.timer;
        let lacks_acknowledgement =
            (ours, theirs) == (State::Active, CallState::CONNECT_REQUEST) && key.is_ours();
        // 5.8.10: a user that lacks the procedure gives another cause, and its state all the same.
        let is_answer = enquiry.is_running()
            && (theirs == ours.code()
                || lacks_acknowledgement
                || cause_in(message, CauseValue::PROTOCOL_ERROR).value
                    == CauseValue::RESPONSE_TO_STATUS_ENQUIRY);
        if is_answer {
            enquiry.stop();
            self.audit.unconfirmed -= channel;
        }
        if theirs != CallState::NULL {
            self.audit.spared -= channel;
        }
        if theirs == CallState::NULL {
            self.note_unknown_to_user(channel);
            self.tell_cleared(channel, Cause::local(CauseValue::TEMPORARY_FAILURE));
            self.enter(channel, State::Null, Countdown::STOPPED);
        } else if lacks_acknowledgement && is_answer {
            key.send(M::CONNECT_ACKNOWLEDGE, Elements::default(), cx);
        } else if !is_possible(key, theirs) || (is_answer && theirs != ours.code()) {
            // Any other STATUS may have crossed a message of ours, so a state that lags proves nothing.
            self.give_up(channel, CauseValue::WRONG_STATE, cx);
        }
    }
}

/// Whether a call in this direction can ever be in that state.
fn is_possible(key: CallReferenceKey, state: CallState) -> bool {
    use CallState as S;
    match state {
        S::CALL_INITIATED
        | S::OVERLAP_SENDING
        | S::OUTGOING_CALL_PROCEEDING
        | S::CALL_DELIVERED => !key.is_ours(),
        S::CALL_PRESENT
        | S::CALL_RECEIVED
        | S::CONNECT_REQUEST
        | S::INCOMING_CALL_PROCEEDING
        | S::OVERLAP_RECEIVING => key.is_ours(),
        _ => true,
    }
}
