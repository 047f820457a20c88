//! Answered calls that outlive the process, with a file as their store. tests/interop has Redis.

mod config;
mod faults;
mod file;
mod restart;

use std::fs;

use rustix::process::Signal;

use crate::calls::Network;
use crate::peer::Peer;
use crate::process::Daemon;
use crate::{eventually, octets};

pub const RECOVERY: &str = "recovery.store = 'calls'\n";
pub const KEPT: &str = "lineid_recovery_kept_calls";
pub const RESTORED: &str = r#"lineid_recovery_calls_total{outcome="restored"}"#;
const SET_ASIDE: &str = r#"lineid_recovery_calls_total{outcome="set_aside"}"#;
const STORE_UP: &str = "lineid_recovery_store_up";

/// Circuit states (Q.763 3.14).
pub const INCOMING_BUSY: u8 = 0x04;
const OUTGOING_BUSY: u8 = 0x08;
const IDLE: u8 = 0x0c;
/// Call states (Q.931 4.5.7).
pub const ACTIVE: u8 = 10;
const NULL: u8 = 0;

fn config() -> String {
    format!("{}{RECOVERY}", crate::CONFIG)
}

/// The user has an answered call on channel and CIC 2, and the store has it too.
fn talking(config: &str) -> (Daemon, Network) {
    let daemon = Daemon::start(config);
    let network = Network::join(&daemon);
    network.call_out("80");
    daemon.await_metric(KEPT, 1);
    (daemon, network)
}

/// An answered call to the user on this channel and CIC. Gives its call reference.
fn call_in(Network { home, user, .. }: &Network, cic: u8) -> u8 {
    home.send(&format!(
        "{cic:02x}00 01 00 2001 0a 00 02 00 07 0310 0297649099"
    ));
    let mut messages = std::iter::repeat_with(|| user.expect("08 02 00"));
    let reference = messages.find(|it| it[4] == 0x05).unwrap()[3];
    user.send(&format!("08 02 80{reference:02x} 07"));
    home.expect(&format!("{cic:02x}00 07"));
    reference
}

fn release(Network { home, user, .. }: &Network, cic: u8, reference: u16) {
    home.send(&format!("{cic:02x}00 0c 02 00 02 8090"));
    home.expect(&format!("{cic:02x}00 10"));
    user.expect(&format!("08 02 {reference:04x} 45 08 02 8090"));
    user.send(&format!("08 02 {:04x} 4d", reference ^ 0x8000));
    user.expect(&format!("08 02 {reference:04x} 5a"));
}

pub fn end(daemon: &mut Daemon, signal: Signal) {
    daemon.signal(signal);
    assert_eq!(daemon.exit_status(), (signal == Signal::TERM).then_some(0));
}

fn start_again(daemon: &mut Daemon) -> Network {
    daemon.run();
    Network::join(daemon)
}

/// Answers each CQM and STATUS ENQUIRY until the audit is over. The CICs that are not listed are idle.
#[track_caller]
pub fn audit(daemon: &Daemon, [home, user]: [&Peer; 2], circuits: &[(u8, u8)], call_state: u8) {
    let mut answered = [0, 0];
    eventually("the audit to end", || {
        for message in home.history().split_off(answered[0]) {
            answered[0] += 1;
            if let [first, 0, 0x2a, 1, 1, range] = message[..] {
                let state = |cic| {
                    circuits
                        .iter()
                        .find(|it| it.0 == cic)
                        .map_or(IDLE, |it| it.1)
                };
                let head = [first, 0, 0x2b, 2, 3, 1, range, range + 1].into_iter();
                home.sender.send(&Vec::from_iter(
                    head.chain((first..=first + range).map(state)),
                ));
            }
        }
        for message in user.history().split_off(answered[1]) {
            answered[1] += 1;
            if let [8, 2, high, low, 0x75] = message[..] {
                let high = high ^ 0x80;
                user.send(&format!(
                    "08 02 {high:02x}{low:02x} 7d 08 02 809e 14 01 {call_state:02x}"
                ));
            }
        }
        (daemon.metric("lineid_recovery_unconfirmed") == Some(0.0)).then_some(())
    });
}

/// Of the call of [`talking`], which both sides still have.
#[track_caller]
fn confirm(daemon: &Daemon, network: &Network) {
    assert_eq!(daemon.metric(RESTORED), Some(1.0));
    audit(
        daemon,
        [&network.home, &network.user],
        &[(2, INCOMING_BUSY)],
        ACTIVE,
    );
    assert!(!was_cleared(&network.home, 2));
}

/// By REL, RSC or GRS.
pub fn was_cleared(exchange: &Peer, cic: u8) -> bool {
    exchange.history().iter().any(|message| match message[..] {
        [first, 0, 0x0c | 0x12, ..] => first == cic,
        [first, 0, 0x17, 1, 1, range] => (first..=first + range).contains(&cic),
        _ => false,
    })
}

/// The channels in each RESTART, where `None` stands for the whole line.
fn restarted(user: &Peer) -> Vec<Option<u8>> {
    let messages = user.history().into_iter();
    let restarts = messages.filter(|it| it.starts_with(&octets("08 02 0000 46")));
    restarts
        .map(|it| (it[5] == 0x18).then(|| it[9] & 0x7f))
        .collect()
}

fn files(daemon: &Daemon, start: &str) -> Vec<String> {
    let entries = fs::read_dir(daemon.path("")).unwrap();
    let names = entries.map(|it| it.unwrap().file_name().into_string().unwrap());
    names.filter(|it| it.starts_with(start)).collect()
}
