//! The channel of a call from the user, and with it the circuit (Q.931 5.1.2, Q.764 2.8.1).

use crate::config::Timer;
use crate::switch::call::{Access, ChannelSet, Context, Notice};
use crate::switch::dss1::{CallReferenceKey, State};
use crate::wire::cause::{Cause, CauseValue};
use crate::wire::q931::{Channel, ChannelId, Elements, Id, Selection};

/// What a SETUP says of its channel.
#[derive(Clone, Copy, Default)]
pub struct Wish {
    named: Option<Channel>,
    /// The user takes no other.
    pub is_exclusive: bool,
}

impl Wish {
    pub fn of(setup: Elements<'_>) -> Self {
        let Some(Ok(id)) = setup.find(Id::CHANNEL).map(ChannelId::parse) else {
            return Self::default();
        };
        let named = match id.selection {
            Selection::Channels(all) => all.first().copied(),
            Selection::Foreign => None,
            _ => return Self::default(),
        };
        Self {
            named,
            is_exclusive: id.exclusive,
        }
    }
}

impl Access {
    /// A circuit that only lacks its RLC will do, where no other will.
    pub fn select_channel(
        &mut self,
        key: CallReferenceKey,
        wish: Wish,
        cx: &Context<'_>,
    ) -> Result<Channel, CauseValue> {
        let named = wish.named.filter(|it| cx.channels().contains(*it));
        if wish.is_exclusive {
            let channel = named.ok_or(CauseValue::CHANNEL_DOES_NOT_EXIST)?;
            self.calls.take_as_released(channel, key);
            return match (self.free(cx) | self.soon_free(cx)).contains(channel) {
                true => Ok(channel),
                false => Err(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE),
            };
        }
        let pick = |from: ChannelSet| named.filter(|it| from.contains(*it)).or(choose(from, cx));
        pick(self.free(cx))
            .or_else(|| pick(self.soon_free(cx)))
            .ok_or(CauseValue::NO_CIRCUIT_AVAILABLE)
    }

    /// The channels on which a new call from the user can go out.
    fn free(&self, cx: &Context<'_>) -> ChannelSet {
        self.in_service(cx) - self.circuits.engaged() - self.calls.engaged()
    }

    fn soon_free(&self, cx: &Context<'_>) -> ChannelSet {
        self.in_service(cx) & (self.circuits.being_released() - self.calls.engaged())
    }

    fn in_service(&self, cx: &Context<'_>) -> ChannelSet {
        cx.channels()
            - self.circuits.out_of_service()
            - self.calls.out_of_service(cx)
            - self.blocks.all()
    }

    /// Whether the IAM can go now. If not, the call waits for the circuit's RLC.
    pub fn can_seize(&mut self, channel: Channel, cx: &Context<'_>) -> Result<bool, CauseValue> {
        // While the user was dialling, the exchange may have gone, or blocked the circuit.
        if !self.circuits.has_route() {
            return Err(CauseValue::NETWORK_OUT_OF_ORDER);
        }
        if !self.in_service(cx).contains(channel) {
            return Err(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE);
        }
        if !self.circuits.engaged().contains(channel) {
            return Ok(true);
        }
        if !self.circuits.being_released().contains(channel) {
            return Err(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE);
        }
        if !self.awaiting_release.contains(channel) {
            self.awaiting_release |= channel;
            self.slots[channel].release_wait = cx.clock.start(Timer::Clearing);
        }
        Ok(false)
    }

    /// Sends the IAMs whose RLC has come.
    pub fn seize_released(&mut self, cx: &mut Context<'_>) {
        if self.awaiting_release.is_empty() {
            return;
        }
        for channel in (self.awaiting_release - self.circuits.being_released()).iter() {
            self.focus = Some(channel);
            self.awaiting_release -= channel;
            self.send_address(channel, cx);
        }
    }

    pub fn wake_release_wait(&mut self, channel: Channel, cx: &mut Context<'_>) {
        if cx.expired(&mut self.slots[channel].release_wait).is_some() {
            let cause = match self.leg(channel).is_some_and(|leg| leg.is_exclusive) {
                true => CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE,
                false => CauseValue::NO_CIRCUIT_AVAILABLE,
            };
            self.abort(channel, cause, cx);
        }
    }

    /// Q.764 2.8.1. A channel is wired to its circuit, so only a user who has not been told it can move.
    pub fn repeat(&mut self, from: Channel, cx: &mut Context<'_>) {
        let may_move = self.calls.state(from) == State::Initiated
            && self.leg(from).is_some_and(|leg| !leg.is_exclusive);
        // One group message can free several circuits, before all their calls have heard of it.
        let is_vacant = |channel: &Channel| self.slots[*channel].leg.is_none();
        let vacant = self.free(cx).iter().filter(is_vacant).collect();
        let Some(to) = choose(vacant, cx).filter(|_| may_move) else {
            let cause = match may_move {
                true => CauseValue::NO_CIRCUIT_AVAILABLE,
                false => CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE,
            };
            if let Some(leg) = self.leg(from) {
                leg.note_refused(cause, cx);
            }
            return self.clear_user(from, Cause::local(cause), cx);
        };
        self.focus = Some(to);
        self.calls.move_call(from, to);
        self.slots.swap(from, to);
        cx.ports.notice(Notice::Moved { from, to });
        if let Some(leg) = self.leg(to) {
            leg.digits_sent = 0;
        }
        self.send_address(to, cx);
    }
}

/// The choice of circuit. One that we control cannot be lost in a dual seizure (Q.764 2.9.1.3).
fn choose(free: ChannelSet, cx: &Context<'_>) -> Option<Channel> {
    let is_controlled = |channel: &Channel| cx.trunk.relation.controls(cx.cic(*channel));
    free.iter().find(is_controlled).or(free.first())
}
