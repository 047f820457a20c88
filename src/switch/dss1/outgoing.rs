//! A call from the user (Q.931 5.1).

use super::{Access, CallReferenceKey, Context, RepeatedTimer, State, facility};
use crate::config::Timer;
use crate::switch::timer::Countdown;
use crate::wire::q931::{
    Channel, ChannelId, ElementList, Elements, Id, MessageType as M, Notification, Progress,
};

impl Access {
    /// The user is not told the channel yet, so for a moment the call can still move.
    pub fn accept(&mut self, channel: Channel, key: CallReferenceKey, cx: &Context<'_>) {
        self.keys[channel] = key;
        self.enter(channel, State::Initiated, cx.clock.start(Timer::Seizure));
    }

    /// Only for a call that is still `Initiated`.
    pub fn move_leg(&mut self, from: Channel, to: Channel) {
        self.keys.swap(from, to);
        self.legs.swap(from, to);
        self.establishments.swap(from, to);
        self.engaged = (self.engaged - from) | to;
    }

    /// 5.1.3.
    pub fn ask_for_digits(&mut self, channel: Channel, has_dial_tone: bool, cx: &mut Context<'_>) {
        let mut elements = ElementList::default();
        if has_dial_tone {
            elements.insert(Id::PROGRESS, &Progress::TONE.encode());
        }
        self.respond(channel, M::SETUP_ACKNOWLEDGE, elements, cx);
        self.enter(channel, State::OverlapSending, cx.clock.start(Timer::T302));
    }

    /// The number may be complete as it stands.
    pub fn shorten_wait(&mut self, channel: Channel, cx: &Context<'_>) {
        if self.state(channel) == State::OverlapSending {
            self.legs[channel].wait = RepeatedTimer::new(cx.clock.start(Timer::T10));
        }
    }

    /// 5.1.5. Does nothing the second time.
    pub fn proceed(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if matches!(
            self.state(channel),
            State::Initiated | State::OverlapSending
        ) {
            self.respond(channel, M::CALL_PROCEEDING, ElementList::default(), cx);
            self.enter(channel, State::OutgoingProceeding, Countdown::STOPPED);
        }
    }

    /// 5.1.2: the first response names the channel, and allows no other. It has any replies to the SETUP.
    fn respond(&self, channel: Channel, kind: M, mut elements: ElementList, cx: &mut Context<'_>) {
        if self.state(channel) == State::Initiated {
            let named = ChannelId::exclusive(cx.line().rate(), channel);
            elements.insert(Id::CHANNEL, &named);
            facility::refusals(Elements(&self.establishments[channel].setup))
                .for_each(|it| it.write(&mut elements));
        }
        self.keys[channel].send(kind, elements.view(), cx);
    }

    /// 5.1.7.
    pub fn alert(&mut self, channel: Channel, elements: Elements<'_>, cx: &mut Context<'_>) {
        self.keys[channel].send(M::ALERTING, elements, cx);
        self.enter(channel, State::Delivered, Countdown::STOPPED);
    }

    /// 5.1.6.
    pub fn progress(&self, channel: Channel, elements: Elements<'_>, cx: &mut Context<'_>) {
        self.keys[channel].send(M::PROGRESS, elements, cx);
    }

    /// 5.1.8.
    pub fn connect(&mut self, channel: Channel, elements: Elements<'_>, cx: &mut Context<'_>) {
        self.keys[channel].send(M::CONNECT, elements, cx);
        self.enter(channel, State::Active, Countdown::STOPPED);
    }

    /// 5.9.
    pub fn notify(&self, channel: Channel, notification: Notification, cx: &mut Context<'_>) {
        if self.state(channel) == State::Active {
            let elements = ElementList::default().with(Id::NOTIFICATION, &[notification.0]);
            self.keys[channel].send(M::NOTIFY, elements.view(), cx);
        }
    }
}
