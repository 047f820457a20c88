//! What libphonenumber's data says of a country's numbering plan. It is asked only while a
//! configuration is read: a call finds the answers in the model.

use std::cell::{OnceCell, RefCell};
use std::sync::LazyLock;

use phonenumber::metadata::{DATABASE, Descriptor, Metadata};
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::util::start;
use regex_automata::{Anchored, MatchKind};

use crate::identity::{DigitSet, NumberLengths, Numbering, Prefix};
use crate::wire::digits::Digits;

const EMERGENCY_NUMBERS: &str = include_str!("emergency_numbers.txt");
/// The data's region for codes such as 800 and 882, which have no users who dial.
const NON_GEOGRAPHIC: &str = "001";

/// All the regions that share one country code.
pub struct Country {
    /// The main one is first.
    regions: Vec<&'static Metadata>,
    numbers: Pattern,
    /// The ranges in use. It is large, and seldom needed.
    assigned: OnceCell<Option<Pattern>>,
}

/// How much like a number of the country some digits are, from least to most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Likeness {
    None,
    Start,
    Whole,
    /// It lies in a range that is in use.
    Assigned,
}

impl Country {
    /// `None` for a code that E.164 does not assign.
    pub fn of(code: &[u8]) -> Option<Self> {
        let text = str::from_utf8(code)
            .ok()
            .filter(|it| !it.starts_with('0'))?;
        let regions = DATABASE.by_code(&text.parse::<u16>().ok()?)?;
        let general = |region: &&'static Metadata| region.descriptors().general();
        let patterns = regions.iter().map(general);
        let numbers = Pattern::new(patterns.map(|it| it.national_number().as_str()))?;
        Some(Self {
            regions,
            numbers,
            assigned: OnceCell::new(),
        })
    }

    fn main(&self) -> Option<&'static Metadata> {
        let main = self.regions.first().copied();
        main.filter(|region| region.id() != NON_GEOGRAPHIC)
    }

    /// Its code in ISO 3166.
    pub fn region(&self) -> Option<&'static str> {
        self.main().map(Metadata::id)
    }

    /// Empty in a country that has none.
    pub fn national_prefix(&self) -> Option<Digits> {
        let prefix = self.main()?.national_prefix();
        prefix.unwrap_or_default().parse().ok()
    }

    /// The usual one is first. Where there are more, each selects a carrier.
    pub fn international_prefixes(&self) -> Vec<Digits> {
        let Some(main) = self.main() else {
            return Vec::new();
        };
        let pattern = main.international_prefix().map(|it| it.as_str());
        let mut all = Pattern::new(pattern.into_iter()).map_or(Vec::new(), |it| it.all());
        // A tilde in the preferred one stands for a second dial tone.
        let preferred = main.preferred_international_prefix();
        let preferred = preferred.map(|it| it.replace('~', ""));
        let usual = [preferred.as_deref(), Some("00"), Some("001")];
        all.sort_by_key(|prefix| {
            let is_it = |usual: &Option<&str>| *usual == Some(prefix.reveal());
            let rank = usual.iter().position(is_it).unwrap_or(usual.len());
            (rank, prefix.len())
        });
        all
    }

    /// The general pattern is too loose to tell a prefix such as 00 from a number that starts with 0,
    /// so there the ranges in use decide.
    pub fn can_start(&self, digits: &[u8]) -> bool {
        self.numbers.after(digits).is_some()
            && (!digits.starts_with(b"0") || self.has_range_at(digits))
    }

    /// Whether numbers that are in use start with these digits.
    pub fn has_range_at(&self, digits: &[u8]) -> bool {
        let assigned = || {
            let kinds = self.regions.iter().flat_map(kinds);
            Pattern::new(kinds.map(|kind| kind.national_number().as_str()))
        };
        let starts = |pattern: &Pattern| pattern.after(digits).is_some();
        (self.assigned.get_or_init(assigned).as_ref()).is_none_or(starts)
    }

    pub fn likeness(&self, national: &str) -> Likeness {
        let is_assigned = |kind: &Descriptor| kind.is_match(national);
        match self.numbers.after(national.as_bytes()) {
            None => Likeness::None,
            Some(state) if !self.numbers.ends_at(state) => Likeness::Start,
            Some(_) if self.regions.iter().flat_map(kinds).any(is_assigned) => Likeness::Assigned,
            Some(_) => Likeness::Whole,
        }
    }
}

fn kinds(region: &&'static Metadata) -> impl Iterator<Item = &'static Descriptor> + use<> {
    let all = region.descriptors();
    let kinds = [
        all.fixed_line(),
        all.mobile(),
        all.toll_free(),
        all.premium_rate(),
        all.shared_cost(),
        all.personal_number(),
        all.voip(),
        all.pager(),
        all.uan(),
        all.voicemail(),
    ];
    kinds.into_iter().flatten()
}

/// Lengths change far more seldom than the ranges in use, so old data refuses no new range.
pub fn number_lengths() -> &'static NumberLengths {
    static LENGTHS: LazyLock<NumberLengths> = LazyLock::new(|| {
        // Every code without a country has the same region, so only a search by code finds them all.
        let regions = (1..1000_u16).filter_map(|code| DATABASE.by_code(&code));
        let lengths = regions.flatten().flat_map(|region| {
            let lengths = kinds(&region).flat_map(Descriptor::possible_length);
            lengths.map(move |len| (region.country_code(), *len))
        });
        lengths.collect()
    });
    &LENGTHS
}

/// That of another country, with its usual prefixes.
pub fn numbering(country_code: Digits) -> Option<Numbering> {
    let country = Country::of(&country_code)?;
    let (national, international) = (
        country.national_prefix()?,
        *country.international_prefixes().first()?,
    );
    Some(Numbering {
        country_code,
        national_prefix: prefix(national, Some(&country)),
        international_prefix: prefix(international, Some(&country)),
        may_start_with_zero: country.can_start(b"0"),
    })
}

pub fn emergency_numbers(country_code: &Digits) -> impl Iterator<Item = Digits> {
    let mut rows = EMERGENCY_NUMBERS.lines().map(|row| row.split(' '));
    let own = rows.find_map(|mut row| (row.next()? == country_code.reveal()).then_some(row));
    own.into_iter().flatten().flat_map(str::parse)
}

/// With the digits that can follow it in a real number, at home and abroad.
pub fn prefix(digits: Digits, home: Option<&Country>) -> Prefix {
    let after = |can_start: &dyn Fn(&[u8]) -> bool| {
        let can_follow = |digit: &u8| can_start(&[&digits[..], &[*digit]].concat());
        (b'0'..=b'9').filter(can_follow).collect::<DigitSet>()
    };
    let abroad =
        (1..=digits.len().min(3)).find_map(|len| Some((len, Country::of(&digits[..len])?)));
    Prefix {
        digits,
        // Without data, only a leading 0 is known to start no number.
        in_national: after(&|start| home.map_or(start[0] != b'0', |it| it.can_start(start))),
        in_international: after(&|start| match &abroad {
            Some((len, country)) => country.can_start(&start[*len..]),
            None => DATABASE.iter().any(|region| {
                let code = region.country_code().to_string();
                code.as_bytes().starts_with(start)
            }),
        }),
    }
}

/// Regular expressions over digits, walked one digit at a time to see what can follow.
struct Pattern {
    automaton: DFA,
    cache: RefCell<Cache>,
}

impl Pattern {
    fn new<'a>(alternatives: impl Iterator<Item = &'a str>) -> Option<Self> {
        let whole: Vec<_> = alternatives.map(|it| format!("(?x-u:{it})$")).collect();
        let mut builder = DFA::builder();
        builder.configure(DFA::config().match_kind(MatchKind::All));
        let automaton = builder.build_many(&whole).ok()?;
        let cache = RefCell::new(automaton.create_cache());
        Some(Self { automaton, cache })
    }

    /// `None` if nothing that it matches starts with these digits.
    fn after(&self, digits: &[u8]) -> Option<LazyStateID> {
        let cache = &mut self.cache.borrow_mut();
        let anchored = start::Config::new().anchored(Anchored::Yes);
        let start = self.automaton.start_state(cache, &anchored).ok()?;
        digits.iter().try_fold(start, |state, digit| {
            let next = self.automaton.next_state(cache, state, *digit).ok();
            next.filter(|next| !next.is_dead())
        })
    }

    fn ends_at(&self, state: LazyStateID) -> bool {
        let end = (self.automaton).next_eoi_state(&mut self.cache.borrow_mut(), state);
        end.is_ok_and(|end| end.is_match())
    }

    /// All that it matches, in order. Only for a pattern that matches few.
    fn all(&self) -> Vec<Digits> {
        let (mut all, mut starts) = (Vec::new(), vec![Vec::new()]);
        while let Some(start) = starts.pop() {
            let Some((state, digits)) = self.after(&start).zip(Digits::decimal(&start)) else {
                continue;
            };
            all.extend(self.ends_at(state).then_some(digits));
            starts.extend((b'0'..=b'9').rev().map(|it| [&start[..], &[it]].concat()));
        }
        all
    }
}
