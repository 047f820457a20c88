//! What one message holds that may not cross, so that no other part of it gives that away.

use arrayvec::ArrayVec;

use crate::identity::Numbering;
use crate::wire::digits::Digits;
use crate::wire::isup::Number;

/// More than any real message has. Beyond it, every number is taken for a copy.
const MOST_NUMBERS: usize = 6;

#[derive(Clone, Default)]
pub(super) struct Withheld {
    has_any: bool,
    /// Without their dialling prefixes.
    numbers: ArrayVec<Digits, MOST_NUMBERS>,
    has_unknown_numbers: bool,
}

impl Withheld {
    /// For a segment whose first part was not seen, and could have held any number.
    pub fn unknown() -> Self {
        Self {
            has_any: true,
            has_unknown_numbers: true,
            ..Self::default()
        }
    }

    pub fn has_any(&self) -> bool {
        self.has_any
    }

    /// Some identity is withheld, whether or not its digits are known.
    pub fn note(&mut self) {
        self.has_any = true;
    }

    pub fn add(&mut self, number: Number, numbering: &Numbering) {
        self.note();
        let digits = numbering.resolve_prefix(number).digits.only_decimal();
        if !digits.is_empty() && !self.numbers.contains(&digits) {
            self.has_unknown_numbers |= self.numbers.try_push(digits).is_err();
        }
    }

    /// Some exchanges copy the calling number into the location number and forget its indicator.
    pub fn has_copy(&self, number: &Number, numbering: &Numbering) -> bool {
        if !self.has_any || number.digits.is_empty() {
            return false;
        }
        let digits = numbering.resolve_prefix(*number).digits;
        self.has_unknown_numbers || self.numbers.iter().any(|it| it.is_form_of(&digits))
    }

    /// Whether octets that have no number format spell one of the numbers all the same.
    pub fn is_spelt_in(&self, octets: &[u8]) -> bool {
        self.numbers.iter().any(|it| it.is_spelt_in(octets))
    }
}
