//! The file itself: what it holds, how large it grows, and who may use it.

use std::os::unix::fs::PermissionsExt;

use super::*;
use crate::calls::{CALLER, CALLER_CODED};
use crate::contains;
use crate::records::{MASKED, digits, records};

#[test]
fn the_files_are_private_and_hold_no_restricted_digit_whatever_the_records_do() {
    let mut daemon = Daemon::start(&format!("{}records.restricted_digits = true", config()));
    Network::join(&daemon).call_out("a0");
    daemon.await_metric(KEPT, 1);
    daemon.kill();
    assert!(daemon.read("calls").contains(MASKED));
    // So that there is a copy too.
    daemon.configure(&config().replace("first_cic = 1,", "first_cic = 33,"));
    daemon.run();
    daemon.await_metric(SET_ASIDE, 1);
    daemon.stop();
    let names = files(&daemon, "calls");
    assert_eq!(names.len(), 3, "{names:?}");
    for path in names.iter().map(|it| daemon.path(it)) {
        assert_eq!(
            fs::metadata(&path).unwrap().permissions().mode() & 0o777,
            0o600
        );
        let contents = fs::read(path).unwrap();
        assert!(
            !contains(&contents, CALLER.as_bytes()) && !contains(&contents, &octets(CALLER_CODED))
        );
    }
}

#[test]
fn the_size_follows_the_calls_that_are_up() {
    let (mut daemon, network) = talking(&config());
    let size = || fs::metadata(daemon.path("calls")).unwrap().len();
    let limit = 16 * 1024 + 4 * size();
    let mut written = 0;
    while written < 2 * limit {
        let before = size();
        let reference = call_in(&network, 5);
        daemon.await_metric(KEPT, 2);
        written += size().saturating_sub(before);
        release(&network, 5, reference.into());
        daemon.await_metric(KEPT, 1);
        assert!(size() <= limit);
    }
    daemon.kill();
    let network = start_again(&mut daemon);
    confirm(&daemon, &network);
}

#[test]
fn a_file_of_format_1_opens() {
    let mut daemon = Daemon::prepare(&config());
    let fixture = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/tests/daemon/recovery/format-1/wired"
    );
    fs::copy(fixture, daemon.path("calls")).unwrap();
    let network = start_again(&mut daemon);
    confirm(&daemon, &network);
    assert_eq!(daemon.metric(SET_ASIDE), Some(0.0));
    network.hang_up();
    let call = records(&daemon, 1).remove(0);
    assert_eq!(call["answered"], "2026-01-01T12:00:05.000Z");
    assert_eq!(digits(&call["decisions"][0]), [CALLER; 2]);
}

#[test]
fn a_file_that_is_removed_moved_or_emptied_is_written_again() {
    let (mut daemon, _before) = talking(&config());
    let (path, whole) = (daemon.path("calls"), daemon.read("calls"));
    let mishaps: [&dyn Fn() -> std::io::Result<()>; 3] = [
        &|| fs::remove_file(&path),
        &|| fs::rename(&path, path.with_extension("old")),
        &|| fs::write(&path, ""),
    ];
    for mishap in mishaps {
        mishap().unwrap();
        eventually("the file", || {
            fs::read_to_string(&path).ok().filter(|it| *it == whole)
        });
    }
    daemon.kill();
    let network = start_again(&mut daemon);
    confirm(&daemon, &network);
}

#[test]
fn a_second_process_leaves_the_file_alone_and_carries_its_own_calls() {
    let (mut first, _before) = talking(&config());
    let whole = first.read("calls");
    let path = first.path("calls");
    let second = Daemon::start(&config().replace("'calls'", &format!("{path:?}")));
    let network = Network::join(&second);
    second.await_log("another process is using it");
    assert!(was_cleared(&network.home, 2));
    call_in(&network, 5);
    second.await_metric(r#"lineid_recovery_writes_total{outcome="failed"}"#, 1);
    assert_eq!(first.read("calls"), whole);

    first.stop();
    second.await_metric(STORE_UP, 1);
    let [aside] = &files(&first, "calls.aside-")[..] else {
        panic!("there is not one copy")
    };
    assert_eq!(first.read(aside), whole);
    assert_eq!(second.metric(KEPT), Some(1.0));
}
