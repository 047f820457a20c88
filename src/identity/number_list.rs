//! Lists of international numbers that callers are screened against.

use super::number_ranges::{NumberRange, NumberRanges};
use super::numbering::MAX_INTERNATIONAL_LEN;
use crate::wire::digits::Digits;

/// Whole numbers, and the first digits of numbers of any length.
#[derive(Debug, PartialEq, Eq)]
pub struct NumberList {
    numbers: NumberRanges,
    prefixes: NumberRanges,
    entries: usize,
}

impl NumberList {
    pub fn new(numbers: Vec<NumberRange>, prefixes: Vec<NumberRange>) -> Self {
        Self {
            entries: numbers.len() + prefixes.len(),
            numbers: NumberRanges::new(numbers),
            prefixes: NumberRanges::new(prefixes),
        }
    }

    /// As many as it was made from.
    pub fn entries(&self) -> usize {
        self.entries
    }

    /// Signals that are no digits are passed over, since no telephone shows them.
    pub fn contains(&self, number: &Digits) -> bool {
        let number = number.only_decimal();
        let mut starts = (1..=number.len()).map(|len| number.head(len));
        self.numbers.contains(&number) || starts.any(|start| self.prefixes.contains(&start))
    }
}

/// For each country code, the lengths that its national significant numbers have.
#[derive(Debug, PartialEq, Eq)]
pub struct NumberLengths([u16; 1000]);

impl FromIterator<(u16, u16)> for NumberLengths {
    /// From pairs of a country code and a length.
    fn from_iter<I: IntoIterator<Item = (u16, u16)>>(pairs: I) -> Self {
        let mut all = [0; 1000];
        for (code, len) in pairs {
            if let Some(lengths) = all.get_mut(usize::from(code)) {
                *lengths |= 1_u16.checked_shl(len.into()).unwrap_or_default();
            }
        }
        Self(all)
    }
}

impl NumberLengths {
    /// Whether an international number has a country code, and a length of that country.
    pub fn allow(&self, number: &Digits) -> bool {
        let is_e164 = number.len() <= MAX_INTERNATIONAL_LEN
            && number.is_decimal()
            && !number.starts_with(b"0");
        let mut code = 0;
        let ends_code = |(len, digit): (usize, &u8)| {
            code = code * 10 + usize::from(digit - b'0');
            (self.0.get(code)).is_some_and(|lengths| lengths >> (number.len() - len) & 1 == 1)
        };
        is_e164 && (1..=3).zip(number.iter()).any(ends_code)
    }
}
