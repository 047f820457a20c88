//! The calling, connected and called number elements (Q.931 4.5.8, 4.5.10; Q.951 5.4.1).

use arrayvec::ArrayVec;
use nom::Parser;
use nom::combinator::cond;
use nom::number::complete::u8;

use crate::wire::Error;
use crate::wire::digits::Digits;
use crate::wire::error::{field, run};
use crate::wire::isup::Nature;
use crate::wire::number::{Plan, Presentation, Screening};

const LAST_OCTET: u8 = 0x80;

code_points! {
    NumberType(u8) {
        UNKNOWN = 0,
        INTERNATIONAL = 1,
        NATIONAL = 2,
        SUBSCRIBER = 4,
    }
}

impl NumberType {
    /// The two protocols have these four in common, under different codes.
    const NATURES: [(Self, Nature); 4] = [
        (Self::UNKNOWN, Nature::UNKNOWN),
        (Self::INTERNATIONAL, Nature::INTERNATIONAL),
        (Self::NATIONAL, Nature::NATIONAL),
        (Self::SUBSCRIBER, Nature::SUBSCRIBER),
    ];

    pub fn nature(self) -> Option<Nature> {
        Self::NATURES
            .into_iter()
            .find_map(|(kind, nature)| (kind == self).then_some(nature))
    }
}

impl From<Nature> for NumberType {
    fn from(wanted: Nature) -> Self {
        let found = Self::NATURES
            .into_iter()
            .find(|(_, nature)| *nature == wanted);
        found.map_or(Self::UNKNOWN, |(kind, _)| kind)
    }
}

/// A number element as received. It has no `Debug`, because its characters are not masked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PartyNumber<'a> {
    pub kind: NumberType,
    pub plan: Plan,
    /// Octet 3a.
    pub indicators: Option<(Presentation, Screening)>,
    /// IA5 characters, which need not be digits.
    pub characters: &'a [u8],
}

impl<'a> PartyNumber<'a> {
    pub fn parse(contents: &'a [u8]) -> Result<Self, Error> {
        run(contents, |input| {
            let (input, first) = field("type of number", u8)(input)?;
            let (characters, indicators) =
                cond(first & LAST_OCTET == 0, field("presentation indicator", u8)).parse(input)?;
            let number = Self {
                kind: NumberType(first >> 4 & 7),
                plan: Plan(first & 0x0f),
                indicators: indicators.map(read_indicators),
                characters,
            };
            Ok((&[], number))
        })
    }

    /// The presentation in octet 3a, even where octet 3 wrongly says that none follows: no IA5
    /// character has its top bit set, so the user's meaning is plain.
    pub fn intended_presentation(&self) -> Option<Presentation> {
        let stray = self
            .characters
            .first()
            .filter(|octet| *octet & LAST_OCTET != 0);
        self.indicators
            .or(stray.copied().map(read_indicators))
            .map(|(presentation, _)| presentation)
    }

    pub fn encode(
        kind: NumberType,
        plan: Plan,
        indicators: Option<(Presentation, Screening)>,
        digits: &Digits,
    ) -> ArrayVec<u8, { 2 + Digits::CAPACITY }> {
        let mut out = ArrayVec::new();
        let first = kind.0 << 4 | plan.0;
        match indicators {
            Some((presentation, screening)) => {
                out.extend([
                    first,
                    LAST_OCTET | (presentation as u8) << 5 | screening as u8,
                ]);
            }
            None => out.push(LAST_OCTET | first),
        }
        if !digits.is_decimal() || out.try_extend_from_slice(digits).is_err() {
            out.extend(digits.keypad());
        }
        out
    }
}

fn read_indicators(octet: u8) -> (Presentation, Screening) {
    (
        Presentation::from_bits(octet >> 5),
        Screening::from_bits(octet),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::octets;

    #[test]
    fn a_calling_number_in_both_directions() {
        let vector = octets(r#"21 a1 "2079460123""#);
        let indicators = Some((Presentation::Restricted, Screening::Passed));
        let number = PartyNumber::parse(&vector).unwrap();
        assert_eq!(
            (number.kind, number.plan, number.indicators),
            (NumberType::NATIONAL, Plan::E164, indicators)
        );
        assert_eq!(number.characters, b"2079460123");
        let digits = "2079460123".parse().unwrap();
        assert_eq!(
            *PartyNumber::encode(number.kind, number.plan, indicators, &digits),
            *vector
        );
    }
}
