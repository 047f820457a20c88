//! Configurations and parameters, as the text that the bench takes. Nothing here uses our encoders.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::identity::Party;
use crate::testkit::scenarios::identity::bench::for_party;
use crate::wire::octets;

/// The parameters that `docs/identity.md` gives a rule for.
pub const NAMED: [u8; 15] = [
    0x03, 0x08, 0x0a, 0x0b, 0x0c, 0x21, 0x28, 0x39, 0x3c, 0x3f, 0x45, 0x6f, 0x7f, 0x81, 0xc0,
];

type Choice = (&'static str, &'static [&'static str]);

const TRUTH: &[&str] = &["true", "false"];
const OVERRIDES: &[&str] = &["false", "false", "true", "calling", "connected"];

fn keys(section: &'static str, choices: &[Choice]) -> impl Strategy<Value = String> + use<> {
    let key = |&(key, values): &Choice| {
        select(values).prop_map(move |it| format!("{section}{key} = '{it}'"))
    };
    let all: Vec<_> = choices.iter().map(key).collect();
    all.prop_map(|keys| keys.join("; "))
}

pub fn network() -> impl Strategy<Value = String> {
    keys(
        "network.",
        &[
            ("accept_prefixed", TRUTH),
            ("deliver_with_prefix", TRUTH),
            ("restricted_coding", &["anonymous", "as-received"]),
            ("failed_screening", &["default", "forward"]),
            ("two_number_order", &["user-first", "network-first"]),
        ],
    )
}

pub fn subscription() -> impl Strategy<Value = String> {
    const MODES: &[&str] = &["off", "permanent", "default-allowed", "default-restricted"];
    keys(
        "",
        &[
            ("area_code", &["20", "113"]),
            (
                "special_arrangement",
                &["false", "false", "true", "calling", "connected"],
            ),
            ("clip", &["true", "true", "true", "false"]),
            ("colp", &["true", "true", "true", "false"]),
            ("clir", MODES),
            ("colr", MODES),
            ("override", OVERRIDES),
            ("diversion_as", &["both", "elements", "facility"]),
            ("two_numbers", TRUTH),
        ],
    )
}

/// An access, one of whose numbers has an override category of its own.
#[derive(Clone, Debug)]
pub struct Served {
    pub keys: String,
    of_access: String,
    number: &'static str,
    of_number: &'static str,
}

impl Served {
    /// The bench calls 2079460999, and calls from the default number.
    pub fn overrides(&self, party: Party) -> bool {
        let number = match party {
            Party::Calling => "2079460999",
            Party::Connected => "2079460000",
        };
        ["true", party.into_str()]
            .iter()
            .any(|it| match number == self.number {
                true => self.of_number == *it,
                false => self.of_access.contains(&format!("override = '{it}'")),
            })
    }
}

pub fn served() -> impl Strategy<Value = Served> {
    let numbers = select(&["2079460999", "2079460000", "2079460500"][..]);
    (subscription(), numbers, select(OVERRIDES)).prop_map(|(of_access, number, of_number)| Served {
        keys: format!(
            "{of_access}; subscription.one = {{ numbers = ['{number}'], override = '{of_number}' }}"
        ),
        of_access,
        number,
        of_number,
    })
}

pub fn terms(section: &'static str) -> impl Strategy<Value = String> {
    const SEND: &[&str] = &["unrestricted", "all", "none"];
    const WITHHELD_AS: &[&str] = &["omitted", "not-available", "restricted"];
    let common = keys(
        section,
        &[
            ("calling.send", SEND),
            ("connected.send", SEND),
            ("calling.withheld_as", WITHHELD_AS),
            ("connected.withheld_as", WITHHELD_AS),
            ("additional_numbers", TRUTH),
            ("colp", TRUTH),
            (
                "unmarked",
                &[
                    "allowed",
                    "allowed",
                    "network-provided",
                    "restricted",
                    "not-available",
                ],
            ),
        ],
    );
    let boundary = prop_oneof![
        keys(section, &[("boundary", &["national"])]),
        keys(
            section,
            &[
                ("boundary", &["international"]),
                ("add_prefix", TRUTH),
                (
                    "home_callers.action",
                    &["accept", "accept", "withhold", "release"]
                ),
            ]
        ),
    ];
    (common, boundary).prop_map(|(common, boundary)| format!("{common}; {boundary}"))
}

pub fn party() -> impl Strategy<Value = Party> {
    select(&Party::BOTH[..])
}

pub fn unnamed() -> impl Strategy<Value = String> {
    let codes: Vec<u8> = (1..=255).filter(|code| !NAMED.contains(code)).collect();
    (select(codes), vec(any::<u8>(), 0..20))
        .prop_map(|(code, value)| parameter(&format!("{code:02x}"), &hex::encode(value)))
}

/// A parameter or an element: its name, its length and its value.
pub fn parameter(name: &str, value: &str) -> String {
    let length = octets(&for_party(Party::Calling, value)).len();
    format!(" {name} {length:02x} {value} ")
}
