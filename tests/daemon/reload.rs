//! Reloading: all or nothing, and no harm to what is unchanged.

use std::net::TcpListener;

use rustix::process::Signal;
use serde_json::Value;

use crate::calls::{ALLOWED, Network};
use crate::peer::{ASP_ACTIVE, Peer, Side};
use crate::process::Daemon;
use crate::{CONFIG, assert_says, config_without};

const APPLIED: &str = r#"lineid_reloads_total{outcome="applied"}"#;

fn sending_no_numbers() -> String {
    CONFIG.replace(
        r#""international""#,
        r#""international", calling.send = "none""#,
    )
}

fn with_link(config: &str, name: &str, keys: &str) -> String {
    format!("{config}link.{name} = {{ protocol = 'm3ua', transport = 'tcp', {keys} }}\n")
}

/// Their sockets and associations, and so whether any has been touched.
fn links(daemon: &Daemon) -> Value {
    let mut links = daemon.status()["links"].take();
    for link in links.as_array_mut().unwrap() {
        link["messages"].take();
    }
    links
}

#[test]
fn sighup_changes_an_agreement_and_leaves_links_and_calls_alone() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.call_out("80");
    assert!(network.relay_call(ALLOWED));
    let before = links(&daemon);
    daemon.configure(&sending_no_numbers());
    daemon.signal(Signal::HUP);
    daemon.await_log("reloaded: 1 agreement changed");
    assert!(!network.relay_call(ALLOWED));
    assert_eq!(links(&daemon), before);
    network.hang_up();
    assert_eq!(daemon.metric(APPLIED), Some(1.0));
}

#[test]
fn a_faulty_file_changes_nothing_and_says_so_everywhere() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    daemon.configure(&sending_no_numbers().replace("first_cic", "frist_cic"));
    let reply = daemon.exits(2, "ctl reload");
    daemon.await_log("reload refused");
    for text in [reply, daemon.read("log")] {
        assert_says(&text, "access.office.frist_cic");
        assert_says(&text, "the previous configuration is still running");
    }
    assert!(network.relay_call(ALLOWED));
    assert_eq!(daemon.metric("lineid_last_reload_successful"), Some(0.0));
    assert_eq!(
        daemon.metric(r#"lineid_reloads_total{outcome="refused"}"#),
        Some(1.0)
    );
    assert_says(&daemon.exits(0, "status"), "the last reload was refused");
    assert_says(&daemon.reload(CONFIG), "nothing changed");
    assert_eq!(daemon.metric("lineid_last_reload_successful"), Some(1.0));
}

#[test]
fn a_do_not_originate_file_is_read_again_and_a_bad_one_leaves_the_old_list() {
    let keys = r#""international", do_not_originate.file = "dno.csv""#;
    let mut daemon = Daemon::prepare(&CONFIG.replace(r#""international""#, keys));
    let list = daemon.path("dno.csv");
    std::fs::write(&list, "020 7946 0123\n").unwrap();
    daemon.run();
    std::fs::write(&list, "020 7946 0123\nunknown\n").unwrap();
    assert_says(&daemon.exits(2, "ctl reload"), "dno.csv:2: ");
    std::fs::write(&list, "+44 20 7946 0123\n").unwrap();
    assert_says(&daemon.ctl("reload"), "nothing changed");
    std::fs::write(&list, "020 7946 0124\n").unwrap();
    assert_says(&daemon.ctl("reload"), "1 agreement changed");
}

#[test]
fn a_provisioning_file_is_read_again_and_a_bad_one_changes_nothing() {
    const HEADER: &str = "Name;Link;Interface;Trunk;First CIC;Default Number\n";
    const SHOP: &str = "shop;gateway;2;home;201;0113 496 0000\n";
    let mut daemon = Daemon::prepare(&format!("{CONFIG}provisioning.accesses = 'lines.csv'"));
    let file = daemon.path("lines.csv");
    let write = |row: &str| std::fs::write(&file, format!("{HEADER}{SHOP}{row}")).unwrap();
    write("");
    daemon.run();
    write("bank;gateway;3;home;301;1,13496E+09");
    assert_says(
        &daemon.exits(2, "ctl reload"),
        "lines.csv:3: row 3, column F",
    );
    write("bank;gateway;3;home;301;0113 496 0100");
    assert_says(&daemon.ctl("reload"), "reloaded: 1 access added");
}

#[test]
fn a_file_with_a_syntax_error_still_leads_to_the_daemon() {
    let daemon = Daemon::start(CONFIG);
    for broken in [
        format!("[link.stp\n{CONFIG}"),
        CONFIG.replace("lineid.sock\"", "lineid.sock"),
    ] {
        daemon.configure(&broken);
        assert_says(&daemon.exits(2, "ctl reload"), "reload refused");
        assert_eq!(daemon.metric("lineid_last_reload_successful"), Some(0.0));
        assert_says(&daemon.exits(0, "status"), "the last reload was refused");
        daemon.ctl("unblock link stp");
        daemon.reload(CONFIG);
    }
}

#[test]
fn a_systemd_unit_reaches_its_daemon_even_if_the_file_is_gone() {
    let daemon = Daemon::start(CONFIG);
    std::fs::remove_file(daemon.path("lineid.toml")).unwrap();
    assert_says(&daemon.exits(2, "ctl reload"), "name it with --socket");
    let mut reload = daemon.command("ctl reload");
    reload.env("MAINPID", "1").env("RUNTIME_DIRECTORY", ".");
    assert_eq!(reload.output().unwrap().status.code(), Some(2));
    assert_eq!(daemon.metric("lineid_last_reload_successful"), Some(0.0));
}

#[test]
fn a_socket_or_file_that_cannot_be_opened_changes_nothing() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    let before = links(&daemon);
    let holder = TcpListener::bind("127.0.0.1:0").unwrap();
    let taken = format!("listen = '{}'", holder.local_addr().unwrap());
    let others = sending_no_numbers().replace("link.partner", "#");
    let heir = format!("listen = '{}'", daemon.address_of("partner"));
    let attempts = [
        (
            with_link(&sending_no_numbers(), "spare", &taken),
            "link \"spare\": cannot open",
        ),
        (
            with_link(&others, "partner", &taken),
            "link \"partner\": cannot open",
        ),
        (
            with_link(&with_link(&others, "partner", &heir), "spare", &taken),
            "link \"spare\"",
        ),
        (
            sending_no_numbers().replace("records.jsonl", "absent/file"),
            "the records file",
        ),
    ];
    for (config, reason) in attempts {
        daemon.configure(&config);
        assert_says(&daemon.exits(1, "ctl reload"), reason);
        assert_eq!(links(&daemon), before);
        assert!(network.relay_call(ALLOWED));
    }
}

#[test]
fn a_changed_link_starts_afresh_on_the_same_port() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    let (address, untouched) = (daemon.address_of("partner"), links(&daemon)[0].take());
    let mut partner = network.abroad;
    for more in [
        "",
        ", allow = '127.0.0.1'",
        ", allow = '127.0.0.1', asp_identifier = 7",
    ] {
        let keys = format!("listen = '{address}'{more}");
        let config = with_link(&config_without(&["link.partner"]), "partner", &keys);
        assert_says(&daemon.reload(&config), "1 link changed");
        partner.rest();
        partner = Peer::connect(address, Side::Exchange(300, 100));
        partner.expect_kind(ASP_ACTIVE);
    }
    assert_eq!(links(&daemon)[0], untouched);
}

#[test]
fn a_port_that_cannot_pass_to_its_new_socket_goes_back_to_the_old() {
    let daemon = Daemon::start(CONFIG);
    let address = daemon.address_of("partner");
    let others = config_without(&["link.partner"]);
    let config = with_link(&others, "partner", &format!("listen = '{address}'"));
    daemon.reload(&config);
    let _holder = TcpListener::bind(("127.0.0.2", address.port())).unwrap();
    let wider = format!("listen = '0.0.0.0:{}', allow = '127.0.0.1'", address.port());
    daemon.configure(&with_link(&others, "partner", &wider));
    assert_says(&daemon.exits(1, "ctl reload"), "cannot open 0.0.0.0");
    Peer::connect(address, Side::Exchange(300, 100)).expect_kind(ASP_ACTIVE);
}

#[test]
fn an_access_with_a_call_is_neither_removed_nor_rewired() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.call_out("80");
    let moved = CONFIG.replace("first_cic = 1,", "first_cic = 33,");
    for config in [&config_without(&["access"]), &moved] {
        daemon.configure(config);
        let refusal = daemon.exits(1, "ctl reload");
        assert_says(&refusal, "run `lineid ctl block access \"office\"`");
    }
    let restricted = CONFIG.replace("first_cic = 1,", "first_cic = 1, clir = 'permanent',");
    assert_says(&daemon.reload(&restricted), "1 access changed");
    network.hang_up();
    daemon.await_metric(
        r#"lineid_circuits{access="office",state="busy",trunk="home"}"#,
        0,
    );
    daemon.ctl("block access office --channels 4");
    daemon.reload(&moved);
    assert_eq!(
        daemon.item("accesses", "office")["blocked"]["maintenance"][0],
        4
    );
    network.home.expect("2100 17");
}

#[test]
fn what_is_removed_takes_its_series_and_its_port_along_and_can_come_back() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    network.relay_call(ALLOWED);
    let names = ["partner", "abroad", "transit", "office"];
    let named = |metrics: String| names.map(|name| metrics.contains(&format!("\"{name}\"")));
    assert_eq!(named(daemon.get("/metrics")), [true; 4]);
    let port = daemon.address_of("partner");
    let gone = [
        "link.partner",
        "trunk.abroad",
        "agreement",
        "relay",
        "access",
    ];
    assert_says(&daemon.reload(&config_without(&gone)), "1 relay removed");
    network.abroad.rest();
    assert_eq!(named(daemon.get("/metrics")), [false; 4]);
    let received = r#"lineid_isup_messages_total{direction="received",trunk="home",type="IAM"}"#;
    assert_eq!(daemon.metric(received), Some(1.0));
    TcpListener::bind(port).unwrap();

    daemon.reload(CONFIG);
    assert!(!daemon.get("/metrics").contains("lineid_relay_calls_total"));
    let abroad = Peer::connect(daemon.address_of("partner"), Side::Exchange(300, 100));
    daemon.await_metric(r#"lineid_trunk_available{trunk="abroad"}"#, 1);
    daemon.await_metric(
        r#"lineid_circuits{access="office",state="idle",trunk="home"}"#,
        30,
    );
    let network = Network { abroad, ..network };
    assert!(network.relay_call(ALLOWED));
    network.call_out("80");
}

#[test]
fn settings_of_the_process_take_effect_or_are_reported() {
    let daemon = Daemon::start(CONFIG);
    let network = Network::join(&daemon);
    let config = config_without(&["http"]) + "control.state_file = 'other'\n";
    let reply = daemon.reload(&(config + "log = { level = 'trace', format = 'json' }"));
    for key in ["[http]", "[control]", "log.format"] {
        assert_says(
            &reply,
            &format!("the change to {key} takes effect only at the next start"),
        );
    }
    network.relay_call(ALLOWED);
    daemon.await_log("TRACE received IAM");
    assert_eq!(daemon.metric("lineid_restart_needed"), Some(1.0));
    daemon.reload(CONFIG);
    assert_eq!(daemon.metric("lineid_restart_needed"), Some(0.0));
}
