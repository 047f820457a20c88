//! Between the messages of a DSS1 leg and the signals of its call, after Q.699.

mod access_transport;
mod backward;
mod bearer;
mod called;
mod deflection;
mod display;
mod diverted_to;
mod from_user;
mod identities;
mod mcid;
mod notifications;
mod progress;
mod redirection;
mod to_user;
mod user_to_user;

pub use called::among_own_numbers;
pub use deflection::Deflection;
pub use from_user::SetupRequest;

use super::{Access, Context, State};
use crate::config::Timer;
use crate::identity::{Dialled, Terms};
use crate::switch::signal::{Address, Attempt, Signal};
use crate::wire::digits::Digits;
use crate::wire::isup::ParameterList;
use crate::wire::q931::{Channel, Id, Message, MessageType as M, Notification};

/// What a leg needs only until its call is answered.
#[derive(Default)]
pub(super) struct Establishment {
    /// The elements of the SETUP: ours to send it again, or the user's to screen them.
    pub setup: Vec<u8>,

    // For a call from the user.
    dialled: Dialled,

    // For a call to the user.
    address: Address,
    digits_sent: usize,
    /// The called number if it is one of the access's, and otherwise the default number.
    served: Digits,
}

/// What the mapping remembers for the whole of a call.
#[derive(Default)]
pub(super) struct Mapping {
    /// Those of the screened calling number, or of the called number.
    terms: Terms,
    pub user_to_user: user_to_user::Service,

    // For a call from the user.
    awaits_screening: bool,
    /// The user named the channel, and takes no other.
    is_exclusive: bool,
    /// The caller has been told that the call has left the ISDN.
    has_left_isdn: bool,
    caller: diverted_to::Caller,

    // For a call to the user.
    /// The user knows that no more digits follow.
    is_complete: bool,
    wants_connected: bool,
    called: diverted_to::Called,
    evidence: mcid::Evidence,
}

impl Mapping {
    /// An answered call needs no more. It has no caller for the register of malicious calls.
    pub fn restored(has_user_to_user: bool, cx: &Context<'_>) -> Self {
        let mut mapping = Self::default();
        mapping.terms.mcid = cx.access.subscription.all_terms().any(|it| it.mcid);
        if has_user_to_user {
            mapping.user_to_user = user_to_user::Service::Active;
        }
        mapping
    }

    pub fn has_user_to_user(&self) -> bool {
        self.user_to_user == user_to_user::Service::Active
    }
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
        let is_active = self.state(channel) == State::Active;
        let notification = || {
            message
                .elements
                .find(Id::NOTIFICATION)?
                .first()
                .copied()
                .map(Notification)
        };
        match message.kind {
            M::INFORMATION => self.dial_further(channel, message.elements, cx),
            M::NOTIFY if is_active && notification() == Some(Notification::USER_SUSPENDED) => {
                Some(Signal::Suspend)
            }
            M::NOTIFY if is_active && notification() == Some(Notification::USER_RESUMED) => {
                Some(Signal::Resume)
            }
            M::NOTIFY | M::FACILITY if is_active || !self.keys[channel].is_ours() => {
                notifications::read(message.elements, parameters);
                Some(parameters.view())
                    .filter(|it| !it.is_empty())
                    .map(Signal::Notify)
            }
            // 5.2.6: what one terminal says need not hold for the one that answers.
            M::FACILITY if self.keys[channel].is_broadcast() => None,
            _ => self.response_of_user(channel, message, parameters, cx),
        }
    }

    /// A signal from the other leg.
    pub fn act_on(&mut self, channel: Channel, signal: Signal<'_>, cx: &mut Context<'_>) {
        match signal {
            Signal::Digits(address) => {
                self.establishments[channel].address = *address;
                self.pass_digits(channel, cx);
            }
            Signal::Proceeding => self.proceed(channel, cx),
            Signal::Progress(backward) => self.tell_progress(channel, backward, false, cx),
            Signal::Alerting(backward) => self.tell_progress(channel, backward, true, cx),
            Signal::Answer(backward) => self.tell_answer(channel, backward, cx),
            Signal::Suspend => self.notify(channel, Notification::USER_SUSPENDED, cx),
            Signal::Resume => self.notify(channel, Notification::USER_RESUMED, cx),
            Signal::Release(cause) => self.clear(channel, cause, cx),
            Signal::ReleaseWith(cause, with) => self.clear_with(channel, cause, with, cx),
            Signal::Notify(parameters) => self.tell_notifications(channel, parameters, cx),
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
