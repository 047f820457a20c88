//! Runs one step of an access, and joins it to its trunk and its link.

use std::panic::{self, AssertUnwindSafe};

use super::call::{self, Attempt, Blocks, Context, Direction, Notice, Urgency};
use super::output::{Output, Phase};
use super::report::{Decided, Discard, Place, Report, Way};
use super::sigtran::{Request, Traffic};
use super::timer::Time;
use super::timer::schedule::TimerOwner;
use super::trunk::Reachability;
use super::trunk::rate::CallBudget;
use super::{Owner, Owners};
use crate::config::{self, AccessId};
use crate::identity::{Decision, Party};
use crate::wire::cause::CauseValue;
use crate::wire::isup;
use crate::wire::iua::{Address, Sapi, Tei};
use crate::wire::q931::{self, Channel};

pub struct Slot {
    pub machine: call::Access,
    /// What the machine was last told of its gateway and of its exchange.
    pub reachability: [Reachability; 2],
    calls: CallBudget,
}

impl Slot {
    pub fn new(config: &config::Access, blocks: Blocks) -> Self {
        Self {
            machine: call::Access::new(config, blocks),
            reachability: [Reachability::Lost; 2],
            calls: CallBudget::default(),
        }
    }
}

impl Owners {
    /// Gives the access one stimulus, and lets it settle.
    pub fn stimulate(
        &mut self,
        id: AccessId,
        output: &mut Output<'_>,
        work: impl FnOnce(&mut call::Access, &mut Context<'_>),
    ) {
        let is_done = self.try_with_access(id, output, |access, cx| {
            work(access, cx);
            access.settle(cx);
        });
        if !is_done {
            self.recover(id, output);
        }
    }

    /// False if the work broke off over a defect of ours.
    #[must_use]
    pub fn try_with_access(
        &mut self,
        id: AccessId,
        output: &mut Output<'_>,
        work: impl FnOnce(&mut call::Access, &mut Context<'_>),
    ) -> bool {
        let (config, clock) = (&output.indexed.config, output.clock());
        let access = config.accesses.get(id);
        let trunk = access.and_then(|access| config.trunks.get(access.trunk));
        let (Some(access), Some(trunk), Some(slot)) = (access, trunk, self.accesses.get_mut(id))
        else {
            return true;
        };
        let mut ports = Ports {
            id,
            access,
            trunk,
            calls: &mut slot.calls,
            output,
        };
        let mut context = Context {
            config,
            access,
            trunk,
            clock: &clock,
            ports: &mut ports,
        };
        let outcome =
            panic::catch_unwind(AssertUnwindSafe(|| work(&mut slot.machine, &mut context)));
        output
            .network
            .schedule
            .wake_by(TimerOwner::Access(id), clock.next_wake());
        outcome.is_ok()
    }

    /// Gives up the one call or, if the access cannot even do that, all that it has.
    pub fn recover(&mut self, id: AccessId, output: &mut Output<'_>) {
        let is_recovered = self.try_with_access(id, output, |access, cx| {
            access.recover(cx);
            access.settle(cx);
        });
        let rebuilt = output
            .indexed
            .config
            .accesses
            .get(id)
            .filter(|_| !is_recovered);
        if let Some((config, slot)) = rebuilt.zip(self.accesses.get_mut(id)) {
            *slot = Slot::new(config, slot.machine.blocks());
            output.network.pending_accesses.push(id);
            output.network.has_changed = true;
        }
    }
}

struct Ports<'a, 'output> {
    id: AccessId,
    access: &'a config::Access,
    trunk: &'a config::Trunk,
    calls: &'a mut CallBudget,
    output: &'a mut Output<'output>,
}

impl Ports<'_, '_> {
    fn try_request(&mut self, tei: Tei, request: Request<'_>) -> bool {
        let address = Address {
            interface: self.access.interface.on_the_wire(),
            sapi: Sapi::CALL_CONTROL,
            tei,
        };
        self.output.with_link(self.access.link, |link, context| {
            link.request(address, request, context)
        }) == Some(true)
    }
}

impl call::Ports for Ports<'_, '_> {
    fn send_isup(&mut self, message: &isup::Message<'_>) {
        self.output.send(self.access.trunk, message);
    }

    fn send_dss1(&mut self, tei: Tei, message: &q931::Message<'_>) {
        let mut octets = std::mem::take(&mut self.output.network.buffer);
        octets.clear();
        message.encode(&mut octets);
        let request = match tei {
            Tei::BROADCAST => Request::UnitData(&octets),
            _ => Request::Data(&octets),
        };
        match self.try_request(tei, request) {
            true => self
                .output
                .report(Report::Dss1(self.id, Way::Sent, message.kind)),
            false => self
                .output
                .discard(Place::Access(self.id), Discard::NoRoute),
        }
        self.output.network.buffer = octets;
    }

    fn request(&mut self, tei: Tei, request: Request<'_>) {
        // Without a gateway there is no data link to ask about, and the access is told so next.
        self.try_request(tei, request);
    }

    fn admit(&mut self, Attempt { direction, urgency }: Attempt) -> Result<(), CauseValue> {
        let (now, network) = (self.output.now, &mut *self.output.network);
        let is_open = match network.phase {
            Phase::Running => true,
            Phase::Draining => matches!(urgency, Urgency::Emergency | Urgency::Undecided),
            Phase::Leaving => false,
        };
        let trunk = (network.trunks.get_mut(self.access.trunk)).filter(|_| is_open);
        let trunk = trunk.ok_or(CauseValue::TEMPORARY_FAILURE)?;
        match direction {
            Direction::Outgoing => trunk.check_route(urgency)?,
            Direction::Incoming => trunk.check_arrival(urgency)?,
        }
        let gateway = network.links.get(self.access.link);
        let interface = Traffic::Interface(self.access.interface.on_the_wire());
        if urgency == Urgency::Ordinary
            && gateway.is_some_and(|link| link.adaptation.is_backlogged(interface))
        {
            return Err(CauseValue::CONGESTION);
        }
        let own = self
            .calls
            .after_call(self.access.max_call_rate, urgency, now);
        let shared = trunk
            .calls
            .after_call(self.trunk.max_call_rate, urgency, now);
        (*self.calls, trunk.calls) = own.zip(shared).ok_or(CauseValue::CONGESTION)?;
        Ok(())
    }

    fn book_supervision(&mut self) -> Time {
        let (now, trunk) = (
            self.output.now,
            self.output.network.trunks.get_mut(self.access.trunk),
        );
        trunk.map_or(now, |trunk| trunk.supervision.book(now))
    }

    fn decided(&mut self, channel: Channel, party: Party, decision: &Decision) {
        let owner = Owner::Access(self.id, channel);
        self.output
            .actions
            .decided(Place::Access(self.id), party, decision, |decision| {
                Some(Decided {
                    owner,
                    crossed: None,
                    party,
                    decision,
                })
            });
    }

    fn notice(&mut self, notice: Notice) {
        self.output.report(Report::Access(self.id, notice));
    }
}
