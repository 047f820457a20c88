//! What engineers write because other products and the standards do.

use super::*;
use crate::config::Line;
use crate::wire::m3ua::{NetworkIndicator, PointCode};

#[track_caller]
fn warnings(edit: &str) -> Vec<Fault> {
    from_text(&edited(&[edit]), None).unwrap().warnings
}

#[test]
fn a_large_duration_without_a_unit_is_seconds_and_a_warning() {
    for edit in [
        "link.stp: heartbeat = 5000",
        "link.stp: heartbeat = '100'",
        "link.stp: sctp.rto_max = 500",
        "link.stp: sctp.heartbeat = 1000",
        "stop: drain = 20000",
        "timers: t7 = 25000",
        "timers: t_seizure = 50",
        "timers: t_audit = 500",
    ] {
        assert_one(&warnings(edit), "did you mean milliseconds?");
    }
    let config = config(&["stop: drain = 20000"]);
    assert_eq!(config.drain.as_secs(), 20_000);
    for edit in ["link.stp: sctp.rto_min = 300", "timers: t5 = 300000"] {
        assert_one(&faults(&edited(&[edit])), "milliseconds");
    }
    for edit in [
        "link.stp: heartbeat = 30",
        "link.stp: heartbeat = '5000s'",
        "stop: drain = 300",
        "timers: t5 = 900",
    ] {
        assert_eq!(warnings(edit), [], "{edit}");
    }
}

#[test]
fn a_national_boundary_on_an_international_trunk_is_a_warning() {
    let warnings = warnings("agreement.overseas: boundary = 'national'");
    assert_one(&warnings, "trunk.abroad.agreement: agreement.overseas has");
}

#[test]
fn a_code_may_stand_for_its_word() {
    // Q.704 14.2.2.
    for (code, network) in [
        ("0", NetworkIndicator::INTERNATIONAL),
        ("1", NetworkIndicator::INTERNATIONAL_SPARE),
        ("2", NetworkIndicator::NATIONAL),
        ("'0x3'", NetworkIndicator::NATIONAL_SPARE),
    ] {
        let config = config(&[&format!("trunk.abroad: network_indicator = {code}")]);
        let (_, trunk) = config.trunks.find("abroad").unwrap();
        assert_eq!(trunk.relation.network, network);
    }
    let unknown = edited(&["trunk.core: network_indicator = 4"]);
    assert_one(&faults(&unknown), "is not a known value");
    // RFC 4666 3.7.1.
    assert_eq!(
        config(&["link.stp: traffic_mode = 2"]),
        config(&["link.stp: traffic_mode = 'loadshare'"])
    );
}

#[test]
fn a_whole_number_may_be_hexadecimal() {
    assert_eq!(
        config(&[
            "link.stp: routing_context = '0x10'",
            "access.acme: first_cic = '0X65'"
        ]),
        config(&["link.stp: routing_context = 16"])
    );
    let wide = edited(&["trunk.core: local_point_code = '0x4000'"]);
    assert_one(&faults(&wide), "does not fit 14 bits");
}

#[test]
fn a_trunk_shows_point_codes_as_it_is_written_and_is_the_same_trunk() {
    for (written, remote, other, wide) in [
        ("100", "100", "2067", "16384"),
        ("'0-12-4'", "0-12-4", "1-2-3", "16384"),
        ("'0.12.4'", "0.12.4", "1.2.3", "16384"),
        ("'0x64'", "0x64", "0x813", "0x4000"),
        ("0x64", "0x64", "0x813", "0x4000"),
    ] {
        let edit = format!("trunk.core: remote_point_code = {written}");
        let restyled = config(&[&edit, "trunk.core: local_point_code = '0x12c'"]);
        assert_eq!(restyled, config(&[]));
        let (_, trunk) = restyled.trunks.find("core").unwrap();
        let shown = [300, 100, 2067, 16384].map(|it| trunk.format_point_code(PointCode(it)));
        assert_eq!(shown, ["0x12c", remote, other, wide]);
    }
}

#[test]
fn a_pri_is_the_home_countrys_kind() {
    for (country, written, line) in [
        (44, "pri", Line::E1),
        (49, "PRA", Line::E1),
        (1, "PRI", Line::T1),
        (81, "pri", Line::T1),
        (44, "bra", Line::Bri),
        (44, "bri-ptmp", Line::BriMultipoint),
    ] {
        let config = config(&[
            &format!("network: country_code = {country}"),
            &format!("access.acme: line = '{written}'"),
        ]);
        assert_eq!(acme(&config).line, line);
    }
}

#[test]
fn a_usual_abbreviation_points_to_our_key() {
    for (edits, expected) in [
        (
            &["trunk.core: local_point_code", "trunk.core: opc = 300"][..],
            "did you mean local_point_code?",
        ),
        (
            &["trunk.core: remote_point_code", "trunk.core: DPC = 100"],
            "did you mean remote_point_code?",
        ),
        (&["trunk.core: ni = 2"], "did you mean network_indicator?"),
        (&["link.stp: rc = 1"], "did you mean routing_context?"),
        (
            &["link.stp: opc = 1"],
            "local_point_code, under [trunk.NAME]?",
        ),
    ] {
        assert_one(&faults(&edited(edits)), expected);
    }
}
