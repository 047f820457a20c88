//! A leg that is restored from the store, and its audit by STATUS ENQUIRY (Q.931 5.8.9, 5.8.10).

use std::time::Duration;

use super::mapping::Mapping;
use super::{Access, CallReferenceKey, Context, State};
use crate::config::{ChannelSet, Timer};
use crate::switch::timer::{Countdown, Time};
use crate::wire::iua::Tei;
use crate::wire::q931::{
    CallReference, Channel, ChannelId, Id, Message, MessageType as M, Selection,
};

/// Over all accesses, so that no link's queue grows long.
const BETWEEN_ENQUIRIES: Duration = Duration::from_micros(100);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KeptReference {
    pub tei: Tei,
    /// As it stands in the messages that we send.
    pub reference: CallReference,
    pub has_user_to_user: bool,
}

impl KeptReference {
    fn key(self) -> CallReferenceKey {
        let Self { tei, reference, .. } = self;
        CallReferenceKey { tei, reference }
    }
}

#[derive(Default)]
pub struct Audit {
    /// Those whose user has not said yet that it has the call.
    pub unconfirmed: ChannelSet,
    /// Those that a restored leg has spared the restart, until the user shows that it has that call.
    pub spared: ChannelSet,
    due: Option<Time>,
}

impl Access {
    pub fn kept_reference(&self, channel: Channel) -> KeptReference {
        let CallReferenceKey { tei, reference } = self.keys[channel];
        let has_user_to_user = self.legs[channel].mapping.has_user_to_user();
        KeptReference {
            tei,
            reference,
            has_user_to_user,
        }
    }

    pub fn can_restore(&self, channel: Channel, kept: KeptReference) -> bool {
        self.channel_of(kept.key()).is_none_or(|it| it == channel)
    }

    /// The call waits for its data link as after a failure, but for longer.
    pub fn restore(&mut self, channel: Channel, kept: KeptReference, cx: &Context<'_>) {
        self.keys[channel] = kept.key();
        self.enter(channel, State::Active, Countdown::STOPPED);
        self.legs[channel].outage = cx.clock.start(Timer::Confirm);
        self.legs[channel].mapping = Mapping::restored(kept.has_user_to_user, cx);
        (self.audit.spared).set(channel, self.restart.needed.contains(channel));
        self.restart.needed -= channel;
        self.audit.unconfirmed |= channel;
    }

    pub fn unconfirmed(&self) -> ChannelSet {
        self.audit.unconfirmed
    }

    /// The user does not know the leg's call reference. If that came from the store, the user may have
    /// a later call on the channel, which the store has missed.
    pub(super) fn note_unknown_to_user(&mut self, channel: Channel) {
        if self.audit.spared.contains(channel) {
            self.restart.needed |= channel;
        }
    }

    /// A data link with restored calls has come up.
    pub(super) fn book_audit(&mut self, cx: &mut Context<'_>) {
        let time = BETWEEN_ENQUIRIES * self.audit.unconfirmed.count();
        self.audit.due = self.audit.due.or_else(|| Some(cx.book_enquiries(time)));
        self.wake_audit(cx);
    }

    pub(super) fn wake_audit(&mut self, cx: &mut Context<'_>) {
        if self
            .audit
            .due
            .take_if(|due| cx.clock.has_reached(*due))
            .is_some()
        {
            for channel in self.audit.unconfirmed.iter() {
                if !self.legs[channel].outage.is_running() {
                    self.enquire(channel, cx);
                }
            }
        }
    }

    /// Ends the restored legs whose call reference or channel a SETUP uses, and so shows to be over.
    pub fn end_superseded(&mut self, key: CallReferenceKey, message: &Message<'_>) -> ChannelSet {
        if self.audit.unconfirmed.is_empty() || message.kind != M::SETUP || key.is_ours() {
            return ChannelSet::NONE;
        }
        let named = match message.elements.find(Id::CHANNEL).map(ChannelId::parse) {
            Some(Ok(ChannelId {
                selection: Selection::Channels(all),
                exclusive: true,
                ..
            })) => all.first().copied(),
            _ => None,
        };
        let is_over = |it: &Channel| {
            let own = self.keys[*it];
            own.is_same_call(key) || (own.tei == key.tei && Some(*it) == named)
        };
        let over: ChannelSet = self.audit.unconfirmed.iter().filter(is_over).collect();
        for channel in over.iter() {
            self.enter(channel, State::Null, Countdown::STOPPED);
        }
        over
    }
}
