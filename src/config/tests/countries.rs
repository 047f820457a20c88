//! The numbering plan of the home country. The facts are those of E.164's national plans.

use super::*;

fn in_country(code: &str, default_number: &str) -> Config {
    config(&[
        &format!("network: country_code = '{code}'"),
        &format!("access.acme: default_number = '{default_number}'"),
    ])
}

#[test]
fn the_prefixes_and_emergency_numbers_default_to_the_countrys() {
    for (code, national, international, emergency) in [
        ("44", "0", "00", "999"),
        ("1", "1", "011", "911"),
        ("7", "8", "810", "103"),
        ("33", "0", "00", "15"),
        ("36", "06", "00", "104"),
        ("39", "", "00", "118"),
        ("61", "0", "0011", "000"),
        ("81", "0", "010", "119"),
    ] {
        let network = in_country(code, "2025550100").network;
        let (numbering, all) = (network.numbering, network.dialling.emergency_numbers);
        assert_eq!(numbering.national_prefix.digits.reveal(), national);
        assert_eq!(
            numbering.international_prefix.digits.reveal(),
            international
        );
        for number in [emergency, "112", "999", "911"] {
            assert!(all.iter().any(|it| it.digits.reveal() == number), "{code}");
        }
    }
}

#[test]
fn a_number_means_the_same_with_the_countrys_prefixes_and_with_0_and_00() {
    for (code, national, forms) in [
        (
            "7",
            "8125550100",
            &["8 812 555 0100", "0 812 555 0100", "007 812 555 0100"][..],
        ),
        ("7", "8005550100", &["8 800 555 0100", "+7 800 555 0100"]),
        ("7", "4955550100", &["8 495 555 0100", "810 7 495 555 0100"]),
        (
            "1",
            "2025550100",
            &["1 202 555 0100", "0 202 555 0100", "001 202 555 0100"],
        ),
        ("36", "15550100", &["06 1 555 0100", "0 1 555 0100"]),
        ("36", "62555010", &["06 62 555 010", "0 62 555 010"]),
        ("34", "915550100", &["0 91 555 0100", "0034 91 555 0100"]),
        (
            "61",
            "255501000",
            &["02 5550 1000", "0061 2 5550 1000", "0011 61 2 5550 1000"],
        ),
        (
            "39",
            "0255501000",
            &["+39 02 5550 1000", "0039 02 5550 1000"],
        ),
    ] {
        for form in forms.iter().chain([&national]) {
            let config = in_country(code, form);
            let read = acme(&config).subscription.default_number;
            assert_eq!(read.reveal(), national, "{form}");
        }
    }
}

#[test]
fn a_doubt_about_the_plan_is_a_warning() {
    for (edit, warning) in [
        ("country_code = '999'", "E.164 does not assign"),
        ("national_prefix = '9'", r#"country 44, which has "0""#),
        (
            "international_prefix = '011'",
            r#"country 44, which has "00""#,
        ),
    ] {
        let loaded = from_text(&edited(&[&format!("network: {edit}")]), None).unwrap();
        assert_one(&loaded.warnings, warning);
    }
}

#[test]
fn a_clir_prefix_or_a_channel_that_cannot_be_meant_is_a_fault() {
    for (edits, fault) in [
        (
            &["network: withhold_prefixes = ['14x']"][..],
            "not a prefix that can be dialled",
        ),
        (
            &[
                "network: withhold_prefixes = '141'",
                "network: present_prefixes = '141'",
            ],
            "is also in withhold_prefixes",
        ),
        (&["access.acme: channels = '1-32'"], "access.acme.channels"),
        (&["access.acme: channels = '8-1'"], "runs backwards"),
    ] {
        assert_one(&faults(&edited(edits)), fault);
    }
}
