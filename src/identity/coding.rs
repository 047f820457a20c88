//! Where each protocol carries an identity, and how one is read out of a message or put into it.
//!
//! Reading fails closed: of repeated numbers the first counts, a restriction counts wherever it
//! stands, and what cannot be read is not there.

use super::deliver::Delivery;
use super::{Claim, Identity, Party, Rule, Rules, Subaddress};
use crate::wire::digits::Digits;
use crate::wire::isup::{
    Code, CompatibilityEntry, Content, Nature, Number, ParameterList, Parameters, Qualifier, Role,
    Variant, uk,
};
use crate::wire::number::{Presentation, Screening};
use crate::wire::q931::{ElementList, Elements, Id, PartyNumber};

impl Party {
    /// The party that has such a number as its network number or its additional one.
    pub fn identified_by(role: Role) -> Option<Self> {
        match role {
            Role::Calling | Role::AdditionalCalling => Some(Self::Calling),
            Role::Connected | Role::AdditionalConnected => Some(Self::Connected),
            _ => None,
        }
    }

    pub fn number_parameter(self) -> Code {
        match self {
            Self::Calling => Code::CALLING_NUMBER,
            Self::Connected => Code::CONNECTED_NUMBER,
        }
    }

    pub fn qualifier(self) -> Qualifier {
        match self {
            Self::Calling => Qualifier::ADDITIONAL_CALLING,
            Self::Connected => Qualifier::ADDITIONAL_CONNECTED,
        }
    }

    pub fn number_element(self) -> Id {
        match self {
            Self::Calling => Id::CALLING_NUMBER,
            Self::Connected => Id::CONNECTED_NUMBER,
        }
    }

    pub fn subaddress_element(self) -> Id {
        match self {
            Self::Calling => Id::CALLING_SUBADDRESS,
            Self::Connected => Id::CONNECTED_SUBADDRESS,
        }
    }
}

/// The first of something that a message may hold more than once.
struct First<T> {
    seen: bool,
    value: Option<T>,
}

impl<T> First<T> {
    const NONE: Self = Self {
        seen: false,
        value: None,
    };

    fn offer(&mut self, read: impl FnOnce() -> Option<T>, fired: &mut Rules) {
        if std::mem::replace(&mut self.seen, true) {
            fired.add(Rule::Repeated);
        } else {
            self.value = read();
            fired.add_if(self.value.is_none(), Rule::Unreadable);
        }
    }
}

fn read_subaddress(
    elements: Elements<'_>,
    party: Party,
    first: &mut First<Subaddress>,
    fired: &mut Rules,
) {
    for element in elements.all(party.subaddress_element()) {
        let whole = || Subaddress::new(element.contents).filter(|_| !element.cut_short);
        first.offer(whole, fired);
    }
}

/// What the presentation number and the CLI blocking indicator say. The caller's wish goes first.
fn uk_restriction(parameters: Parameters<'_>) -> Option<Presentation> {
    let indicators = parameters.iter().filter_map(|(code, value)| match code {
        uk::PRESENTATION_NUMBER => Number::presentation_in(value).filter(|it| it.restricts()),
        uk::NATIONAL_FORWARD_CALL_INDICATORS if uk::is_cli_blocked(value) => {
            Some(Presentation::Reserved)
        }
        _ => None,
    });
    indicators.min_by_key(|indicator| *indicator != Presentation::Restricted)
}

impl Identity {
    pub fn read(
        parameters: Parameters<'_>,
        party: Party,
        variant: Variant,
        fired: &mut Rules,
    ) -> Self {
        let (mut network, mut additional, mut subaddress) = (First::NONE, First::NONE, First::NONE);
        let mut restricted = false;
        for (code, value) in parameters.iter() {
            if code == Code::ACCESS_TRANSPORT {
                read_subaddress(Elements(value), party, &mut subaddress, fired);
            }
            let number = Content::of(code, value, variant).number();
            let Some(number) = number.filter(|it| Party::identified_by(it.role) == Some(party))
            else {
                continue;
            };
            let first = match number.qualifier {
                Some(_) => &mut additional,
                None => &mut network,
            };
            restricted |=
                Number::presentation_in(number.octets).is_some_and(Presentation::restricts);
            first.offer(|| Number::parse_without_st(number.octets).ok(), fired);
        }
        let mut identity = Self {
            network: network.value,
            additional: additional.value,
            subaddress: subaddress.value,
            restricted_elsewhere: None,
        };
        if restricted && !identity.is_restricted() {
            identity.restrict();
        }
        if variant == Variant::Uk && party == Party::Calling {
            identity.restricted_elsewhere = uk_restriction(parameters);
        }
        identity
    }

    /// For a message that has no generic number or compatibility information so far. The
    /// subaddress joins the other elements of the access transport.
    pub fn write(&self, party: Party, parameters: &mut ParameterList, transport: &mut ElementList) {
        if let Some(number) = self.network {
            parameters.push(party.number_parameter(), &number.encode());
        }
        if let Some(number) = self.additional {
            let generic = number.encode_behind(Some(party.qualifier()));
            parameters.push(Code::GENERIC_NUMBER, &generic);
            let entry = CompatibilityEntry::GENERIC_NUMBER;
            parameters.push(Code::PARAMETER_COMPATIBILITY, entry.octets);
        }
        if let Some(subaddress) = &self.subaddress {
            transport.insert(party.subaddress_element(), subaddress.contents());
        }
    }
}

impl<'a> Claim<'a> {
    pub fn read(elements: Elements<'a>, party: Party, fired: &mut Rules) -> Self {
        let (mut number, mut subaddress) = (First::NONE, First::NONE);
        let mut asks_for_restriction = false;
        let older = (party == Party::Connected).then(|| elements.all(Id::CONNECTED_ADDRESS));
        let older = older.into_iter().flatten();
        for element in elements.all(party.number_element()).chain(older) {
            let parsed = PartyNumber::parse(element.contents).ok();
            let wish = parsed.and_then(|number| number.intended_presentation());
            asks_for_restriction |= wish.is_some_and(Presentation::restricts);
            number.offer(|| parsed.filter(|_| !element.cut_short), fired);
        }
        read_subaddress(elements, party, &mut subaddress, fired);
        Self {
            number: number.value,
            asks_for_restriction,
            asks_for_presentation: false,
            subaddress: subaddress.value,
        }
    }
}

impl Claim<'_> {
    /// What the user said, for a record of the decision.
    pub fn as_identity(&self) -> Identity {
        let network = self.number.map(|element| {
            let nature = element.kind.nature().unwrap_or(Nature::UNKNOWN);
            let digits = Digits::dialled(element.characters).unwrap_or_default();
            Number {
                plan: element.plan,
                ..Number::e164(nature, digits)
            }
        });
        let mut identity = Identity {
            network,
            subaddress: self.subaddress.clone(),
            ..Identity::default()
        };
        if self.asks_for_restriction {
            identity.restrict();
        }
        identity
    }
}

impl Delivery {
    /// What the user is shown, for a record of the decision.
    pub fn as_identity(&self) -> Identity {
        let is_given = |number: &&Number| {
            matches!(number.screening, Screening::NotScreened | Screening::Failed)
        };
        let additional = self
            .numbers
            .iter()
            .find(is_given)
            .filter(|_| self.numbers.is_full());
        Identity {
            network: self
                .numbers
                .iter()
                .find(|number| Some(*number) != additional)
                .copied(),
            additional: additional.copied(),
            subaddress: self.subaddress.clone(),
            restricted_elsewhere: None,
        }
    }

    pub fn write(&self, party: Party, elements: &mut ElementList) {
        for number in &self.numbers {
            let indicators = Some((number.presentation, number.screening));
            let kind = number.nature.into();
            let contents = PartyNumber::encode(kind, number.plan, indicators, &number.digits);
            elements.insert(party.number_element(), &contents);
        }
        if let Some(subaddress) = &self.subaddress {
            elements.insert(party.subaddress_element(), subaddress.contents());
        }
    }
}
