//! The numbers that the supplementary services carry are kept as secret as the caller's.

use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use super::generate::{Served, network, parameter, served, terms};
use super::secrecy::{ADDITIONAL, NETWORK, check, number, restricted, secrets_sent};
use crate::identity::Party::{Calling, Connected};
use crate::switch::Report;
use crate::testkit::scenarios::identity::bench::{
    IAM_ABROAD, IAM_HOME, access, call_in, relay, setup,
};
use crate::testkit::scenarios::messages::isup::bcd;
use crate::testkit::scenarios::services::{invoke, public, tlv};
use crate::testkit::{Rig, seeded};

const LISTED_CALLER: &str = "0a 07 03 13 11 43 69 10 32";
/// The user has one secret number, which is not the one that calls or is called.
const OWN: &str = "numbers = ['7700900123', '2079460xxx']";

fn display(id: &str) -> String {
    parameter(id, &format!("\"Fwd {NETWORK}123\""))
}

prop_compose! {
    /// The parameters of an IAM that restricted numbers have diverted.
    fn diverted()(
        numbers in (number(NETWORK), number(ADDITIONAL)),
        way in 0..4_usize,
        counter in 0..8_u8,
        has_original: bool,
        turn in 0..5_usize,
    ) -> String {
        let (indicators, information) = [(0x14, 3), (0x1c, 3), (0x10, 4), (0x10, 2)][way];
        let coded = |code, (nature, digits): &(u8, String)| parameter(code, &bcd(*nature, indicators, digits));
        let mut all = vec![
            LISTED_CALLER.to_owned(),
            coded("0b", &numbers.0),
            format!("13 02 3{information} 3{counter}"),
            display("73"),
        ];
        all.extend(has_original.then(|| coded("28", &numbers.1)));
        all.rotate_left(turn);
        all.join(" ")
    }
}

prop_compose! {
    /// The messages back to a caller who may not learn where the call went.
    fn diverted_to()(
        (nature, digits) in number(NETWORK),
        head in select(&["06 12 14 01", "06 16 14 01", "2c 02 01"][..]),
        // The option, and the wish of the diverted-to user in that message and in the answer.
        (option, early, late) in select(&[
            (0, "", "40 01 00"), (1, "40 01 00", ""), (3, "", "40 01 00"), (3, "40 01 00", "40 01 00"),
            (2, "40 01 01", ""), (2, "40 01 01", "40 01 01"), (2, "", "40 01 01"), (2, "", ""),
        ][..]),
        names_connected: bool,
    ) -> [String; 2] {
        let to = parameter("0c", &bcd(nature, 0x10, &digits));
        let is_hidden = option != 2 || !early.is_empty() || !late.is_empty();
        let connected = match names_connected && is_hidden {
            true => parameter("21", &bcd(nature, 0x13, &digits)) + &display("73"),
            false => String::new(),
        };
        [
            format!("{head} 2c 01 fb 36 01 {:02x} {to} {early}", 0x18 | option),
            format!("09 01 29 01 00 {late} {connected}"),
        ]
    }
}

/// The keys of an access, and the elements of a SETUP in which a restricted number has diverted the call.
fn diverting_user() -> impl Strategy<Value = (String, String)> {
    let modes = select(&["off", "default-allowed", "permanent", "default-restricted"][..]);
    (modes, any::<bool>(), 0..3_usize).prop_map(|(mode, asks, coding)| {
        let asks = asks || matches!(mode, "off" | "default-allowed");
        let (indicator, tag) = if asks { ("20", "a3") } else { ("00", "a0") };
        let element = parameter("74", &format!("21 {indicator} 8f \"{NETWORK}123\""));
        let by = tlv("a1", &tlv(tag, &public(&format!("{NETWORK}123"))));
        let original = tlv("a2", &tlv("a3", &public(&format!("{ADDITIONAL}001"))));
        let leg_2 = invoke(
            1,
            15,
            &tlv("30", &format!("02 01 02 0a 01 01 {by} {original}")),
        );
        let first = parameter("74", &format!("21 20 81 \"{ADDITIONAL}001\""));
        let elements = [
            format!("{element} {first}"),
            format!("{leg_2} {element}"),
            leg_2,
        ];
        (
            format!("{OWN}; subscription.own = {{ numbers = ['{NETWORK}123'], clir = '{mode}' }}"),
            format!("{} {}", elements[coding], display("28")),
        )
    })
}

/// The keys of an access, and the messages of its user, who diverts a call to a number that is to stay hidden.
fn diverting_called_user() -> impl Strategy<Value = (String, Vec<String>)> {
    let to = format!("{NETWORK}123");
    let leg_1 = |option: u8, tag| {
        let argument = format!("0a 01 01 0a 01 0{option} {}", tlv(tag, &public(&to)));
        format!("62 {}", invoke(1, 18, &tlv("30", &argument)))
    };
    let notify = |indicator| format!("6e 27 01 fb 76 0c 21 {indicator} \"{to}\"");
    let leg_3 = |wish| invoke(2, 19, &format!("01 01 {wish}"));
    let ways = vec![
        ("off", leg_1(0, "a0"), leg_3("ff")),
        ("off", leg_1(1, "a0"), leg_3("ff")),
        ("off", leg_1(2, "a3"), leg_3("ff")),
        ("off", leg_1(2, "a0"), leg_3("00")),
        ("off", notify("a0"), String::new()),
        ("permanent", leg_1(2, "a0"), leg_3("ff")),
        ("default-restricted", notify("80"), String::new()),
    ];
    (select(ways), any::<bool>()).prop_map(move |((mode, diversion, wish), is_early)| {
        let answer = format!("07 4c 0c 21 80 \"{to}\" {}", display("28"));
        let messages = match is_early {
            true => vec!["02".into(), diversion, format!("01 {wish}"), answer],
            false => vec!["02".into(), diversion, format!("{answer} {wish}")],
        };
        let own = format!("subscription.own = {{ numbers = ['{to}'], colr = '{mode}' }}");
        (format!("{OWN}; {own}"), messages)
    })
}

fn offer(mut rig: Rig, head: &str, parameters: &str) -> Rig {
    rig.isup("core", &format!("01 00 {head} {parameters} 00"));
    rig
}

fn call_out(keys: &str, elements: &str, backward: &[String]) -> Rig {
    let mut rig = access(keys);
    rig.dss1("acme", &setup(elements));
    for message in backward {
        rig.isup("core", &format!("01 00 {message} 00"));
    }
    rig
}

fn answer(keys: &str, messages: &[String]) -> Rig {
    let mut rig = access(keys);
    call_in(&mut rig, "08 01 80");
    for message in messages {
        rig.dss1("acme", &format!("08 02 80 01 {message}"));
    }
    rig
}

fn user() -> impl Strategy<Value = (String, Served)> {
    (network(), option::of(terms("agreement.")), served()).prop_map(|(network, terms, served)| {
        let terms = terms.unwrap_or_default();
        (format!("{network}; {terms}; {}", served.keys), served)
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn who_diverted_a_call_reaches_no_user_without_override((keys, served) in user(), parameters in diverted()) {
        check(&offer(access(&keys), IAM_HOME, &parameters), served.overrides(Calling))?;
    }

    #[test]
    fn who_diverted_a_call_reaches_no_partner_not_entitled_to_it(
        keys in terms(""),
        parameters in diverted(),
        (own, elements) in diverting_user(),
        agreement in terms("agreement."),
    ) {
        let is_entitled = |keys: &str| keys.contains("calling.send = 'all'");
        check(&offer(relay(&keys), IAM_ABROAD, &parameters), is_entitled(&keys))?;
        check(&call_out(&format!("{agreement}; {own}"), &elements, &[]), is_entitled(&agreement))?;
    }

    #[test]
    fn a_hidden_destination_reaches_no_caller_without_override((keys, served) in user(), messages in diverted_to()) {
        check(&call_out(&keys, "", &messages), served.overrides(Connected))?;
    }

    #[test]
    fn a_hidden_destination_reaches_no_partner_not_entitled_to_it(
        (own, messages) in diverting_called_user(),
        agreement in terms("agreement."),
    ) {
        check(&answer(&format!("{agreement}; {own}"), &messages), agreement.contains("connected.send = 'all'"))?;
    }

    #[test]
    fn the_identity_in_an_irs_reaches_the_register_alone(served in served(), identity in restricted()) {
        let keys = format!("{}; mcid = true; [mcid]; file = 'mcid.jsonl'", served.keys);
        let mut rig = offer(access(&keys), IAM_HOME, "08 01 00");
        rig.expect_isup("core", "01 00 36 ..");
        identity.send(&mut rig, Calling, "37 01 3c 01 01", false);
        rig.dss1("acme", "08 02 80 01 07");
        rig.dss1("acme", &format!("08 02 80 01 62 {}", invoke(1, 3, "")));
        prop_assert!(rig.reports.iter().any(|it| matches!(it, Report::Malicious(call) if call.caller.has_digits())));
        check(&rig, false)?;
    }

    /// So the cases above do carry their secrets, and the check would notice each of them.
    #[test]
    fn the_check_fails_for_those_who_are_given_the_numbers(
        coding in select(&["elements", "facility"][..]),
        parameters in diverted(),
        (own, elements) in diverting_user(),
    ) {
        let keys = format!("override = true; diversion_as = '{coding}'");
        let hidden = format!("06 12 14 01 36 01 1b 0c 07 {}", bcd(3, 0x10, "7700900123"));
        for rig in [
            offer(access(&keys), IAM_HOME, &parameters),
            call_out(&own, &elements, &[]),
            call_out(&keys, "", &[hidden]),
        ] {
            prop_assert!(secrets_sent(&rig).contains(&NETWORK) && check(&rig, false).is_err());
        }
    }
}
