//! Joins a relay to its two trunks.

use super::agreement::{Direction, Outcome, Stop};
use super::call::Urgency;
use super::output::Output;
use super::relay::{self, Circuit, Loss, Notice, Transit};
use super::report::{Discard, Place, Report};
use super::{Owner, Owners};
use crate::config::{RelayId, TrunkId};
use crate::identity::Emergency;
use crate::wire::cause::CauseValue;
use crate::wire::isup::{Cic, Message, MessageType, Number};
use crate::wire::m3ua::{Label, ProtocolData};

impl Owners {
    pub fn relay(
        &mut self,
        id: RelayId,
        transit: Transit<'_>,
        label: Label,
        output: &mut Output<'_>,
    ) {
        let mut ports = Ports {
            id,
            from: transit.from,
            to: transit.to,
            label,
            output,
        };
        self.relays.pass(transit, &mut ports);
    }

    /// Where no agreement has to see into it, a message that we cannot read is left for the far
    /// exchange to judge. False if it is not for such a relay.
    pub fn relay_unread(
        &mut self,
        trunk: TrunkId,
        ProtocolData { label, payload }: ProtocolData<'_>,
        output: &mut Output<'_>,
    ) -> bool {
        let from = Cic::read_from(payload).map(|cic| Circuit { trunk, cic });
        let owner = from.and_then(|from| output.indexed.owner(from));
        let (Some(from), Some(Owner::Relay(id, to))) = (from, owner) else {
            return false;
        };
        let is_plain = |id| {
            let trunk = output.indexed.config.trunks.get(id);
            trunk.is_some_and(|trunk| trunk.agreement.is_none())
        };
        let is_passed = is_plain(from.trunk) && is_plain(to.trunk);
        if is_passed {
            let transit = Transit {
                from,
                to,
                message: &Message::new(from.cic, MessageType::read_from(payload)),
                octets: payload,
            };
            self.relay(id, transit, label, output);
        }
        is_passed
    }
}

struct Ports<'a, 'output> {
    id: RelayId,
    from: Circuit,
    to: Circuit,
    label: Label,
    output: &'a mut Output<'output>,
}

impl relay::Ports for Ports<'_, '_> {
    fn emergency(&self, called: Number) -> Emergency {
        let network = &self.output.indexed.config.network;
        network.dialling.emergency_in(called)
    }

    fn admit(&mut self, emergency: Emergency, is_priority: bool) -> Result<(), CauseValue> {
        let urgency = Urgency::of(emergency, is_priority);
        let (config, trunks) = (&self.output.indexed.config, &mut self.output.network.trunks);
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
                self.output.now,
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
        let beyond = self.output.indexed.config.trunks.get(beyond);
        let beyond = beyond.map(|trunk| trunk.variant);
        self.output.cross((trunk, beyond), direction, message, out)
    }

    fn send(&mut self, to: Circuit, kind: MessageType, octets: &[u8]) {
        let sls = match to.cic == self.from.cic {
            true => self.label.sls,
            false => to.cic.sls(),
        };
        self.output
            .transfer(to, kind, octets, Some(Label { sls, ..self.label }));
    }

    fn is_international(&self, trunk: TrunkId) -> bool {
        let trunk = self.output.indexed.config.trunks.get(trunk);
        trunk.is_some_and(|trunk| trunk.relation.network.is_international())
    }

    fn notice(&mut self, notice: Notice) {
        self.output.report(Report::Relay(self.id, notice));
    }

    fn discard(&mut self, loss: Loss) {
        let reason = match loss {
            Loss::Oversize => Discard::Oversize,
            Loss::RefusedCall => Discard::RefusedCall,
        };
        self.output.discard(Place::Trunk(self.from.trunk), reason);
    }
}
