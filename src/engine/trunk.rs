//! A trunk at work: its agreement, whether it takes a call, and the way out of a message.

use super::rate::{CallBudget, Pacer};
use super::report::{Crossed, Decided, Discard, Place, Report, Way};
use super::sharing::{Sent, Sharing};
use super::step::{Path, Step};
use crate::boundary::{Crossing, Direction, Outcome, Segments, Stop};
use crate::call::Urgency;
use crate::clock::{Countdown, Time};
use crate::config::TrunkId;
use crate::relay::Circuit;
use crate::sigtran::{Reach, Standing};
use crate::wire::cause::CauseValue;
use crate::wire::isup::{Cic, Message, MessageType, Variant};
use crate::wire::m3ua::{Label, ProtocolData, UserPart};

#[derive(Default)]
pub struct Trunk {
    /// The best of its links'.
    pub standing: Standing,
    /// Our own queue on one of its links is long.
    pub is_backlogged: bool,
    /// What its accesses were last told.
    pub exchange: Path,
    pub sharing: Sharing,
    /// T4 runs while the far user part is unavailable.
    pub user_part_test: Countdown,
    /// Until then, a DUPU about its far end is not passed on.
    pub user_part_told_until: Time,
    imports: Segments,
    exports: Segments,
    pub calls: CallBudget,
    pub supervision: Pacer,
}

impl Trunk {
    pub fn has_user_part(&self) -> bool {
        !self.user_part_test.is_running()
    }

    pub fn is_reachable(&self) -> bool {
        self.standing.reach > Reach::Unavailable && self.has_user_part()
    }

    /// Whether a new call may go out by it.
    pub fn check_route(&self, urgency: Urgency) -> Result<(), CauseValue> {
        if !self.standing.reach.takes_calls() || !self.has_user_part() {
            Err(CauseValue::NETWORK_OUT_OF_ORDER)
        } else if self.standing.is_congested() && urgency == Urgency::Ordinary {
            Err(CauseValue::CONGESTION)
        } else {
            Ok(())
        }
    }

    /// Whether a new call may come in by it. Every answer to one would lengthen the queue.
    pub fn check_arrival(&self, urgency: Urgency) -> Result<(), CauseValue> {
        match self.is_backlogged && urgency == Urgency::Ordinary {
            true => Err(CauseValue::CONGESTION),
            false => Ok(()),
        }
    }
}

impl Step<'_> {
    /// Appends the message as the trunk's agreement has it. A trunk without one changes nothing.
    /// `beyond` is the variant of the relay's other trunk.
    pub fn cross(
        &mut self,
        (id, beyond): (TrunkId, Option<Variant>),
        direction: Direction,
        message: &Message<'_>,
        out: &mut Vec<u8>,
    ) -> Result<Outcome, Stop> {
        let (layout, clock) = (self.layout, self.clock());
        let config = layout.config.trunks.get(id);
        let terms = config.and_then(|it| Some((layout.config.agreement_of(it)?, it.variant)));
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
            numbering: &layout.config.network.numbering,
            dialling: &layout.config.network.dialling,
            variant: variant.max(beyond.unwrap_or_default()),
        };
        let circuit = Circuit {
            trunk: id,
            cic: message.cic,
        };
        crossing.apply(message, segments, &clock, out, |party, decision| {
            self.actions
                .decided(Place::Trunk(id), party, decision, |decision| {
                    Some(Decided {
                        owner: layout.owner(circuit)?,
                        crossed: Some(Crossed {
                            circuit,
                            direction,
                            kind: message.kind,
                            has_doubtful_marks: crossing.doubts_marks(message),
                        }),
                        party,
                        decision,
                    })
                });
        })
    }

    /// Sends a message of our own, through the trunk's agreement.
    pub fn send(&mut self, trunk: TrunkId, message: &Message<'_>) {
        let mut octets = std::mem::take(&mut self.network.buffer);
        octets.clear();
        let is_encoded = match self.cross((trunk, None), Direction::Export, message, &mut octets) {
            Ok(Outcome::Rewritten) => true,
            Ok(Outcome::Unchanged) => message.encode(&mut octets).is_ok(),
            Err(_) => false,
        };
        let circuit = Circuit {
            trunk,
            cic: message.cic,
        };
        match is_encoded {
            true => self.transfer(circuit, message.kind, &octets, None),
            false => self.discard(Place::Trunk(trunk), Discard::Oversize),
        }
        self.network.buffer = octets;
    }

    /// `received` is the label that a message which is passed on came with.
    pub fn transfer(
        &mut self,
        to: Circuit,
        kind: MessageType,
        payload: &[u8],
        received: Option<Label>,
    ) {
        let Some(config) = self.layout.config.trunks.get(to.trunk) else {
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
            Some(()) => self.report(Report::Isup(to.trunk, Way::Sent, kind)),
            None => self.discard(Place::Trunk(to.trunk), Discard::NoRoute),
        }
    }

    fn dispatch(&mut self, to: Circuit, data: ProtocolData<'_>) -> Option<()> {
        let (links, at) = (&self.layout.config.trunks.get(to.trunk)?.links, self.now);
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
        let Some(config) = self
            .layout
            .config
            .trunks
            .get(trunk)
            .filter(|trunk| trunk.links.len() > 1)
        else {
            return;
        };
        let mut all = Vec::new();
        for &link in &config.links {
            self.with_link(link, |link, _| {
                all.append(&mut link.take_held(config.relation))
            });
        }
        for held in all {
            if Cic::read_from(held.data().payload)
                .and_then(|cic| self.dispatch(Circuit { trunk, cic }, held.data()))
                .is_none()
            {
                self.discard(Place::Trunk(trunk), Discard::NoRoute);
            }
        }
    }
}
