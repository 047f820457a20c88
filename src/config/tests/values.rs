//! Each key reaches its field, and each absent key has its default.

use std::time::Duration;

use super::*;
use crate::config::endpoint::{Allow, Mode, SctpSettings, Transport};
use crate::config::{AspIdentifier, Interface, Line, LogFormat, Role, Timer, Timers};
use crate::identity::{
    Action, CallerClass, FailedScreening, NumberOrder, RestrictedCoding, Restriction, Sending,
    Unmarked, WithheldAs,
};
use crate::wire::digits::Digits;
use crate::wire::m3ua::{NetworkAppearance, RoutingContext};
use crate::wire::sctp::StreamCount;
use crate::wire::ua::TrafficMode;

fn revealed(list: &[Digits]) -> Vec<&str> {
    list.iter().map(Digits::reveal).collect()
}

fn emergency_numbers(config: &Config) -> Vec<&str> {
    let numbers = config.network.dialling.emergency_numbers.iter();
    numbers.map(|number| number.digits.reveal()).collect()
}

#[test]
fn absent_keys_have_their_defaults() {
    let loaded = from_text(BASE, None).unwrap();
    assert_eq!(loaded.warnings, []);
    let config = loaded.config;
    assert_eq!(emergency_numbers(&config), ["112", "999", "911"]);
    assert!(config.http.is_none() && config.control.is_none() && config.records.is_none());
    assert_eq!(config.drain, Duration::from_secs(20));
    assert_eq!(config.timers, Timers::default());

    let link = config.links.find("stp").unwrap().1;
    assert_eq!((link.role, link.routing_context), (Role::Asp, None));
    assert_eq!(link.heartbeat, Some(Duration::from_secs(5)));
    assert_eq!(link.endpoint.sctp, SctpSettings::default());

    let release = config.agreements.find("overseas").unwrap().1.terms.release;
    assert_eq!(release.calling.send, Sending::Unrestricted);
    assert_eq!(release.calling.withheld_as, WithheldAs::Omitted);
    assert_eq!(release.connected.withheld_as, WithheldAs::NotAvailable);

    let access = acme(&config);
    assert_eq!(access.line, Line::E1);
    assert!(access.restart_at_start && access.check_called && !access.priority);
    let subscription = &access.subscription;
    assert_eq!(subscription.numbers.count(), 1);
    assert!(subscription.numbers.contains(&subscription.default_number));
}

#[test]
fn network_and_process_keys_reach_their_fields() {
    let config = config(&[
        "network: accept_prefixed = false",
        "network: deliver_with_prefix = true",
        "network: restricted_coding = 'as-received'",
        "network: failed_screening = 'forward'",
        "network: two_number_order = 'network-first'",
        "network: emergency_numbers = ['000', 112]",
        "http: listen = '[::1]:0'",
        "control: socket = 'run/lineid.sock'",
        "log: format = 'json'",
        "log: level = 'debug'",
        "records: file = 'calls.jsonl'",
        "records: restricted_digits = true",
        "stop: drain = 0",
    ]);
    let network = &config.network;
    assert!(!network.accept_prefixed && network.deliver_with_prefix);
    assert_eq!(network.restricted_coding, RestrictedCoding::AsReceived);
    assert_eq!(network.failed_screening, FailedScreening::Forward);
    assert_eq!(network.two_number_order, NumberOrder::NetworkFirst);
    assert_eq!(emergency_numbers(&config), ["000", "112"]);
    assert_eq!(config.http, "[::1]:0".parse().ok());
    let state_file = config.control.unwrap().state_file;
    assert_eq!(state_file.to_str(), Some("run/lineid.state"));
    assert_eq!(config.log.format, LogFormat::Json);
    assert_eq!(config.log.level, tracing::Level::DEBUG);
    assert!(config.records.unwrap().restricted_digits);
    assert_eq!(config.drain, Duration::ZERO);
}

#[test]
fn link_keys_reach_their_fields() {
    let config = config(&[
        "link.stp: role = 'ipsp'",
        "link.stp: transport = 'sctp-udp'",
        "link.stp: routing_context = 0",
        "link.stp: network_appearance = 7",
        "link.stp: asp_identifier = 8",
        "link.stp: traffic_mode = 'override'",
        "link.stp: heartbeat = 'off'",
        "link.stp: standby = true",
        "link.stp.sctp: streams = 5",
        "link.stp.sctp: rto_min = '2s'",
        "link.stp.sctp: rto_max = '3s'",
        "link.stp.sctp: heartbeat = 4",
        "link.stp.sctp: max_retransmissions = 9",
        "link.stp.sctp: path_max_retransmissions = 6",
        "link.stp.sctp: udp_port = 9899",
        "link.stp.sctp: peer_udp_port = 9898",
    ]);
    let link = config.links.find("stp").unwrap().1;
    assert_eq!(link.role, Role::Ipsp { initiates: true });
    assert_eq!(link.endpoint.transport, Transport::SctpUdp);
    assert_eq!(link.routing_context, Some(RoutingContext(0)));
    assert_eq!(link.network_appearance, Some(NetworkAppearance(7)));
    assert_eq!(link.asp_identifier, Some(AspIdentifier(8)));
    assert_eq!(link.traffic_mode, Some(TrafficMode::OVERRIDE));
    assert!(link.heartbeat.is_none() && link.standby && !link.withdraw);
    let sctp = SctpSettings {
        streams: StreamCount(5),
        rto_initial: Duration::from_secs(2),
        rto_min: Duration::from_secs(2),
        rto_max: Duration::from_secs(3),
        heartbeat: Duration::from_secs(4),
        max_retransmissions: 9,
        path_max_retransmissions: 6,
        udp_port: Some(9899),
        peer_udp_port: Some(9898),
    };
    assert_eq!(link.endpoint.sctp, sctp);
}

#[test]
fn a_loopback_listener_admits_loopback_and_waits() {
    let config = config(&[
        "link.stp: connect",
        "link.stp: role = 'ipsp'",
        "link.stp: listen = '127.0.0.1:0'",
        "link.gateway: connect",
        "link.gateway: listen = '127.0.0.1:0'",
    ]);
    let link = config.links.find("stp").unwrap().1;
    assert_eq!(link.role, Role::Ipsp { initiates: false });
    let mode = Mode::Listen {
        local: vec!["127.0.0.1:0".parse().unwrap()],
        allow: Allow::Source(vec![
            "127.0.0.0/8".parse().unwrap(),
            "::1/128".parse().unwrap(),
        ]),
    };
    assert_eq!(link.endpoint.mode, mode);
}

#[test]
fn agreement_and_relay_keys_reach_their_fields() {
    let config = config(&[
        "agreement.overseas: calling.send = 'none'",
        "agreement.overseas: connected.withheld_as = 'restricted'",
        "agreement.overseas: colp = false",
        "agreement.overseas: unmarked = 'network-provided'",
        "agreement.overseas: home_callers.action = 'release'",
        "agreement.overseas: home_callers.exempt_calling = ['07', '+44 808']",
        "relay.out: cics = ['20-22', 5]",
        "relay.out: first_cic = 1",
    ]);
    let terms = &config.agreements.find("overseas").unwrap().1.terms;
    assert_eq!(terms.release.calling.send, Sending::None);
    assert_eq!(terms.release.connected.withheld_as, WithheldAs::Restricted);
    assert!(!terms.colp && terms.additional_numbers && !terms.add_prefix);
    assert_eq!(terms.unmarked, Unmarked::NetworkProvided);
    assert_eq!(terms.screening[0].action, Action::Release);
    let CallerClass::Home { exempt_calling, .. } = &terms.screening[0].class else {
        panic!("{:?}", terms.screening);
    };
    assert_eq!(revealed(exempt_calling), ["7", "808"]);
    let circuits = config.relays.find("out").unwrap().1.circuits();
    let circuits: Vec<_> = circuits.map(|pair| pair.map(|cic| cic.value())).collect();
    assert_eq!(circuits, [[5, 1], [20, 16], [21, 17], [22, 18]]);
}

#[test]
fn access_keys_reach_their_fields() {
    let config = config(&[
        "access.acme: interface = '1'",
        "access.acme: line = 'bri-multipoint'",
        "access.acme: clip = false",
        "access.acme: colr = 'permanent'",
        "access.acme: override = true",
        "access.acme: called_digits = 4",
        "access.acme: area_code = '020'",
        "access.acme: max_call_rate = 5",
    ]);
    let access = acme(&config);
    assert_eq!(access.interface, Interface::Text("1".into()));
    assert!(!access.restart_at_start);
    assert_eq!(access.called_digits.unwrap().get(), 4);
    assert_eq!(access.max_call_rate.unwrap().0.get(), 5);
    let subscription = &access.subscription;
    let services = subscription.terms.services;
    assert!(!services.calling.presentation && services.connected.presentation);
    assert_eq!(services.calling.restriction, Restriction::DefaultAllowed);
    assert_eq!(services.connected.restriction, Restriction::Permanent);
    assert!(
        services.calling.overrides
            && services.connected.overrides
            && !subscription.terms.two_numbers
    );
    assert_eq!(subscription.area_code.unwrap().reveal(), "20");
}

#[test]
fn t312_follows_t303_unless_it_is_given() {
    let t312 = |edits| config(edits).timers[Timer::T312].as_secs();
    assert_eq!(t312(&["timers: t303 = 5"]), 7);
    assert_eq!(t312(&["timers: t303 = 5", "timers: t312 = 9"]), 9);
}

#[test]
fn a_reload_keeps_identifiers_and_leaves_a_freed_one_alone() {
    let text = |names: &[&str]| {
        let accesses = (2..)
            .zip(names)
            .map(|(n, name)| access_text(name, n, n * 200));
        accesses.collect::<String>() + BASE
    };
    let id = |config: &Config, name| config.accesses.find(name).unwrap().0;
    let first = from_text(&text(&["gone", "kept"]), None).unwrap().config;
    let second = from_text(&text(&["kept", "new"]), Some(&first))
        .unwrap()
        .config;
    assert_eq!(id(&second, "kept"), id(&first, "kept"));
    assert_eq!(id(&second, "acme"), id(&first, "acme"));
    assert!(first.accesses.get(id(&second, "new")).is_none());
    let third = from_text(&text(&["newer"]), Some(&second)).unwrap().config;
    assert_eq!(id(&third, "newer"), id(&first, "gone"));
}
