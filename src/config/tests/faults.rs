//! Each mistake gives one fault or warning, and none that merely follows from it.

use super::*;
use crate::config::limits;

/// A case to a line: the edits, parted by `;`, and then `=>` and part of the message.
fn cases(table: &str) -> impl Iterator<Item = (String, &str)> {
    table.trim().lines().map(|line| {
        let (edits, expected) = line.trim().split_once(" => ").unwrap();
        (edited(&edits.split("; ").collect::<Vec<_>>()), expected)
    })
}

#[test]
fn one_mistake_is_one_fault() {
    let table = r#"
        access.acme: clri = 'off' => access.acme.clri: is not a known key; did you mean clir?
        access.acme: trunk; access.acme: trunck = 'core' => did you mean trunk?
        link.stp: connect; link.stp: conect = '192.0.2.1:1' => did you mean connect?
        timer: t7 = 25 => timer: is not a known key; did you mean timers?
        access.acme: clir = 'permanant' => did you mean "permanent"?
        access.acme: clir = true => choose from "default-allowed"
        access.acme: clip = [true] => is a list
        access.acme: trunk = 'cor' => no trunk is named "cor"; did you mean "core"?
        access.acme: link = 'stp' => an access needs an IUA link
        access.acme: default_number => default_number: is missing
        access.acme: default_number = '20794600xx' => is a block of numbers
        access.acme: first_cic = 4066 => start at 4065 or lower
        access.acme: first_cic = 31 => access.acme.first_cic: CIC 31 already belongs to relay.out
        access.acme: interface = -1 => from 0 to 4294967295
        access.acme: max_call_rate = 0 => from 1 to
        network: country_code => network.country_code: is missing
        network: country_code = '4444' => is not a country code
        network: international_prefix = '0' => cannot be distinguished from the national prefix
        trunk.core: local_point_code = '245-16-0' => ANSI
        trunk.core: local_point_code = 16384 => ANSI
        trunk.core: variant = 'ansi' => ANSI is not supported
        trunk.core: local_point_code = '1-2' => is not a point code
        trunk.core: local_point_code = 100 => is the same as local_point_code
        trunk.core: links = [] => is empty
        trunk.core: links = ['stp', 'stp'] => twice
        trunk.core: links = ['gateway'] => a trunk needs an M3UA link
        trunk.abroad: agreement => an international trunk needs an agreement
        trunk.abroad: agreement; trunk.abroad: network_indicator = 'international-spare' => needs an agreement
        trunk.b: links = 'stp'; trunk.b: local_point_code = 300; trunk.b: remote_point_code = 100 => trunk.core (configuration:13) has the same
        agreement.overseas: boundary => boundary: is missing
        agreement.overseas: calling = 'all' => is a section
        agreement.overseas: calling.sned = 'all' => overseas.calling.sned: is not a known key; did you mean send?
        relay.out: between = ['core', 'core'] => to itself
        relay.out: between = ['core'] => two trunks
        relay.out: cics = '1-31, 31-40' => has CIC 31 twice
        relay.out: cics = '4000-4096' => "4096" is not a CIC
        relay.out: first_cic = 4090 => past CIC 4095
        relay.b: between = ['abroad', 'core']; relay.b: cics = '30-40'; relay.b: first_cic = 200 => CICs 30-31 already belong to relay.out
        link.stp: protocol = 'm2pa' => link.stp.protocol
        link.stp: connect => link.stp.connect: is missing
        link.stp: listen = '127.0.0.1:2905' => either connects or listens
        link.stp: connect = 'stp.example:2905' => host names are not looked up
        link.stp: connect = '192.0.2.10' => has no port
        link.stp: connect = '192.0.2.10:0' => cannot be connected to
        link.stp: connect = ['192.0.2.10:1', '192.0.2.11:2'] => share one port
        link.stp: connect = ['192.0.2.10:1', '192.0.2.11:1']; link.stp: transport = 'tcp' => several addresses
        link.stp: bind = '[::1]:0' => a different IP version
        link.stp: allow = '192.0.2.0/24' => is for a link that listens
        link.stp: connect; link.stp: listen = '0.0.0.0:2905' => link.stp.allow: is required
        link.stp: connect; link.stp: listen = '127.0.0.1:1'; link.gateway: connect; link.gateway: listen = '0.0.0.0:1'; link.gateway: allow = '::1' => link.stp (configuration:5) already listens
        link.stp: connect; link.stp: listen = '127.0.0.1:1'; link.stp: transport = 'tcp'; http: listen = '127.0.0.1:1' => http (configuration:39) already listens
        link.stp: initiate = true => is for role = "ipsp"
        link.stp: role = 'sg'; link.stp: withdraw = true => this end waits
        link.stp: standby = true; link.stp: traffic_mode = 'loadshare' => load sharing
        link.stp: sctp.udp_port = 9899 => is for transport = "sctp-udp"
        link.stp: sctp.rto_min = '2s' => rto_min: conflicts with the other RTO values
        link.gateway: role = 'sg' => always the ASP
        link.gateway: routing_context = 1 => IUA has no routing context
        trunk.core: routing_context = 1 => trunk.abroad.routing_context: this trunk and trunk.core (configuration:13) share a link
        link.gateway: withdraw = true => is for M3UA links
        timers: t7 = 0 => is zero
        timers: t7 = '25h' => longer than a day
        timers: t7 = nan => is not a duration
        control: socket = 'lineid.state' => is the socket's own path
        records: restricted_digits = true => records.file: is missing
    "#;
    for (text, expected) in cases(table) {
        assert_one(&faults(&text), expected);
    }
}

#[test]
fn a_doubtful_setting_is_one_warning() {
    let table = "
        timers: t7 = '5s' => timers.t7: 5s is outside the standard's 20s to 30s
        timers: t313 = 4 => never runs this timer
        agreement.spare: boundary = 'national' => agreement.spare: is not used
        link.spare: protocol = 'iua'; link.spare: connect = '192.0.2.1:1' => link.spare: is not used
        access.acme: interface = '1' => is text
        relay.out: first_cic = 2 => dual seizure
        trunk.abroad: remote_point_code = 399 => dual seizure
        agreement.overseas: calling.send = 'all'; agreement.overseas: unmarked = 'restricted' => calling.send: restricted numbers are sent
        access.acme: numbers = ['20794601xx'] => does not include the default number
        access.acme: default_number = 2.07946E+09 => is read as a decimal fraction
        access.acme: default_number = +442079460000 => starts with the country code
    ";
    for (text, expected) in cases(table) {
        assert_one(&from_text(&text, None).unwrap().warnings, expected);
    }
}

#[test]
fn every_fault_comes_in_one_run() {
    let text = edited(&[
        "link.stp: transport = 'udp'",
        "trunk.core: send_ucic = 'perhaps'",
        "access.acme: clir = 'never'",
        "access.acme: colour = 'red'",
    ]) + &access_text("second", 1, 102);
    let keys: Vec<_> = faults(&text).into_iter().map(|fault| fault.key).collect();
    let expected = [
        "link.stp.transport",
        "trunk.core.send_ucic",
        "access.acme.clir",
        "access.acme.colour",
        "access.second.interface",
        "access.second.first_cic",
    ];
    assert_eq!(keys, expected);
}

#[test]
fn a_misshapen_section_leaves_no_dangling_names() {
    for (from, to, expected) in [
        ("[trunk.", "[trunks.", "did you mean trunk?"),
        ("[trunk.core]", "[trunks.core]", "did you mean trunk?"),
        ("interface =", "interface\u{a0}=", "no-break"),
        ("[network]", "[netwrok]", "did you mean network?"),
        (
            "[agreement.overseas]",
            "[agreement]",
            "under [agreement.NAME]",
        ),
        ("[agreement.overseas]", "[[agreement]]", "is a section"),
        ("[access.acme]", r#"[access."a\nb"]"#, "control character"),
    ] {
        assert_one(&faults(&BASE.replace(from, to)), expected);
    }
}

#[test]
fn the_signalling_slot_of_an_e1_is_free_for_others() {
    assert!(from_text(&edited(&["relay.out: cics = '116'"]), None).is_ok());
    let t1 = edited(&["relay.out: cics = '116'", "access.acme: line = 't1'"]);
    assert_one(&faults(&t1), "CIC 116 already belongs");
}

#[test]
fn what_passes_a_limit_is_refused_once() {
    let links: String = (0..limits::LINKS)
        .map(|n| format!("[link.l{n}]\n"))
        .collect();
    assert_one(
        &faults(&(links + BASE)),
        "1026 are defined, and the limit is 1024",
    );
    let name = "n".repeat(limits::NAME_CHARACTERS + 1);
    assert_one(&faults(&BASE.replace("acme", &name)), "too long");
    let commas = format!("a = [{}]", "1,".repeat(limits::MARKS));
    assert_one(&faults(&commas), "punctuation marks");
    assert_one(
        &faults(&"a ".repeat(limits::MARKS + 1)),
        "punctuation marks",
    );
    assert_one(
        &faults(&format!("a = {}", "[".repeat(9000))),
        "configuration:1: ",
    );
}

#[test]
fn a_flood_of_faults_is_cut_short() {
    let numbers = format!("access.acme: numbers = [{}]", "'?',".repeat(500));
    let listed = faults(&edited(&[&numbers]));
    assert_one(&listed[limits::FAULTS_IN_A_LIST..], "490 not shown");
    let empty: String = (0..900).map(|n| format!("[access.a{n}]\n")).collect();
    assert_one(&faults(&(empty + BASE))[limits::FAULTS..], "more faults");
}
