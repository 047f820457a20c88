//! A restricted identity reaches nobody who is not entitled to it, and never a log line or a metric.

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::generate::{network, parameter, party, served, subscription, terms, unnamed};
use crate::identity::Party;
use crate::testkit::scenarios::identity::bench::{
    IAM_ABROAD, IAM_HOME, access, call_in, for_party, relay, setup,
};
use crate::testkit::scenarios::identity::messages::HEADS;
use crate::testkit::scenarios::messages::isup::bcd;
use crate::testkit::{Rig, captured_output, seeded};

/// How the secret numbers start. Nothing else in these calls has such digits.
pub const NETWORK: &str = "7700900";
pub const ADDITIONAL: &str = "1632960";
const SUBADDRESS: &str = "hush";

/// Which secrets the octets hold: as characters, or as ISUP codes digits at either alignment.
fn secrets_in(octets: &[u8]) -> Vec<&'static str> {
    let signals: String = octets
        .iter()
        .map(|it| format!("{:02x}", it.rotate_left(4)))
        .collect();
    let text = String::from_utf8_lossy(octets) + &*signals;
    let secrets = [NETWORK, ADDITIONAL, SUBADDRESS].into_iter();
    secrets.filter(|secret| text.contains(secret)).collect()
}

/// Which secrets a text holds: plainly, or in a dump of octets in hex or in decimal.
fn secrets_told(text: &str) -> Vec<&'static str> {
    let words = text.split(|it: char| !it.is_ascii_alphanumeric());
    let decimal: Vec<u8> = words.clone().filter_map(|word| word.parse().ok()).collect();
    let dumped: Vec<u8> = words
        .filter_map(|word| hex::decode(word).ok())
        .flatten()
        .collect();
    secrets_in(&[text.as_bytes(), &decimal, &dumped].concat())
}

pub fn secrets_sent(rig: &Rig) -> Vec<&'static str> {
    let all = rig.sent.values().flatten();
    all.flat_map(|sent| secrets_in(&sent.whole)).collect()
}

pub fn check(rig: &Rig, is_entitled: bool) -> Result<(), TestCaseError> {
    if !is_entitled {
        prop_assert_eq!(secrets_sent(rig), [""; 0], "sent");
    }
    let told = captured_output::of(rig);
    prop_assert!(told.log.contains("TRACE") && told.metrics.contains("lineid_isup_messages_total"));
    prop_assert_eq!(secrets_told(&told.log), [""; 0], "logged");
    prop_assert_eq!(secrets_told(&told.metrics), [""; 0], "in a metric");
    prop_assert_eq!(
        secrets_told(&format!("{:?}", rig.reports)),
        [""; 0],
        "formatted"
    );
    Ok(())
}

/// Where the one indicator stands that restricts an identity.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Indicator {
    Network,
    Additional,
    Repeated,
}

/// The parameters of a restricted identity, and others among them.
#[derive(Clone, Debug)]
pub struct Restricted {
    indicator: Indicator,
    /// The network number, and what must go in the same message.
    first: Vec<String>,
    /// What may go in a segment.
    second: Vec<String>,
    /// In one message, the second come before the first.
    is_reversed: bool,
}

pub fn number(start: &'static str) -> impl Strategy<Value = (u8, String)> {
    let forms = select(
        &[
            (3, ""),
            (3, ""),
            (4, "44"),
            (4, "33"),
            (2, "0"),
            (2, "0044"),
            (1, ""),
        ][..],
    );
    (forms, "[0-9]{3}")
        .prop_map(move |((nature, prefix), end)| (nature, format!("{prefix}{start}{end}")))
}

prop_compose! {
    pub fn restricted()(
        indicator in select(&[Indicator::Network, Indicator::Network, Indicator::Additional, Indicator::Repeated][..]),
        code in select(&[0x04_u8, 0x04, 0x0c][..]),
        plan in select(&[0x10_u8, 0x10, 0x10, 0x00, 0x50, 0x90][..]),
        screening in (select(&[1_u8, 3, 3, 0, 2][..]), 0..4_u8),
        numbers in (number(NETWORK), number(ADDITIONAL)),
        (has_additional, is_reversed, has_text) in any::<(bool, bool, bool)>(),
        copy in option::of(select(&["3f", "0b", "28", "45"][..])),
        hiding in vec(select(&["SUBADDRESS", "ELEMENT", "98 SUBADDRESS", "96 SUBADDRESS", "28"][..]), 0..3),
        noise in vec(unnamed(), 0..3),
        turn in 0..6_usize,
    ) -> Restricted {
        let indicators = |place, screening| screening | if indicator == place { code } else { 0 };
        let ((nature, digits), additional) = numbers;
        let network = |place| parameter("NUMBER", &bcd(nature, plan | indicators(place, screening.0), &digits));
        let mut first = [vec![network(Indicator::Network)], noise].concat();
        first.extend(copy.map(|code| parameter(code, &bcd(nature, 0x13, &digits))));
        first.extend(has_text.then(|| parameter("73", &format!("\"{digits}\""))));
        let turn = turn % first.len();
        first.rotate_left(turn);
        first.extend((indicator == Indicator::Repeated).then(|| network(Indicator::Repeated)));

        let additional = bcd(additional.0, 0x10 | indicators(Indicator::Additional, screening.1), &additional.1);
        let additional = parameter("c0", &format!("ADDITIONAL {additional}")) + "39 02 c0 d0";
        let mut second = Vec::from_iter((has_additional || indicator == Indicator::Additional).then_some(additional));
        let hidden = format!("a0 \"{SUBADDRESS}{digits}\"");
        second.extend(hiding.into_iter().map(|id| parameter("03", &parameter(id, &hidden))));
        Restricted { indicator, first, second, is_reversed }
    }
}

impl Restricted {
    /// As one message, or as a message that announces a segment, and that segment.
    pub fn send(&self, rig: &mut Rig, party: Party, head: &str, is_segmented: bool) {
        let (first, second) = (self.first.join(" "), self.second.join(" "));
        let announcement = if head.starts_with("01") {
            "08 01 04"
        } else {
            "29 01 04"
        };
        let messages = match is_segmented {
            true => vec![
                format!("{head} {announcement} {first}"),
                format!("38 01 {second}"),
            ],
            false if self.is_reversed => vec![format!("{head} {second} {first}")],
            false => vec![format!("{head} {first} {second}")],
        };
        for message in messages {
            rig.isup("core", &for_party(party, &format!("01 00 {message} 00")));
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn a_relay_keeps_a_restricted_identity_from_a_partner_not_entitled_to_it(
        party in party(),
        identity in restricted(),
        keys in (terms(""), option::of(terms("agreement."))),
        head in prop_oneof![select(&HEADS[..]), select(&[IAM_ABROAD, "09 01", "07 16 14 01"][..])],
        is_segmented: bool,
    ) {
        let mut rig = relay(&format!("{}; {}", keys.0, keys.1.unwrap_or_default()));
        // A relay cannot take back a number that only a later segment restricts.
        identity.send(&mut rig, party, head, is_segmented && identity.indicator != Indicator::Additional);
        prop_assert!(!rig.sent.values().all(|queue| queue.is_empty()));
        check(&rig, keys.0.contains(&format!("{}.send = 'all'", party.into_str())))?;
    }

    #[test]
    fn a_restricted_identity_reaches_no_user_without_override(
        party in party(),
        identity in restricted(),
        keys in (network(), served(), option::of(terms("agreement."))),
        way in 0..3_usize,
    ) {
        let all = format!("{}; {}; {}", keys.0, keys.1.keys, keys.2.unwrap_or_default());
        let mut rig = access(&format!("{all}; trunk.request_calling_number = true"));
        let head = match (party, way) {
            (Party::Calling, 0) => {
                rig.isup("core", &format!("01 00 {IAM_HOME} f4 01 aa 00"));
                "04 03 00 01"
            }
            (Party::Calling, _) => IAM_HOME,
            (Party::Connected, _) => {
                rig.dss1("acme", &setup(""));
                ["07 16 14 01", "09 01", "09 01"][way]
            }
        };
        identity.send(&mut rig, party, head, way == 2);
        rig.wait(5.0);
        check(&rig, keys.1.overrides(party))?;
    }

    #[test]
    fn the_restricted_identity_of_a_user_reaches_no_partner_not_entitled_to_it(
        party in party(),
        keys in (network(), subscription(), terms("agreement.")),
        number in select(&[(0x21, "7700900123"), (0x01, "123"), (0x21, "1632960001"), (0x11, "441632960001"), (0x29, "123"), (0x00, "")][..]),
        asks: bool,
    ) {
        let own = "default_number = '7700900000'; numbers = ['7700900xxx', '2079460999']";
        let subscription = keys.1.replace("'off'", "'permanent'");
        let mut rig = access(&format!("{}; {subscription}; {}; {own}", keys.0, keys.2));
        let may_be_silent = !subscription.contains(&for_party(party, "RESTRICTION = 'default-allowed'"));
        let (kind, digits) = number;
        let header = if asks || !may_be_silent { hex::encode([kind, 0xa0]) } else { hex::encode([kind | 0x80]) };
        let elements = parameter("ELEMENT", &format!("{header} \"{digits}\""))
            + &parameter("SUBADDRESS", &format!("a0 \"{SUBADDRESS}\""))
            + &parameter("28", &format!("\"{NETWORK}123\""));
        let elements = for_party(party, &elements);
        if party == Party::Calling {
            rig.dss1("acme", &setup(&elements));
            rig.isup("core", "01 00 03 01 00 00");
            rig.isup("core", "01 00 36 01 3b 01 01 00");
        } else {
            call_in(&mut rig, "08 01 80");
            rig.dss1("acme", &format!("08 02 80 01 01 {elements}"));
            rig.dss1("acme", &format!("08 02 80 01 07 {elements}"));
        }
        check(&rig, keys.2.contains(&format!("{}.send = 'all'", party.into_str())))?;
    }
}

#[test]
fn the_search_finds_a_secret_in_each_coding() {
    let identity = format!(
        "0a 07 03 13 77 00 09 10 32 c0 09 06 82 10 10 36 92 06 00 01 03 07 6d 05 a0 \"{SUBADDRESS}\""
    );
    for mut rig in [access("two_numbers = true"), relay("")] {
        rig.isup("core", &format!("01 00 {IAM_HOME} {identity} 00"));
        assert_eq!(secrets_sent(&rig), [NETWORK, ADDITIONAL, SUBADDRESS]);
    }
    for text in [
        "n=7700900123",
        "[119, 0, 9, 16]",
        "1377000910",
        "77 00 09 10",
        "37373030393030",
    ] {
        assert_eq!(secrets_told(text), [NETWORK], "{text}");
    }
}
