//! What an operator can order: blocking, resets, and a stop.

use super::step::Phase;
use super::{Actions, Engine};
use crate::call::{Blocks, ChannelSet};
use crate::clock::Time;
use crate::config::{AccessId, LinkId};
use crate::sigtran::AspState;

/// Channels that the line does not have are left out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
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
    pub fn order(&mut self, id: AccessId, order: Order, now: Time, actions: &mut Actions) {
        self.run(now, actions, |step, owners| {
            owners.stimulate(id, step, |access, cx| {
                let line = cx.access.wiring.channels();
                match order {
                    Order::Block(blocks) => access.block(blocks.within(line)),
                    Order::Unblock(channels) => access.unblock(channels & line),
                    Order::Reset(channels) => access.reset(channels & line, cx),
                    Order::Query(channels) => access.query(channels & line),
                }
            });
        });
    }

    /// A blocked link keeps its associations, but its ASPs are down.
    pub fn block_link(&mut self, id: LinkId, is_blocked: bool, now: Time, actions: &mut Actions) {
        self.run(now, actions, |step, _| {
            if let Some(link) = step.network.links.get_mut(id) {
                link.is_blocked = is_blocked;
                step.network.has_changed = true;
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
        self.run(now, actions, |step, owners| {
            for (id, _) in step.layout.config.accesses.iter() {
                owners.stimulate(id, step, |access, cx| {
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
        self.run(now, actions, |step, _| {
            step.network.phase = Phase::Leaving;
            step.network.has_changed = true;
        });
    }

    pub fn has_left(&self) -> bool {
        self.network
            .links
            .values()
            .all(|link| link.adaptation.state() == AspState::Down)
    }
}
