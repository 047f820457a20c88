//! The calling and the connected identity of one message, and what else they keep from crossing.

use super::{Direction, Passage, Stop, other_numbers};
use crate::identity::{self, Action, Arrival, Decision, Identity, Party, Rule, Rules, Sending};
use crate::wire::isup::{Code, Diversion, MessageType, Number, Role, uk};
use crate::wire::number::Presentation;

impl Passage<'_> {
    pub(super) fn judge_identities(&mut self) -> Result<(), Stop> {
        let (parameters, variant) = (self.message.parameters(), self.crossing.variant);
        for party in Party::BOTH {
            let decision = &mut self.decisions[party];
            decision.arrived = Identity::read(parameters, party, variant, &mut decision.fired);
        }
        let connected = &mut self.decisions.connected;
        if self.crossing.direction == Direction::Export
            && connected.arrived.has_digits()
            && !connected.arrived.is_restricted()
            && Diversion::read(parameters).hides_destination()
        {
            connected.arrived.restrict();
            connected.fired.add(Rule::RestrictedByDiversion);
        }
        let action = self.screen_callers();
        if action == Action::Release {
            return Err(Stop::Refused);
        }
        self.judge(Party::Calling, action);
        self.judge(Party::Connected, Action::Accept);
        self.note_withheld(action);
        if self.withheld.has_any() && self.crossing.direction == Direction::Export {
            // A withheld copy takes the rest of its identity with it, and that may have copies too.
            while Party::BOTH
                .into_iter()
                .any(|party| self.withhold_copy(party))
            {
                self.note_withheld(action);
            }
        }
        Ok(())
    }

    fn screen_callers(&mut self) -> Action {
        let crossing = self.crossing;
        if crossing.direction == Direction::Export || crossing.agreement.screening.is_empty() {
            return Action::Accept;
        }
        let numbers = self.message.parameters().numbers(crossing.variant);
        let callers = numbers.filter(|number| number.role.is_calling());
        let callers = callers.filter_map(|number| Number::parse_without_st(number.octets).ok());
        // What a segment holds is judged with the network number that went before.
        let before = self.first_part.and_then(|first| first.passed.calling);
        let before = before.filter(|_| !self.decisions.calling.arrived.is_empty());
        let arrival = Arrival {
            called: self.called,
            may_be_released: self.message.kind == MessageType::IAM
                && self
                    .called
                    .is_some_and(|called| !crossing.may_be_emergency(called)),
        };
        let fired = &mut self.decisions.calling.fired;
        identity::screen_callers(
            callers.chain(before),
            arrival,
            crossing.agreement,
            crossing.numbering,
            fired,
        )
    }

    fn judge(&mut self, party: Party, action: Action) {
        if self.decisions[party].arrived.is_empty() {
            return;
        }
        let mut decision = std::mem::take(&mut self.decisions[party]);
        let Decision {
            arrived,
            left,
            fired,
            ..
        } = &mut decision;
        *left = match self.message.kind {
            MessageType::SGM => self.judge_segment(arrived, party, action, fired),
            _ => self.cross(arrived, party, action, fired),
        };
        self.decisions[party] = decision;
    }

    fn cross(
        &self,
        arrived: &Identity,
        party: Party,
        action: Action,
        fired: &mut Rules,
    ) -> Identity {
        let (agreement, numbering) = (self.crossing.agreement, self.crossing.numbering);
        let mut left = match self.crossing.direction {
            Direction::Export => {
                identity::export(arrived, self.release[party], agreement, numbering, fired)
            }
            Direction::Import => {
                identity::import(arrived, party, action, agreement, numbering, fired)
            }
        };
        if left.restricted_elsewhere.is_some() && !self.carries_uk_restriction() {
            left.restrict();
        }
        self.strip(&mut left, party);
        if self.crossing.direction == Direction::Export && left.has_digits() {
            match agreement.release[party].send {
                Sending::All => fired.add_if(left.is_restricted(), Rule::RestrictedSent),
                Sending::Unrestricted => fired.add_if(left.is_restricted(), Rule::EmergencySent),
                Sending::None => fired.add(Rule::EmergencySent),
            }
        }
        left
    }

    fn carries_uk_restriction(&self) -> bool {
        let codes = [
            uk::PRESENTATION_NUMBER,
            uk::NATIONAL_FORWARD_CALL_INDICATORS,
        ];
        self.crossing.agreement.additional_numbers
            && !self.withheld.has_any()
            && codes
                .into_iter()
                .all(|code| self.crossing.bar(code).is_none())
    }

    /// An identity that loses a parameter to `strip_parameters` must not lose its restriction.
    fn strip(&self, left: &mut Identity, party: Party) {
        let strips = |code| self.crossing.agreement.strip_parameters.contains(&code);
        if strips(party.number_parameter()) {
            *left = Identity::default();
        }
        if strips(Code::GENERIC_NUMBER) {
            left.drop_additional();
        }
        if strips(Code::ACCESS_TRANSPORT) {
            left.subaddress = None;
        }
    }

    /// A segment's additional number and subaddress are judged with the network number that went
    /// before. A segment has no network number of its own (Q.764 2.1.12).
    fn judge_segment(
        &self,
        arrived: &Identity,
        party: Party,
        action: Action,
        fired: &mut Rules,
    ) -> Identity {
        let mut left = Identity::default();
        match self.first_part.map(|first| first.passed[party]) {
            None => fired.add(Rule::SegmentWithoutContext),
            Some(None) => fired.add(Rule::SegmentOfWithheld),
            Some(Some(network)) => {
                let mut whole = Identity {
                    network: Some(network),
                    ..arrived.clone()
                };
                if arrived.is_restricted() && !whole.is_restricted() {
                    whole.restrict();
                }
                left = Identity {
                    network: None,
                    ..self.cross(&whole, party, action, fired)
                };
                // The number that went before says "allowed", so only an additional one can say otherwise.
                if whole.is_restricted()
                    && !network.presentation.restricts()
                    && !left.is_restricted()
                {
                    left = Identity::default();
                }
            }
        }
        // Whoever joins the two parts must still learn of a restriction that only this one had.
        let is_lost = arrived.is_restricted() && !left.is_restricted();
        if is_lost && self.crossing.direction == Direction::Import {
            left.additional = Some(Number::presentation_only(Presentation::Restricted));
        }
        left
    }

    fn note_withheld(&mut self, action: Action) {
        let (parameters, crossing) = (self.message.parameters(), self.crossing);
        let exports = crossing.direction == Direction::Export;
        if Party::BOTH.into_iter().any(|party| self.is_withheld(party)) || self.withholds_location()
        {
            self.withheld.note();
        }
        for parameter in parameters.numbers(crossing.variant) {
            let (role, party) = (parameter.role, other_numbers::party_of(parameter.role));
            let is_of_identity = role.is_calling() || Party::identified_by(role).is_some();
            let is_private = if role.is_calling() && action != Action::Accept {
                true
            } else if is_of_identity && self.is_withheld(party) {
                !exports
                    || self.sending(role) == Sending::None
                    || self.decisions[party].arrived.is_restricted()
                    || self.is_restricted(parameter)
            } else {
                exports && self.sending(role) != Sending::All && self.is_restricted(parameter)
            };
            match is_private.then(|| Number::parse_without_st(parameter.octets)) {
                Some(Ok(number)) => self.withheld.add(number, crossing.numbering),
                Some(Err(_)) => self.withheld.note(),
                None if exports
                    && role != Role::Unspecified
                    && self.sending(role) == Sending::None =>
                {
                    self.withheld.note();
                }
                None => {}
            }
        }
    }

    /// Whether the next network, or its users, may know less of this party than the message says.
    fn is_withheld(&self, party: Party) -> bool {
        use MessageType as M;
        let Decision { arrived, left, .. } = &self.decisions[party];
        let has_lost_digits = arrived.has_digits() && !left.has_digits();
        if self.crossing.direction == Direction::Import {
            return has_lost_digits || (left.is_restricted() && !arrived.is_restricted());
        }
        let is_its_message = match party {
            Party::Calling => self.message.kind == M::IAM,
            Party::Connected => matches!(self.message.kind, M::ANM | M::CON),
        };
        match self.release[party].send {
            Sending::All => has_lost_digits,
            Sending::Unrestricted => has_lost_digits || arrived.is_restricted(),
            Sending::None => is_its_message || !arrived.is_empty(),
        }
    }

    /// Q.763 3.88: where the caller is, under an indicator in the first octet.
    pub(super) fn withholds_location(&self) -> bool {
        let parameters = self.message.parameters().iter();
        let mut locations = parameters.filter(|(code, _)| *code == Code::CALLING_GEODETIC_LOCATION);
        let restricts = |first: &u8| Presentation::from_bits(first >> 2).restricts();
        match self.release.calling.send {
            _ if self.crossing.direction == Direction::Import => false,
            Sending::All => false,
            Sending::Unrestricted => {
                locations.any(|(_, value)| value.first().is_some_and(restricts))
            }
            Sending::None => locations.next().is_some(),
        }
    }

    /// Says whether this party's identity had to be withheld, for holding a number that is.
    fn withhold_copy(&mut self, party: Party) -> bool {
        let (withheld, numbering) = (&self.withheld, self.crossing.numbering);
        let Decision { left, fired, .. } = &mut self.decisions[party];
        if (left.subaddress.as_ref()).is_some_and(|it| withheld.is_spelt_in(it.contents())) {
            fired.add(Rule::CopyOfRestricted);
            left.subaddress = None;
        }
        let mut own = self.message.parameters().numbers(self.crossing.variant);
        let is_spelt = own.any(|it| {
            Party::identified_by(it.role) == Some(party) && withheld.is_spelt_in(it.octets)
        });
        let is_copy = is_spelt || left.numbers().any(|it| withheld.has_copy(it, numbering));
        if !is_copy || !left.has_digits() {
            return false;
        }
        let mut release = self.release[party];
        release.send = Sending::Unrestricted;
        let Decision {
            arrived,
            left,
            fired,
            ..
        } = &mut self.decisions[party];
        *fired = Rules::default();
        fired.add(Rule::CopyOfRestricted);
        arrived
            .restricted_elsewhere
            .get_or_insert(Presentation::Reserved);
        *left = identity::export(arrived, release, self.crossing.agreement, numbering, fired);
        true
    }
}
