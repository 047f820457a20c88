//! Keeps the far end's view of our circuits equal to ours.
//!
//! It holds what we want and what the far end is known to believe, and runs a procedure wherever
//! the two differ. So it does not matter in which order resets, blockings and losses cross.

use std::ops::{Index, IndexMut};

use super::procedure::{Goal, Procedure, Step};
use crate::config::ChannelSet;
use crate::switch::call::Context;
use crate::wire::isup::Supervision;
use crate::wire::q931::Channel;

/// The blocking of one kind, maintenance or hardware.
#[derive(Clone, Copy, Default)]
pub struct Blocking {
    pub wanted: ChannelSet,
    /// What the far end has acknowledged.
    pub told: ChannelSet,
    /// A message about these may or may not have got through.
    pub in_doubt: ChannelSet,
    /// Blocked by the far end.
    pub remote: ChannelSet,
}

impl Blocking {
    pub fn settle(&mut self, channels: ChannelSet, blocked: bool) {
        self.told.set(channels, blocked);
        self.in_doubt -= channels;
    }
}

#[derive(Default)]
pub struct Supervisor {
    blocking: [Blocking; 2],
    /// Out of use until a reset is acknowledged.
    pub to_reset: ChannelSet,
    /// Those among them that the maintenance staff have been told of.
    pub alarmed: ChannelSet,
    /// Hardware blocking has ended their calls, and the far end may not know yet.
    pub silenced: ChannelSet,
    pub to_query: ChannelSet,
    /// Those whose CQM has just been sent.
    pub just_queried: ChannelSet,
    /// The far end has answered UCIC, and is left in peace.
    pub unequipped: ChannelSet,
    pub procedures: Vec<Procedure>,
    pub is_reachable: bool,
}

impl Index<Supervision> for Supervisor {
    type Output = Blocking;

    fn index(&self, kind: Supervision) -> &Blocking {
        &self.blocking[kind as usize]
    }
}

impl IndexMut<Supervision> for Supervisor {
    fn index_mut(&mut self, kind: Supervision) -> &mut Blocking {
        &mut self.blocking[kind as usize]
    }
}

impl Supervisor {
    pub fn new(to_reset: ChannelSet) -> Self {
        Self {
            to_reset,
            ..Self::default()
        }
    }

    pub fn out_of_service(&self) -> ChannelSet {
        let blocked = self.blocking.iter().map(|kind| kind.wanted | kind.remote);
        blocked.fold(self.to_reset | self.unequipped, |all, some| all | some)
    }

    /// Procedures begin anew when the route returns, in their turn on the trunk.
    pub fn set_reachable(&mut self, is_reachable: bool) {
        self.is_reachable = is_reachable;
        self.procedures.clear();
    }

    /// The circuits that this goal applies to and has not been reached for.
    fn lacking(&self, goal: Goal) -> ChannelSet {
        let lacking = match goal {
            Goal::Reset => return self.to_reset - self.unequipped,
            Goal::Block(kind) => self[kind].wanted - (self[kind].told - self[kind].in_doubt),
            Goal::Unblock(kind) => (self[kind].told | self[kind].in_doubt) - self[kind].wanted,
            Goal::Query => self.to_query,
        };
        lacking - self.to_reset - self.unequipped
    }

    pub fn under_way(&self, goal: Goal) -> ChannelSet {
        let procedures = self
            .procedures
            .iter()
            .filter(|running| running.goal == goal);
        procedures.fold(ChannelSet::NONE, |all, running| all | running.channels)
    }

    /// Drops the procedures that no longer serve a purpose, and begins those that are missing.
    pub fn reconcile(&mut self, cx: &mut Context<'_>) {
        use Supervision::{Hardware, Maintenance};
        let is_agreed = |kind: &Blocking| kind.wanted == kind.told && kind.in_doubt.is_empty();
        let is_settled = self.procedures.is_empty()
            && (self.to_reset | self.to_query).is_empty()
            && self.blocking.iter().all(is_agreed);
        if is_settled || !self.is_reachable {
            return;
        }
        for goal in [
            Goal::Reset,
            Goal::Block(Hardware),
            Goal::Block(Maintenance),
            Goal::Unblock(Hardware),
            Goal::Unblock(Maintenance),
            Goal::Query,
        ] {
            let lacking = self.lacking(goal);
            if lacking.is_empty() && self.procedures.is_empty() {
                continue;
            }
            self.procedures.retain(|running| {
                let is_wanted =
                    !running.channels.is_empty() && (running.channels - lacking).is_empty();
                running.goal != goal || is_wanted
            });
            for run in (lacking - self.under_way(goal)).runs() {
                let is_alarmed = goal == Goal::Reset && (run - self.alarmed).is_empty();
                if let Some(procedure) = Procedure::new(goal, run, is_alarmed, cx) {
                    self.procedures.push(procedure);
                    self.step(self.procedures.len() - 1, cx);
                }
            }
        }
    }

    /// Sends any blocking of this circuit that still waits for its turn on the trunk.
    pub fn hasten_blocking(&mut self, channel: Channel, cx: &mut Context<'_>) {
        for index in 0..self.procedures.len() {
            let procedure = &mut self.procedures[index];
            let blocks =
                matches!(procedure.goal, Goal::Block(_)) && procedure.channels.contains(channel);
            if blocks && procedure.hasten(cx.clock.now()) {
                self.step(index, cx);
            }
        }
    }

    pub fn wake(&mut self, cx: &mut Context<'_>) {
        for index in 0..self.procedures.len() {
            self.step(index, cx);
        }
    }

    fn step(&mut self, index: usize, cx: &mut Context<'_>) {
        let step = self.procedures[index].wake(cx);
        let Procedure { goal, channels, .. } = self.procedures[index];
        match (goal, step) {
            (_, Step::Waited) => {}
            (Goal::Query, Step::GaveUp) => self.to_query -= channels,
            (Goal::Query, _) => self.just_queried |= channels,
            (Goal::Block(kind) | Goal::Unblock(kind), _) => self[kind].in_doubt |= channels,
            // A reset wipes the blocking of both ends at the far one, which then says its own again.
            (Goal::Reset, step) => {
                for blocking in &mut self.blocking {
                    blocking.in_doubt |= blocking.told & channels;
                    if step == Step::SentFirst {
                        blocking.remote -= channels;
                    }
                }
            }
        }
    }

    /// The circuits of the procedure that this acknowledges, if we have sent such a message.
    pub fn acknowledged(&self, goal: Goal, first: Channel, range: u8) -> Option<ChannelSet> {
        let mut sent = self.procedures.iter().filter(|running| running.is_sent());
        sent.find(|running| (running.goal, running.first, running.range) == (goal, first, range))
            .map(|running| running.channels)
    }

    pub fn on_reset_complete(&mut self, channel: Channel) {
        if let Some(channels) = self.acknowledged(Goal::Reset, channel, 0) {
            self.finish_reset(channels);
        }
    }

    pub fn finish_reset(&mut self, channels: ChannelSet) {
        self.to_reset -= channels;
        self.alarmed -= channels;
    }
}
