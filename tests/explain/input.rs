//! Messages and numbers as engineers have them.

use super::*;

/// The service information octet and the routing label.
const MTP3: &str = "85 14 05 13 21";

#[test]
fn a_message_is_read_however_it_was_copied() {
    let octets: Vec<_> = IAM.split(' ').collect();
    let forms = [
        IAM.to_owned(),
        octets.concat().to_uppercase(),
        octets.join(":"),
        format!("[ {IAM} ]"),
        format!("{{ 0x{} }}", octets.join(", 0x")),
        format!("\"\\x{}\"", octets.join("\\x")),
        // Behind an MTP3 header, and in M3UA.
        format!("85 14 05 13 21 {IAM}"),
        format!("01000101 00000034 0210 002c 0000044c 00000514 05020002 {IAM}"),
        format!(
            "0000   {}   ab cd...........\r\n0010   {}               .2....a#i...\r\n",
            octets[..16].join(" "),
            octets[16..].join(" ")
        ),
    ];
    for form in forms {
        let steps = steps(ACCESSES, "--from exchange --hex", &[&form]);
        assert_eq!(steps[0]["received"]["hex"], IAM, "{form}");
        assert_sends(&steps[0], "6c 02 00 a3");
    }
    let in_iua =
        format!("01000502 00000034 0001 0008 00000001 0005 0008 00010000 000e 001c {SETUP}");
    for form in [SETUP, &format!("00 01 04 06 {SETUP}"), &in_iua] {
        let steps = steps(ACCESSES, "--from head-office --hex", &[form]);
        assert_eq!(steps[0]["received"]["hex"], SETUP, "{form}");
        assert_eq!(outline(&steps), ["completed, IAM"]);
    }
}

#[track_caller]
fn assert_reads(form: &str, message: &str) {
    let steps = steps(RELAY, "--from home --hex", &[form]);
    let read = steps[0]["received"]["hex"].as_str().unwrap();
    assert_eq!(read[6..], message[6..], "{form}");
}

#[test]
fn isup_is_found_in_m2ua_m2pa_and_mtp2() {
    let unit = format!("{MTP3} {IAM}");
    for form in [
        format!("01000601 00000038 0001 0008 00000001 0300 0025 {unit} 000000"),
        format!("01000601 00000038 0001 0008 00000001 0301 0026 21 {unit} 0000"),
        format!("01000b01 00000032 00000001 00000002 00 {unit}"),
        format!("81 82 21 {unit}"),
        format!("81 82 21 {unit} d9 d3"),
        format!("0180 0280 2100 {unit}"),
    ] {
        assert_reads(&form, IAM);
    }
    // From 63 octets on, only the check bits themselves say that they are there (Q.703 2.3.3).
    let long = format!("{}f4 28 {}00", &IAM[..IAM.len() - 2], "55 ".repeat(40));
    for check_bits in ["", "02 09"] {
        assert_reads(&format!("81 82 3f {MTP3} {long} {check_bits}"), &long);
    }
}

#[test]
fn a_length_indicator_is_not_taken_for_a_message_type() {
    // These lengths are the codes of PAM, CPG and CRG.
    for length in [0x28, 0x2c, 0x31] {
        let filler = length - 35;
        let start = &IAM[..IAM.len() - 2];
        let message = format!("{start}f4 {filler:02x} {}00", "55 ".repeat(filler));
        assert_reads(&format!("01 02 {length:02x} {MTP3} {message}"), &message);
    }
}

#[test]
fn isup_is_read_with_and_without_its_cic() {
    for message in [
        IAM,
        &IAM.replace("00 20 01 0a", "00 60 01 0a"),
        &IAM.replace("00 20 01 0a", "00 21 01 0a"),
        "01 00 06 16 14 00",
        "01 00 06 16 14 01 29 01 01 00",
        "01 00 09 00",
        "09 00 09 01 21 07 03 17 02 97 64 10 32 00",
        "01 00 09 01 11 02 16 14 00",
        "0c 00 0c 02 00 02 80 90",
        "01 00 2c 01 00",
    ] {
        assert_reads(message, message);
        assert_reads(&message[6..], message);
    }
}

#[test]
fn a_number_that_seems_to_have_lost_its_plus_gets_a_hint() {
    let notes = |call: &str| report(RELAY, &format!("--from home {call}"), &[])["notes"].clone();
    for (option, number) in [
        ("--calling", "442079460123"),
        ("--calling", "12025550100"),
        ("--calling-additional", "442079460123"),
        ("--called", "12025550100"),
        ("--connected", "442079460123"),
        ("--redirecting", "442079460123"),
        ("--original-called", "442079460123"),
        ("--diverted-to", "442079460123"),
    ] {
        let hint =
            "is read as a national number. If it starts with a country code, put + in front.";
        assert_eq!(
            notes(&format!("{option} {number}")),
            json!([format!("{option} {hint}")])
        );
    }
    for number in [
        "+442079460123",
        "00442079460123",
        "2079460123",
        "1632960001",
        "national:442079460123",
    ] {
        assert_eq!(notes(&format!("--calling {number}")), json!([]), "{number}");
    }
}

#[test]
fn the_called_number_stands_for_to_where_one_access_has_it() {
    let to = |config, call, more: &[&str]| report(config, call, more)["to"]["name"].clone();
    assert_eq!(
        to(ACCESSES, "--from exchange --called +442079460901", &[]),
        "control-room"
    );
    assert_eq!(
        to(ACCESSES, "--from exchange --hex", &[&IAM[6..]]),
        "head-office"
    );

    let wired = "link = 'lines'\ninterface = 9\ntrunk = 'transit'\nfirst_cic = 101";
    let mixed = ROUTED.replace(
        "[circuits.south]\ntrunk = \"transit\"",
        "[circuits.south]\ntrunk = 'other'",
    ) + "[trunk.other]\nlinks = 'stp'\nlocal_point_code = 1\nremote_point_code = 2\n"
        + &format!("[access.shop]\n{wired}\ndefault_number = '0113 496 0010'");
    assert_eq!(
        to(&mixed, "--from transit --called 02079460234", &[]),
        "theatre"
    );
    assert_eq!(
        to(&mixed, "--from transit --called 01134960010", &[]),
        "shop"
    );

    let shared = ACCESSES.replace("\"020 7946 09xx\"", "'020 7946 09xx', '020 7946 0123'");
    let output = run(&shared, "--from exchange --called 02079460123", &[], "");
    assert!(String::from_utf8_lossy(&output.stderr).contains("give --to with one of these names"));

    let notes = &report(ACCESSES, "--from refuge --called 02079460123", &[])["notes"];
    assert!(
        notes.to_string().contains("Add --to head-office"),
        "{notes}"
    );
}
