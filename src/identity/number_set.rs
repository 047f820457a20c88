//! The numbers of one access, and the three questions that screening and routing ask of them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::number_ranges::{Key, NumberBlock, NumberRanges, power};
use crate::wire::digits::Digits;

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
    all: NumberRanges,
    /// How many there are besides the base numbers and their extensions.
    count: u64,
    bases: Vec<Digits>,
    blocks: Vec<Blocks>,
    /// The ranges of one number. Long lists are made of these, and a search through them would be slow.
    singles: FxHashSet<Key>,
}

impl NumberSet {
    pub fn new(entries: &[NumberBlock]) -> Self {
        let (mut ranges, mut bases) = (Vec::new(), Vec::new());
        for entry in entries {
            match *entry {
                NumberBlock::Range(range) => ranges.push(range),
                NumberBlock::Base { digits, .. } => bases.push(digits),
            }
        }
        let ranges = NumberRanges::new(ranges);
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
        Self {
            all: NumberRanges::new(entries.iter().flat_map(|it| it.ranges()).collect()),
            count: ranges.count(),
            singles: ranges.iter().filter_map(|range| range.only()).collect(),
            bases,
            blocks,
        }
    }

    pub fn count(&self) -> u64 {
        self.count
    }

    pub fn base_count(&self) -> usize {
        self.bases.len()
    }

    pub fn contains(&self, digits: &Digits) -> bool {
        Key::of(digits).is_some_and(|key| self.singles.contains(&key) || self.all.has(key))
    }

    pub fn has_all_of(&self, block: NumberBlock) -> bool {
        block.ranges().all(|range| self.all.covers(range))
    }

    pub fn has_any_of(&self, block: NumberBlock) -> bool {
        block.ranges().any(|range| self.all.meets(range))
    }

    /// Each stands for all the numbers of that length which start with those digits.
    pub fn stems(&self) -> impl Iterator<Item = (Digits, usize)> {
        let blocks = self.all.iter().flat_map(|range| range.blocks());
        blocks.filter_map(|(stem, free)| Some((stem.digits()?, usize::from(stem.len + free))))
    }

    /// Whether further digits could make this one of the numbers.
    pub fn has_longer(&self, digits: &Digits) -> bool {
        self.all.has_longer(digits)
    }

    /// The whole number, for a user who has given its last digits. With one base number, those are
    /// a subscriber number or else an extension of it.
    pub fn complete(&self, tail: &Digits, area_code: Option<&Digits>) -> Option<Digits> {
        let behind = |start: &Digits| start.followed_by(tail).filter(|it| self.contains(it));
        match &self.bases[..] {
            [] => self.ending_in(tail),
            bases => (area_code.and_then(behind))
                .or_else(|| behind(bases.first().filter(|_| bases.len() == 1)?))
                .or_else(|| self.ending_in(tail)),
        }
    }

    /// The one number that is this subscriber number behind an area code, or behind none.
    pub fn with_subscriber_number(&self, digits: &Digits) -> Option<Digits> {
        const LONGEST_AREA_CODE: usize = 5;
        let behind_area_code = |base: &Digits| {
            let mut lengths = 1..base.len().min(LONGEST_AREA_CODE + 1);
            lengths.find_map(|len| {
                let whole = base.head(len).followed_by(digits)?;
                (whole.starts_with(base) && self.contains(&whole)).then_some(whole)
            })
        };
        let lacks_only_area_code =
            |whole: &Digits| whole.len() - digits.len() <= LONGEST_AREA_CODE.min(digits.len());
        (self.contains(digits).then_some(*digits))
            .or_else(|| self.ending_in(digits).filter(lacks_only_area_code))
            .or_else(|| self.bases.iter().find_map(behind_area_code))
    }

    /// The one number that ends in these digits, if there is exactly one.
    fn ending_in(&self, tail: &Digits) -> Option<Digits> {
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
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::collection::vec;
    use proptest::prelude::*;

    use super::*;
    use crate::identity::NumberRange;

    proptest! {
        #![proptest_config(crate::testkit::seeded(300))]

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
                built.push(NumberBlock::Range(NumberRange::new(&ends[0], &ends[1]).unwrap()));
            }
            let set = NumberSet::new(&built);
            prop_assert_eq!(set.count(), list.len() as u64);

            let parts = list.iter().take(20).flat_map(|n| [n.clone(), n[1..].into(), n[..2].into()]);
            for question in questions.into_iter().chain(parts) {
                let digits: Digits = question.parse().unwrap();
                prop_assert_eq!(set.contains(&digits), list.contains(&question));
                let longer = list.iter().any(|n| n.starts_with(&question) && *n != question);
                prop_assert_eq!(set.has_longer(&digits), longer);
                let ending: Vec<_> = list.iter().filter(|n| n.ends_with(&question)).collect();
                let completed = set.complete(&digits, None).map(|digits| digits.reveal().to_owned());
                prop_assert_eq!(completed.as_ref(), (ending.len() == 1).then(|| ending[0]));
            }
        }
    }
}
