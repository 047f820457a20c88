//! The links and trunks, as one event has them to hand.

mod isup;
pub mod pending;

use super::indexed_config::{IndexedConfig, Owner};
use super::notice::{PortNotice, RecoveryNotice};
use super::report::{Actions, Crossed, Decided, Discard, Place, Report};
use super::signal::{CallId, Way};
use super::sigtran::{self, Traffic};
use super::timer::schedule::{Schedule, TimerOwner};
use super::timer::{Clock, Time};
use super::trunk::splits::Splits;
use super::trunk::{Reachability, Trunk};
use crate::config::{AccessId, Interface, LinkId, Port, SpanId, Table, TrunkId};
use crate::identity::{Decision, Party};
use crate::wire;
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
    /// Answered calls are kept in a store.
    pub has_recovery: bool,
    /// A stop leaves them there, and does not wait for them.
    pub hands_over: bool,
    /// When the next access may ask its user about restored calls.
    pub next_enquiries: Time,
    /// Something that every route may depend on has changed.
    pub has_changed: bool,
    /// What a lesser change has touched.
    pub pending: PendingUpdates,
    /// Those that have not been told of a change yet.
    pub pending_spans: Vec<SpanId>,
    /// For a message on its way out.
    pub buffer: Vec<u8>,
    /// A test's defect, which strikes after so many reports.
    #[cfg(test)]
    pub fault_after: Option<u32>,
}

pub struct Output<'a> {
    pub indexed: &'a IndexedConfig,
    pub now: Time,
    pub network: &'a mut Network,
    pub actions: &'a mut Actions,
    /// The call that identity decisions are about.
    pub call: Option<CallId>,
}

impl<'a> Output<'a> {
    pub fn clock(&self) -> Clock<'a> {
        Clock::new(self.now, &self.indexed.config.timers)
    }

    pub fn reborrow(&mut self) -> Output<'_> {
        Output {
            network: self.network,
            actions: self.actions,
            ..*self
        }
    }

    /// For a machine that has had this clock.
    #[inline]
    pub fn wake_by(&mut self, owner: TimerOwner, clock: &Clock<'_>) {
        if let Some(deadline) = clock.next_wake() {
            self.network.schedule.wake_by(owner, deadline);
        }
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
        if let Some(deadline) = context.clock.next_wake() {
            self.network
                .schedule
                .wake_by(TimerOwner::Link(id), deadline);
        }
        Some(result)
    }

    /// After work that broke off, any link or trunk may have deadlines that the schedule never
    /// heard of, and changes that the routes did not follow.
    pub fn look_again_at(&mut self, time: Time) {
        let config = &self.indexed.config;
        let links = config.links.iter().map(|(id, _)| TimerOwner::Link(id));
        let trunks = config.trunks.iter().map(|(id, _)| TimerOwner::Trunk(id));
        let media = config.media.iter().map(|(id, _)| TimerOwner::Media(id));
        for owner in links.chain(trunks).chain(media) {
            self.network.schedule.wake_by(owner, time);
        }
        self.network.has_changed = true;
    }

    #[inline]
    pub fn report(&mut self, report: Report) {
        self.strike_if_planted();
        self.actions.reports.push(report);
    }

    #[inline]
    pub fn count_isup(&mut self, trunk: TrunkId, way: Way, kind: wire::isup::MessageType) {
        self.strike_if_planted();
        self.actions.isup.push((trunk, way, kind));
    }

    #[inline]
    pub fn count_dss1(&mut self, access: AccessId, way: Way, kind: wire::q931::MessageType) {
        self.strike_if_planted();
        self.actions.dss1.push((access, way, kind));
    }

    /// Does nothing outside the tests.
    fn strike_if_planted(&mut self) {
        #[cfg(test)]
        if let Some(left) = self.network.fault_after.take() {
            // Unlike `panic!`, this prints nothing.
            let strike = || std::panic::resume_unwind(Box::new("a broken invariant"));
            self.network.fault_after = left.checked_sub(1).or_else(strike);
        }
    }

    pub fn notice(&mut self, port: impl Into<Port>, notice: PortNotice) {
        self.report(Report::Port(port.into(), notice));
    }

    pub fn recovery(&mut self, span: SpanId, notice: RecoveryNotice) {
        self.report(Report::Recovery(span, notice));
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
        call: Option<CallId>,
        party: Party,
        decision: &Decision,
        locate: impl FnOnce() -> Option<(Owner, Option<Crossed>)>,
    ) {
        if !decision.fired.is_empty() {
            self.reports
                .push(Report::Fired(place, party, decision.fired));
        }
        if let Some((owner, crossed)) = self.wants_decisions.then(locate).flatten() {
            let decision = decision.clone();
            let decided = Decided {
                owner,
                call,
                crossed,
                party,
                decision,
            };
            self.reports.push(Report::Decided(Box::new(decided)));
        }
    }
}
