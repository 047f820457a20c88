//! A peer that stops reading harms only its own traffic.

use crate::calls::{ALLOWED, Network};
use crate::peer::{Peer, Side};
use crate::process::Daemon;
use crate::{CONFIG, octets};

/// Sends user-to-user information abroad, a quarter of a megabyte at a time, until the series has the value.
fn flood(daemon: &Daemon, network: &Network, series: &str, value: f64) {
    let message = octets(&format!("6600 2d 02 00 fa {}", "00".repeat(250)));
    for _ in 0..200 {
        (0..1000).for_each(|_| network.home.sender.send(&message));
        network.settle();
        if daemon.metric(series) == Some(value) {
            return;
        }
    }
    panic!("50 MB did not make {series} {value}");
}

#[test]
fn its_new_calls_are_refused_and_then_it_is_cut_off() {
    let mut daemon = Daemon::start(CONFIG);
    let mut network = Network::join(&daemon);
    network.call_out("80");
    network.abroad.stop_reading();

    flood(
        &daemon,
        &network,
        r#"lineid_trunk_congested{trunk="abroad"}"#,
        1.0,
    );
    network.offer_abroad(ALLOWED);
    let congestion = 0x80 | 42;
    assert_eq!(network.home.expect("6500 0c")[7], congestion);
    network.home.send("6500 10 00");
    network.hang_up();
    network.settle();
    network.call_out("80");

    flood(
        &daemon,
        &network,
        r#"lineid_trunk_available{trunk="abroad"}"#,
        0.0,
    );
    network.hang_up();
    network.abroad = Peer::connect(daemon.address_of("partner"), Side::Exchange(300, 100));
    daemon.await_metric(r#"lineid_trunk_available{trunk="abroad"}"#, 1);
    assert!(network.relay_call(ALLOWED));
    daemon.stop();
}
