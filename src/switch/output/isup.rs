//! A trunk at work: whether it takes a call, its agreement, and the way out of a message.

use super::Output;
use crate::config::TrunkId;
use crate::switch::agreement::{Crossing, Direction, Outcome, Stop};
use crate::switch::report::{Crossed, Discard, Place};
use crate::switch::signal::{Circuit, Urgency, Way};
use crate::switch::trunk::sharing::Sent;
use crate::wire::cause::CauseValue;
use crate::wire::isup::{Cic, Message, MessageType, Variant};
use crate::wire::m3ua::{Label, ProtocolData, UserPart};

impl Output<'_> {
    /// Lets a call in by one trunk and out by another, where it has them. `own` is what the call would
    /// leave of any other limit; it is given back if the call is let in.
    pub fn admit<T>(
        &mut self,
        [from, to]: [Option<TrunkId>; 2],
        urgency: Urgency,
        own: Option<T>,
    ) -> Result<T, CauseValue> {
        let (config, trunks) = (&self.indexed.config, &mut self.network.trunks);
        let state = |id| trunks.get(id).ok_or(CauseValue::NETWORK_OUT_OF_ORDER);
        to.map(|id| state(id)?.check_route(urgency)).transpose()?;
        from.map(|id| state(id)?.check_arrival(urgency))
            .transpose()?;
        let own = own.ok_or(CauseValue::CONGESTION)?;
        let budget = |id| {
            let rate = config.trunks.get(id).and_then(|it| it.max_call_rate);
            let left = state(id)?.calls.after_call(rate, urgency, self.now);
            Ok::<_, CauseValue>((id, left.ok_or(CauseValue::CONGESTION)?))
        };
        let both = [from.map(budget).transpose()?, to.map(budget).transpose()?];
        for (id, calls) in both.into_iter().flatten() {
            (trunks.get_mut(id).into_iter()).for_each(|it| it.calls = calls);
        }
        Ok(own)
    }

    /// Appends the message as the trunk's agreement has it. A trunk without one changes nothing.
    /// `beyond` is the variant of the relay's other trunk.
    #[inline(always)]
    pub fn cross(
        &mut self,
        trunk: (TrunkId, Option<Variant>),
        direction: Direction,
        message: &Message<'_>,
        out: &mut Vec<u8>,
    ) -> Result<Outcome, Stop> {
        match self
            .indexed
            .config
            .trunks
            .get(trunk.0)
            .and_then(|it| it.agreement)
        {
            Some(_) => self.apply_agreement(trunk, direction, message, out),
            None => Ok(Outcome::Unchanged),
        }
    }

    #[inline(never)]
    fn apply_agreement(
        &mut self,
        (id, beyond): (TrunkId, Option<Variant>),
        direction: Direction,
        message: &Message<'_>,
        out: &mut Vec<u8>,
    ) -> Result<Outcome, Stop> {
        let (indexed, clock) = (self.indexed, self.clock());
        let config = indexed.config.trunks.get(id);
        let terms = config.and_then(|it| Some((indexed.config.agreement_of(it)?, it.variant)));
        let Some(((agreement, variant), trunk)) = terms.zip(self.network.trunks.get_mut(id)) else {
            return Ok(Outcome::Unchanged);
        };
        let segments = match direction {
            Direction::Import => &mut trunk.imports,
            Direction::Export => &mut trunk.exports,
        };
        let crossing = Crossing {
            direction,
            agreement,
            numbering: &indexed.config.network.numbering,
            dialling: &indexed.config.network.dialling,
            variant: variant.max(beyond.unwrap_or_default()),
        };
        let circuit = Circuit::new(id, message.cic);
        crossing.apply(message, segments, &clock, out, |party, decision| {
            let crossed = || Crossed {
                circuit,
                direction,
                kind: message.kind,
                has_doubtful_presentation: crossing.doubts_presentation(message),
            };
            let locate = || Some((indexed.owner(circuit)?, Some(crossed())));
            (self.actions).decided(Place::Trunk(id), self.call, party, decision, locate);
        })
    }

    /// Sends a message of our own, through the trunk's agreement.
    pub fn send(&mut self, trunk: TrunkId, message: &Message<'_>) {
        self.send_from(None, trunk, message);
    }

    /// `beyond` is the variant of the trunk that its parameters came by.
    pub fn send_from(&mut self, beyond: Option<Variant>, trunk: TrunkId, message: &Message<'_>) {
        let mut octets = std::mem::take(&mut self.network.buffer);
        octets.clear();
        let is_encoded = match self.cross((trunk, beyond), Direction::Export, message, &mut octets)
        {
            Ok(Outcome::Rewritten) => true,
            Ok(Outcome::Unchanged) => message.encode(&mut octets).is_ok(),
            Err(_) => false,
        };
        let circuit = Circuit::new(trunk, message.cic);
        match is_encoded {
            true => self.transfer(circuit, message.kind, &octets, None),
            false => self.discard(Place::Trunk(trunk), Discard::Oversize),
        }
        self.network.buffer = octets;
    }

    /// Q.764 2.12. A user part test is about the far end as a whole, whichever circuit it names.
    pub fn refuse_unequipped(&mut self, Circuit { trunk, cic }: Circuit, kind: MessageType) {
        if kind == MessageType::UPT {
            return self.send(trunk, &Message::new(cic, MessageType::UPA));
        }
        self.discard(Place::Trunk(trunk), Discard::UnequippedCircuit(cic));
        let sends_ucic = (self.indexed.config.trunks.get(trunk)).is_some_and(|it| it.send_ucic);
        if sends_ucic && !matches!(kind, MessageType::UCIC | MessageType::CFN) {
            self.send(trunk, &Message::new(cic, MessageType::UCIC));
        }
    }

    /// `received` is the label that a message which is passed on came with.
    pub fn transfer(
        &mut self,
        to: Circuit,
        kind: MessageType,
        payload: &[u8],
        received: Option<Label>,
    ) {
        let Some(config) = self.indexed.config.trunks.get(to.trunk) else {
            return;
        };
        let label = Label {
            origin: config.relation.local,
            destination: config.relation.remote,
            user_part: UserPart::ISUP,
            network: config.relation.network,
            priority: received
                .filter(|label| label.network == config.relation.network)
                .map_or(0, |label| label.priority),
            sls: received.map_or(to.cic.sls(), |label| label.sls),
        };
        self.network.splits.follow(to.trunk, payload, self.now);
        match self.dispatch(to, ProtocolData { label, payload }) {
            Some(()) => self.count_isup(to.trunk, Way::Sent, kind),
            None => self.discard(Place::Trunk(to.trunk), Discard::NoRoute),
        }
    }

    fn dispatch(&mut self, to: Circuit, data: ProtocolData<'_>) -> Option<()> {
        let (links, at) = (&self.indexed.config.trunks.get(to.trunk)?.links, self.now);
        let sharing = &self.network.trunks.get(to.trunk)?.sharing;
        let (link, choice) = sharing.choose(links, to.cic, data.label.sls, at)?;
        let delivery =
            self.with_link(link, |link, context| link.transfer(data, choice, context))??;
        let sharing = &mut self.network.trunks.get_mut(to.trunk)?.sharing;
        sharing.note(to.cic, Sent { link, delivery, at });
        Some(())
    }

    /// What one link holds for an ASP goes ahead of the messages that another can now carry.
    pub fn redirect_held(&mut self, trunk: TrunkId) {
        let config = self.indexed.config.trunks.get(trunk);
        let Some(config) = config.filter(|trunk| trunk.links.len() > 1) else {
            return;
        };
        let mut all = Vec::new();
        for &link in &config.links {
            self.with_link(link, |link, _| {
                all.append(&mut link.take_held(config.relation))
            });
        }
        for held in all {
            let to = Cic::read_from(held.data().payload).map(|cic| Circuit { trunk, cic });
            if to.and_then(|to| self.dispatch(to, held.data())).is_none() {
                self.discard(Place::Trunk(trunk), Discard::NoRoute);
            }
        }
    }
}
