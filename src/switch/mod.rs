//! Takes one event and the time, finds its link, trunk, relay or access, and gives back actions.
//!
//! It touches no socket, clock, lock or task, so the daemon, `explain` and the tests all drive the
//! same code.

pub mod agreement;
mod availability;
mod call;
#[cfg(test)]
mod containment_tests;
mod dss1;
mod inbound;
mod indexed_config;
mod isup;
mod listing;
mod maintenance;
mod media;
mod notice;
mod output;
mod ranges;
mod recovery;
mod relay;
mod reload;
mod report;
mod route;
mod signal;
pub mod sigtran;
mod slots;
mod snapshot;
mod stored;
pub mod timer;
mod trunk;

use std::panic::{self, AssertUnwindSafe};
use std::sync::Arc;
use std::time::Duration;

pub use call::{AnsweredCall, AnsweredLeg, Clearing, MaintenanceCommand};
pub use dss1::KeptReference;
pub use indexed_config::{IndexedConfig, Owner};
pub use listing::Page;
pub use media::{Codec, KeptConnection};
pub use notice::{
    Alarm, Ending, MediaNotice, Outcome, PortNotice, RecoveryNotice, RelayNotice, Routed,
};
pub use reload::{Busy, Spares};
pub use report::{Actions, Decided, Discard, MaliciousCall, Place, Report};
pub use route::{Blocks, CircuitUse};
pub use signal::{Bearer, CallId, Circuit, Direction, LegId, Way};
pub use snapshot::{LinkStatus, Snapshot, SpanStatus, TrunkStatus};

use crate::config::{LinkId, MediaId, RelativeCic, SpanId};
use crate::wire::sctp::{AssociationId, Stream, Streams};
use call::{Calls, Equipment};
use output::{Network, Output};
use relay::Relays;
use route::SpanView;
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

/// Call control and the relays, which own the circuits of the trunks.
#[derive(Default)]
struct Owners {
    calls: Calls,
    relays: Relays,
    /// For a message on its way to a leg.
    imported: Vec<u8>,
}

impl Engine {
    /// `blocks` gives what the operator had blocked before this start.
    pub fn new(
        indexed: Arc<IndexedConfig>,
        blocks: impl Fn(SpanId) -> Blocks<RelativeCic>,
        now: Time,
        actions: &mut Actions,
    ) -> Self {
        let mut engine = Self {
            indexed,
            network: Network::default(),
            owners: Owners::default(),
        };
        let make = |id, indexed: &_| Some(Equipment::new(id, indexed, blocks(id)));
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

    /// The socket towards a media gateway is open. Does nothing the second time. `random` keeps our
    /// identifiers from those of an earlier run.
    pub fn open_media(&mut self, id: MediaId, random: u64, now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, owners| {
            owners.calls.media.open(id, random, output)
        });
    }

    /// A datagram from the address of a media gateway.
    pub fn handle_mgcp(&mut self, id: MediaId, datagram: &[u8], now: Time, actions: &mut Actions) {
        self.run(now, actions, |output, owners| {
            owners.calls.media.receive(id, datagram, output);
            owners.calls.follow_media(output);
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
                TimerOwner::Circuits(id) => {
                    (owners.calls).stimulate(id, output, |it| it.wake_group(id))
                }
                TimerOwner::Access(id) => {
                    owners
                        .calls
                        .stimulate(SpanId::Access(id), output, |it| it.wake_access(id))
                }
                TimerOwner::Media(id) => {
                    owners.calls.media.wake(id, output);
                    owners.calls.follow_media(output);
                }
            });
        }
    }

    fn spans(&self) -> impl Iterator<Item = (SpanId, SpanView<'_>)> {
        let spans = self.indexed.spans();
        spans.filter_map(|(id, _)| Some((id, self.owners.calls.view(id, &self.indexed)?)))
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
            call: None,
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
