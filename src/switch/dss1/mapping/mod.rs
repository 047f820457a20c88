//! Between the messages of a DSS1 leg and the signals of its call, after Q.699.

mod access_transport;
mod backward;
mod bearer;
mod called;
mod from_user;
mod identities;
mod progress;
mod to_user;

pub use called::among_own_numbers;
pub use from_user::SetupRequest;

use super::{Access, Context, State};
use crate::config::Timer;
use crate::identity::Dialled;
use crate::switch::signal::{Address, Attempt, Signal};
use crate::wire::isup::ParameterList;
use crate::wire::q931::{Channel, Id, Message, MessageType as M, Notification};

/// What the mapping remembers of one call.
#[derive(Clone, Copy, Default)]
pub(super) struct Mapping {
    // For a call from the user.
    dialled: Dialled,
    awaits_screening: bool,
    /// The user named the channel, and takes no other.
    is_exclusive: bool,
    /// The caller has been told that the call has left the ISDN.
    has_left_isdn: bool,
    /// The call was diverted, by one who keeps its destination from the caller.
    hides_connected: bool,

    // For a call to the user.
    address: Address,
    digits_sent: usize,
    /// The user knows that no more digits follow.
    is_complete: bool,
    answer: identities::AnswerTerms,
}

impl Access {
    /// What a message that the leg has accepted means to its call. `parameters` is for the contents.
    pub fn signal_in<'a>(
        &mut self,
        channel: Channel,
        message: &Message<'_>,
        parameters: &'a mut ParameterList,
        cx: &mut Context<'_>,
    ) -> Option<Signal<'a>> {
        match message.kind {
            M::INFORMATION => self.dial_further(channel, message.elements, cx),
            M::NOTIFY => match Notification(*message.elements.find(Id::NOTIFICATION)?.first()?) {
                Notification::USER_SUSPENDED => Some(Signal::Suspend),
                Notification::USER_RESUMED => Some(Signal::Resume),
                _ => None,
            },
            _ => self.response_of_user(channel, message, parameters, cx),
        }
    }

    /// A signal from the other leg.
    pub fn act_on(&mut self, channel: Channel, signal: Signal<'_>, cx: &mut Context<'_>) {
        match signal {
            Signal::Digits(address) => {
                self.legs[channel].mapping.address = *address;
                self.pass_digits(channel, cx);
            }
            Signal::Proceeding => self.proceed(channel, cx),
            Signal::Progress(backward) => self.tell_progress(channel, backward, false, cx),
            Signal::Alerting(backward) => self.tell_progress(channel, backward, true, cx),
            Signal::Answer(backward) => self.tell_answer(channel, backward, cx),
            Signal::Suspend => self.notify(channel, Notification::USER_SUSPENDED, cx),
            Signal::Resume => self.notify(channel, Notification::USER_RESUMED, cx),
            Signal::Release(cause) => self.clear(channel, cause, cx),
            Signal::ReleaseWithTone(cause) => self.clear_with_tone(channel, cause, cx),
            Signal::Attempted(Attempt::AwaitsDigits(Timer::T10)) => self.shorten_wait(channel, cx),
            _ => {}
        }
    }

    pub fn is_exclusive(&self, channel: Channel) -> bool {
        self.legs[channel].mapping.is_exclusive
    }

    /// Only a user who has not been told the channel, and has not insisted on it, can be given another.
    pub fn may_move(&self, channel: Channel) -> bool {
        self.state(channel) == State::Initiated && !self.is_exclusive(channel)
    }
}
