//! A trunk at work: its agreement, its choice of link, and its test of the far user part.

use std::time::Duration;

use super::rate::{CallBudget, Pacer};
use super::report::{Crossed, Decided, Discard, Place, Report, Way};
use super::schedule::Sleeper;
use super::step::{Path, Step};
use crate::boundary::{Crossing, Direction, Segments, Stop};
use crate::clock::{Countdown, Time};
use crate::config::{self, LinkId, Timer, TrunkId};
use crate::relay::Circuit;
use crate::sigtran::{Reach, Standing};
use crate::wire::cause::CauseValue;
use crate::wire::isup::{Cic, Message, MessageType};
use crate::wire::m3ua::{Label, ProtocolData, Sls, UserPart};

/// A circuit goes back to its usual link only after this long without a message, so that none
/// overtakes another (Q.704 6.4).
const CHANGEBACK: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Trunk {
    /// The best of its links'.
    pub standing: Standing,
    /// What its accesses were last told.
    pub exchange: Path,
    /// The links that reach the far end best, and share the load.
    pub carriers: Vec<LinkId>,
    /// Those that reach it at all.
    pub usable: Vec<LinkId>,
    /// By CIC, where there are several links: the one last used, and when.
    recent: Vec<Option<(LinkId, Time)>>,
    /// T4 runs while the far user part is unavailable.
    user_part_test: Countdown,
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
    pub fn check_route(&self, urgent: bool) -> Result<(), CauseValue> {
        if !self.standing.reach.takes_calls() || !self.has_user_part() {
            Err(CauseValue::NETWORK_OUT_OF_ORDER)
        } else if self.standing.congested && !urgent {
            Err(CauseValue::CONGESTION)
        } else {
            Ok(())
        }
    }

    /// The link for this message, and a key that shares it among that link's peers.
    fn choose(
        &mut self,
        config: &config::Trunk,
        cic: Cic,
        Sls(sls): Sls,
        now: Time,
    ) -> Option<(LinkId, u32)> {
        if let [only] = config.links[..] {
            return Some((only, sls.into()));
        }
        // The loss of one link leaves the traffic of the others where it is.
        let count = u8::try_from(config.links.len()).ok()?;
        let (own, share) = (config.links[usize::from(sls % count)], sls / count);
        let stand_in = self
            .carriers
            .get(usize::from(share).checked_rem(self.carriers.len())?);
        let usual = if self.carriers.contains(&own) {
            own
        } else {
            *stand_in?
        };
        if self.recent.len() <= cic.index() {
            self.recent.resize(cic.index() + 1, None);
        }
        let recent = &mut self.recent[cic.index()];
        let in_use =
            recent.filter(|(link, at)| now < *at + CHANGEBACK && self.usable.contains(link));
        let link = in_use.map_or(usual, |(link, _)| link);
        *recent = Some((link, now));
        Some((link, share.into()))
    }
}

impl Step<'_> {
    /// Appends the message as the trunk's agreement has it. False, with nothing appended, if it has none.
    pub fn cross(
        &mut self,
        id: TrunkId,
        direction: Direction,
        message: &Message<'_>,
        out: &mut Vec<u8>,
    ) -> Result<bool, Stop> {
        let (layout, clock) = (self.layout, self.clock());
        let agreement = layout
            .config
            .trunks
            .get(id)
            .and_then(|trunk| layout.config.agreement_of(trunk));
        let Some((agreement, trunk)) = agreement.zip(self.network.trunks.get_mut(id)) else {
            return Ok(false);
        };
        let segments = match direction {
            Direction::Import => &mut trunk.imports,
            Direction::Export => &mut trunk.exports,
        };
        let crossing = Crossing {
            direction,
            agreement,
            numbering: &layout.config.network.numbering,
        };
        let circuit = Circuit {
            trunk: id,
            cic: message.cic,
        };
        let crossed = Some(Crossed {
            circuit,
            direction,
            kind: message.kind,
        });
        crossing.apply(message, segments, &clock, out, |party, decision| {
            self.actions
                .decided(Place::Trunk(id), party, decision, |decision| {
                    Some(Decided {
                        owner: layout.owner(circuit)?,
                        crossed,
                        party,
                        decision,
                    })
                });
        })?;
        Ok(true)
    }

    /// Sends a message of our own, through the trunk's agreement.
    pub fn send(&mut self, trunk: TrunkId, message: &Message<'_>) {
        let mut octets = std::mem::take(&mut self.network.buffer);
        octets.clear();
        let is_encoded = match self.cross(trunk, Direction::Export, message, &mut octets) {
            Ok(true) => true,
            Ok(false) => message.encode(&mut octets).is_ok(),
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

    /// `received` is the label of a message that is passed on with its CIC unchanged.
    pub fn transfer(
        &mut self,
        to: Circuit,
        kind: MessageType,
        payload: &[u8],
        received: Option<Label>,
    ) {
        let (Some(config), Some(trunk)) = (
            self.layout.config.trunks.get(to.trunk),
            self.network.trunks.get_mut(to.trunk),
        ) else {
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
        let is_reachable = trunk.standing.reach > Reach::Unavailable;
        let choice = trunk
            .choose(config, to.cic, label.sls, self.now)
            .filter(|_| is_reachable);
        let is_sent = choice.and_then(|(link, share)| {
            self.with_link(link, |link, context| {
                link.transfer(ProtocolData { label, payload }, share, context)
            })
        });
        match is_sent {
            Some(true) => self.report(Report::Isup(to.trunk, Way::Sent, kind)),
            _ => self.discard(Place::Trunk(to.trunk), Discard::NoRoute),
        }
    }

    /// Q.764 2.13. A relay leaves the test to the exchanges, whose messages it goes on passing.
    pub fn lose_user_part(&mut self, id: TrunkId) {
        let has_accesses = self
            .layout
            .trunks
            .get(id)
            .is_some_and(|trunk| !trunk.accesses.is_empty());
        if has_accesses
            && self
                .network
                .trunks
                .get(id)
                .is_some_and(Trunk::has_user_part)
        {
            self.report(Report::UserPart(id, false));
            self.network.has_changed = true;
            self.test_user_part(id);
        }
    }

    /// Any message from the far end shows that its user part is there.
    pub fn regain_user_part(&mut self, id: TrunkId) {
        if let Some(trunk) = self
            .network
            .trunks
            .get_mut(id)
            .filter(|trunk| !trunk.has_user_part())
        {
            trunk.user_part_test.stop();
            self.report(Report::UserPart(id, true));
            self.network.has_changed = true;
        }
    }

    pub fn wake_trunk(&mut self, id: TrunkId) {
        let clock = self.clock();
        let trunk = self.network.trunks.get_mut(id);
        if let Some(timer) = trunk.and_then(|trunk| trunk.user_part_test.expired(&clock)) {
            self.report(Report::Expired(id, timer));
            self.test_user_part(id);
        }
        self.network
            .schedule
            .wake_by(Sleeper::Trunk(id), clock.next_wake());
    }

    fn test_user_part(&mut self, id: TrunkId) {
        let (layout, clock) = (self.layout, self.clock());
        let first = layout
            .trunks
            .get(id)
            .and_then(|trunk| layout.config.accesses.get(*trunk.accesses.first()?));
        let (Some(access), Some(trunk)) = (first, self.network.trunks.get_mut(id)) else {
            self.network.has_changed = true;
            return;
        };
        trunk.user_part_test = clock.start(Timer::T4);
        self.network
            .schedule
            .wake_by(Sleeper::Trunk(id), clock.next_wake());
        self.send(
            id,
            &Message::new(access.wiring.first_cic(), MessageType::UPT),
        );
    }
}
