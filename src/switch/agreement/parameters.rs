//! The optional part of a message as it goes on: each decision is put back where it was found.

use arrayvec::ArrayVec;

use super::other_numbers::party_of;
use super::rewrite::Shedding;
use super::{Direction, Passage};
use crate::identity::{Identity, Parties, Party, Rule};
use crate::wire::cause::Cause;
use crate::wire::isup::{
    Code, CompatibilityEntry, Content, MessageType, Number, NumberParameter, OptionalForward,
    ParameterList, Parameters,
};
use crate::wire::q931::{Elements, Id};

/// Besides the subaddresses of the two parties, all that Q.699 puts in access transport.
const TRANSPORTED: [Id; 5] = [
    Id::BEARER_CAPABILITY,
    Id::PROGRESS,
    Id::CALLED_SUBADDRESS,
    Id::LOW_LAYER_COMPATIBILITY,
    Id::HIGH_LAYER_COMPATIBILITY,
];

type Value = ArrayVec<u8, 255>;

/// One attempt's optional part, and the pieces of identity that have yet to find their place in it.
struct Draft {
    parameters: ParameterList,
    unplaced: Parties<Identity>,
    shedding: Shedding,
}

impl Passage<'_> {
    pub(super) fn optional_part(&mut self, shedding: Shedding) -> ParameterList {
        let mut draft = Draft {
            parameters: ParameterList::default(),
            unplaced: Parties::from_fn(|party| self.decisions[party].left.clone()),
            shedding,
        };
        let mut has_dropped = false;
        for (code, value) in self.message.parameters().iter() {
            has_dropped |= !self.carry(code, value, &mut draft);
        }
        for party in Party::BOTH {
            // An indicator that stands for a number which came in the other parameter.
            let unplaced = &draft.unplaced[party];
            let indicators = [
                (party.number_parameter(), None, unplaced.network),
                (
                    Code::GENERIC_NUMBER,
                    Some(party.qualifier()),
                    unplaced.additional,
                ),
            ];
            for (code, qualifier, indicator) in indicators {
                if let Some(indicator) = indicator.filter(|_| self.crossing.bar(code).is_none()) {
                    draft.put(code, &indicator.encode_behind(qualifier));
                }
            }
        }
        match has_dropped || self.withheld.has_any() {
            true => self.without_stale_instructions(draft.parameters.view()),
            false => draft.parameters,
        }
    }

    /// False if the parameter is left out.
    fn carry(&mut self, code: Code, value: &[u8], draft: &mut Draft) -> bool {
        if let Some(rule) = self.crossing.bar(code) {
            return self.remove(rule);
        }
        let (agreement, exports) = (
            self.crossing.agreement,
            self.crossing.direction == Direction::Export,
        );
        match (Content::of(code, value, self.crossing.variant), code, value) {
            (_, Code::GENERIC_NUMBER, []) => self.remove(Rule::Unreadable),
            (Content::Number(number), ..) => self.carry_number(code, value, number, draft),
            (_, Code::ACCESS_TRANSPORT, [_, ..]) => {
                let transport = self.access_transport(Elements(value), draft);
                !transport.is_empty() && draft.put(code, &transport)
            }
            (_, Code::CALLING_GEODETIC_LOCATION, _) if self.withholds_location() => {
                self.fire(Party::Calling, Rule::OtherWithheld);
                false
            }
            (_, Code::CAUSE, _) => draft.put(
                code,
                self.shortened_cause(value).as_deref().unwrap_or(value),
            ),
            (content, ..) if self.may_give_away(content, code, value) => {
                self.remove(Rule::ParameterWithheld)
            }
            (_, Code::OPTIONAL_FORWARD_INDICATORS, [first, rest @ ..])
                if exports
                    && !agreement.colp
                    && OptionalForward(*first).requests_connected_identity() =>
            {
                self.fire(Party::Connected, Rule::RequestCleared);
                let cleared = OptionalForward(*first).without_connected_identity_request();
                draft.put_with_first_octet(code, cleared.0, rest)
            }
            // Q.763 3.32: bit A says that the malicious caller's identity is included.
            (_, Code::MCID_RESPONSE_INDICATORS, [first, rest @ ..])
                if self.has_lost_calling_number() =>
            {
                draft.put_with_first_octet(code, first & !1, rest)
            }
            _ => draft.put(code, value),
        }
    }

    fn may_give_away(&self, content: Content<'_>, code: Code, value: &[u8]) -> bool {
        // User-to-user information is the user's own.
        self.withholds_in(code)
            && code != Code::USER_TO_USER_INFORMATION
            && (matches!(content, Content::Free) || self.withheld.is_spelt_in(value))
    }

    fn withholds_in(&self, code: Code) -> bool {
        self.withheld.has_any() && !self.crossing.agreement.pass_parameters.contains(&code)
    }

    /// The cause alone, if its diagnostic must go. One of a single octet is a code or an indicator,
    /// but a longer one may be a number (Q.850 table 1).
    pub(super) fn shortened_cause(&mut self, value: &[u8]) -> Option<ArrayVec<u8, 3>> {
        let is_long = value.len() > 3 && self.withholds_in(Code::CAUSE);
        let cause = is_long.then(|| Cause::parse(value))?.ok()?;
        self.remove(Rule::ParameterWithheld);
        Some(cause.encode())
    }

    fn carry_number(
        &mut self,
        code: Code,
        value: &[u8],
        parameter: NumberParameter<'_>,
        draft: &mut Draft,
    ) -> bool {
        let (party, received) = (
            party_of(parameter.role),
            Number::parse_without_st(parameter.octets).ok(),
        );
        let number = match (Party::identified_by(parameter.role), parameter.qualifier) {
            (Some(party), None) => draft.unplaced[party].network.take(),
            (Some(party), Some(_)) => draft.unplaced[party].additional.take(),
            (None, _) if draft.shedding >= Shedding::OtherNumbers => {
                self.fire(party, Rule::NumbersShed);
                None
            }
            (None, _) => {
                let judged = self.judge_other(parameter);
                match judged {
                    None => self.fire(party, Rule::OtherWithheld),
                    _ if judged != received => self.fire(party, Rule::OtherConverted),
                    _ => {}
                }
                judged
            }
        };
        match number {
            None => false,
            // A number that no rule changed keeps its octets, filler and all.
            _ if number == received => draft.put(code, value),
            Some(number) => draft.put(code, &number.encode_behind(parameter.qualifier)),
        }
    }

    fn access_transport(&mut self, elements: Elements<'_>, draft: &mut Draft) -> Value {
        let mut kept = Value::new();
        for element in elements.iter() {
            let is_whole = element.is_standard() && !element.cut_short;
            let owner = Party::BOTH
                .into_iter()
                .find(|party| party.subaddress_element() == element.id);
            let passes = match owner {
                // Only the first can be the one that was judged.
                Some(party) if is_whole => draft.unplaced[party].subaddress.take().is_some(),
                None if is_whole && TRANSPORTED.contains(&element.id) => {
                    !self.may_give_away(Content::Indicators, Code::ACCESS_TRANSPORT, element.octets)
                        || self.remove(Rule::ParameterWithheld)
                }
                _ => self.remove(Rule::TransportFiltered),
            };
            if passes {
                kept.extend(element.octets.iter().copied());
            }
        }
        kept
    }

    /// Removes the compatibility instructions for parameters that do not go on.
    fn without_stale_instructions(&self, kept: Parameters<'_>) -> ParameterList {
        /// The name, the instructions, and those for broadband interworking (Q.763 3.41).
        const LONGEST_ENTRY: usize = 3;
        let is_strict = self.withholds_in(Code::PARAMETER_COMPATIBILITY);
        let stays = |entry: &CompatibilityEntry<'_>| match kept.find(entry.code) {
            Some(_) => !is_strict || entry.octets.len() <= LONGEST_ENTRY,
            None => !is_strict && self.message.parameters().find(entry.code).is_none(),
        };
        let mut parameters = ParameterList::default();
        for (code, value) in kept.iter() {
            if code != Code::PARAMETER_COMPATIBILITY || value.is_empty() {
                parameters.push(code, value);
                continue;
            }
            let entries = CompatibilityEntry::all_in(value).filter(stays);
            let entries: Value = entries.flat_map(|it| it.octets.iter().copied()).collect();
            if !entries.is_empty() {
                parameters.push(code, &entries);
            }
        }
        parameters
    }

    /// Counts what belongs to neither party under the one whose message this is. Always false.
    fn remove(&mut self, rule: Rule) -> bool {
        use MessageType as M;
        match self.message.kind {
            M::ACM | M::CPG | M::ANM | M::CON => self.fire(Party::Connected, rule),
            _ => self.fire(Party::Calling, rule),
        }
        false
    }
}

impl Draft {
    fn put(&mut self, code: Code, value: &[u8]) -> bool {
        self.parameters.push(code, value);
        true
    }

    fn put_with_first_octet(&mut self, code: Code, first: u8, rest: &[u8]) -> bool {
        let value: Value = std::iter::once(first).chain(rest.iter().copied()).collect();
        self.put(code, &value)
    }
}
