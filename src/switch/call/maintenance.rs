//! What an operator can see of an access and do to it, and its recovery from a defect of our own.

use super::{Access, Alarm, ChannelSet, Context};
use crate::config::Timer;
use crate::wire::cause::CauseValue;

/// The channels that an operator has blocked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Blocks {
    /// Calls in progress go on.
    pub maintenance: ChannelSet,
    /// Calls in progress end at once.
    pub hardware: ChannelSet,
}

impl Blocks {
    pub fn for_maintenance(maintenance: ChannelSet) -> Self {
        Self {
            maintenance,
            hardware: ChannelSet::NONE,
        }
    }

    pub fn for_hardware(hardware: ChannelSet) -> Self {
        Self {
            maintenance: ChannelSet::NONE,
            hardware,
        }
    }

    pub fn within(self, channels: ChannelSet) -> Self {
        Self {
            maintenance: self.maintenance & channels,
            hardware: self.hardware & channels,
        }
    }

    pub fn all(self) -> ChannelSet {
        self.maintenance | self.hardware
    }
}

/// What a circuit and its channel are doing. Where several hold, the first counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CircuitUse {
    Busy,
    /// By the operator.
    Blocked,
    /// Its data link is down.
    LineDown,
    /// A reset or a restart is not acknowledged yet.
    Resetting,
    RemotelyBlocked,
    Idle,
}

impl CircuitUse {
    pub const ALL: [Self; 6] = [
        Self::Busy,
        Self::Blocked,
        Self::LineDown,
        Self::Resetting,
        Self::RemotelyBlocked,
        Self::Idle,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Busy => "busy",
            Self::Blocked => "blocked",
            Self::LineDown => "line_down",
            Self::Resetting => "resetting",
            Self::RemotelyBlocked => "remotely_blocked",
            Self::Idle => "idle",
        }
    }
}

impl Access {
    /// The channels in each use, in the order of [`CircuitUse::ALL`].
    pub fn uses(&self, channels: ChannelSet) -> [ChannelSet; CircuitUse::ALL.len()] {
        let mut left = channels;
        CircuitUse::ALL.map(|kind| {
            let these = left
                & match kind {
                    CircuitUse::Busy => self.busy(),
                    CircuitUse::Blocked => self.blocks.all(),
                    CircuitUse::LineDown if self.has_data_link() => ChannelSet::NONE,
                    CircuitUse::Resetting => {
                        self.circuits.being_reset() | self.calls.being_restarted()
                    }
                    CircuitUse::RemotelyBlocked => self.circuits.blocked_remotely(),
                    CircuitUse::LineDown | CircuitUse::Idle => left,
                };
            left -= these;
            these
        })
    }

    pub fn busy(&self) -> ChannelSet {
        self.circuits.engaged() | self.calls.engaged()
    }

    pub fn emergency_calls(&self) -> ChannelSet {
        let is_emergency = |channel: &_| self.slots[*channel].has_emergency_call();
        self.busy().iter().filter(is_emergency).collect()
    }

    pub fn has_data_link(&self) -> bool {
        self.calls.has_data_link()
    }

    /// No call, call reference or supervision procedure is left.
    #[cfg(test)]
    pub fn is_at_rest(&self) -> bool {
        self.busy().is_empty() && !self.calls.holds_references() && !self.circuits.is_supervising()
    }

    pub fn blocks(&self) -> Blocks {
        self.blocks
    }

    pub fn block(&mut self, more: Blocks) {
        self.circuits.fail(more.hardware - self.blocks.hardware);
        self.blocks.maintenance |= more.maintenance;
        self.blocks.hardware |= more.hardware;
    }

    /// Also puts back in service a channel whose RESTART the user never acknowledges.
    pub fn unblock(&mut self, channels: ChannelSet) {
        self.blocks.maintenance -= channels;
        self.blocks.hardware -= channels;
        self.circuits.repair(channels);
        if self.has_data_link() {
            self.calls.waive_restart(channels);
        }
    }

    /// Resets the circuits and restarts the channels, which ends their calls.
    pub fn reset(&mut self, channels: ChannelSet, cx: &mut Context<'_>) {
        for channel in channels.iter() {
            self.end(channel, CauseValue::TEMPORARY_FAILURE, cx);
        }
        self.circuits.reset_by_operator(channels);
        self.calls.restart(channels, cx);
    }

    /// Asks the exchange how it sees these circuits, and mends any difference.
    pub fn query(&mut self, channels: ChannelSet) {
        self.circuits.query(channels);
    }

    /// Clears these calls in good order.
    pub fn clear(&mut self, channels: ChannelSet, cx: &mut Context<'_>) {
        for channel in channels.iter() {
            self.abort(channel, CauseValue::TEMPORARY_FAILURE, cx);
        }
    }

    /// Forgets all but the operator's blocking, with no word to either side: they are another instance's now.
    pub fn start_afresh(&mut self, cx: &mut Context<'_>) {
        for channel in cx.line().channels() {
            self.end(channel, CauseValue::TEMPORARY_FAILURE, cx);
        }
        *self = Self::new(cx.access, self.blocks);
    }

    /// For an access that is removed.
    pub fn close(&mut self, cx: &mut Context<'_>) {
        self.clear(self.busy(), cx);
        self.calls.release_data_link(cx);
    }

    /// After a step that broke off. Only the call that it was about is given up, if there was one.
    pub fn recover(&mut self, cx: &mut Context<'_>) {
        let focus = self.focus.take();
        cx.alarm(Alarm::InternalFault, focus);
        if let Some(channel) = focus {
            self.reset(channel.into(), cx);
        }
        // It may have been a wake-up, and not have come to every timer.
        cx.clock
            .wake_at(cx.clock.now() + cx.clock.duration(Timer::Seizure));
    }
}
