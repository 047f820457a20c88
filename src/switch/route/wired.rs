//! The route of an access whose channels are wired to circuits. A call can have a channel only if it
//! can have its circuit too (Q.931 5.1.2, Q.764 2.8.1).

use super::{Blocks, CircuitUse};
use crate::config::{self, AccessId, ChannelSet, GroupId, Relation, RelativeCic};
use crate::switch::dss1::{Access, SetupRequest};
use crate::switch::isup::CircuitGroup;
use crate::switch::signal::LegId;
use crate::switch::slots::Slots;
use crate::switch::timer::Countdown;
use crate::switch::trunk::Reachability;
use crate::switch::trunk::rate::CallBudget;
use crate::wire::cause::CauseValue;
use crate::wire::q931::Channel;

pub struct Wired {
    pub blocks: Blocks,
    /// Calls to the user whose channel is still being cleared, or whose data link is on its way.
    pub awaiting_channel: ChannelSet,
    /// Calls from the user whose circuit still lacks the RLC of the call before.
    pub awaiting_circuit: ChannelSet,
    pub circuit_timers: Slots<Channel, Countdown>,
    /// What the legs were last told of the gateway and of the exchange.
    pub reachability: [Reachability; 2],
    pub budget: CallBudget,
}

impl Wired {
    pub fn new(wiring: config::Wiring, blocks: Blocks) -> Self {
        Self {
            blocks: blocks.within(wiring.channels()),
            awaiting_channel: ChannelSet::NONE,
            awaiting_circuit: ChannelSet::NONE,
            circuit_timers: Slots::up_to(wiring.line().last_channel()),
            reachability: [Reachability::Lost; 2],
            budget: CallBudget::default(),
        }
    }

    /// Nothing is blocked, and no call waits.
    pub fn is_quiet(&self) -> bool {
        (self.blocks.all() | self.awaiting_channel | self.awaiting_circuit).is_empty()
    }
}

pub fn circuit_of(access: AccessId, channel: Channel) -> LegId {
    LegId::Isup(GroupId::wired_to(access), RelativeCic::wired_to(channel))
}

/// The channel that a leg is on, or that its circuit is wired to.
pub fn wiring_of(leg: LegId) -> (AccessId, Channel) {
    match leg {
        LegId::Dss1(access, channel) => (access, channel),
        LegId::Isup(group, circuit) => (group.access(), circuit.channel()),
    }
}

/// Both ends of the wiring, seen together.
#[derive(Clone, Copy)]
pub struct WiredAccess<'a> {
    pub wiring: config::Wiring,
    pub relation: Relation,
    pub route: &'a Wired,
    pub group: &'a CircuitGroup,
    pub access: &'a Access,
}

impl WiredAccess<'_> {
    pub fn busy(self) -> ChannelSet {
        self.access.engaged() | self.group.engaged().renumbered::<Channel>()
    }

    pub fn in_service(self) -> ChannelSet {
        let all = self.wiring.channels();
        all - self.group.out_of_service().renumbered::<Channel>()
            - self.access.out_of_service(all)
            - self.route.blocks.all()
    }

    fn free(self) -> ChannelSet {
        self.in_service() - self.busy()
    }

    /// A circuit that only lacks its RLC will do, where no other will.
    pub fn select(self, request: &SetupRequest<'_>) -> Result<Channel, CauseValue> {
        let soon_free = || {
            self.in_service() & (self.group.being_released().renumbered() - self.access.engaged())
        };
        let named = (request.channel).filter(|it| self.wiring.channels().contains(*it));
        if request.is_exclusive {
            let channel = named.ok_or(CauseValue::CHANNEL_DOES_NOT_EXIST)?;
            let is_usable = self.free().contains(channel) || soon_free().contains(channel);
            return (is_usable.then_some(channel))
                .ok_or(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE);
        }
        let pick = |from: ChannelSet| {
            named
                .filter(|it| from.contains(*it))
                .or_else(|| self.hunt(from))
        };
        (pick(self.free()).or_else(|| pick(soon_free()))).ok_or(CauseValue::NO_CIRCUIT_AVAILABLE)
    }

    /// The channel for a repeat attempt.
    pub fn select_again(self, from: Channel) -> Result<Channel, CauseValue> {
        if !self.access.may_move(from) {
            return Err(CauseValue::REQUESTED_CIRCUIT_NOT_AVAILABLE);
        }
        // One group message can free several circuits, before all their calls have heard of it.
        let is_vacant = |channel: &Channel| {
            let on_circuit = self.group.call(RelativeCic::wired_to(*channel));
            on_circuit.or(self.access.call(*channel)).is_none()
        };
        (self.hunt(self.free().iter().filter(is_vacant).collect()))
            .ok_or(CauseValue::NO_CIRCUIT_AVAILABLE)
    }

    /// A circuit that we control cannot be lost in a dual seizure (Q.764 2.9.1.3).
    fn hunt(self, free: ChannelSet) -> Option<Channel> {
        let is_controlled = |it: &Channel| {
            self.wiring
                .cic(*it)
                .is_some_and(|cic| self.relation.controls(cic))
        };
        free.iter().find(is_controlled).or(free.first())
    }

    /// The channels in each use, in the order of [`CircuitUse::ALL`].
    pub fn uses(self) -> [ChannelSet; CircuitUse::ALL.len()] {
        let mut left = self.wiring.channels();
        CircuitUse::ALL.map(|kind| {
            let these = match kind {
                CircuitUse::Busy => self.busy(),
                CircuitUse::Blocked => self.route.blocks.all(),
                CircuitUse::LineDown if self.access.has_data_link() => ChannelSet::NONE,
                CircuitUse::Resetting => {
                    self.group.being_reset().renumbered() | self.access.being_restarted()
                }
                CircuitUse::RemotelyBlocked => self.group.blocked_remotely().renumbered(),
                CircuitUse::LineDown | CircuitUse::Idle => left,
            } & left;
            left -= these;
            these
        })
    }
}
