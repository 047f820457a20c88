//! The forms of one E.164 number: national, international, and dialled with a prefix.

use super::Prefix;
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};

/// E.164 6.1, counting the country code.
pub(super) const MAX_INTERNATIONAL_LEN: usize = 15;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Numbering {
    pub country_code: Digits,
    /// Empty in a country that has none.
    pub national_prefix: Prefix,
    pub international_prefix: Prefix,
    /// A national significant number may, as in Italy.
    pub may_start_with_zero: bool,
}

impl Numbering {
    /// The same number as national or international, if it starts with a prefix that says which.
    /// Equipment leaves prefixes in numbers of every nature.
    #[inline]
    pub fn resolve_prefix(&self, number: Number) -> Number {
        let could_start = |prefix: &Prefix| {
            let first = prefix.digits.first();
            first.is_none_or(|first| Some(first) == number.digits.first())
        };
        match could_start(&self.international_prefix) || could_start(&self.national_prefix) {
            true => self.strip_prefix(number),
            false => number,
        }
    }

    fn strip_prefix(&self, number: Number) -> Number {
        // The first digits of the international prefix could yet become either.
        if self.international_prefix.is_undecided_by(&number.digits) {
            return number;
        }
        [
            (Nature::INTERNATIONAL, &self.international_prefix),
            (Nature::NATIONAL, &self.national_prefix),
        ]
        .into_iter()
        .find_map(|(nature, prefix)| {
            Some(Number {
                nature,
                digits: prefix.strip(&number)?,
                ..number
            })
        })
        .unwrap_or(number)
    }

    /// The reverse of [`Numbering::resolve_prefix`]. A number that still has its prefix gets no second.
    pub fn add_prefix(&self, number: Number) -> Option<Number> {
        let number = Some(number).filter(|it| it.nature != Nature::UNKNOWN)?;
        let number = self.resolve_prefix(number);
        let prefix = match number.nature {
            Nature::NATIONAL => self.national_prefix.digits,
            Nature::INTERNATIONAL => self.international_prefix.digits,
            _ => return None,
        };
        Some(Number {
            nature: Nature::UNKNOWN,
            digits: prefix.followed_by(&number.digits)?,
            ..number
        })
    }

    /// `None` where the number does not say which country it is in.
    pub fn international(&self, number: Number) -> Option<Number> {
        let number = self.resolve_prefix(number);
        let digits = match number.nature {
            Nature::INTERNATIONAL => number.digits,
            Nature::NATIONAL => self.country_code.followed_by(&number.digits)?,
            _ => return None,
        };
        Some(Number {
            nature: Nature::INTERNATIONAL,
            digits,
            ..number
        })
    }

    /// The national form of an international number in this country.
    pub fn remove_country_code(&self, number: Number) -> Option<Number> {
        let digits = number.digits.without_prefix(&self.country_code)?;
        (number.nature == Nature::INTERNATIONAL && !digits.is_empty()).then_some(Number {
            nature: Nature::NATIONAL,
            digits,
            ..number
        })
    }

    /// The national significant number, if this is a number in this country in any form.
    pub fn national_digits(&self, number: Number, area_code: Option<&Digits>) -> Option<Digits> {
        let number = self.resolve_prefix(number);
        match number.nature {
            Nature::NATIONAL => Some(number.digits),
            Nature::INTERNATIONAL => number.digits.without_prefix(&self.country_code),
            Nature::SUBSCRIBER => area_code?.followed_by(&number.digits),
            _ => None,
        }
    }

    /// The most digits that a national significant number may have.
    pub fn longest_national(&self) -> usize {
        MAX_INTERNATIONAL_LEN - self.country_code.len()
    }

    /// Whether a national or international number has a form that E.164 allows.
    pub fn is_valid(&self, number: &Number) -> bool {
        let leading_zero = number.digits.first() == Some(&b'0');
        let (room, may_lead_with_zero) = match number.nature {
            Nature::INTERNATIONAL => (MAX_INTERNATIONAL_LEN, false),
            Nature::NATIONAL => (self.longest_national(), self.may_start_with_zero),
            _ => return false,
        };
        (1..=room).contains(&number.digits.len())
            && number.digits.is_decimal()
            && (may_lead_with_zero || !leading_zero)
    }
}
