//! From what a link has received to the relay, span or access that it is for.

use super::agreement::{Direction, Outcome, Stop};
use super::output::Output;
use super::relay::Transit;
use super::report::{Discard, Place, Report};
use super::route::Recovery;
use super::signal::{Circuit, LegId, Way};
use super::sigtran::{Inbound, Indication, Objection};
use super::trunk::Reachability;
use super::{Owner, Owners};
use crate::config::{AccessId, LinkId, Relation, RelativeCic, SpanId, TrunkId};
use crate::wire::isup::{self, MessageType as M};
use crate::wire::iua::{Address, Sapi, Tei, TeiStatus};
use crate::wire::m3ua::{ProtocolData, UnavailabilityCause, UserPart, UserPartUnavailable};
use crate::wire::q931::{self};
use crate::wire::ua::ErrorCode;

/// Nearly four times what MTP or a D-channel can carry. It bounds the parameters of one message, and
/// so the work that it can cause.
const MAX_RECEIVED: usize = 1024;

impl Owners {
    pub fn deliver(
        &mut self,
        link: LinkId,
        inbound: Inbound<'_>,
        output: &mut Output<'_>,
    ) -> Result<(), Objection> {
        // The message itself may have made the link active.
        self.update_availability(output);
        match inbound {
            Inbound::Data(data) => self.receive_data(link, data, output),
            Inbound::Qptm(address, indication) => {
                self.receive_qptm(link, address, indication, output)
            }
            Inbound::UserPartUnavailable(news, relations) => {
                output.lose_user_part(link, news, &relations);
                Ok(())
            }
        }
    }

    fn receive_data(
        &mut self,
        link: LinkId,
        data: ProtocolData<'_>,
        output: &mut Output<'_>,
    ) -> Result<(), Objection> {
        let label = data.label;
        let relation = Relation::of_received(label);
        let Some(trunk) = output.indexed.trunk_for(link, relation) else {
            output.discard(Place::Link(link), Discard::UnknownRelation(relation));
            return Ok(());
        };
        if label.user_part != UserPart::ISUP {
            output.discard(Place::Trunk(trunk), Discard::OtherUserPart(label.user_part));
            let unavailable = UserPartUnavailable {
                point_code: label.destination,
                user_part: label.user_part,
                cause: UnavailabilityCause::UNEQUIPPED,
            };
            return Err(Objection::UserPart(unavailable, relation));
        }
        output.regain_user_part(trunk);
        self.update_availability(output);
        self.receive_isup(trunk, data, output);
        Ok(())
    }

    fn receive_isup(&mut self, trunk: TrunkId, data: ProtocolData<'_>, output: &mut Output<'_>) {
        let payload = data.payload;
        let message = match payload.len() <= MAX_RECEIVED {
            true => isup::Message::parse(payload).map_err(Discard::Malformed),
            false => Err(Discard::Oversize),
        };
        let message = match message {
            Ok(message) => message,
            Err(_) if self.relays.pass_unread(trunk, data, output) => {
                let kind = M::read_from(payload);
                return output.count_isup(trunk, Way::Received, kind);
            }
            // Q.764 2.9.5: a message with a format error is discarded.
            Err(reason) => return output.discard(Place::Trunk(trunk), reason),
        };
        output.count_isup(trunk, Way::Received, message.kind);
        if output.actions.wants_decisions {
            output.report(Report::Arrival);
        }
        let from = Circuit::new(trunk, message.cic);
        output.network.splits.revoke(trunk, &message, output.now);
        if self.answers_a_split(from, &message, output) {
            return;
        }
        if message.kind.addresses_a_range() {
            return self.receive_group(from, &message, data, output);
        }
        let owner = output.indexed.owner(from);
        if let Some(LegId::Isup(span, circuit)) = owner.and_then(Owner::leg) {
            return self.receive_for_leg(span, circuit, trunk, &message, output);
        }
        match owner {
            Some(Owner::Relay(id, to)) => {
                (self.relays).pass(Transit::new(id, [from, to], &message, data), output)
            }
            _ => output.refuse_unequipped(from, message.kind),
        }
    }

    fn receive_for_leg(
        &mut self,
        id: SpanId,
        circuit: RelativeCic,
        trunk: TrunkId,
        message: &isup::Message<'_>,
        output: &mut Output<'_>,
    ) {
        // The exchange repeats a REL, and the reset that follows makes it repeat an IAM.
        if output.network.has_recovery
            && self
                .calls
                .spans
                .get(id)
                .is_some_and(|it| it.recovery != Recovery::Done)
        {
            return output.discard(Place::Trunk(trunk), Discard::AwaitingRecovery);
        }
        if output.actions.wants_decisions {
            output.call = self.calls.call_on(LegId::Isup(id, circuit));
            if message.kind == M::IAM {
                output.report(Report::Seizure(LegId::Isup(id, circuit)));
            }
        }
        let mut octets = std::mem::take(&mut self.imported);
        octets.clear();
        let imported = match output.cross((trunk, None), Direction::Import, message, &mut octets) {
            Ok(Outcome::Rewritten) => isup::Message::parse(&octets).map_err(|_| Stop::Oversize),
            Ok(Outcome::Unchanged) => Ok(*message),
            Err(stop) => Err(stop),
        };
        match imported {
            Ok(message) => {
                (self.calls).stimulate(id, output, |it| it.receive_isup(id, circuit, &message))
            }
            Err(Stop::Refused) => {
                (self.calls).stimulate(id, output, |it| it.refuse_isup(id, circuit, message))
            }
            Err(Stop::Oversize) => output.discard(Place::Trunk(trunk), Discard::Oversize),
        }
        self.imported = octets;
    }

    fn receive_qptm(
        &mut self,
        link: LinkId,
        address: Address<'_>,
        indication: Indication<'_>,
        output: &mut Output<'_>,
    ) -> Result<(), Objection> {
        let Some(id) = output.indexed.access_for(link, address.interface) else {
            output.discard(Place::Link(link), Discard::UnknownInterface);
            return Err(Objection::Error(ErrorCode::INVALID_INTERFACE));
        };
        let (tei, route) = (address.tei, self.calls.spans.get(SpanId::Access(id)));
        match indication {
            _ if route.is_some_and(|it| it.reachability.contains(&Reachability::Displaced)) => {
                output.discard(Place::Access(id), Discard::NoRoute);
            }
            _ if route.is_some_and(|it| it.recovery != Recovery::Done) => {
                output.discard(Place::Access(id), Discard::AwaitingRecovery);
            }
            // A TEI belongs to the terminal, whichever access point the gateway names with it.
            Indication::Tei(TeiStatus::UNASSIGNED) => {
                (self.calls).stimulate_access(id, output, |it, cx| it.on_unassigned(tei, cx))
            }
            Indication::Tei(_) => {}
            _ if address.sapi != Sapi::CALL_CONTROL => {
                output.discard(Place::Access(id), Discard::OtherService)
            }
            Indication::Data(octets) => self.receive_dss1(id, tei, octets, output),
            // Q.931 5.1.1: a user sends call control only on an established data link.
            Indication::UnitData => output.discard(Place::Access(id), Discard::UnitData),
            Indication::Established | Indication::Reestablished => {
                let was_reset = matches!(indication, Indication::Reestablished);
                (self.calls)
                    .stimulate_access(id, output, |it, cx| it.on_established(tei, was_reset, cx))
            }
            Indication::Released => {
                (self.calls).stimulate_access(id, output, |it, cx| it.on_released(tei, cx))
            }
        }
        Ok(())
    }

    fn receive_dss1(&mut self, id: AccessId, tei: Tei, octets: &[u8], output: &mut Output<'_>) {
        if octets.len() > MAX_RECEIVED {
            return output.discard(Place::Access(id), Discard::Oversize);
        }
        match q931::Message::parse(octets) {
            Ok(message) => {
                output.count_dss1(id, Way::Received, message.kind);
                (self.calls).stimulate(SpanId::Access(id), output, |it| {
                    it.receive_dss1(id, tei, &message)
                });
            }
            // Q.931 5.8.1 to 5.8.3.1.
            Err(error) => output.discard(Place::Access(id), Discard::Malformed(error)),
        }
    }
}
