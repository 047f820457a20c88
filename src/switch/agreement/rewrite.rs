//! The message as it goes on, within the length that MTP can carry.

use super::{Direction, Passage};
use crate::identity::{self, Boundary, Decision, Emergency, Party, Rule};
use crate::wire::isup::{
    Code, Information, Message, MessageType, Number, Oversize, SetupIndicators,
};
use crate::wire::number::Presentation;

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
            Self::Nothing => {}
            // The presentation number of UK-ISUP may be all that restricts the identity.
            Self::OtherNumbers if left.restricted_elsewhere.is_some() => left.restrict(),
            Self::OtherNumbers => {}
            Self::AdditionalNumbers => {
                let was_restricted = left.is_restricted();
                fired.add_if(left.drop_additional(), Rule::AdditionalShed);
                // In a segment there is no network number to take the indicator over.
                if was_restricted && !left.is_restricted() {
                    left.additional = Some(Number::presentation_only(Presentation::Restricted));
                }
            }
            Self::Subaddresses => {
                fired.add_if(left.subaddress.take().is_some(), Rule::SubaddressShed)
            }
            Self::NetworkNumbers => fired.add_if(left.network.take().is_some(), Rule::NumbersShed),
        }
    }
}

impl Passage<'_> {
    pub(super) fn rewrite(
        &mut self,
        shedding: Shedding,
        encode: impl FnOnce(&Message<'_>) -> Result<(), Oversize>,
    ) -> Result<(), Oversize> {
        for party in Party::BOTH {
            shedding.apply(&mut self.decisions[party]);
        }
        let parameters = self.optional_part(shedding);
        let mut next = self.message.with_optional(parameters.view());
        let (setup, called, information, cause);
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
            MessageType::REL | MessageType::CFN | MessageType::FRJ => {
                if let Some(shortened) = self.shortened_cause(next.first_variable()) {
                    cause = shortened;
                    next.variable = [Some(&cause), None];
                }
            }
            _ => {}
        }
        encode(&next)
    }

    /// An emergency number leaves as it was dialled.
    fn converted_called(&mut self) -> Option<Number> {
        let crossing = self.crossing;
        let convert = match crossing.direction {
            Direction::Export => identity::export_called,
            Direction::Import => identity::import_called,
        };
        let is_ordinary =
            |called: &Number| crossing.dialling.emergency_in(*called) != Emergency::Yes;
        let called = self.called.filter(is_ordinary)?;
        let converted = convert(called, crossing.agreement, crossing.numbering)?;
        self.fire(Party::Calling, Rule::CalledConverted);
        Some(converted)
    }

    pub(super) fn has_lost_calling_number(&self) -> bool {
        let came = self.message.parameters().find(Code::CALLING_NUMBER);
        came.is_some() && self.decisions.calling.left.network.is_none()
    }

    pub(super) fn fire(&mut self, party: Party, rule: Rule) {
        self.decisions[party].fired.add(rule);
    }
}
