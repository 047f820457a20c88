//! Takes one event and the time, finds its link, trunk, relay or access, and gives back actions.
//!
//! It touches no socket, clock, lock or task, so the daemon, `explain` and the tests all drive the
//! same code.

mod access;
mod groups;
mod inbound;
mod layout;
mod operator;
mod rate;
#[cfg(test)]
mod recovery_tests;
mod relaying;
mod reload;
mod report;
mod routes;
mod schedule;
mod sharing;
mod snapshot;
mod stale;
mod stance;
mod step;
mod trunk;
mod user_part;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::Duration;

pub use layout::{Layout, Owner};
pub use operator::{Clearing, Order};
pub use reload::{Busy, Spares};
pub use report::{Actions, Decided, Discard, Place, Report, Way};
pub use snapshot::{Snapshot, TrunkStatus};

use crate::call::Blocks;
use crate::clock::Time;
use crate::config::{AccessId, LinkId, Table};
use crate::relay::Relays;
use crate::wire::sctp::{AssociationId, Stream, Streams};
use schedule::Sleeper;
use step::{Network, Step};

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
    layout: Arc<Layout>,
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
        layout: Arc<Layout>,
        blocks: impl Fn(AccessId) -> Blocks,
        now: Time,
        actions: &mut Actions,
    ) -> Self {
        let mut engine = Self {
            layout,
            network: Network::default(),
            owners: Owners::default(),
        };
        let make = |id, access: &_| access::Slot::new(access, blocks(id));
        engine.run(now, actions, |step, owners| owners.populate(make, step));
        engine
    }

    pub fn layout(&self) -> &Arc<Layout> {
        &self.layout
    }

    pub fn handle(
        &mut self,
        link: LinkId,
        association: AssociationId,
        event: Event<'_>,
        now: Time,
        actions: &mut Actions,
    ) {
        self.run(now, actions, |step, owners| {
            let inbound = step.with_link(link, |state, context| {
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
                && let Err(objection) = owners.deliver(link, inbound, step)
            {
                step.with_link(link, |state, context| {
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
        while let Some(sleeper) = self.network.schedule.take_due(now) {
            self.run(now, actions, |step, owners| match sleeper {
                Sleeper::Link(id) => {
                    step.with_link(id, |link, context| link.wake(context));
                }
                Sleeper::Trunk(id) => step.wake_trunk(id),
                Sleeper::Access(id) => owners.stimulate(id, step, |access, cx| access.wake(cx)),
            });
        }
    }

    /// Every entry passes here. A defect of ours that some message brings out costs that message,
    /// and not the calls of everyone else.
    fn run(
        &mut self,
        now: Time,
        actions: &mut Actions,
        work: impl FnOnce(&mut Step<'_>, &mut Owners),
    ) {
        let mut step = Step {
            layout: &self.layout,
            now,
            network: &mut self.network,
            actions,
        };
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            work(&mut step, &mut self.owners);
            self.owners.follow_routes(&mut step);
        }));
        if outcome.is_err() {
            step.report(Report::InternalFault);
            step.look_again_at(now + PAUSE_AFTER_FAULT);
        }
    }
}
