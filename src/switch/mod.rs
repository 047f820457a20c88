//! Takes one event and the time, finds its link, trunk, relay or access, and gives back actions.
//!
//! It touches no socket, clock, lock or task, so the daemon, `explain` and the tests all drive the
//! same code.

mod access;
pub mod agreement;
mod availability;
pub mod call;
mod dss1;
mod inbound;
mod indexed_config;
mod isup;
mod maintenance;
mod output;
mod ranges;
#[cfg(test)]
mod recovery_tests;
pub mod relay;
mod relaying;
mod reload;
mod report;
pub mod sigtran;
mod snapshot;
mod stored;
pub mod timer;
mod trunk;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::Duration;

pub use indexed_config::{IndexedConfig, Owner};
pub use maintenance::{Clearing, MaintenanceCommand};
pub use reload::{Busy, Spares};
pub use report::{Actions, Decided, Discard, Place, Report, Way};
pub use snapshot::{Snapshot, TrunkStatus};

use crate::config::{AccessId, LinkId, Table};
use crate::wire::sctp::{AssociationId, Stream, Streams};
use call::Blocks;
use output::{Network, Output};
use relay::Relays;
use timer::Time;
use timer::schedule::TimerOwner;

/// With no pause, a defect that comes back at every waking would spin in [`Engine::wake`].
const PAUSE_AFTER_FAULT: Duration = Duration::from_millis(100);

/// What a transport has to say of one association.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    Up(Streams),
    /// TCP has no streams.
    Message(Option<Stream>, &'a [u8]),
    /// Whether the queue towards the peer is so long that new calls should not add to it.
    Backlog(bool),
    Down,
}

pub struct Engine {
    indexed: Arc<IndexedConfig>,
    network: Network,
    owners: Owners,
}

/// The accesses and relays, which own the circuits of the trunks.
#[derive(Default)]
struct Owners {
    accesses: Table<AccessId, access::Slot>,
    relays: Relays,
    /// For a message on its way to an access.
    imported: Vec<u8>,
}

impl Engine {
    /// `blocks` gives what the operator had blocked before this start.
    pub fn new(
        indexed: Arc<IndexedConfig>,
        blocks: impl Fn(AccessId) -> Blocks,
        now: Time,
        actions: &mut Actions,
    ) -> Self {
        let mut engine = Self {
            indexed,
            network: Network::default(),
            owners: Owners::default(),
        };
        let make = |id, access: &_| access::Slot::new(access, blocks(id));
        engine.run(now, actions, |output, owners| owners.populate(make, output));
        engine
    }

    pub fn indexed(&self) -> &Arc<IndexedConfig> {
        &self.indexed
    }

    pub fn handle(
        &mut self,
        link: LinkId,
        association: AssociationId,
        event: Event<'_>,
        now: Time,
        actions: &mut Actions,
    ) {
        self.run(now, actions, |output, owners| {
            let inbound = output.with_link(link, |state, context| {
                match event {
                    Event::Message(stream, octets) => {
                        return state.receive(association, stream, octets, context);
                    }
                    Event::Up(streams) => state.associate(association, streams, context),
                    Event::Backlog(backlogged) => state.set_backlog(association, backlogged),
                    Event::Down => state.dissociate(association, context),
                }
                None
            });
            if let (Some(inbound), Event::Message(_, octets)) = (inbound.flatten(), event)
                && let Err(objection) = owners.deliver(link, inbound, output)
            {
                output.with_link(link, |state, context| {
                    state.refuse(association, objection, octets, context)
                });
            }
        });
    }

    /// When [`Engine::wake`] has something to do.
    pub fn next_wake(&self) -> Option<Time> {
        self.network.schedule.next()
    }

    pub fn wake(&mut self, now: Time, actions: &mut Actions) {
        while let Some(owner) = self.network.schedule.take_due(now) {
            self.run(now, actions, |output, owners| match owner {
                TimerOwner::Link(id) => {
                    output.with_link(id, |link, context| link.wake(context));
                }
                TimerOwner::Trunk(id) => output.wake_trunk(id),
                TimerOwner::Access(id) => {
                    owners.stimulate(id, output, |access, cx| access.wake(cx))
                }
            });
        }
    }

    /// Every entry passes here. A defect of ours that some message brings out costs that message,
    /// and not the calls of everyone else.
    fn run(
        &mut self,
        now: Time,
        actions: &mut Actions,
        work: impl FnOnce(&mut Output<'_>, &mut Owners),
    ) {
        let mut output = Output {
            indexed: &self.indexed,
            now,
            network: &mut self.network,
            actions,
        };
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            work(&mut output, &mut self.owners);
            self.owners.update_availability(&mut output);
        }));
        if outcome.is_err() {
            output.report(Report::InternalFault);
            output.look_again_at(now + PAUSE_AFTER_FAULT);
        }
    }
}
