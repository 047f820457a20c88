//! From what a link has received to the trunk, relay or access that it is for.

use super::report::{Discard, Place, Report, Way};
use super::step::{Path, Step};
use super::{Owner, Owners};
use crate::boundary::{Direction, Outcome, Stop};
use crate::config::{AccessId, LinkId, Relation, TrunkId};
use crate::relay::{Circuit, Passage};
use crate::sigtran::{Inbound, Indication, Objection};
use crate::wire::cause::CauseValue;
use crate::wire::isup::{self, MessageType as M};
use crate::wire::iua::{Address, Sapi, Tei};
use crate::wire::m3ua::{ProtocolData, UnavailabilityCause, UserPart, UserPartUnavailable};
use crate::wire::q931::{self, Channel};
use crate::wire::ua::ErrorCode;

/// Nearly four times what MTP or a D-channel can carry. It bounds the parameters of one message, and
/// so the work that it can cause.
const MAX_RECEIVED: usize = 1024;

impl Owners {
    pub(super) fn deliver(
        &mut self,
        link: LinkId,
        inbound: Inbound<'_>,
        step: &mut Step<'_>,
    ) -> Result<(), Objection> {
        // The message itself may have made the link active.
        self.follow_routes(step);
        match inbound {
            Inbound::Data(data) => self.receive_data(link, data, step),
            Inbound::Backhaul(address, indication) => {
                self.receive_backhaul(link, address, indication, step)
            }
            Inbound::UserPartUnavailable(news, relations) => {
                step.lose_user_part(link, news, &relations);
                Ok(())
            }
        }
    }

    fn receive_data(
        &mut self,
        link: LinkId,
        data: ProtocolData<'_>,
        step: &mut Step<'_>,
    ) -> Result<(), Objection> {
        let label = data.label;
        let relation = Relation::of_received(label);
        let Some(trunk) = step.layout.trunk_for(link, relation) else {
            step.discard(Place::Link(link), Discard::UnknownRelation(relation));
            return Ok(());
        };
        if label.user_part != UserPart::ISUP {
            step.discard(Place::Trunk(trunk), Discard::OtherUserPart(label.user_part));
            let unavailable = UserPartUnavailable {
                point_code: label.destination,
                user_part: label.user_part,
                cause: UnavailabilityCause::UNEQUIPPED,
            };
            return Err(Objection::UserPart(unavailable, relation));
        }
        step.regain_user_part(trunk);
        self.follow_routes(step);
        self.receive_isup(trunk, data, step);
        Ok(())
    }

    fn receive_isup(&mut self, trunk: TrunkId, data: ProtocolData<'_>, step: &mut Step<'_>) {
        let ProtocolData { label, payload } = data;
        let message = match payload.len() <= MAX_RECEIVED {
            true => isup::Message::parse(payload).map_err(Discard::Malformed),
            false => Err(Discard::Oversize),
        };
        let message = match message {
            Ok(message) => message,
            Err(_) if self.relay_unread(trunk, data, step) => {
                let kind = M::read_from(payload);
                return step.report(Report::Isup(trunk, Way::Received, kind));
            }
            // Q.764 2.9.5: a message with a format error is discarded.
            Err(reason) => return step.discard(Place::Trunk(trunk), reason),
        };
        step.report(Report::Isup(trunk, Way::Received, message.kind));
        let from = Circuit {
            trunk,
            cic: message.cic,
        };
        if self.answers_a_split(from, &message, step) {
            return;
        }
        if message.kind.addresses_a_range() {
            return self.receive_group(from, &message, data, step);
        }
        match step.layout.owner(from) {
            Some(Owner::Access(id, channel)) => {
                self.receive_for_access(id, channel, trunk, &message, step)
            }
            Some(Owner::Relay(id, to)) => {
                self.relay(
                    id,
                    Passage {
                        from,
                        to,
                        message: &message,
                        octets: payload,
                    },
                    label,
                    step,
                );
            }
            None => refuse_unequipped(from, message.kind, step),
        }
    }

    fn receive_for_access(
        &mut self,
        id: AccessId,
        channel: Channel,
        trunk: TrunkId,
        message: &isup::Message<'_>,
        step: &mut Step<'_>,
    ) {
        if step.actions.wants_decisions && message.kind == M::IAM {
            step.report(Report::Seizure(id, channel));
        }
        let mut octets = std::mem::take(&mut self.imported);
        octets.clear();
        let imported = match step.cross((trunk, None), Direction::Import, message, &mut octets) {
            Ok(Outcome::Rewritten) => isup::Message::parse(&octets).map_err(|_| Stop::Oversize),
            Ok(Outcome::Unchanged) => Ok(*message),
            Err(stop) => Err(stop),
        };
        match imported {
            Ok(message) => self.stimulate(id, step, |access, cx| {
                access.receive_isup(channel, &message, cx)
            }),
            Err(Stop::Refused) => self.stimulate(id, step, |access, cx| {
                access.refuse_isup(channel, message, CauseValue::CALL_REJECTED, cx);
            }),
            Err(Stop::Oversize) => step.discard(Place::Trunk(trunk), Discard::Oversize),
        }
        self.imported = octets;
    }

    fn receive_backhaul(
        &mut self,
        link: LinkId,
        address: Address<'_>,
        indication: Indication<'_>,
        step: &mut Step<'_>,
    ) -> Result<(), Objection> {
        let Some(id) = step.layout.access_for(link, address.interface) else {
            step.discard(Place::Link(link), Discard::UnknownInterface);
            return Err(Objection::Error(ErrorCode::INVALID_INTERFACE));
        };
        let tei = address.tei;
        match indication {
            _ if self
                .accesses
                .get(id)
                .is_some_and(|slot| slot.paths.contains(&Path::Displaced)) =>
            {
                step.discard(Place::Access(id), Discard::NoRoute);
            }
            // A TEI belongs to the terminal, whichever access point the gateway names with it.
            Indication::Tei(status) => {
                self.stimulate(id, step, |access, cx| access.tei_status(tei, status, cx))
            }
            _ if address.sapi != Sapi::CALL_CONTROL => {
                step.discard(Place::Access(id), Discard::OtherService)
            }
            Indication::Data(octets) => self.receive_dss1(id, tei, octets, step),
            // Q.931 5.1.1: a user sends call control only on an established data link.
            Indication::UnitData => step.discard(Place::Access(id), Discard::UnitData),
            Indication::Established => self.stimulate(id, step, |access, cx| {
                access.data_link_established(tei, false, cx)
            }),
            Indication::Reestablished => self.stimulate(id, step, |access, cx| {
                access.data_link_established(tei, true, cx)
            }),
            Indication::Released => {
                self.stimulate(id, step, |access, cx| access.data_link_released(tei, cx))
            }
        }
        Ok(())
    }

    fn receive_dss1(&mut self, id: AccessId, tei: Tei, octets: &[u8], step: &mut Step<'_>) {
        if octets.len() > MAX_RECEIVED {
            return step.discard(Place::Access(id), Discard::Oversize);
        }
        match q931::Message::parse(octets) {
            Ok(message) => {
                step.report(Report::Dss1(id, Way::Received, message.kind));
                self.stimulate(id, step, |access, cx| {
                    access.receive_dss1(tei, &message, cx)
                });
            }
            // Q.931 5.8.1 to 5.8.3.1.
            Err(error) => step.discard(Place::Access(id), Discard::Malformed(error)),
        }
    }
}

/// Q.764 2.12. A user part test is about the far end as a whole, whichever circuit it names.
pub(super) fn refuse_unequipped(circuit: Circuit, kind: M, step: &mut Step<'_>) {
    let sends_ucic = step
        .layout
        .config
        .trunks
        .get(circuit.trunk)
        .is_some_and(|trunk| trunk.send_ucic);
    if kind == M::UPT {
        return step.send(circuit.trunk, &isup::Message::new(circuit.cic, M::UPA));
    }
    step.discard(
        Place::Trunk(circuit.trunk),
        Discard::UnequippedCircuit(circuit.cic),
    );
    if sends_ucic && !matches!(kind, M::UCIC | M::CFN) {
        step.send(circuit.trunk, &isup::Message::new(circuit.cic, M::UCIC));
    }
}
