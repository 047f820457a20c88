//! Media gateways, circuit groups and routes.

use super::{assert_one, edited, faults};
use crate::config::{Fault, from_text};

const ROUTED: [&str; 10] = [
    "media.mgw: address = '192.0.2.20:2427'",
    "circuits.east: trunk = 'core'",
    "circuits.east: cics = '33-35'",
    "circuits.east: media = 'mgw'",
    "circuits.east: endpoint = 'e/{n}@mgw'",
    "access.acme: trunk",
    "access.acme: first_cic",
    "access.acme: media = 'mgw'",
    "access.acme: endpoint = 'a/{n}@mgw'",
    "route.rest: to = ['east']",
];

fn routed(edits: &[&str]) -> String {
    edited(&[&ROUTED, edits].concat())
}

fn warnings(edits: &[&str]) -> Vec<Fault> {
    from_text(&routed(edits), None)
        .unwrap()
        .warnings
        .into_iter()
        .collect()
}

#[test]
fn each_fault_of_a_route_or_an_endpoint_is_named() {
    for (edit, expected) in [
        ("route.rest: to = ['eest']", r#"did you mean "east"?"#),
        ("route.rest: to = ['core']", r#""core" is a trunk"#),
        ("route.rest: from = ['core']", r#"has trunk = "core""#),
        ("route.rest: to = ['out']", r#""out" is a relay"#),
        ("media.mgw: address = '192.0.2.20'", "192.0.2.1:2427"),
        ("media.mgw: bind = '192.0.2.2'", "192.0.2.1:2727"),
        ("http: listen = '127.0.0.1'", "192.0.2.1:9729"),
        ("route.rest: called = []", "is empty"),
        ("route.more: to = ['east']", "is the default route too"),
        ("circuits.east: cics = '31-33'", "relay.out"),
        (
            "circuits.east: endpoint = 'a/{n}@MGW'",
            "already belongs to",
        ),
        ("circuits.east: endpoint = 'e/1@mgw'", "{n}"),
        (
            r#"circuits.east: endpoint = "e/{n}@mgw\r\nX: 1""#,
            "circuits.east.endpoint",
        ),
        ("media.mgw: bind = '[::1]:2727'", "a different IP version"),
    ] {
        assert_one(&faults(&routed(&[edit])), expected);
    }
}

#[test]
fn what_is_probably_a_slip_loads_with_a_warning() {
    for (edit, expected) in [
        (
            "route.rest: to = ['east', 'acme', 'circuits:East']",
            "entry 3 is the same choice as entry 1",
        ),
        (
            "media.mgw: bind = '127.0.0.1:2727'",
            "is a loopback address",
        ),
        (
            "access.acme: endpoint = 'a/{n}@mwg'",
            r#"has the domain "mwg", but circuits.east"#,
        ),
        ("access.acme: endpoint = 'a/{n}@mgw:2427'", "has a port"),
        (
            "circuits.east: endpoint = 'e/{n}@[192.0.2.20]:2427'",
            "has a port",
        ),
    ] {
        assert_one(&warnings(&[edit]), expected);
    }
    for edits in [
        &["access.acme: endpoint = 'a/{n}@MGW'"][..],
        &["route.rest: from = []"],
        &[
            "media.mgw: address = '127.0.0.2:2427'",
            "media.mgw: bind = '127.0.0.1:0'",
        ],
        &[
            "access.acme: endpoint = 'a/{n}@[2001:db8::1]'",
            "circuits.east: endpoint = 'e/{n}@[2001:db8::1]'",
        ],
    ] {
        assert_eq!(warnings(edits), []);
    }
}

#[test]
fn an_access_with_no_way_to_an_emergency_number_is_warned_of() {
    assert_eq!(warnings(&[]), []);
    let some = warnings(&["route.rest: called = ['0', '999']"]);
    assert_one(&some, "has no route for emergency calls to 112");
}

#[test]
fn transit_between_two_partners_is_warned_of_unless_the_route_bars_it() {
    let partners = [
        "agreement.rival: boundary = 'national'",
        "trunk.core: agreement = 'rival'",
        "circuits.west: trunk = 'abroad'",
        "circuits.west: cics = '33-35'",
        "circuits.west: media = 'mgw'",
        "circuits.west: endpoint = 'w/{n}@mgw'",
    ];
    assert_one(&warnings(&partners), "toll fraud");
    assert_eq!(
        warnings(&[&partners[..], &["route.rest: from = ['acme']"]].concat()),
        []
    );
}
