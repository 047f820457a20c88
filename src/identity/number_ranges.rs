//! Many numbers, kept as ranges in order.

use crate::wire::digits::Digits;

/// No E.164 number is longer, and with this many digits a value still fits 64 bits with room to spare.
const MAX_LEN: usize = 15;

/// A string of decimal digits as a length and a value, so that leading zeros count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Key {
    pub len: u8,
    pub value: u64,
}

impl Key {
    pub fn of(digits: &[u8]) -> Option<Self> {
        let len = u8::try_from(digits.len())
            .ok()
            .filter(|len| usize::from(*len) <= MAX_LEN)?;
        let (mut value, mut highest) = (0, 0);
        for digit in digits.iter().map(|digit| digit.wrapping_sub(b'0')) {
            (value, highest) = (value * 10 + u64::from(digit), highest.max(digit));
        }
        (highest <= 9).then_some(Self { len, value })
    }

    pub fn digits(self) -> Option<Digits> {
        let mut text = [b'0'; MAX_LEN];
        let text = &mut text[..usize::from(self.len)];
        let mut rest = self.value;
        for digit in text.iter_mut().rev() {
            *digit += (rest % 10) as u8;
            rest /= 10;
        }
        Digits::decimal(text)
    }

    pub fn tail(self, len: u8) -> Self {
        Self {
            len,
            value: self.value % power(len),
        }
    }
}

pub(super) fn power(digits: u8) -> u64 {
    10_u64.pow(digits.into())
}

/// Consecutive numbers of one length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NumberRange {
    first: Key,
    last: u64,
}

impl NumberRange {
    /// `None` unless both ends have the same length, at most 15, and are in order.
    pub fn new(first: &Digits, last: &Digits) -> Option<Self> {
        let (first, last) = (Key::of(first)?, Key::of(last)?);
        (first.len == last.len && first <= last).then_some(Self {
            first,
            last: last.value,
        })
    }

    /// The numbers of this length that start with these digits.
    fn behind(start: Key, len: u8) -> Self {
        let span = power(len - start.len);
        let value = start.value * span;
        Self {
            first: Key { len, value },
            last: value + span - 1,
        }
    }

    pub fn count(self) -> u64 {
        self.last - self.first.value + 1
    }

    fn last(self) -> Key {
        let value = self.last;
        Key {
            value,
            ..self.first
        }
    }

    /// The number, if it has only one.
    pub(super) fn only(self) -> Option<Key> {
        (self.first == self.last()).then_some(self.first)
    }

    /// The fewest blocks that make up the range, each as a stem and a count of free digits behind it.
    pub(super) fn blocks(self) -> impl Iterator<Item = (Key, u8)> {
        let Key {
            len,
            value: mut next,
        } = self.first;
        std::iter::from_fn(move || {
            let fits = |free: &u8| next % power(*free) == 0 && next + power(*free) - 1 <= self.last;
            let free = (0..=len).take_while(fits).last()?;
            let stem = Key {
                len: len - free,
                value: next / power(free),
            };
            next += power(free);
            Some((stem, free))
        })
    }
}

/// What one entry of a list of numbers stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumberBlock {
    Range(NumberRange),
    /// These digits and every number that starts with them, of up to `longest` digits in all.
    Base {
        digits: Digits,
        longest: usize,
    },
}

impl NumberBlock {
    /// One for each length.
    pub fn ranges(self) -> impl Iterator<Item = NumberRange> {
        let (range, base) = match self {
            Self::Range(range) => (Some(range), None),
            Self::Base { digits, longest } => (None, Key::of(&digits).zip(Some(longest))),
        };
        let longer = base.into_iter().flat_map(|(base, longest)| {
            let lengths = (base.len..).take_while(move |len| usize::from(*len) <= longest);
            lengths.map(move |len| NumberRange::behind(base, len))
        });
        range.into_iter().chain(longer)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NumberRanges {
    /// In order, and neither overlapping nor touching.
    ranges: Vec<NumberRange>,
}

impl NumberRanges {
    pub fn new(mut ranges: Vec<NumberRange>) -> Self {
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let joins = next.first.len == kept.first.len && next.first.value <= kept.last + 1;
            if joins {
                kept.last = kept.last.max(next.last);
            }
            joins
        });
        ranges.shrink_to_fit();
        Self { ranges }
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = NumberRange> {
        self.ranges.iter().copied()
    }

    pub fn count(&self) -> u64 {
        self.ranges.iter().map(|range| range.count()).sum()
    }

    pub fn contains(&self, digits: &Digits) -> bool {
        Key::of(digits).is_some_and(|key| self.has(key))
    }

    pub(super) fn has(&self, first: Key) -> bool {
        let last = first.value;
        self.meets(NumberRange { first, last })
    }

    /// Whether further digits could make this one of the numbers.
    pub fn has_longer(&self, digits: &Digits) -> bool {
        let longest = self.ranges.last();
        let longest = longest.filter(|it| digits.len() < it.first.len.into());
        let Some((longest, start)) = longest.and_then(|it| Some((it, Key::of(digits)?))) else {
            return false;
        };
        (start.len + 1..=longest.first.len).any(|len| self.meets(NumberRange::behind(start, len)))
    }

    pub(super) fn covers(&self, other: NumberRange) -> bool {
        let before = (self.ranges).partition_point(|range| range.last() < other.last());
        self.ranges
            .get(before)
            .is_some_and(|range| range.first <= other.first)
    }

    pub(super) fn meets(&self, other: NumberRange) -> bool {
        let before = (self.ranges).partition_point(|range| range.last() < other.first);
        let next = self.ranges.get(before);
        next.is_some_and(|range| range.first <= other.last())
    }
}
