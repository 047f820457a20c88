//! The numbers of one access, and the three questions that screening and routing ask of them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::wire::digits::Digits;

/// No E.164 number is longer, and with this many digits a value still fits 64 bits with room to spare.
const MAX_LEN: usize = 15;

/// A string of decimal digits as a length and a value, so that leading zeros count.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Key {
    len: u8,
    value: u64,
}

impl Key {
    fn of(digits: &[u8]) -> Option<Self> {
        let len = u8::try_from(digits.len())
            .ok()
            .filter(|len| usize::from(*len) <= MAX_LEN)?;
        let value = digits.iter().try_fold(0, |value, digit| {
            digit
                .is_ascii_digit()
                .then(|| value * 10 + u64::from(digit - b'0'))
        })?;
        Some(Self { len, value })
    }

    fn digits(self) -> Option<Digits> {
        let mut text = [b'0'; MAX_LEN];
        let text = &mut text[..usize::from(self.len)];
        let mut rest = self.value;
        for digit in text.iter_mut().rev() {
            *digit += (rest % 10) as u8;
            rest /= 10;
        }
        Digits::decimal(text)
    }

    fn tail(self, len: u8) -> Self {
        Self {
            len,
            value: self.value % power(len),
        }
    }
}

fn power(digits: u8) -> u64 {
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

    /// The fewest blocks that make up the range, each as a stem and a count of free digits behind it.
    fn blocks(self) -> impl Iterator<Item = (Key, u8)> {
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

/// The stems that end in some digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ending {
    One(Key),
    Several,
}

/// The blocks that have the same number of free digits.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Blocks {
    free: u8,
    /// By every ending of every stem, the empty and the whole one included.
    endings: FxHashMap<Key, Ending>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct NumberSet {
    /// In order, and neither overlapping nor touching.
    ranges: Vec<NumberRange>,
    blocks: Vec<Blocks>,
    /// The ranges of one number. Long lists are made of these, and a search through them would be slow.
    singles: FxHashSet<Key>,
}

impl NumberSet {
    pub fn new(mut ranges: Vec<NumberRange>) -> Self {
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let joins = next.first.len == kept.first.len && next.first.value <= kept.last + 1;
            if joins {
                kept.last = kept.last.max(next.last);
            }
            joins
        });
        let mut by_free: FxHashMap<u8, FxHashMap<Key, Ending>> = FxHashMap::default();
        for (stem, free) in ranges.iter().flat_map(|range| range.blocks()) {
            let endings = by_free.entry(free).or_default();
            for len in 0..=stem.len {
                let entry = endings.entry(stem.tail(len));
                entry
                    .and_modify(|ending| *ending = Ending::Several)
                    .or_insert(Ending::One(stem));
            }
        }
        let mut blocks: Vec<_> = by_free
            .into_iter()
            .map(|(free, endings)| Blocks { free, endings })
            .collect();
        blocks.sort_unstable_by_key(|blocks| blocks.free);
        let singles = ranges
            .iter()
            .filter(|range| range.first.value == range.last);
        Self {
            singles: singles.map(|range| range.first).collect(),
            ranges,
            blocks,
        }
    }

    pub fn count(&self) -> u64 {
        self.ranges
            .iter()
            .map(|range| range.last - range.first.value + 1)
            .sum()
    }

    pub fn contains(&self, digits: &Digits) -> bool {
        Key::of(digits).is_some_and(|key| self.singles.contains(&key) || self.meets(key, key.value))
    }

    /// Whether further digits could make this one of the numbers.
    pub fn has_longer(&self, digits: &Digits) -> bool {
        let (Some(start), Some(longest)) = (Key::of(digits), self.ranges.last()) else {
            return false;
        };
        (start.len + 1..=longest.first.len).any(|len| {
            let span = power(len - start.len);
            self.meets(
                Key {
                    len,
                    value: start.value * span,
                },
                (start.value + 1) * span - 1,
            )
        })
    }

    /// The one number that ends in these digits, if there is exactly one.
    pub fn complete(&self, tail: &Digits) -> Option<Digits> {
        let tail = Key::of(tail)?;
        let mut found = None;
        for Blocks { free, endings } in &self.blocks {
            // A tail shorter than the free digits fits ten numbers of every such block.
            let ending = Key {
                len: tail.len.checked_sub(*free)?,
                value: tail.value / power(*free),
            };
            match (endings.get(&ending), found) {
                (None, _) => {}
                (Some(Ending::One(stem)), None) => {
                    let value = stem.value * power(*free) + tail.tail(*free).value;
                    found = Some(Key {
                        len: stem.len + free,
                        value,
                    });
                }
                _ => return None,
            }
        }
        found?.digits()
    }

    /// Whether any number lies between `first` and `last`.
    fn meets(&self, first: Key, last: u64) -> bool {
        let before = self.ranges.partition_point(|range| {
            Key {
                value: range.last,
                ..range.first
            } < first
        });
        self.ranges.get(before).is_some_and(|range| {
            range.first
                <= Key {
                    value: last,
                    ..first
                }
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(300))]

        #[test]
        fn answers_agree_with_a_plain_list(
            ranges in vec((3..5usize, 0..1000u32, prop_oneof![0..3u32, 0..250u32]), 1..5),
            questions in vec("[0-9]{1,5}", 30),
        ) {
            let (mut list, mut built) = (BTreeSet::new(), Vec::new());
            for (len, first, more) in ranges {
                let last = (first + more).min(999);
                let text = |value: u32| format!("{value:0len$}");
                list.extend((first..=last).map(text));
                let ends = [first, last].map(|end| text(end).parse().unwrap());
                built.push(NumberRange::new(&ends[0], &ends[1]).unwrap());
            }
            let set = NumberSet::new(built);
            prop_assert_eq!(set.count(), list.len() as u64);

            let parts = list.iter().take(20).flat_map(|n| [n.clone(), n[1..].into(), n[..2].into()]);
            for question in questions.into_iter().chain(parts) {
                let digits: Digits = question.parse().unwrap();
                prop_assert_eq!(set.contains(&digits), list.contains(&question));
                let longer = list.iter().any(|n| n.starts_with(&question) && *n != question);
                prop_assert_eq!(set.has_longer(&digits), longer);
                let ending: Vec<_> = list.iter().filter(|n| n.ends_with(&question)).collect();
                let completed = set.complete(&digits).map(|digits| digits.reveal().to_owned());
                prop_assert_eq!(completed.as_ref(), (ending.len() == 1).then(|| ending[0]));
            }
        }
    }
}
