//! Joins a relay to its two trunks.

use super::Owners;
use super::report::{Discard, Place, Report};
use super::step::Step;
use crate::boundary::{Direction, Stop};
use crate::call::Urgency;
use crate::config::{RelayId, TrunkId};
use crate::relay::{self, Circuit, Loss, Notice, Passage};
use crate::wire::cause::CauseValue;
use crate::wire::isup::{Category, Message, MessageType, Number, SetupIndicators};
use crate::wire::m3ua::Label;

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
}

struct Ports<'a, 'step> {
    id: RelayId,
    from: Circuit,
    to: Circuit,
    label: Label,
    step: &'a mut Step<'step>,
}

impl Ports<'_, '_> {
    fn try_to_admit(&mut self, urgency: Urgency) -> Result<(), CauseValue> {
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

    fn is_urgent(&self, initial_address: &Message<'_>) -> bool {
        let indicators = SetupIndicators::parse(initial_address.fixed);
        let called = Number::parse(initial_address.first_variable());
        indicators.is_some_and(|all| all.category == Category::PRIORITY)
            || called.is_ok_and(|called| self.step.layout.config.is_emergency(&called))
    }
}

impl relay::Ports for Ports<'_, '_> {
    fn admit(&mut self, initial_address: &Message<'_>) -> Result<(), CauseValue> {
        self.try_to_admit(Urgency::Ordinary).or_else(|cause| {
            match self.is_urgent(initial_address) {
                true => self.try_to_admit(Urgency::Urgent),
                false => Err(cause),
            }
        })
    }

    fn cross(
        &mut self,
        trunk: TrunkId,
        direction: Direction,
        message: &Message<'_>,
        out: &mut Vec<u8>,
    ) -> Result<bool, Stop> {
        self.step.cross(trunk, direction, message, out)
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
