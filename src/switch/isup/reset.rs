//! Reset of one circuit and of a group (Q.764 2.9.3).

use super::Circuits;
use super::procedure::Goal;
use crate::config::ChannelSet;
use crate::switch::call::Context;
use crate::wire::isup::{MessageType as M, Supervision};
use crate::wire::q931::Channel;

impl Circuits {
    /// Ends any call at once. The circuits are out of use until the far end acknowledges.
    pub fn reset(&mut self, channels: ChannelSet) {
        for channel in channels.iter() {
            self.vacate(channel);
        }
        self.supervisor.to_reset |= channels;
    }

    /// Starts afresh, even where a reset has been given up to its long timer or met with UCIC.
    pub fn reset_by_operator(&mut self, channels: ChannelSet) {
        self.reset(channels);
        self.supervisor.unequipped -= channels;
        self.supervisor.alarmed -= channels;
        self.supervisor
            .procedures
            .retain(|running| !running.channels.meets(channels));
    }

    pub fn being_reset(&self) -> ChannelSet {
        self.supervisor.to_reset - self.supervisor.unequipped
    }

    /// 2.9.3.1: our blocking is said again before the RLC lets the far end use the circuit.
    pub fn on_reset(&mut self, channel: Channel, cx: &mut Context<'_>) {
        self.forget_at_far_end(channel);
        self.supervisor.reconcile(cx);
        self.supervisor.hasten_blocking(channel, cx);
        cx.signal(channel, M::RLC);
    }

    /// 2.9.3.2. True if the GRA is to say that we hold the circuit blocked for maintenance.
    pub fn on_group_reset(&mut self, channel: Channel) -> bool {
        self.forget_at_far_end(channel);
        let maintenance = &mut self.supervisor[Supervision::Maintenance];
        let is_blocked = maintenance.wanted.contains(channel);
        maintenance.told.set(channel, is_blocked);
        is_blocked
    }

    fn forget_at_far_end(&mut self, channel: Channel) {
        self.vacate(channel);
        for kind in Supervision::BOTH {
            let blocking = &mut self.supervisor[kind];
            blocking.remote -= channel;
            // What is in doubt stays so: our last message may arrive after the reset.
            blocking.told -= channel;
        }
        self.supervisor.procedures.retain(|running| {
            !matches!(running.goal, Goal::Block(_)) || !running.channels.contains(channel)
        });
    }

    pub fn on_group_reset_complete(&mut self, channels: ChannelSet, blocked: ChannelSet) {
        self.supervisor.finish_reset(channels);
        let maintenance = &mut self.supervisor[Supervision::Maintenance];
        maintenance.remote = (maintenance.remote - channels) | blocked;
    }
}
