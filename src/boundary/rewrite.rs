//! Puts the decisions back into a message, each where it was found, within the length that MTP
//! can carry.

use arrayvec::ArrayVec;

use super::other_numbers::{Fate, Other, Setting};
use super::segments::FirstPart;
use super::{Crossing, Decision, Direction};
use crate::identity::{self, Boundary, Identity, Parties, Party, Rule, Sending};
use crate::wire::isup::{
    Code, CompatibilityEntry, Information, Message, MessageType, Number, OptionalForward, Oversize,
    ParameterList, Parameters, Qualifier, SetupIndicators,
};
use crate::wire::number::Presentation;
use crate::wire::q931::{Elements, Id};

/// What is given up to make a message fit, the least loss first. Each includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Shedding {
    Nothing,
    AdditionalNumbers,
    Subaddresses,
    OtherNumbers,
    NetworkNumbers,
}

impl Shedding {
    pub const IN_ORDER: [Self; 5] = [
        Self::Nothing,
        Self::AdditionalNumbers,
        Self::Subaddresses,
        Self::OtherNumbers,
        Self::NetworkNumbers,
    ];

    fn apply(self, Decision { left, fired, .. }: &mut Decision) {
        match self {
            Self::Nothing | Self::OtherNumbers => {}
            Self::AdditionalNumbers => {
                let was_restricted = left.is_restricted();
                fired.add_if(left.drop_additional(), Rule::AdditionalShed);
                // In a segment there is no network number to take the mark over.
                if was_restricted && !left.is_restricted() {
                    left.additional = Some(Number::mark(Presentation::Restricted));
                }
            }
            Self::Subaddresses => {
                fired.add_if(left.subaddress.take().is_some(), Rule::SubaddressShed)
            }
            Self::NetworkNumbers => fired.add_if(left.network.take().is_some(), Rule::NumbersShed),
        }
    }
}

/// Besides the subaddresses of the two parties, all that Q.699 puts in access transport.
const TRANSPORTED: [Id; 5] = [
    Id::BEARER_CAPABILITY,
    Id::PROGRESS,
    Id::CALLED_SUBADDRESS,
    Id::LOW_LAYER_COMPATIBILITY,
    Id::HIGH_LAYER_COMPATIBILITY,
];

type Value = ArrayVec<u8, 255>;

pub(super) struct Rewrite<'a> {
    crossing: Crossing<'a>,
    message: &'a Message<'a>,
    called: Option<Number>,
    first_part: Option<FirstPart>,
    decisions: &'a mut Parties<Decision>,
}

/// One attempt's optional part, and the pieces of identity that have yet to find their place in it.
struct Draft {
    parameters: ParameterList,
    unplaced: Parties<Identity>,
    shedding: Shedding,
    has_dropped: bool,
}

impl<'a> Rewrite<'a> {
    pub fn new(
        crossing: Crossing<'a>,
        message: &'a Message<'a>,
        called: Option<Number>,
        first_part: Option<FirstPart>,
        decisions: &'a mut Parties<Decision>,
    ) -> Self {
        Self {
            crossing,
            message,
            called,
            first_part,
            decisions,
        }
    }

    pub fn attempt(
        &mut self,
        shedding: Shedding,
        encode: impl FnOnce(&Message<'_>) -> Result<(), Oversize>,
    ) -> Result<(), Oversize> {
        for party in Party::BOTH {
            shedding.apply(&mut self.decisions[party]);
        }
        let parameters = self.optional_part(shedding);
        let mut next = self.message.with_optional(parameters.view());
        let (setup, called, information);
        match self.message.kind {
            MessageType::IAM if self.crossing.agreement.boundary == Boundary::International => {
                if let Some(mut indicators) = SetupIndicators::parse(next.fixed) {
                    indicators.forward = indicators.forward.made_international();
                    setup = indicators.encode();
                    next.fixed = &setup;
                }
                if let Some(converted) = self.converted_called() {
                    called = converted.encode();
                    next.variable = [Some(&called), None];
                }
            }
            MessageType::INF if self.has_lost_calling_number() => {
                if let Some(indicators) = Information::parse(next.fixed) {
                    information = indicators.with_address_not_available().encode();
                    next.fixed = &information;
                }
            }
            _ => {}
        }
        encode(&next)
    }

    fn converted_called(&mut self) -> Option<Number> {
        let convert = match self.crossing.direction {
            Direction::Export => identity::export_called,
            Direction::Import => identity::import_called,
        };
        let converted = convert(
            self.called?,
            self.crossing.agreement,
            self.crossing.numbering,
        )?;
        self.fire(Party::Calling, Rule::CalledConverted);
        Some(converted)
    }

    fn has_lost_calling_number(&self) -> bool {
        self.message
            .parameters()
            .find(Code::CALLING_NUMBER)
            .is_some()
            && self.decisions.calling.left.network.is_none()
    }

    fn optional_part(&mut self, shedding: Shedding) -> ParameterList {
        let mut draft = Draft {
            parameters: ParameterList::default(),
            unplaced: Parties::from_fn(|party| self.decisions[party].left.clone()),
            shedding,
            has_dropped: false,
        };
        for (code, value) in self.message.parameters().iter() {
            if !self.carry(code, value, &mut draft) {
                draft.has_dropped = true;
            }
        }
        for party in Party::BOTH {
            // A mark that stands for a number which came in the other parameter.
            if let Some(mark) = draft.unplaced[party].network {
                draft.put(party.number_parameter(), &mark.encode());
            }
            if let Some(mark) = draft.unplaced[party].additional {
                let qualifier = Some(party.qualifier());
                draft.put(Code::GENERIC_NUMBER, &mark.encode_behind(qualifier));
            }
        }
        match draft.has_dropped {
            true => without_stale_instructions(self.message.parameters(), draft.parameters.view()),
            false => draft.parameters,
        }
    }

    /// False if the parameter is left out.
    fn carry(&mut self, code: Code, value: &[u8], draft: &mut Draft) -> bool {
        let exports = self.crossing.direction == Direction::Export;
        let agreement = self.crossing.agreement;
        match (code, value) {
            (Code::CALLING_NUMBER, _) => draft.place_network(Party::Calling, value),
            (Code::CONNECTED_NUMBER, _) => draft.place_network(Party::Connected, value),
            (Code::GENERIC_NUMBER, []) => {
                self.fire(self.main_party(), Rule::Unreadable);
                false
            }
            (Code::GENERIC_NUMBER, [qualifier, ..]) => {
                let qualifier = Qualifier(*qualifier);
                match Party::BOTH
                    .into_iter()
                    .find(|party| party.qualifier() == qualifier)
                {
                    Some(party) => {
                        let number = draft.unplaced[party].additional.take();
                        draft.put_number(code, Some(qualifier), value, number)
                    }
                    None => {
                        let other = Other::qualified(qualifier);
                        self.carry_other(other, code, Some(qualifier), value, draft)
                    }
                }
            }
            (Code::ACCESS_TRANSPORT, [_, ..]) => {
                let transport = self.access_transport(Elements(value), draft);
                !transport.is_empty() && draft.put(code, &transport)
            }
            (Code::OPTIONAL_FORWARD_INDICATORS, [first, rest @ ..])
                if exports
                    && !agreement.colp
                    && OptionalForward(*first).requests_connected_identity() =>
            {
                self.fire(Party::Connected, Rule::RequestCleared);
                let cleared = OptionalForward(*first).without_connected_identity_request();
                draft.put_with_first_octet(code, cleared.0, rest)
            }
            // Q.763 3.32: bit A says that the malicious caller's identity is included.
            (Code::MCID_RESPONSE_INDICATORS, [first, rest @ ..])
                if self.has_lost_calling_number() =>
            {
                draft.put_with_first_octet(code, first & !1, rest)
            }
            // Q.763 3.88: where the caller is, under a mark in the first octet.
            (Code::CALLING_GEODETIC_LOCATION, [first, ..]) if exports => {
                let withheld = match agreement.release.calling.send {
                    Sending::All => false,
                    Sending::Unrestricted => Presentation::from_bits(first >> 2).restricts(),
                    Sending::None => true,
                };
                self.decisions
                    .calling
                    .fired
                    .add_if(withheld, Rule::OtherWithheld);
                !withheld && draft.put(code, value)
            }
            _ => match Other::named(code) {
                Some(other) => self.carry_other(other, code, None, value, draft),
                None => draft.put(code, value),
            },
        }
    }

    fn carry_other(
        &mut self,
        other: Other,
        code: Code,
        qualifier: Option<Qualifier>,
        value: &[u8],
        draft: &mut Draft,
    ) -> bool {
        if draft.shedding >= Shedding::OtherNumbers {
            self.fire(other.party(), Rule::NumbersShed);
            return false;
        }
        let setting = Setting {
            crossing: self.crossing,
            message: self.message,
            first_part: self.first_part,
            decisions: self.decisions,
        };
        match other.judge(behind(qualifier, value), &setting) {
            Fate::Kept => draft.put(code, value),
            Fate::Converted(number) => {
                self.fire(other.party(), Rule::OtherConverted);
                draft.put(code, &number.encode_behind(qualifier))
            }
            Fate::Withheld => {
                self.fire(other.party(), Rule::OtherWithheld);
                false
            }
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
                None if is_whole && TRANSPORTED.contains(&element.id) => true,
                _ => {
                    self.fire(self.main_party(), Rule::TransportFiltered);
                    false
                }
            };
            if passes {
                kept.extend(element.octets.iter().copied());
            }
        }
        kept
    }

    /// Under whose name something is counted that belongs to neither party.
    fn main_party(&self) -> Party {
        match self.message.kind {
            MessageType::ACM | MessageType::CPG | MessageType::ANM | MessageType::CON => {
                Party::Connected
            }
            _ => Party::Calling,
        }
    }

    fn fire(&mut self, party: Party, rule: Rule) {
        self.decisions[party].fired.add(rule);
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

    fn place_network(&mut self, party: Party, received: &[u8]) -> bool {
        let number = self.unplaced[party].network.take();
        self.put_number(party.number_parameter(), None, received, number)
    }

    /// A number that no rule changed keeps its octets, filler and all.
    fn put_number(
        &mut self,
        code: Code,
        qualifier: Option<Qualifier>,
        received: &[u8],
        number: Option<Number>,
    ) -> bool {
        match number {
            None => false,
            Some(number) if Number::parse_without_st(behind(qualifier, received)) == Ok(number) => {
                self.put(code, received)
            }
            Some(number) => self.put(code, &number.encode_behind(qualifier)),
        }
    }
}

fn behind(qualifier: Option<Qualifier>, value: &[u8]) -> &[u8] {
    let skipped = usize::from(qualifier.is_some());
    value.get(skipped..).unwrap_or_default()
}

/// Removes the compatibility instructions for parameters that came, but do not go on.
fn without_stale_instructions(received: Parameters<'_>, kept: Parameters<'_>) -> ParameterList {
    let is_stale = |code| received.find(code).is_some() && kept.find(code).is_none();
    let mut parameters = ParameterList::default();
    for (code, value) in kept.iter() {
        if code != Code::PARAMETER_COMPATIBILITY || value.is_empty() {
            parameters.push(code, value);
            continue;
        }
        let entries: Value = CompatibilityEntry::all_in(value)
            .filter(|entry| !is_stale(entry.code))
            .flat_map(|entry| entry.octets.iter().copied())
            .collect();
        if !entries.is_empty() {
            parameters.push(code, &entries);
        }
    }
    parameters
}
