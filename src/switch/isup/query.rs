//! Circuit group query (Q.764 2.8.3): our answer, and what we make of the far end's.

use super::procedure::Goal;
use super::{Circuits, State};
use crate::config::ChannelSet;
use crate::switch::call::{Alarm, Context, Direction};
use crate::wire::cause::CauseValue;
use crate::wire::isup::{CircuitState, Message, Processing, Supervision};
use crate::wire::q931::Channel;

impl Circuits {
    pub fn query(&mut self, channels: ChannelSet) {
        self.supervisor.to_query |= channels;
    }

    /// The query is for national use only.
    pub fn query_answered(&mut self, cx: &Context<'_>) {
        let is_answered = |channel: &Channel| matches!(self.state(*channel), State::Answered(_));
        let answered: ChannelSet = self.engaged.iter().filter(is_answered).collect();
        if !cx.trunk.relation.network.is_international() {
            for run in cx.channels().runs().filter(|run| run.meets(answered)) {
                self.query(run);
            }
        }
    }

    pub fn note_queried(&mut self) {
        for channel in std::mem::take(&mut self.supervisor.just_queried).iter() {
            self.each[channel].as_queried = true;
        }
    }

    pub fn circuit_state(&self, channel: Channel) -> CircuitState {
        let Some(processing) = self.processing(channel) else {
            return CircuitState::TRANSIENT;
        };
        Supervision::BOTH
            .into_iter()
            .fold(CircuitState::new(processing), |state, kind| {
                let blocking = self.supervisor[kind];
                let (local, remote) = (blocking.wanted, blocking.remote);
                state.blocked(kind, local.contains(channel), remote.contains(channel))
            })
    }

    /// `None` while the circuit waits for the answer to some message (2.8.3.2).
    fn processing(&self, channel: Channel) -> Option<Processing> {
        let mut procedures = self.supervisor.procedures.iter();
        if self.supervisor.to_reset.contains(channel)
            || procedures
                .any(|running| running.goal != Goal::Query && running.channels.contains(channel))
        {
            return None;
        }
        match self.state(channel) {
            State::Idle => Some(Processing::Idle),
            State::AwaitingAcm => None,
            state => state.direction().map(|direction| match direction {
                Direction::Outgoing => Processing::OutgoingBusy,
                Direction::Incoming => Processing::IncomingBusy,
            }),
        }
    }

    pub fn on_query_reply(&mut self, asked: ChannelSet, reply: &Message<'_>, cx: &mut Context<'_>) {
        self.supervisor.to_query -= asked;
        for (channel, theirs) in asked.iter().zip(CircuitState::all_in(reply)) {
            // Where anything has happened since we asked, the reply is out of date.
            let ours = self
                .processing(channel)
                .filter(|_| self.each[channel].as_queried);
            match (ours, theirs.processing()) {
                (Some(_), None) if theirs == CircuitState::UNEQUIPPED => {
                    self.on_unequipped(channel, cx)
                }
                (Some(ours), Some(processing)) => {
                    self.adopt_blocking(channel, theirs);
                    self.reconcile_call_state(channel, ours, processing, cx);
                }
                _ => {}
            }
        }
    }

    /// 2.8.3.4.
    fn adopt_blocking(&mut self, channel: Channel, theirs: CircuitState) {
        for kind in Supervision::BOTH {
            let blocking = &mut self.supervisor[kind];
            blocking
                .remote
                .set(channel, theirs.is_locally_blocked(kind));
            blocking.settle(channel.into(), theirs.is_remotely_blocked(kind));
        }
    }

    /// 2.8.3.3.
    fn reconcile_call_state(
        &mut self,
        channel: Channel,
        ours: Processing,
        theirs: Processing,
        cx: &mut Context<'_>,
    ) {
        use Processing::{Idle, IncomingBusy, OutgoingBusy};
        match (ours, theirs) {
            (Idle, Idle) | (IncomingBusy, OutgoingBusy) | (OutgoingBusy, IncomingBusy) => return,
            (Idle, _) => self.reset(channel.into()),
            _ => self.give_up(channel, CauseValue::TEMPORARY_FAILURE, cx),
        }
        cx.alarm(Alarm::CircuitOutOfStep, channel);
    }
}
