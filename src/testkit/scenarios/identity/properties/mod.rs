//! What must hold for every identity, message and configuration.

pub mod generate;
mod planted;
mod secrecy;
mod services;

use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::bench::Function::{Export, Import, Screen};
use super::bench::{IAM_ABROAD, IAM_HOME, for_party};
use super::messages::HEADS;
use crate::testkit::scenarios::messages::isup::bcd;
use crate::testkit::seeded;
use crate::wire::isup::{Message, Nature, Number};
use crate::wire::number::Screening;
use crate::wire::{octets, q931};
use generate::{NAMED, network, parameter, party, subscription, terms, unnamed};

/// A number element with any indicators, whose digits are the user's, or nearly, or not at all.
fn claim() -> impl Strategy<Value = String> {
    // A type of number, and digits that it could start with.
    const FORMS: [(u8, &str); 9] = [
        (2, "20"),
        (2, "020"),
        (1, "4420"),
        (1, "3320"),
        (4, ""),
        (0, ""),
        (0, "20"),
        (0, "020"),
        (0, "004420"),
    ];
    let whole = (select(&FORMS[..]), "(79460|79461|79470)[0-9]{3}")
        .prop_map(|((kind, start), rest)| (kind, format!("{start}{rest}")));
    let number = prop_oneof![3 => whole, 1 => (0..8_u8, "(2079460)?[0-9#]{0,5}")];
    let plan = prop_oneof![8 => 0..2_u8, 1 => 0..16_u8];
    let shift = prop_oneof![8 => Just(""), 1 => select(&["98", "9e", "96"][..])];
    (shift, number, plan, option::of(any::<u8>())).prop_map(
        |(shift, (kind, digits), plan, indicators)| {
            let header = match indicators {
                Some(indicators) => hex::encode([kind << 4 | plan, indicators]),
                None => hex::encode([0x80 | kind << 4 | plan]),
            };
            let element = parameter("ELEMENT", &format!("{header} \"{digits}\""));
            format!("{shift} {element}")
        },
    )
}

/// A national number, or an international one of some other country than those tried here.
fn convertible(indicators: impl Strategy<Value = u8>) -> impl Strategy<Value = String> {
    let forms = prop_oneof![(Just(3), "[2-9][0-9]{0,11}"), (Just(4), "[6-9][0-9]{0,14}")];
    (forms, indicators).prop_map(|((nature, digits), indicators)| bcd(nature, indicators, &digits))
}

/// Something that a rule names, whole or damaged.
fn named() -> impl Strategy<Value = String> {
    let value = prop_oneof![
        convertible(any::<u8>()),
        (0..12_u8, convertible(any::<u8>())).prop_map(|(kind, it)| format!("{kind:02x} {it}")),
        vec(any::<u8>(), 0..8).prop_map(hex::encode),
    ];
    (select(&NAMED[..]), value).prop_map(|(code, value)| parameter(&format!("{code:02x}"), &value))
}

proptest! {
    #![proptest_config(seeded(250))]

    #[test]
    fn a_user_cannot_have_a_foreign_number_vouched_for(
        party in party(),
        keys in (network(), subscription()),
        claims in vec(claim(), 1..3),
        damage in option::weighted(0.2, vec(any::<u8>(), 0..4)),
    ) {
        let damage = damage.map(|rest| format!("ELEMENT 20 {}", hex::encode(rest)));
        let elements = for_party(party, &(claims.join(" ") + &damage.unwrap_or_default()));
        let mut rig = Screen.rig(&format!("{}; {}", keys.0, keys.1));
        let parameters = Screen.apply(&mut rig, party, &elements);

        let message = [&octets("01 00 09 01"), &parameters[..]].concat();
        let mut vouched = 0;
        for (code, value) in Message::parse(&message).unwrap().parameters().iter() {
            let number = match code.0 {
                0x0a | 0x21 => Number::parse(value).unwrap(),
                0xc0 => Number::parse(&value[1..]).unwrap(),
                0x03 => {
                    let mut ids = q931::Elements(value).iter().map(|element| element.id.0);
                    prop_assert!(!ids.any(|id| [0x4c, 0x6c].contains(&id)));
                    continue;
                }
                _ => continue,
            };
            if matches!(number.screening, Screening::Passed | Screening::NetworkProvided) {
                let digits = number.digits.reveal();
                prop_assert_eq!(number.nature, Nature::NATIONAL);
                prop_assert!(digits.len() == 10 && digits.starts_with("2079460"), "{}", digits);
                vouched += 1;
            }
        }
        prop_assert_eq!(vouched, 1);
    }

    #[test]
    fn export_and_then_import_gives_back_what_went_in(
        party in party(),
        country in select(&["1", "33", "44", "353"][..]),
        boundary in select(&["international", "international", "national"][..]),
        network in convertible(select(&[0x11_u8, 0x13, 0x15, 0x17, 0x1f, 0x53][..])),
        additional in option::of(convertible(select(&[0x10_u8, 0x11, 0x14, 0x50][..]))),
        redirecting in option::of(convertible(select(&[0x10_u8, 0x14][..]))),
        subaddress in option::of(vec(any::<u8>(), 1..=21)),
    ) {
        let parameters = [
            Some(parameter("NUMBER", &network)),
            additional.map(|it| parameter("c0", &format!("ADDITIONAL {it}")) + " 39 02 c0 d0"),
            redirecting.map(|it| parameter("0b", &it)),
            subaddress.map(|it| parameter("03", &parameter("SUBADDRESS", &hex::encode(it)))),
        ];
        let parameters = for_party(party, &parameters.map(Option::unwrap_or_default).join(" "));
        let mut rig = Export.rig(&format!(
            "network.country_code = '{country}'; boundary = '{boundary}';
             calling.send = 'all'; connected.send = 'all'"
        ));
        let abroad = Export.apply(&mut rig, party, &parameters);
        let back = Import.apply(&mut rig, party, &hex::encode(abroad));
        prop_assert_eq!(back, octets(&parameters));
    }

    #[test]
    fn a_national_agreement_that_sends_all_changes_no_octet(
        is_leaving: bool,
        variant in select(&["itu", "uk"][..]),
        head in prop_oneof![select(&HEADS[..]), select(&[IAM_HOME, IAM_ABROAD][..])],
        parameters in vec(prop_oneof![named(), unnamed()], 1..8),
        end in select(&["00", "", "00 de ad"][..]),
    ) {
        let function = if is_leaving { Export } else { Import };
        let mut rig = function.rig(&format!(
            "boundary = 'national'; calling.send = 'all'; connected.send = 'all'; trunk.variant = '{variant}'"
        ));
        let message = format!("{head} {} {end}", parameters.join(" "));
        prop_assert_eq!(&function.relayed(&mut rig, &message)[2..], octets(&message));
    }

    #[test]
    fn a_relay_changes_no_octet_of_the_parameters_that_it_is_told_to_pass(
        keys in (terms(""), option::of(terms("agreement."))),
        is_leaving: bool,
        head in prop_oneof![select(&HEADS[..]), select(&[IAM_HOME, IAM_ABROAD][..])],
        parameters in vec(prop_oneof![named(), unnamed()], 1..8),
    ) {
        let all: Vec<u8> = (1..=255).filter(|code| !NAMED.contains(code)).collect();
        let at_home = keys.1.map(|it| format!("{it}; agreement.pass_parameters = {all:?}"));
        let keys = format!("{}; pass_parameters = {all:?}; {}", keys.0, at_home.unwrap_or_default());
        let function = if is_leaving { Export } else { Import };
        let message = format!("{head} {} 00", parameters.join(" "));
        let after = function.relayed(&mut function.rig(&keys.replace("'release'", "'withhold'")), &message);
        prop_assert_eq!(left_alone(&after), left_alone(&octets(&format!("01 00 {message}"))));
    }
}

/// The type, the mandatory parts and each optional parameter, less what a rule names.
fn left_alone(message: &[u8]) -> Vec<Vec<u8>> {
    let outer = Message::parse(message).unwrap();
    let message = outer.passed_along().unwrap_or(outer);
    let (mut fixed, mut variable) = (message.fixed.to_vec(), message.first_variable());
    match message.kind.0 {
        // The national/international call indicator, and the called number.
        0x01 => (fixed[1], variable) = (fixed[1] & !1, &[]),
        // Whether an INF includes the calling number.
        0x04 => fixed[0] &= !3,
        // An unknown message that has lost its last parameter is a pointer of zero.
        0xee if fixed == [0] => fixed.clear(),
        _ => {}
    }
    let optional = message
        .parameters()
        .iter()
        .filter(|(code, _)| !NAMED.contains(&code.0));
    [vec![outer.kind.0, message.kind.0], fixed, variable.to_vec()]
        .into_iter()
        .chain(optional.map(|(code, value)| [&[code.0], value].concat()))
        .collect()
}
