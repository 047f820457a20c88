//! Every country's numbers, however they are dialled. libphonenumber's parser says what was meant.

use phonenumber::metadata::{DATABASE, Metadata};
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::testkit::rig::Queue;
use crate::testkit::seeded;
use crate::wire::isup::{Message, MessageType, Nature, Number, subsequent_number};

/// How the keys reach us.
#[derive(Clone, Copy, Debug)]
enum Way {
    EnBloc(Type),
    Overlap(Type),
    Keypad,
    KeyByKey,
    KeyByKeyAndHash,
}

fn way() -> impl Strategy<Value = Way> {
    prop_oneof![
        select(&Type::ALL[..]).prop_map(Way::EnBloc),
        select(&Type::ALL[..]).prop_map(Way::Overlap),
        select(&[Way::Keypad, Way::KeyByKey, Way::KeyByKeyAndHash][..]),
    ]
}

impl Way {
    fn kind(self) -> Type {
        match self {
            Self::EnBloc(kind) | Self::Overlap(kind) => kind,
            _ => Type::Unknown,
        }
    }

    /// The nature and the signals that the exchange has got when dialling is over.
    fn dial(self, country: u16, keys: &str) -> (Nature, String) {
        let mut rig = access(&format!(
            "network.country_code = '{country}'; area_code = '5'; \
             default_number = '+{country} 5550100'; numbers = []"
        ));
        let information = |element: String| format!("7b {element}");
        let each = || keys.chars().map(String::from);
        let (first, rest): (_, Vec<_>) = match self {
            Self::EnBloc(kind) => (kind.element(keys) + " a1", vec![]),
            Self::Keypad => (keypad(keys) + " a1", vec![]),
            Self::Overlap(kind) => (String::new(), each().map(|it| kind.element(&it)).collect()),
            _ => (String::new(), each().map(|it| keypad(&it)).collect()),
        };
        let last = match self {
            Self::KeyByKeyAndHash => keypad("#"),
            _ => "a1".into(),
        };
        rig.dss1("acme", &format!("08 02 00 01 {}", setup(&first)));
        for element in rest.into_iter().chain([last]) {
            rig.dss1("acme", &format!("08 02 00 01 {}", information(element)));
        }
        let (mut nature, mut signals) = (Nature::SPARE, String::new());
        while let Some(sent) = rig.take(&Queue::Trunk("core".into())) {
            let message = Message::parse(&sent.octets).unwrap();
            let digits = match message.kind {
                MessageType::IAM => {
                    let called = Number::parse(message.first_variable()).unwrap();
                    nature = called.nature;
                    called.digits
                }
                _ => subsequent_number::parse(message.first_variable()).unwrap(),
            };
            signals += digits.reveal();
        }
        (nature, signals)
    }
}

/// The main country of each code.
fn country() -> impl Strategy<Value = &'static str> {
    let is_main = |it: &&Metadata| {
        it.id() != "001" && DATABASE.by_code(&it.country_code()).unwrap()[0].id() == it.id()
    };
    let mut all: Vec<_> = DATABASE.iter().filter(is_main).map(Metadata::id).collect();
    all.sort();
    select(all).no_shrink()
}

fn example(country: &Metadata, which: Index) -> String {
    let all = country.descriptors();
    let kinds = [all.fixed_line(), all.mobile(), all.toll_free()];
    let examples: Vec<_> = kinds.iter().filter_map(|it| (*it)?.example()).collect();
    (*which.get(&examples)).to_owned()
}

fn international_prefix(country: &Metadata) -> String {
    let pattern = country.international_prefix().unwrap();
    let is_whole = |it: &String| pattern.find(it).is_some_and(|found| found.as_str() == it);
    let preferred = country.preferred_international_prefix();
    let preferred = preferred.map(|it| it.replace('~', ""));
    let lengths = 1..=5_u8;
    let mut all = lengths.flat_map(|width| {
        let (count, width) = (10_u32.pow(width.into()), usize::from(width));
        (0..count).map(move |digits| format!("{digits:0width$}"))
    });
    preferred.or_else(|| all.find(is_whole)).unwrap()
}

/// Qatar, Japan and Korea have freephone numbers that start as a call abroad does.
fn has_numbers_with_00(country: &Metadata) -> bool {
    ["QA", "JP", "KR"].contains(&country.id())
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn an_emergency_number_arrives_unchanged(
        home in country(), which: Index, way in way(), clir in select(&["", "*31#"][..]),
    ) {
        let home = DATABASE.by_id(home).unwrap();
        let code = home.country_code();
        let config = crate::config::from_text(&format!("network.country_code = {code}"), None);
        let all = config.unwrap().config.network.dialling.emergency_numbers;
        let number = which.get(&all).digits.reveal();
        let (nature, signals) = way.dial(code, &format!("{clir}{number}"));
        prop_assert_eq!(signals, format!("{number}F"), "{}", home.id());
        prop_assert_ne!(nature, Nature::INTERNATIONAL);
    }

    #[test]
    fn any_other_number_arrives_as_the_one_that_was_dialled(
        home in country(), abroad in proptest::option::of(country()), which: Index, way in way(),
        clir in select(&["", "*31#"][..]),
    ) {
        let [home, target] = [home, abroad.unwrap_or(home)].map(|id| DATABASE.by_id(id).unwrap());
        let code = home.country_code();
        let national = example(target, which);
        let whole = format!("{}{national}", target.country_code());
        let meant = phonenumber::parse(None, format!("+{whole}")).unwrap();
        let keys = match (way.kind(), abroad) {
            (Type::International, _) => whole.clone(),
            (Type::National, None) => national,
            (Type::Unknown, None) => format!("{}{national}", home.national_prefix().unwrap_or("")),
            (Type::Unknown, Some(_)) => format!("{}{whole}", international_prefix(home)),
            // Under another type, only a prefix with a 0 can always be told from a number.
            _ if international_prefix(home).starts_with("00") && !has_numbers_with_00(home) => {
                format!("{}{whole}", international_prefix(home))
            }
            _ => return Ok(()),
        };
        let (nature, signals) = way.dial(code, &format!("{clir}{keys}"));
        let digits = signals.strip_suffix('F').unwrap_or("without ST");
        let arrived = match nature {
            Nature::INTERNATIONAL => phonenumber::parse(None, format!("+{digits}")),
            Nature::NATIONAL => phonenumber::parse(None, format!("+{code}{digits}")),
            _ => phonenumber::parse(Some(home.id().parse().unwrap()), digits),
        };
        let e164 = |it: &phonenumber::PhoneNumber| it.format().mode(phonenumber::Mode::E164).to_string();
        prop_assert_eq!(arrived.ok().as_ref().map(e164), Some(e164(&meant)), "{} dialled {}", home.id(), keys);
        // The parser forgives a prefix that is left in, which an exchange would not.
        match nature {
            Nature::INTERNATIONAL => prop_assert_eq!(digits, &whole, "{}", home.id()),
            _ => prop_assert_eq!(format!("{code}{digits}"), whole, "{}", home.id()),
        }
    }
}
