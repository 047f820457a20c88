//! Digits that are dialled before a number, and how they are told from the start of one.

use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

/// Some of the digits 0 to 9.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DigitSet(u16);

impl DigitSet {
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    fn contains(self, digit: u8) -> bool {
        digit.is_ascii_digit() && self.0 >> (digit - b'0') & 1 == 1
    }
}

impl FromIterator<u8> for DigitSet {
    fn from_iter<I: IntoIterator<Item = u8>>(digits: I) -> Self {
        let digits = digits.into_iter().filter(u8::is_ascii_digit);
        Self(digits.fold(0, |set, digit| set | 1 << (digit - b'0')))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Prefix {
    pub digits: Digits,
    /// The digits that can follow these in a national significant number of the home country.
    pub in_national: DigitSet,
    /// The same for an international number of any country.
    pub in_international: DigitSet,
}

impl Prefix {
    /// What follows the prefix, unless its digits can start a real number of this nature.
    #[inline(always)]
    pub fn strip(&self, number: &Number) -> Option<Digits> {
        let rest = number.digits.without_prefix(&self.digits)?;
        let goes_on = |set: DigitSet| rest.first().map_or(!set.is_empty(), |it| set.contains(*it));
        let is_part_of_number = match number.nature {
            Nature::UNKNOWN => false,
            _ if self.digits.is_empty() => true,
            Nature::INTERNATIONAL => goes_on(self.in_international),
            // The data knows no area codes, so it cannot say what follows one.
            Nature::SUBSCRIBER if !self.digits.starts_with(b"0") => !self.in_national.is_empty(),
            Nature::SUBSCRIBER | Nature::NATIONAL => goes_on(self.in_national),
            _ => true,
        };
        (!is_part_of_number).then_some(rest)
    }

    /// Whether further digits are needed to see if these start with the prefix, and a number follows.
    pub fn is_undecided_by(&self, digits: &Digits) -> bool {
        self.digits.starts_with(digits)
    }
}
