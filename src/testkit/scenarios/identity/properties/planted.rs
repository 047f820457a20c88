//! A restricted number, planted in every parameter of every message, reaches no partner who may not
//! have it. Nothing here asks the table of parameters what they hold.

use proptest::prelude::*;
use proptest::sample::select;

use super::generate::{parameter, terms};
use super::secrecy::{check, secrets_sent};
use crate::testkit::scenarios::identity::bench::{IAM_ABROAD, IAM_HOME, relay};
use crate::testkit::scenarios::identity::messages::HEADS;
use crate::testkit::scenarios::messages::isup::bcd;
use crate::testkit::{Rig, seeded};
use crate::wire::octets;

/// With the nature of address. Every one holds the digits that the search looks for.
const FORMS: [(u8, &str); 5] = [
    (3, "7700900123"),
    (4, "447700900123"),
    (2, "07700900123"),
    (2, "00447700900123"),
    (1, "7700900123"),
];
const USER_TO_USER: u8 = 0x20;

/// The ways in which a value can hold the number, with no indicator on it.
fn plant() -> impl Strategy<Value = String> {
    (select(&FORMS[..]), 0..9_usize, 0..12_u8).prop_map(|((nature, digits), way, qualifier)| {
        let (number, text) = (bcd(nature, 0x13, digits), format!("\"{digits}\""));
        match way {
            0 | 1 => number,
            2 => format!("{qualifier:02x} {number}"),
            3 => number[4..].to_owned(),
            4 => text,
            5 => parameter("6c", &format!("a1 {text}")),
            6 => parameter("71", &format!("80 50 {text}")),
            7 => format!("80 96 {}", parameter("70", &format!("a1 {text}"))),
            // Behind the octets that a parameter of indicators may have.
            _ => format!("{} {number}", "81".repeat(qualifier.into())),
        }
    })
}

/// Parameters that restrict the number, each in its own way.
fn restriction() -> impl Strategy<Value = String> {
    (select(&FORMS[..]), 0..9_usize).prop_map(|((nature, digits), way)| {
        let (restricted, allowed) = (bcd(nature, 0x17, digits), bcd(nature, 0x13, digits));
        match way {
            0 | 1 => parameter("0a", &restricted),
            2 => parameter("21", &restricted),
            3 => parameter("c0", &format!("06 {restricted}")),
            4 => parameter("0b", &restricted),
            5 => parameter("3f", &restricted),
            6 => parameter("28", &allowed) + "13 02 34 31",
            7 => parameter("0c", &bcd(nature, 0x10, digits)) + "40 01 00 36 01 19",
            _ => parameter("0a", &bcd(nature, 0x1f, digits)),
        }
    })
}

fn untrusted() -> impl Strategy<Value = String> {
    (terms(""), select(&["itu", "uk"][..])).prop_map(|(terms, variant)| {
        format!(
            "{}; trunk.variant = '{variant}'",
            terms.replace("'all'", "'unrestricted'")
        )
    })
}

fn send(rig: &mut Rig, messages: &[String]) -> Result<(), TestCaseError> {
    for message in messages {
        rig.isup("core", &format!("01 00 {message} 00"));
    }
    let crossed: usize = rig.sent.values().map(|queue| queue.len()).sum();
    prop_assert_eq!(crossed, messages.len(), "{:?}", messages);
    prop_assert_eq!(secrets_sent(rig), [""; 0], "{:?}", messages);
    rig.sent.clear();
    Ok(())
}

proptest! {
    #![proptest_config(seeded(24))]

    #[test]
    fn in_any_parameter(
        keys in untrusted(),
        restriction in restriction(),
        plant in plant(),
        head in prop_oneof![select(&HEADS[..]), select(&[IAM_ABROAD, IAM_HOME, "09 01"][..])],
        is_first: bool,
    ) {
        let mut rig = relay(&keys);
        for code in (1..=255).filter(|code| *code != USER_TO_USER) {
            let planted = parameter(&format!("{code:02x}"), &plant);
            send(&mut rig, &[match is_first {
                true => format!("{head} {planted} {restriction}"),
                false => format!("{head} {restriction} {planted}"),
            }])?;
            send(&mut rig, &[format!("{IAM_ABROAD} 08 01 04 {restriction}"), format!("38 01 {planted}")])?;
        }
        check(&rig, false)?;
    }

    #[test]
    fn in_any_message(keys in untrusted(), restriction in restriction(), plant in plant(), code in 0x21..=0xff_u8) {
        let mut rig = relay(&keys);
        for head in HEADS.iter().chain(&[IAM_ABROAD]) {
            let planted = parameter(&format!("{code:02x}"), &plant);
            send(&mut rig, &[format!("{head} {restriction} {planted}")])?;
        }
    }
}

/// The search for the digits would find the plain codings alone, so this one has the table to itself.
#[test]
fn in_a_coding_that_lineid_does_not_know() {
    let disguised = "6d".repeat(34);
    for code in (1..=255).filter(|code| *code != USER_TO_USER) {
        let mut rig = relay("boundary = 'national'");
        let planted = parameter(&format!("{code:02x}"), &disguised);
        rig.isup(
            "core",
            &format!("01 00 {IAM_ABROAD} 0a 07 03 17 77 00 09 10 32 {planted} 00"),
        );
        let sent = rig.expect_isup("abroad", "65 00 01 ..").octets;
        assert!(
            !sent.windows(3).any(|it| it == octets("6d 6d 6d")),
            "{code:#04x}"
        );
    }
}
