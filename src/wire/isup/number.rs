//! The number parameters (Q.763 3.9, 3.10, 3.16, 3.26 and their like), which share one layout.

use arrayvec::ArrayVec;
use nom::number::complete::u8;

use crate::wire::digits::Digits;
use crate::wire::error::{Parsed, fail, field, run};
use crate::wire::number::{Plan, Presentation, Screening};
use crate::wire::{Error, Problem};

const ODD: u8 = 0x80;

code_points! {
    /// The nature of address indicator.
    Nature(u8) {
        SPARE = 0,
        SUBSCRIBER = 1,
        UNKNOWN = 2,
        NATIONAL = 3,
        INTERNATIONAL = 4,
    }
}

code_points! {
    /// The first octet of a generic number, which says whose number follows.
    Qualifier(u8) {
        FAILED_CALLING = 2,
        UNSCREENED_CALLING = 3,
        REDIRECTING_TERMINATING = 4,
        ADDITIONAL_CONNECTED = 5,
        ADDITIONAL_CALLING = 6,
        ADDITIONAL_ORIGINAL_CALLED = 7,
        ADDITIONAL_REDIRECTING = 8,
        ADDITIONAL_REDIRECTION = 9,
    }
}

/// A number parameter. Where one lacks a field, as the called number lacks the presentation, the
/// field holds the spare bits, so that they encode as they came.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Number {
    pub nature: Nature,
    /// In a called, redirection or location number this bit is the internal network number indicator.
    pub incomplete: bool,
    pub plan: Plan,
    pub presentation: Presentation,
    pub screening: Screening,
    pub digits: Digits,
}

/// Room for a qualifier, two octets of indicators, and the digits.
type Encoded = ArrayVec<u8, { 3 + Digits::CAPACITY / 2 }>;

impl Number {
    /// An E.164 number with every other bit clear.
    pub fn e164(nature: Nature, digits: Digits) -> Self {
        Self {
            nature,
            incomplete: false,
            plan: Plan::E164,
            presentation: Presentation::Allowed,
            screening: Screening::NotScreened,
            digits,
        }
    }

    /// A presentation indicator with no number behind it (Q.763 3.10, note to figure 11).
    pub fn presentation_only(presentation: Presentation) -> Self {
        Self {
            plan: Plan::UNKNOWN,
            presentation,
            screening: Screening::NetworkProvided,
            ..Self::e164(Nature::SPARE, Digits::EMPTY)
        }
    }

    /// Plan 0 is spare in ISUP and names no other plan. libss7 leaves it so in every connected
    /// number. One without digits has no plan at all.
    pub fn is_e164(&self) -> bool {
        match self.plan {
            Plan::UNKNOWN => self.nature != Nature::SPARE || !self.digits.is_empty(),
            plan => plan == Plan::E164,
        }
    }

    pub fn parse(value: &[u8]) -> Result<Self, Error> {
        run(value, |input| {
            let (input, first) = field("nature of address", u8)(input)?;
            let (input, second) = field("numbering plan", u8)(input)?;
            let (input, digits) = signals(input, first)?;
            let number = Self {
                nature: Nature(first & !ODD),
                incomplete: second & 0x80 != 0,
                plan: Plan(second >> 4 & 7),
                presentation: Presentation::from_bits(second >> 2),
                screening: Screening::from_bits(second),
                digits,
            };
            Ok((input, number))
        })
    }

    /// For any number but the called one. Some exchanges end those with ST too.
    pub fn parse_without_st(value: &[u8]) -> Result<Self, Error> {
        let mut number = Self::parse(value)?;
        number.digits = number.digits.without_final_st();
        Ok(number)
    }

    /// The presentation of a number that may be too damaged to parse.
    pub fn presentation_in(value: &[u8]) -> Option<Presentation> {
        value
            .get(1)
            .map(|octet| Presentation::from_bits(octet >> 2))
    }

    pub fn encode(&self) -> Encoded {
        self.encode_behind(None)
    }

    /// As a generic number if there is a qualifier.
    pub fn encode_behind(&self, qualifier: Option<Qualifier>) -> Encoded {
        let mut out: Encoded = qualifier.map(|qualifier| qualifier.0).into_iter().collect();
        out.push(odd_flag(&self.digits) | self.nature.0);
        out.push(
            u8::from(self.incomplete) << 7
                | self.plan.0 << 4
                | (self.presentation as u8) << 2
                | self.screening as u8,
        );
        out.extend(self.digits.bcd());
        out
    }
}

/// The digits of a SAM (Q.763 3.51).
pub mod subsequent_number {
    use super::{Digits, Encoded, Error, field, odd_flag, run, signals, u8};

    pub fn parse(value: &[u8]) -> Result<Digits, Error> {
        run(value, |input| {
            let (input, first) = field("odd/even indicator", u8)(input)?;
            signals(input, first)
        })
    }

    pub fn encode(digits: &Digits) -> Encoded {
        std::iter::once(odd_flag(digits))
            .chain(digits.bcd())
            .collect()
    }
}

fn signals(input: &[u8], first_octet: u8) -> Parsed<'_, Digits> {
    match Digits::from_bcd(input, first_octet & ODD != 0) {
        Some(digits) => Ok((&[], digits)),
        None => fail(input, "address signals", Problem::Length),
    }
}

fn odd_flag(digits: &Digits) -> u8 {
    if digits.is_odd() { ODD } else { 0 }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;

    #[test]
    fn a_calling_number_in_both_directions() {
        let vector = octets("84 17 21 20 55 05 01 00");
        let number = Number {
            presentation: Presentation::Restricted,
            screening: Screening::NetworkProvided,
            ..Number::e164(Nature::INTERNATIONAL, "12025550100".parse().unwrap())
        };
        assert_eq!(Number::parse(&vector), Ok(number));
        assert_eq!(*number.encode(), *vector);
    }

    #[test]
    fn a_number_with_the_spare_plan_is_e164() {
        let is_e164 = |hex| Number::parse(&octets(hex)).unwrap().is_e164();
        assert!(is_e164("03 05 02 97 64 10 32"), "as libss7 answers");
        assert!(is_e164("02 15 02 97 64 10 32"));
        assert!(is_e164("02 05 02 97 64 10 32"), "nature unknown");
        assert!(!is_e164("00 07"), "a mark");
        assert!(!is_e164("03 55 02 97 64 10 32"), "a private plan");
    }

    #[test]
    fn address_not_available_is_two_octets() {
        assert_eq!(
            *Number::presentation_only(Presentation::NotAvailable).encode(),
            [0x00, 0x0b]
        );
    }
}
