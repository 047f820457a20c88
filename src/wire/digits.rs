//! Address signals, held inline and masked when formatted.

use std::ops::Deref;
use std::str::FromStr;

/// Up to 32 address signals (Q.763 3.9), each as its IA5 character: `0` to `9`, then `A` to `F`.
///
/// There is no `Display`, and `Debug` gives the length alone: [`Digits::reveal`] is the one way to text.
#[derive(Clone, Copy, Default, derive_more::Debug)]
#[debug("<{len} digits>")]
pub struct Digits {
    signals: [u8; Self::CAPACITY],
    len: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected at most 32 of the digits 0 to 9")]
pub struct NotDigits;

/// The end-of-pulsing signal, ST.
const END_OF_PULSING: u8 = b'F';
/// Codes 11 and 12, which stand for the keys `*` and `#`.
const STAR: u8 = b'B';
const HASH: u8 = b'C';
/// Fewer digits end too many numbers to stand for one.
const SHORTEST_NUMBER: usize = 5;

impl Digits {
    pub const CAPACITY: usize = 32;
    pub const EMPTY: Self = Self {
        signals: [0; Self::CAPACITY],
        len: 0,
    };

    /// `None` unless every character is a decimal digit and all fit.
    pub fn decimal(ia5: &[u8]) -> Option<Self> {
        Self::EMPTY.extended(ia5).filter(Self::is_decimal)
    }

    /// What a user dials: `*` and `#` travel as codes 11 and 12.
    pub fn dialled(ia5: &[u8]) -> Option<Self> {
        let mut digits = Self::EMPTY.extended(ia5)?;
        if digits.is_decimal() {
            return Some(digits);
        }
        for signal in digits.signals.iter_mut().take(ia5.len()) {
            *signal = match *signal {
                b'0'..=b'9' => *signal,
                b'*' => STAR,
                b'#' => HASH,
                _ => return None,
            };
        }
        Some(digits)
    }

    /// The reverse of [`Digits::dialled`]; signals that no keypad has are left out.
    pub fn keypad(&self) -> impl Iterator<Item = u8> {
        self.iter().filter_map(|&signal| match signal {
            b'0'..=b'9' => Some(signal),
            STAR => Some(b'*'),
            HASH => Some(b'#'),
            _ => None,
        })
    }

    /// Reads two signals an octet, the first in the low half. The odd flag, not the value of the
    /// last half, tells a filler from a signal.
    pub(super) fn from_bcd(octets: &[u8], odd: bool) -> Option<Self> {
        let character = |half: u8| hexadecimal(half & 0x0f);
        let len = (octets.len() * 2).saturating_sub(usize::from(odd));
        let mut digits = Self {
            len: u8::try_from(len).ok()?,
            ..Self::EMPTY
        };
        let (pairs, _) = digits.signals.as_chunks_mut::<2>();
        for (pair, octet) in pairs.get_mut(..octets.len())?.iter_mut().zip(octets) {
            *pair = [character(*octet), character(octet >> 4)];
        }
        Some(digits)
    }

    pub(super) fn bcd(&self) -> impl Iterator<Item = u8> {
        let half = |signal: &u8| {
            if *signal <= b'9' {
                signal & 0x0f
            } else {
                (signal & 0x0f) + 9
            }
        };
        self.chunks(2)
            .map(move |pair| pair.first().map_or(0, half) | pair.get(1).map_or(0, half) << 4)
    }

    pub(super) fn is_odd(&self) -> bool {
        self.len % 2 == 1
    }

    pub fn count(&self) -> u8 {
        self.len
    }

    pub fn is_decimal(&self) -> bool {
        self.iter().all(u8::is_ascii_digit)
    }

    /// These signals and then `more`, if they fit.
    pub fn followed_by(&self, more: &Self) -> Option<Self> {
        self.extended(more)
    }

    #[inline]
    pub fn without_prefix(&self, prefix: &Self) -> Option<Self> {
        // A prefix is short and seldom there, so this is quicker than a call to `memcmp`.
        let (start, rest) = self.split_at_checked(prefix.len())?;
        (start.iter().zip(prefix.iter()).all(|(a, b)| a == b))
            .then(|| Self::EMPTY.extended(rest))?
    }

    /// The first `count` signals, or all if there are fewer.
    pub fn head(&self, count: usize) -> Self {
        let len = u8::try_from(count).map_or(self.len, |len| len.min(self.len));
        Self { len, ..*self }
    }

    pub fn only_decimal(&self) -> Self {
        let mut decimal = Self::EMPTY;
        let digits = self.iter().filter(|signal| signal.is_ascii_digit());
        for (place, digit) in decimal.signals.iter_mut().zip(digits) {
            *place = *digit;
            decimal.len += 1;
        }
        decimal
    }

    /// Whether the two could be one number, with and without its prefixes, country and area code.
    pub fn is_form_of(&self, other: &Self) -> bool {
        let is_end_of = |short: &Self, long: &Self| {
            let zeros = short.iter().take_while(|digit| **digit == b'0').count();
            let end = short.tail(short.len() - zeros);
            end.len() >= SHORTEST_NUMBER && long.ends_with(&end)
        };
        let (one, other) = (self.only_decimal(), other.only_decimal());
        !one.is_empty() && (one == other || is_end_of(&one, &other) || is_end_of(&other, &one))
    }

    /// Whether the octets hold the end of this number, in IA5 or in BCD with either half first.
    pub fn is_spelt_in(&self, octets: &[u8]) -> bool {
        /// As many as most subscriber numbers have. With fewer, other octets would match by chance.
        const COMPARED: usize = 8;
        let end = self.tail(COMPARED);
        let halves = |octet: &u8| [octet & 0x0f, octet >> 4].map(|half| b'0' + half);
        let high_first = |octet: &u8| halves(&octet.rotate_left(4));
        end.len() >= SHORTEST_NUMBER
            && octets.len() * 2 >= end.len()
            && (end.occurs_in(octets.iter().copied().filter(u8::is_ascii_digit))
                || end.occurs_in(octets.iter().flat_map(halves))
                || end.occurs_in(octets.iter().flat_map(high_first)))
    }

    /// For at most eight signals.
    fn occurs_in(&self, mut signals: impl Iterator<Item = u8>) -> bool {
        let mut last = 0_u64;
        signals.any(|signal| {
            last = last << 8 | u64::from(signal);
            last.to_be_bytes().ends_with(self)
        })
    }

    /// Without the first `count` signals.
    pub fn after(&self, count: usize) -> Self {
        self.tail(self.len().saturating_sub(count))
    }

    /// The last `count` signals, or all if there are fewer.
    pub fn tail(&self, count: usize) -> Self {
        self.get(self.len().saturating_sub(count)..)
            .and_then(|tail| Self::EMPTY.extended(tail))
            .unwrap_or(*self)
    }

    /// The signals before the first ST, and whether there was one.
    pub fn before_end_of_pulsing(&self) -> (Self, bool) {
        let before = self.before(END_OF_PULSING);
        (before.unwrap_or(*self), before.is_some())
    }

    /// The signals before the first `#`, if there is one.
    pub fn before_hash(&self) -> Option<Self> {
        self.before(HASH)
    }

    fn before(&self, end: u8) -> Option<Self> {
        Some(self.head(self.iter().position(|signal| *signal == end)?))
    }

    pub(super) fn without_final_st(mut self) -> Self {
        while self.last() == Some(&END_OF_PULSING) {
            self.len -= 1;
        }
        self
    }

    /// It starts with `*` or `#`, and so asks the network for a service (E.131).
    pub fn is_service_code(&self) -> bool {
        matches!(self.first(), Some(&STAR | &HASH))
    }

    /// These signals and ST. A number that leaves no room for it goes without.
    pub fn with_end_of_pulsing(&self) -> Self {
        self.extended(&[END_OF_PULSING]).unwrap_or(*self)
    }

    /// The digits as text, for the few places that are meant to show them.
    pub fn reveal(&self) -> &str {
        str::from_utf8(self).unwrap_or_default()
    }

    fn extended(mut self, more: &[u8]) -> Option<Self> {
        let (start, end) = (self.len(), self.len() + more.len());
        self.signals.get_mut(start..end)?.copy_from_slice(more);
        self.len = u8::try_from(end).ok()?;
        Some(self)
    }
}

impl Deref for Digits {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.signals
            .get(..usize::from(self.len))
            .unwrap_or_default()
    }
}

impl PartialEq for Digits {
    fn eq(&self, other: &Self) -> bool {
        **self == **other
    }
}

impl Eq for Digits {}

impl std::hash::Hash for Digits {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        (**self).hash(state);
    }
}

impl FromStr for Digits {
    type Err = NotDigits;

    fn from_str(text: &str) -> Result<Self, NotDigits> {
        Self::decimal(text.as_bytes()).ok_or(NotDigits)
    }
}

/// The character for a value from 0 to 15.
pub(super) fn hexadecimal(half: u8) -> u8 {
    *b"0123456789ABCDEF".get(usize::from(half)).unwrap_or(&b'0')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_odd_flag_tells_st_from_a_filler() {
        assert_eq!(
            Digits::from_bcd(&[0x21, 0xf3], false).unwrap().reveal(),
            "123F"
        );
        assert_eq!(
            Digits::from_bcd(&[0x21, 0xf3], true).unwrap().reveal(),
            "123"
        );
        let ended = "12".parse::<Digits>().unwrap().with_end_of_pulsing();
        assert_eq!(ended.bcd().collect::<Vec<_>>(), [0x21, 0x0f]);
        assert!(ended.is_odd());
    }

    #[test]
    fn formatting_shows_no_digit() {
        assert_eq!(
            format!("{:?}", "2079460".parse::<Digits>().unwrap()),
            "<7 digits>"
        );
    }

    #[test]
    fn what_does_not_fit_is_refused_whole() {
        assert!(Digits::decimal(&[b'1'; 32]).is_some());
        assert!(Digits::decimal(&[b'1'; 33]).is_none());
        assert!(Digits::from_bcd(&[0x11; 17], true).is_none());
    }
}
