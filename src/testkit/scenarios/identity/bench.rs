//! A call that brings one of the four functions to bear, and tables of what it must do.

use std::collections::BTreeSet;

use crate::identity::Party;
use crate::switch::Report;
use crate::testkit::Rig;
use crate::testkit::rig::spaced;
use crate::testkit::scenarios::{ACCESS, RELAY};
use crate::wire::{isup, octets, q931};

/// From the type to the optional part. No boundary changes these called numbers, or the indicators.
pub const IAM_HOME: &str = "01 00 21 01 0a 00 02 09 07 03 10 02 97 64 90 99";
pub const IAM_ABROAD: &str = "01 00 21 01 0a 00 02 0a 08 84 10 21 20 55 05 91 09";

pub fn setup(elements: &str) -> String {
    format!(r#"08 02 00 01 05 04 03 80 90 a3 18 03 a9 83 81 a1 70 0b a1 "2079460999" {elements}"#)
}

/// Keys are parted by `;`. Those that are not the access's own start with `network.`, `trunk.`, or
/// `agreement.` for an agreement on the trunk `core`.
pub fn access(keys: &str) -> Rig {
    Rig::in_service(&with_keys(ACCESS, keys))
}

/// As [`access`], with the keys of the partner's agreement standing bare. Its boundary is
/// international unless they say otherwise.
pub fn relay(keys: &str) -> Rig {
    let base = RELAY.replace("network_indicator = \"international\"", "");
    Rig::in_service(&with_keys(&base, keys))
}

fn with_keys(base: &str, keys: &str) -> String {
    let keys: Vec<_> = keys.split(';').map(str::trim).collect();
    let name = |line: &str| Some(line.split_once(" =")?.0.replace("network.", ""));
    let is_replaced =
        |line: &str| name(line).is_some() && keys.iter().any(|key| name(key) == name(line));
    let kept = base.lines().filter(|line| !is_replaced(line));
    let mut config: String = kept.flat_map(|line| [line, "\n"]).collect();
    if keys.iter().any(|key| key.starts_with("agreement.")) {
        config = config.replace(
            "[trunk.core]",
            "[agreement.terms]\n[trunk.core]\nagreement = 'terms'",
        );
    }
    for key in keys {
        let (header, key) = match key.split_once('.') {
            Some(("network", key)) => ("[network]", key),
            Some(("trunk", key)) => ("[trunk.core]", key),
            Some(("agreement", key)) => ("[agreement.terms]", key),
            _ => {
                config += &format!("{key}\n");
                continue;
            }
        };
        config = config.replace(header, &format!("{header}\n{key}"));
    }
    config
}

/// The names of the rules that have fired since the last time.
pub fn fired(rig: &mut Rig) -> BTreeSet<&'static str> {
    let rules = rig.reports.drain(..).filter_map(|report| match report {
        Report::Fired(_, _, rules) => Some(rules.iter()),
        _ => None,
    });
    rules.flatten().map(|rule| rule.name()).collect()
}

/// A call from the user, up to its IAM.
pub fn call_out(rig: &mut Rig, elements: &str) -> Vec<u8> {
    rig.dss1("acme", &setup(elements));
    rig.expect_dss1("acme", "08 02 80 01 02 ..");
    rig.expect_isup("core", "01 00 01 ..").octets
}

/// A call to the user, up to its SETUP.
pub fn call_in(rig: &mut Rig, parameters: &str) -> Vec<u8> {
    rig.isup("core", &format!("01 00 {IAM_HOME} {parameters} 00"));
    rig.expect_dss1("acme", "08 02 00 01 05 ..").octets
}

/// The optional part, but for the COLP request and the bearer.
pub fn identity_parameters(message: &[u8]) -> Vec<u8> {
    let all = isup::Message::parse(message).unwrap().parameters().iter();
    all.filter(|(code, _)| ![0x08, 0x1d].contains(&code.0))
        .flat_map(|(code, value)| [&[code.0, value.len().try_into().unwrap()], value].concat())
        .collect()
}

/// The elements, but for the bearer, the channel and the called number.
pub fn identity_elements(message: &[u8]) -> Vec<u8> {
    let all = q931::Message::parse(message).unwrap().elements.iter();
    all.filter(|element| ![0x04, 0x18, 0x70, 0xa1].contains(&element.id.0))
        .flat_map(|element| element.octets.to_vec())
        .collect()
}

#[derive(Clone, Copy, Debug)]
pub enum Function {
    /// Elements of SETUP or CONNECT, to parameters of IAM or CON.
    Screen,
    /// Parameters of a relayed IAM or ANM, towards the partner.
    Export,
    /// The same, from the partner.
    Import,
    /// Parameters of IAM or ANM, to elements of SETUP or CONNECT.
    Deliver,
}

impl Function {
    pub fn rig(self, keys: &str) -> Rig {
        match self {
            Self::Screen | Self::Deliver => access(keys),
            Self::Export | Self::Import => relay(keys),
        }
    }

    pub fn apply(self, rig: &mut Rig, party: Party, input: &str) -> Vec<u8> {
        match (self, party) {
            (Self::Screen, Party::Calling) => identity_parameters(&call_out(rig, input)),
            (Self::Screen, Party::Connected) => {
                call_in(rig, "08 01 80");
                fired(rig);
                rig.dss1("acme", &format!("08 02 80 01 07 {input}"));
                rig.expect_dss1("acme", "08 02 00 01 0f");
                identity_parameters(&rig.expect_isup("core", "01 00 07 ..").octets)
            }
            (Self::Deliver, Party::Calling) => identity_elements(&call_in(rig, input)),
            (Self::Deliver, Party::Connected) => {
                call_out(rig, "");
                fired(rig);
                rig.isup("core", &format!("01 00 09 01 {input} 00"));
                identity_elements(&rig.expect_dss1("acme", "08 02 80 01 07 ..").octets)
            }
            (Self::Export | Self::Import, _) => {
                let head = match (party, self) {
                    (Party::Connected, _) => "09 01",
                    (_, Self::Export) => IAM_ABROAD,
                    _ => IAM_HOME,
                };
                identity_parameters(&self.relayed(rig, &format!("{head} {input} 00")))
            }
        }
    }

    /// A message without its CIC goes in, and the whole comes out.
    #[track_caller]
    pub fn relayed(self, rig: &mut Rig, message: &str) -> Vec<u8> {
        let [(from, cic), (to, pattern)] = match self {
            Self::Export => [("core", "01 00"), ("abroad", "65 00 ..")],
            _ => [("abroad", "65 00"), ("core", "01 00 ..")],
        };
        rig.isup(from, &format!("{cic} {message}"));
        rig.expect_isup(to, pattern).octets
    }

    /// Each row is `keys | input | output | the rules that fire`.
    #[track_caller]
    pub fn check(self, party: Party, table: &str) {
        self.check_rows(&for_party(party, table), |rig, input| {
            self.apply(rig, party, input)
        });
    }

    /// As [`Function::check`], for whole relayed messages without their CIC. Several, parted by
    /// commas, go in one after the other, and what comes out is joined.
    #[track_caller]
    pub fn check_messages(self, table: &str) {
        self.check_rows(table, |rig, input| {
            let messages = input.split(',');
            messages
                .flat_map(|message| self.relayed(rig, message).split_off(2))
                .collect()
        });
    }

    #[track_caller]
    fn check_rows(self, table: &str, apply: impl Fn(&mut Rig, &str) -> Vec<u8>) {
        for [keys, input, expected, rules] in rows(table) {
            let mut rig = self.rig(keys);
            let output = apply(&mut rig, input);
            let expected = octets(&expected.replace(',', ""));
            assert_eq!(
                (spaced(&output), fired(&mut rig)),
                (spaced(&expected), rules.split_whitespace().collect()),
                "{self:?}: {keys} | {input}"
            );
            rig.expect_nothing();
        }
    }

    #[track_caller]
    pub fn check_both(self, table: &str) {
        self.check(Party::Calling, table);
        self.check(Party::Connected, table);
    }
}

/// An empty cell is `-`. A row may go on in a line that starts with `|`.
fn rows(table: &str) -> Vec<[&str; 4]> {
    let lines = table.lines().map(str::trim).filter(|it| !it.is_empty());
    let cells: Vec<_> = lines
        .flat_map(|line| line.strip_prefix('|').unwrap_or(line).split('|'))
        .map(|cell| cell.trim().trim_start_matches('-'))
        .collect();
    let (rows, rest) = cells.as_chunks();
    assert!(!rows.is_empty() && rest.is_empty(), "a row lacks a cell");
    rows.to_vec()
}

/// The two parties differ only in these codes and keys.
pub fn for_party(party: Party, text: &str) -> String {
    let words = [
        ("ELEMENT", "6c", "4c"),
        ("SUBADDRESS", "6d", "4d"),
        ("NUMBER", "0a", "21"),
        ("ADDITIONAL", "06", "05"),
        ("PARTY", "calling", "connected"),
        ("PRESENTATION", "clip", "colp"),
        ("RESTRICTION", "clir", "colr"),
    ];
    let mut text = text.to_owned();
    for (word, calling, connected) in words {
        text = text.replace(
            word,
            if party == Party::Calling {
                calling
            } else {
                connected
            },
        );
    }
    text
}
