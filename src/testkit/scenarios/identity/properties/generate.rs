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
            ("special_arrangement", &["false", "false", "true"]),
            ("clip", &["true", "true", "true", "false"]),
            ("colp", &["true", "true", "true", "false"]),
            ("clir", MODES),
            ("colr", MODES),
            ("override", TRUTH),
            ("two_numbers", TRUTH),
        ],
    )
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
