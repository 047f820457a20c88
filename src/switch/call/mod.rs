//! The local exchange of one access: an ISUP [`circuit`] machine, a [`dss1`] call machine, and the
//! [`interworking`] between them.
//!
//! Each method takes one stimulus. [`Access::settle`] follows every one, and lets each machine hear
//! what has happened to the other.

pub mod channels;
mod context;
mod interworking;
mod maintenance;

pub use crate::config::ChannelSet;
pub use context::{Alarm, Attempt, Context, Direction, Ending, Notice, Outcome, Ports, Urgency};
pub use maintenance::{Blocks, CircuitUse};

use super::dss1::{CallReferenceKey, Calls, Heard};
use super::isup::Circuits;
use super::stored::Stored;
use crate::config;
use crate::wire::cause::CauseValue;
use crate::wire::isup::{self, GroupReply, RangeAndStatus};
use crate::wire::iua::{Tei, TeiStatus};
use crate::wire::q931::{self, Channel};
use channels::PerChannel;
use interworking::Slot;

pub struct Access {
    circuits: Circuits,
    calls: Calls,
    slots: PerChannel<Slot>,
    /// Arriving calls whose channel the user is still clearing, or whose data link is on its way.
    waiting: ChannelSet,
    /// Calls from the user whose circuit still lacks the RLC of the call before.
    awaiting_release: ChannelSet,
    blocks: Blocks,
    /// The call that is being worked on, which is the one to give up if that goes wrong.
    focus: Option<Channel>,
}

impl Access {
    pub fn new(config: &config::Access, blocks: Blocks) -> Self {
        let wiring = config.wiring;
        Self {
            circuits: Circuits::new(wiring),
            calls: Calls::new(wiring, config.restart_at_start),
            slots: PerChannel::new(wiring.line()),
            waiting: ChannelSet::NONE,
            awaiting_release: ChannelSet::NONE,
            blocks: blocks.within(wiring.channels()),
            focus: None,
        }
    }

    /// A message for one circuit.
    pub fn receive_isup(
        &mut self,
        channel: Channel,
        message: &isup::Message<'_>,
        cx: &mut Context<'_>,
    ) {
        self.focus = Some(channel);
        if let Some(held) = self.circuits.end_of_segments(channel, message) {
            self.act_on_held(channel, held, cx);
            if message.kind == isup::MessageType::SGM {
                return;
            }
        }
        if !self.circuits.hold_for_segment(channel, message, cx) {
            self.act_on(channel, message, cx);
        }
    }

    fn act_on(&mut self, channel: Channel, message: &isup::Message<'_>, cx: &mut Context<'_>) {
        if self.circuits.receive(channel, message, cx) {
            self.tell_user(channel, message, cx);
        }
    }

    fn act_on_held(&mut self, channel: Channel, held: Stored, cx: &mut Context<'_>) {
        if let Some(message) = held.message() {
            self.act_on(channel, &message, cx);
        }
        self.circuits.return_stored(channel, held);
    }

    /// A message that the trunk's agreement does not let in, so that its call is to be released.
    pub fn refuse_isup(
        &mut self,
        channel: Channel,
        message: &isup::Message<'_>,
        cause: CauseValue,
        cx: &mut Context<'_>,
    ) {
        if message.kind == isup::MessageType::IAM {
            let bare = message.with_optional(isup::Parameters::default());
            self.receive_isup(channel, &bare, cx);
            // Where it lost a dual seizure, the call on the circuit is our own.
            if self.circuits.state(channel) != super::isup::State::IamReceived {
                return;
            }
        }
        self.circuits.give_up(channel, cause, cx);
    }

    /// The reply is to be sent before [`Access::settle`], which may seize these circuits again.
    pub fn receive_group_request(
        &mut self,
        message: &isup::Message<'_>,
        range: RangeAndStatus,
        reply: &mut GroupReply,
        cx: &mut Context<'_>,
    ) {
        self.circuits
            .receive_group_request(message, range, reply, cx);
    }

    pub fn receive_group_reply(
        &mut self,
        message: &isup::Message<'_>,
        range: RangeAndStatus,
        cx: &mut Context<'_>,
    ) {
        self.circuits.receive_group_reply(message, range, cx);
    }

    pub fn receive_dss1(&mut self, tei: Tei, message: &q931::Message<'_>, cx: &mut Context<'_>) {
        self.focus = self.calls.channel_of(CallReferenceKey::of(tei, message));
        match self.calls.receive(tei, message, cx) {
            Heard::Nothing => {}
            Heard::Setup(key, fault) => self.on_setup(key, message.elements, fault, cx),
            Heard::On(channel) => self.hear_user(channel, message, cx),
        }
    }

    /// `was_reset`: by the user or by Q.921, so that frames may have been lost.
    pub fn data_link_established(&mut self, tei: Tei, was_reset: bool, cx: &mut Context<'_>) {
        self.calls.on_established(tei, was_reset, cx);
    }

    pub fn data_link_released(&mut self, tei: Tei, cx: &mut Context<'_>) {
        self.calls.on_released(tei, cx);
    }

    pub fn tei_status(&mut self, tei: Tei, status: TeiStatus, cx: &mut Context<'_>) {
        if status == TeiStatus::UNASSIGNED {
            self.calls.on_unassigned(tei, cx);
        }
    }

    /// Whether the signalling gateway can be reached.
    pub fn set_gateway(&mut self, is_reachable: bool, cx: &mut Context<'_>) {
        match is_reachable {
            true => self.calls.gain_gateway(cx),
            false => self.calls.lose_gateway(cx),
        }
    }

    /// Whether the exchange can be reached.
    pub fn set_route(&mut self, is_reachable: bool, cx: &mut Context<'_>) {
        match is_reachable {
            true => self.circuits.regain_route(cx),
            false => self.circuits.lose_route(cx),
        }
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        for channel in self.circuits.engaged().iter() {
            self.focus = Some(channel);
            self.circuits.wake_channel(channel, cx);
        }
        self.focus = None;
        self.circuits.wake(cx);
        self.pass_events(cx);
        for channel in self.calls.engaged().iter() {
            self.focus = Some(channel);
            self.calls.wake_channel(channel, cx);
        }
        for channel in self.awaiting_release.iter() {
            self.focus = Some(channel);
            self.wake_release_wait(channel, cx);
        }
        self.focus = None;
        self.calls.wake(cx);
    }

    pub fn settle(&mut self, cx: &mut Context<'_>) {
        self.calls.settle(cx);
        self.pass_events(cx);
        for channel in (self.waiting - self.calls.engaged()).iter() {
            self.focus = Some(channel);
            self.advance_arrival(channel, cx);
        }
        self.seize_released(cx);
        self.focus = None;
        let dead = self.calls.out_of_service(cx);
        self.circuits.settle(self.blocks, dead, cx);
    }

    fn pass_events(&mut self, cx: &mut Context<'_>) {
        loop {
            if let Some((channel, event)) = self.circuits.next_event() {
                self.focus = Some(channel);
                self.on_circuit_event(channel, event, cx);
            } else if let Some((channel, event)) = self.calls.next_event() {
                self.focus = Some(channel);
                self.on_call_event(channel, event, cx);
            } else {
                self.focus = None;
                return;
            }
        }
    }
}
