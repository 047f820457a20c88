//! A store that cannot be read or written stops neither the start nor a call.

use rustix::fs::{CWD, Mode, mkfifoat};
use rustix::process::{Resource, Rlimit, getrlimit, prlimit};

use super::*;
use crate::assert_says;

const FAILED: &str = r#"lineid_recovery_writes_total{outcome="failed"}"#;
const ALARMS: &str = r#"lineid_alarms_total{access="",alarm="store_failed",trunk=""}"#;

/// A daemon that has died with calls on CICs 2 and 5, and its file.
fn crashed() -> (Daemon, String) {
    let (mut daemon, network) = talking(&config());
    call_in(&network, 5);
    daemon.await_metric(KEPT, 2);
    daemon.kill();
    let text = daemon.read("calls");
    (daemon, text)
}

/// Gives the one copy that was set aside, and removes it.
#[track_caller]
fn take_aside(daemon: &Daemon) -> Vec<u8> {
    eventually("the report", || {
        (daemon.metric(SET_ASIDE) > Some(0.0)).then_some(())
    });
    let [name] = &files(daemon, "calls.aside-")[..] else {
        panic!("there is not one copy")
    };
    daemon.await_log(name);
    let contents = fs::read(daemon.path(name)).unwrap();
    fs::remove_file(daemon.path(name)).unwrap();
    contents
}

/// Changes the call on CIC 5, and gives its line a right checksum.
fn with_edited_call(text: &str, from: &str, to: &str) -> String {
    let line = |line: &str| match line.splitn(3, '\t').collect::<Vec<_>>()[..] {
        [_, key, call] if key.ends_with("/5") => {
            assert_says(call, from);
            let call = call.replace(from, to);
            let checksum = crc32c::crc32c(format!("{key}{call}").as_bytes());
            format!("{checksum:08x}\t{key}\t{call}\n")
        }
        _ => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}

#[test]
fn of_a_file_that_is_cut_short_or_damaged_the_rest_is_used() {
    let (mut daemon, text) = crashed();
    let last_line = text.trim_end().rfind('\n').unwrap() + 1;
    let flipped = text.replace(r#""cic":5"#, r#""cic":7"#);
    let zeros = [&text.as_bytes()[..last_line], &[0; 200_000]].concat();
    for damaged in [
        &text.as_bytes()[..text.len() - 1],
        &text.as_bytes()[..last_line + 3],
        flipped.as_bytes(),
        &zeros,
    ] {
        fs::write(daemon.path("calls"), damaged).unwrap();
        let network = start_again(&mut daemon);
        assert_eq!(take_aside(&daemon), damaged);
        confirm(&daemon, &network);
        assert!(was_cleared(&network.home, 5));
        daemon.kill();
        assert_eq!(daemon.read("calls"), text[..last_line]);
    }
}

#[test]
fn a_file_of_a_newer_version_or_of_no_kind_is_set_aside_whole() {
    let (mut daemon, text) = crashed();
    let newer = text.replacen("lineid calls 1", "lineid calls 2", 1);
    for other in [newer.as_bytes(), b"lineid ca", &[0xff; 100]] {
        fs::write(daemon.path("calls"), other).unwrap();
        let network = start_again(&mut daemon);
        assert_eq!(take_aside(&daemon), other);
        assert!(was_cleared(&network.home, 2) && was_cleared(&network.home, 5));
        network.call_out("80");
        daemon.await_metric(KEPT, 1);
        daemon.kill();
    }
}

#[test]
fn a_call_that_cannot_be_used_is_set_aside_with_its_reason_and_the_other_goes_on() {
    let (mut daemon, text) = crashed();
    let at_odds = "inconsistent with the configuration";
    for (from, to, reason) in [
        (r#""version":1"#, r#""version":2"#, "of a newer version"),
        (r#""called":""#, r#""called":"?"#, "damaged"),
        (r#"{"version""#, "[", "damaged"),
        (r#""channel":5"#, r#""channel":255"#, at_odds),
        (r#""cic":5"#, r#""cic":65535"#, at_odds),
        (r#""cic":5"#, r#""cic":105"#, at_odds),
        (r#""channel":5"#, r#""channel":6"#, at_odds),
    ] {
        let edited = with_edited_call(&text, from, to);
        fs::write(daemon.path("calls"), &edited).unwrap();
        let network = start_again(&mut daemon);
        assert_says(
            &String::from_utf8(take_aside(&daemon)).unwrap(),
            edited.lines().last().unwrap(),
        );
        daemon.await_log(&format!("reason={reason}"));
        confirm(&daemon, &network);
        assert!(was_cleared(&network.home, 5));
        daemon.kill();
    }
}

#[test]
fn of_two_calls_with_one_call_reference_the_later_is_kept() {
    let (mut daemon, text) = crashed();
    let ours = r#""call_reference":1,"is_short":false,"is_chosen_by_user":false"#;
    let users = r#""call_reference":7,"is_short":false,"is_chosen_by_user":true"#;
    let edited = with_edited_call(
        &with_edited_call(&text, ours, users),
        r#""answered":1"#,
        r#""answered":2"#,
    );
    fs::write(daemon.path("calls"), edited).unwrap();
    let network = start_again(&mut daemon);
    assert_says(
        &String::from_utf8(take_aside(&daemon)).unwrap(),
        "access/office/2",
    );
    assert!(was_cleared(&network.home, 2) && !was_cleared(&network.home, 5));
    daemon.await_metric(KEPT, 1);
}

#[test]
fn calls_that_the_configuration_no_longer_fits_are_set_aside_once() {
    let (mut daemon, text) = crashed();
    for (from, to) in [
        ("access.office", "access.bureau"),
        ("first_cic = 1,", "first_cic = 2,"),
        ("interface = 1,", "interface = 9,"),
        ("remote_point_code = 100", "remote_point_code = 101"),
    ] {
        fs::write(daemon.path("calls"), &text).unwrap();
        daemon.configure(&config().replace(from, to));
        daemon.run();
        daemon.await_metric(SET_ASIDE, 2);
        daemon.await_log("inconsistent with the configuration");
        assert_eq!(take_aside(&daemon).len(), text.len());
        daemon.stop();

        daemon.configure(&config());
        let network = start_again(&mut daemon);
        assert!(was_cleared(&network.home, 2) && was_cleared(&network.home, 5));
        assert_eq!(daemon.metric(SET_ASIDE), Some(0.0));
        daemon.kill();
    }
}

#[track_caller]
fn assert_failing(daemon: &Daemon) {
    daemon.await_metric(STORE_UP, 0);
    daemon.await_metric(ALARMS, 1);
    assert_says(&daemon.exits(0, "status"), "answered calls cannot be kept");
    assert_eq!(daemon.status()["keeps_calls"], false);
}

#[test]
fn a_store_that_cannot_be_opened_is_caught_up_when_it_can() {
    for is_a_pipe in [false, true] {
        let mut daemon = Daemon::prepare(&config().replace("'calls'", "'state/calls'"));
        let (directory, path) = (daemon.path("state"), daemon.path("state/calls"));
        if is_a_pipe {
            fs::create_dir(&directory).unwrap();
            mkfifoat(CWD, &path, Mode::RWXU).unwrap();
        }
        let network = start_again(&mut daemon);
        network.call_out("80");
        daemon.await_metric(FAILED, 1);
        assert_failing(&daemon);
        daemon.await_log("store_failed");
        match is_a_pipe {
            true => fs::remove_file(&path).unwrap(),
            false => fs::create_dir(&directory).unwrap(),
        }
        daemon.await_metric(STORE_UP, 1);
        assert_eq!(daemon.status()["keeps_calls"], true);
        daemon.kill();
        let network = start_again(&mut daemon);
        confirm(&daemon, &network);
    }
}

#[test]
fn a_full_disk_is_caught_up_with_the_calls_that_began_and_ended_meanwhile() {
    let mut daemon = Daemon::start(&config());
    let network = Network::join(&daemon);
    let reference = call_in(&network, 5);
    daemon.await_metric(KEPT, 1);
    let ample = getrlimit(Resource::Fsize);
    let limit = |current| {
        prlimit(
            Some(daemon.pid()),
            Resource::Fsize,
            Rlimit { current, ..ample },
        )
        .unwrap()
    };
    limit(Some(fs::metadata(daemon.path("calls")).unwrap().len() + 20));
    network.call_out("80");
    daemon.await_metric(FAILED, 1);
    limit(Some(20));
    release(&network, 5, reference.into());
    daemon.await_metric(FAILED, 2);
    assert_failing(&daemon);
    limit(ample.current);
    daemon.await_metric(STORE_UP, 1);
    daemon.kill();

    let network = start_again(&mut daemon);
    confirm(&daemon, &network);
    assert!(was_cleared(&network.home, 5));
    assert_eq!(daemon.metric(SET_ASIDE), Some(0.0));
}

#[test]
fn a_stop_drains_while_the_store_fails() {
    let config = config().replace("'calls'", "'absent/calls'") + "stop.drain = '1h'";
    let mut daemon = Daemon::start(&config);
    let network = Network::join(&daemon);
    network.call_out("80");
    assert_failing(&daemon);
    daemon.signal(Signal::TERM);
    daemon.await_log("stopping drain=1h");
    network.hang_up();
    assert_eq!(daemon.exit_status(), Some(0));
}
