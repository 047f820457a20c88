//! What an operator can do to an access, and the containment of a defect of our own.

use super::{CallControl, Calls, Equipment};
use crate::config::{AccessId, ChannelSet, GroupId, Timer};
use crate::switch::notice::{AccessNotice, Alarm};
use crate::switch::route::{Blocks, circuit_of, wiring_of};
use crate::switch::signal::{CallId, LegId};
use crate::switch::timer::schedule::TimerOwner;
use crate::wire::cause::CauseValue;
use crate::wire::q931::Channel;

/// Channels that the line does not have are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaintenanceCommand {
    Block(Blocks),
    /// Also puts back in service a channel whose RESTART the user never acknowledges.
    Unblock(ChannelSet),
    /// Resets the circuits and restarts the channels, which ends their calls.
    Reset(ChannelSet),
    /// Asks the exchange how it sees these circuits, and corrects any difference.
    Query(ChannelSet),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clearing {
    All,
    AllButEmergency,
}

impl Calls {
    /// Those on a channel and on its circuit, which differ only for a moment.
    fn calls_at(&self, id: AccessId, channel: Channel) -> impl Iterator<Item = CallId> + use<> {
        let legs = [LegId::Dss1(id, channel), circuit_of(id, channel)];
        legs.map(|leg| self.call_on(leg)).into_iter().flatten()
    }

    pub fn emergency_calls(&self, id: AccessId, among: ChannelSet) -> ChannelSet {
        let is_emergency = |it: &Channel| {
            self.calls_at(id, *it)
                .any(|call| self.table[call].is_emergency())
        };
        among.iter().filter(is_emergency).collect()
    }
}

impl CallControl<'_> {
    pub fn command(&mut self, id: AccessId, command: MaintenanceCommand) -> Option<()> {
        let (group_id, line) = (GroupId::wired_to(id), self.wired(id)?.wiring.channels());
        let (route, group) = (
            self.calls.routes.get_mut(id)?,
            self.calls.groups.get_mut(group_id)?,
        );
        match command {
            MaintenanceCommand::Block(more) => {
                let more = more.within(line);
                group.fail((more.hardware - route.blocks.hardware).renumbered());
                route.blocks.maintenance |= more.maintenance;
                route.blocks.hardware |= more.hardware;
            }
            MaintenanceCommand::Unblock(channels) => {
                let were_blocked = route.blocks.all();
                route.blocks = route.blocks.within(line - channels);
                group.repair((channels & line).renumbered());
                let access = self.calls.accesses.get_mut(id);
                (access.filter(|it| it.has_data_link())?)
                    .waive_restart(channels & line, were_blocked);
            }
            MaintenanceCommand::Reset(channels) => {
                let channels = channels & line;
                self.end_calls(id, channels, Self::end);
                self.with_group(group_id, |it, _| {
                    it.reset_by_operator(channels.renumbered())
                });
                self.with_access(id, |access, cx| access.restart(channels, cx));
            }
            MaintenanceCommand::Query(channels) => group.query((channels & line).renumbered()),
        }
        Some(())
    }

    /// Clears the calls in good order.
    pub fn clear(&mut self, id: AccessId, which: Clearing) {
        let mut channels = self.wired(id).map(|it| it.busy()).unwrap_or_default();
        if which == Clearing::AllButEmergency {
            channels -= self.calls.emergency_calls(id, channels);
        }
        self.end_calls(id, channels, Self::abort);
    }

    fn end_calls(
        &mut self,
        id: AccessId,
        channels: ChannelSet,
        end: fn(&mut Self, CallId, CauseValue),
    ) {
        for channel in channels.iter() {
            for call in self.calls.calls_at(id, channel) {
                end(self, call, CauseValue::TEMPORARY_FAILURE);
            }
        }
    }

    /// Forgets all but the operator's blocking, with no word to either side: they are another instance's now.
    pub fn start_afresh(&mut self, id: AccessId) -> Option<()> {
        let config = self.output.indexed.config.accesses.get(id)?;
        self.end_calls(id, config.wiring.channels(), Self::end);
        let route = self.calls.remove(id)?.route;
        let fresh = Equipment::new(config, route.blocks);
        self.calls.install(id, Equipment { route, ..fresh });
        Some(())
    }

    /// After work that broke off. Only the leg that it was about is given up, if there was one.
    pub(super) fn contain_fault(&mut self, id: AccessId) {
        let channel = self.calls.focus.take().map(|leg| wiring_of(leg).1);
        (self.output).notice(id, AccessNotice::Alarm(Alarm::InternalFault, channel));
        channel.map(|channel| self.command(id, MaintenanceCommand::Reset(channel.into())));
        // It may have been a wake-up, and not have come to every timer.
        let clock = self.output.clock();
        clock.start(Timer::Seizure);
        (self.output).wake_by(TimerOwner::Group(GroupId::wired_to(id)), &clock);
        self.output.wake_by(TimerOwner::Access(id), &clock);
        self.settle(id);
    }

    /// When even that has broken off. It runs none of the legs' own code.
    pub(super) fn replace_equipment(&mut self, id: AccessId) -> Option<()> {
        let config = self.output.indexed.config.accesses.get(id)?;
        for channel in config.wiring.channels().iter() {
            for call in self.calls.calls_at(id, channel) {
                self.calls.table.remove(call);
            }
        }
        let blocks = self.calls.routes.get(id)?.blocks;
        self.calls.install(id, Equipment::new(config, blocks));
        self.output.network.pending_accesses.push(id);
        self.output.network.has_changed = true;
        Some(())
    }
}
