//! The classes of calling number, and the four actions.

use tempfile::NamedTempFile;

use super::bench::Function::Import;
use super::bench::{IAM_HOME, fired, relay};
use super::emergency::iam;
use super::properties::generate::parameter;
use crate::identity::Party::Calling;
use crate::testkit::scenarios::messages::isup::bcd;

struct Class {
    rule: &'static str,
    key: &'static str,
    keys: String,
    /// As international numbers.
    member: &'static str,
    other: &'static str,
}

fn classes(list: &NamedTempFile) -> [Class; 4] {
    std::fs::write(list, "+1 202 555 0199\n020 7946 0123\n0909*\n").unwrap();
    let class = |rule, key, keys: &str, member, other| Class {
        rule,
        key,
        keys: keys.into(),
        member,
        other,
    };
    let file = format!("do_not_originate.file = {:?}", list.path());
    let permitted = "boundary = 'national'; permitted_callers.numbers = ['020 7946 01xx']";
    [
        class("home", "home_callers", "", "442079460123", "12025550100"),
        class(
            "invalid",
            "invalid_callers",
            "",
            "1202555010",
            "12025550100",
        ),
        class(
            "do_not_originate",
            "do_not_originate",
            &file,
            "12025550199",
            "12025550100",
        ),
        class(
            "not_permitted",
            "permitted_callers",
            permitted,
            "442079460200",
            "442079460123",
        ),
    ]
}

fn number(code: &str, indicators: u8, digits: &str) -> String {
    let (code, qualifier) = code.split_at(2);
    parameter(code, &format!("{qualifier} {}", bcd(4, indicators, digits)))
}

/// The rules that fire, or `None` if the call is released with cause 21.
fn offer(keys: &str, iam: &str) -> Option<Vec<&'static str>> {
    let mut rig = relay(keys);
    rig.isup("abroad", &format!("65 00 {iam}"));
    let rules = fired(&mut rig).into_iter().collect::<Vec<_>>();
    if rules.iter().any(|rule| rule.ends_with("_released")) {
        let release = rig.expect_isup("abroad", "65 00 0c 02 00 02 ..").octets;
        assert_eq!(release.last(), Some(&0x95));
        rig.expect_nothing();
        return None;
    }
    rig.expect_isup("core", "01 00 01 ..");
    Some(rules)
}

#[test]
fn each_class_takes_each_action() {
    let list = NamedTempFile::new().unwrap();
    for Class {
        rule,
        key,
        keys,
        member,
        other,
    } in classes(&list)
    {
        let with = |action| format!("{keys}; {key}.action = '{action}'");
        let (converted, out) = match rule {
            "home" => (
                "country_code_removed",
                "0a 07 03 1? 02 97 64 10 32".to_owned(),
            ),
            _ => ("", number("0a", 0xee, member).replace("ee", "1?")),
        };
        let [accepted, restricted] = ["3", "7"].map(|indicators| out.replace('?', indicators));
        let [member, other] = [member, other].map(|digits| number("0a", 0x13, digits));
        let [accept, restrict, withhold, release] =
            ["accept", "restrict", "withhold", "release"].map(with);
        Import.check(
            Calling,
            &format!(
                "
                {accept}   | {member} 73 01 46 | {accepted} 73 01 46 | {rule}_accepted {converted}
                {restrict} | {member} 73 01 46 | {restricted} | {rule}_restricted {converted} parameter_withheld
                {withhold} | {member} 73 01 46 | 0a 02 00 0b  | {rule}_withheld parameter_withheld
                {release}  | {other}           | {other}      | -
                {release}  | 0a 02 00 07       | 0a 02 00 07  | -
                "
            ),
        );
        assert_eq!(
            offer(&release, &format!("{IAM_HOME} {member} 00")),
            None,
            "{key}"
        );
    }
}

#[test]
fn every_calling_number_of_the_message_is_judged_and_lists_release_by_default() {
    let list = NamedTempFile::new().unwrap();
    for Class {
        keys,
        member,
        other,
        ..
    } in &classes(&list)[2..]
    {
        let keys = format!("{keys}; trunk.variant = 'uk'");
        for (code, indicators) in [
            ("0a", 0x17),
            ("c006", 0x10),
            ("c003", 0x10),
            ("c002", 0x12),
            ("fd", 0x11),
        ] {
            let numbers = number("0a", 0x13, other) + &number(code, indicators, member);
            assert_eq!(
                offer(&keys, &format!("{IAM_HOME} {numbers} 00")),
                None,
                "{keys} | {code}"
            );
        }
        let numbers = number("0a", 0x13, other) + &number("0b", 0x10, member);
        assert!(offer(&keys, &format!("{IAM_HOME} {numbers} 00")).is_some());
    }
}

#[test]
fn a_listed_number_is_known_in_every_form() {
    let list = NamedTempFile::new().unwrap();
    let keys = &classes(&list)[2].keys;
    for (nature, digits, is_listed) in [
        (3, "2079460123", true),
        (3, "02079460123", true),
        (2, "00442079460123", true),
        (4, "442079460123F", true),
        (4, "44207946B0123", true),
        (3, "9098790000", true),
        (3, "2079460124", false),
        (4, "9098790000", false),
    ] {
        let iam = format!(
            "{IAM_HOME} {} 00",
            parameter("0a", &bcd(nature, 0x13, digits))
        );
        assert_eq!(offer(keys, &iam).is_none(), is_listed, "{digits}");
    }
}

#[test]
fn a_number_is_invalid_by_its_length_and_not_by_its_range() {
    for (digits, is_valid) in [
        // The UK's range for drama and its inserted numbers, Germany, Italy, and international freephone.
        ("447700900123", true),
        ("448979123456", true),
        ("4930231254711", true),
        ("390255501000", true),
        ("80012345678", true),
        ("4420794601234", false),
        ("4420794", false),
        ("120255501000", false),
        ("9992025550100", false),
        ("4930231254711000", false),
    ] {
        let iam = format!("{IAM_HOME} {} 00", number("0a", 0x13, digits));
        assert_eq!(
            offer("invalid_callers.action = 'release'", &iam).is_some(),
            is_valid,
            "{digits}"
        );
    }
}

#[test]
fn no_screening_refuses_what_is_or_may_become_an_emergency_call() {
    let list = NamedTempFile::new().unwrap();
    for Class {
        key, keys, member, ..
    } in classes(&list)
    {
        let keys = format!("{keys}; {key}.action = 'release'; emergency_prefixes = ['19990']");
        for (nature, called, goes) in [
            (2, "999F", true),
            (3, "112", true),
            (4, "44999F", true),
            (4, "44", true),
            (3, "99", true),
            (3, "1999042F", true),
            (3, "199", true),
            (3, "99F", false),
            (3, "9991F", false),
        ] {
            let iam = iam(nature, called, &number("0a", 0x13, member));
            assert_eq!(offer(&keys, &iam).is_some(), goes, "{key} | {called}");
        }
    }
}

#[test]
fn the_severest_action_counts_and_an_exemption_is_from_home_callers_only() {
    let keys = "home_callers.action = 'restrict'; home_callers.exempt_calling = ['07']; invalid_callers.action = 'withhold'";
    Import.check(
        Calling,
        &format!(
            "
            {keys} | 0a 04 03 13 02 97 | 0a 02 00 0b | home_restricted invalid_withheld
            {keys} | 0a 04 03 13 77 00 | 0a 02 00 0b | home_exempt invalid_withheld
            "
        ),
    );
}
