//! Joins a relay to its two trunks.

use super::report::{Discard, Place, Report};
use super::step::Step;
use super::{Owner, Owners};
use crate::boundary::{Direction, Outcome, Stop};
use crate::call::Urgency;
use crate::config::{RelayId, TrunkId};
use crate::identity::Emergency;
use crate::relay::{self, Circuit, Loss, Notice, Passage};
use crate::wire::cause::CauseValue;
use crate::wire::isup::{Cic, Message, MessageType, Number};
use crate::wire::m3ua::{Label, ProtocolData};

impl Owners {
    pub(super) fn relay(
        &mut self,
        id: RelayId,
        passage: Passage<'_>,
        label: Label,
        step: &mut Step<'_>,
    ) {
        let mut ports = Ports {
            id,
            from: passage.from,
            to: passage.to,
            label,
            step,
        };
        self.relays.pass(passage, &mut ports);
    }

    /// Where no agreement has to see into it, a message that we cannot read is left for the far
    /// exchange to judge. False if it is not for such a relay.
    pub(super) fn relay_unread(
        &mut self,
        trunk: TrunkId,
        ProtocolData { label, payload }: ProtocolData<'_>,
        step: &mut Step<'_>,
    ) -> bool {
        let from = Cic::read_from(payload).map(|cic| Circuit { trunk, cic });
        let owner = from.and_then(|from| step.layout.owner(from));
        let (Some(from), Some(Owner::Relay(id, to))) = (from, owner) else {
            return false;
        };
        let is_plain = |id| {
            let trunk = step.layout.config.trunks.get(id);
            trunk.is_some_and(|trunk| trunk.agreement.is_none())
        };
        let is_passed = is_plain(from.trunk) && is_plain(to.trunk);
        if is_passed {
            let passage = Passage {
                from,
                to,
                message: &Message::new(from.cic, MessageType::read_from(payload)),
                octets: payload,
            };
            self.relay(id, passage, label, step);
        }
        is_passed
    }
}

struct Ports<'a, 'step> {
    id: RelayId,
    from: Circuit,
    to: Circuit,
    label: Label,
    step: &'a mut Step<'step>,
}

impl relay::Ports for Ports<'_, '_> {
    fn emergency(&self, called: Number) -> Emergency {
        let network = &self.step.layout.config.network;
        network.dialling.emergency_in(called)
    }

    fn admit(&mut self, emergency: Emergency, is_priority: bool) -> Result<(), CauseValue> {
        let urgency = Urgency::of(emergency, is_priority);
        let (config, trunks) = (&self.step.layout.config, &mut self.step.network.trunks);
        trunks
            .get(self.to.trunk)
            .ok_or(CauseValue::NETWORK_OUT_OF_ORDER)?
            .check_route(urgency)?;
        if let Some(arriving) = trunks.get(self.from.trunk) {
            arriving.check_arrival(urgency)?;
        }
        let both = [self.from.trunk, self.to.trunk];
        let [one, other] = both.map(|id| {
            trunks.get(id)?.calls.after_call(
                config.trunks.get(id)?.max_call_rate,
                urgency,
                self.step.now,
            )
        });
        let budgets: [_; 2] = one.zip(other).ok_or(CauseValue::CONGESTION)?.into();
        for (id, calls) in both.into_iter().zip(budgets) {
            if let Some(trunk) = trunks.get_mut(id) {
                trunk.calls = calls;
            }
        }
        Ok(())
    }

    fn cross(
        &mut self,
        trunk: TrunkId,
        direction: Direction,
        message: &Message<'_>,
        out: &mut Vec<u8>,
    ) -> Result<Outcome, Stop> {
        let beyond = match direction {
            Direction::Import => self.to.trunk,
            Direction::Export => self.from.trunk,
        };
        let beyond = self.step.layout.config.trunks.get(beyond);
        let beyond = beyond.map(|trunk| trunk.variant);
        self.step.cross((trunk, beyond), direction, message, out)
    }

    fn send(&mut self, to: Circuit, kind: MessageType, octets: &[u8]) {
        let sls = match to.cic == self.from.cic {
            true => self.label.sls,
            false => to.cic.sls(),
        };
        self.step
            .transfer(to, kind, octets, Some(Label { sls, ..self.label }));
    }

    fn is_international(&self, trunk: TrunkId) -> bool {
        let trunk = self.step.layout.config.trunks.get(trunk);
        trunk.is_some_and(|trunk| trunk.relation.network.is_international())
    }

    fn notice(&mut self, notice: Notice) {
        self.step.report(Report::Relay(self.id, notice));
    }

    fn discard(&mut self, loss: Loss) {
        let reason = match loss {
            Loss::Oversize => Discard::Oversize,
            Loss::RefusedCall => Discard::RefusedCall,
        };
        self.step.discard(Place::Trunk(self.from.trunk), reason);
    }
}
