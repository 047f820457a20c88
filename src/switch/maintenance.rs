//! What an operator can order: blocking, resets, and a stop.

use super::call::{Blocks, ChannelSet};
use super::output::Phase;
use super::sigtran::AspState;
use super::timer::Time;
use super::{Actions, Engine};
use crate::config::{AccessId, LinkId};

/// Channels that the line does not have are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaintenanceCommand {
    Block(Blocks),
    Unblock(ChannelSet),
    Reset(ChannelSet),
    Query(ChannelSet),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Clearing {
    All,
    AllButEmergency,
}

impl Engine {
    pub fn command(
        &mut self,
        id: AccessId,
        command: MaintenanceCommand,
        now: Time,
        actions: &mut Actions,
    ) {
        self.run(now, actions, |output, owners| {
            owners.stimulate(id, output, |access, cx| {
                let line = cx.access.wiring.channels();
                match command {
                    MaintenanceCommand::Block(blocks) => access.block(blocks.within(line)),
                    MaintenanceCommand::Unblock(channels) => access.unblock(channels & line),
                    MaintenanceCommand::Reset(channels) => access.reset(channels & line, cx),
                    MaintenanceCommand::Query(channels) => access.query(channels & line),
                }
            });
        });
    }

    /// A blocked link keeps its associations, but its ASPs are down.
    pub fn block_link(&mut self, id: LinkId, is_blocked: bool, now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, _| {
            if let Some(link) = output.network.links.get_mut(id) {
                link.is_blocked = is_blocked;
                output.network.has_changed = true;
            }
        });
    }

    /// The first step of a stop: accesses take only emergency calls. Relays hold none, so they carry on.
    pub fn drain(&mut self) {
        self.network.phase = self.network.phase.max(Phase::Draining);
    }

    pub fn has_calls(&self) -> bool {
        self.owners
            .accesses
            .values()
            .any(|slot| !slot.machine.busy().is_empty())
    }

    pub fn has_emergency_calls(&self) -> bool {
        let mut slots = self.owners.accesses.values();
        slots.any(|slot| !slot.machine.emergency_calls().is_empty())
    }

    /// The second step, for the calls that have not ended in time.
    pub fn clear_calls(&mut self, which: Clearing, now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, owners| {
            for (id, _) in output.indexed.config.accesses.iter() {
                owners.stimulate(id, output, |access, cx| {
                    let spared = match which {
                        Clearing::All => ChannelSet::NONE,
                        Clearing::AllButEmergency => access.emergency_calls(),
                    };
                    access.clear(access.busy() - spared, cx);
                });
            }
        });
    }

    /// The last step: every ASP goes inactive and then down, so that peers move their traffic at once.
    pub fn leave(&mut self, now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, _| {
            output.network.phase = Phase::Leaving;
            output.network.has_changed = true;
        });
    }

    pub fn has_left(&self) -> bool {
        self.network
            .links
            .values()
            .all(|link| link.adaptation.state() == AspState::Down)
    }
}
