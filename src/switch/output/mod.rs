//! The links and trunks, as one event has them to hand.

mod isup;
pub mod pending;

use super::IndexedConfig;
use super::report::{Actions, Decided, Discard, Place, Report};
use super::sigtran::{self, Traffic};
use super::timer::schedule::{Schedule, TimerOwner};
use super::timer::{Clock, Time};
use super::trunk::splits::Splits;
use super::trunk::{Reachability, Trunk};
use crate::config::{AccessId, Interface, LinkId, Table, TrunkId};
use crate::identity::{Decision, Party};
use pending::PendingUpdates;

#[derive(Default)]
pub struct Link {
    pub adaptation: sigtran::Link,
    /// By the operator.
    pub is_blocked: bool,
}

impl Link {
    /// How the access with this interface stands with its signalling gateway.
    pub fn reachability(&self, interface: &Interface) -> Reachability {
        let traffic = Traffic::Interface(interface.on_the_wire());
        if self.adaptation.is_serving(traffic) {
            Reachability::Open
        } else if self.adaptation.stands_by_for(traffic) {
            Reachability::Displaced
        } else {
            Reachability::Lost
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    #[default]
    Running,
    /// Accesses take no new calls but emergency calls.
    Draining,
    /// Every link is going down.
    Leaving,
}

#[derive(Default)]
pub struct Network {
    pub links: Table<LinkId, Link>,
    pub trunks: Table<TrunkId, Trunk>,
    pub splits: Splits,
    pub schedule: Schedule,
    pub phase: Phase,
    /// Something that every route may depend on has changed.
    pub has_changed: bool,
    /// What a lesser change has touched.
    pub pending: PendingUpdates,
    /// Those that have not been told of a change yet.
    pub pending_accesses: Vec<AccessId>,
    /// For a message on its way out.
    pub buffer: Vec<u8>,
}

pub struct Output<'a> {
    pub indexed: &'a IndexedConfig,
    pub now: Time,
    pub network: &'a mut Network,
    pub actions: &'a mut Actions,
}

impl<'a> Output<'a> {
    pub fn clock(&self) -> Clock<'a> {
        Clock::new(self.now, &self.indexed.config.timers)
    }

    /// `None` for a link that a reload has removed.
    pub fn with_link<R>(
        &mut self,
        id: LinkId,
        work: impl FnOnce(&mut sigtran::Link, &mut sigtran::Context<'_>) -> R,
    ) -> Option<R> {
        let (config, clock) = (self.indexed.config.links.get(id)?, self.clock());
        let link = &mut self.network.links.get_mut(id)?.adaptation;
        let mut context = sigtran::Context {
            id,
            config,
            clock,
            outbox: &mut self.actions.outbox,
        };
        let result = work(link, &mut context);
        while let Some(change) = link.take_change() {
            self.network.pending.note(id, change, self.indexed);
        }
        self.network
            .schedule
            .wake_by(TimerOwner::Link(id), context.clock.next_wake());
        Some(result)
    }

    /// After work that broke off, any link or trunk may have deadlines that the schedule never
    /// heard of, and changes that the routes did not follow.
    pub fn look_again_at(&mut self, time: Time) {
        let config = &self.indexed.config;
        let links = config.links.iter().map(|(id, _)| TimerOwner::Link(id));
        let trunks = config.trunks.iter().map(|(id, _)| TimerOwner::Trunk(id));
        for owner in links.chain(trunks) {
            self.network.schedule.wake_by(owner, Some(time));
        }
        self.network.has_changed = true;
    }

    pub fn report(&mut self, report: Report) {
        self.actions.reports.push(report);
    }

    pub fn discard(&mut self, place: Place, reason: Discard) {
        self.report(Report::Discarded(place, reason));
    }
}

impl Actions {
    /// `locate` is asked only if the decision itself is wanted.
    pub fn decided(
        &mut self,
        place: Place,
        party: Party,
        decision: &Decision,
        locate: impl FnOnce(Decision) -> Option<Decided>,
    ) {
        if !decision.fired.is_empty() {
            self.reports
                .push(Report::Fired(place, party, decision.fired));
        }
        if self.wants_decisions {
            self.reports
                .extend(locate(decision.clone()).map(Box::new).map(Report::Decided));
        }
    }
}
