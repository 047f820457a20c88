//! `[recovery]` in `check` and in a reload, and the secrecy of a password in its URL.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::thread;

use super::*;
use crate::{CONFIG, assert_says};

/// Every password here has this in it.
const SECRET: &str = "sesame";

/// Gives all that `check` says, in words and as JSON.
#[track_caller]
fn check(status: i32, lines: &str) -> String {
    let daemon = Daemon::prepare(&format!("{CONFIG}[recovery]\n{lines}"));
    let said = daemon.exits(status, "check") + &daemon.exits(status, "check --json");
    assert!(!said.contains(SECRET), "{said}");
    said
}

#[test]
fn check_says_where_calls_are_kept() {
    for (lines, place) in [
        ("store = '/var/lib/lineid/calls'", "/var/lib/lineid/calls\n"),
        (
            "store = 'redis://192.0.2.30'",
            "Redis at 192.0.2.30:6379, database 0\n",
        ),
        (
            "store = 'redis://lineid:open%2Fsesame@192.0.2.30:7000/3'",
            "Redis at 192.0.2.30:7000, database 3\n",
        ),
        (
            "store = 'redis://:open@sesame@192.0.2.30'",
            "Redis at 192.0.2.30:6379",
        ),
        (
            "store = 'redis+unix:///run/redis.sock?pass=sesame'",
            "Redis at /run/redis.sock",
        ),
    ] {
        assert_says(
            &check(0, lines),
            &format!("answered calls are kept in {place}"),
        );
    }
    assert_says(
        &check(0, "store = 'redis://192.0.2.30'\nname = 'north'"),
        "the recovery name north share",
    );
    assert!(
        !Daemon::prepare(CONFIG)
            .exits(0, "check")
            .contains("are kept")
    );
}

#[test]
fn a_wrong_key_has_its_fault() {
    for (lines, fault) in [
        ("", "recovery.store: is missing"),
        ("store = ''", "is not the path of a file"),
        ("store = 'records.jsonl'", "is the path of another file"),
        ("store = 'lineid.sock'", "is the path of another file"),
        ("store = 'calls'\nname = 'a:b'", "is not a valid name"),
        (
            "store = 'calls'\nname = 'redis://:sesame@192.0.2.30'",
            "is not a valid name",
        ),
        ("store = ['redis://:sesame@192.0.2.30']", "is a list"),
        ("url = 'redis://:sesame@192.0.2.30'", "is not a known key"),
        ("store = 'rediss://:sesame@192.0.2.30'", "asks for TLS"),
    ] {
        assert_says(&check(2, lines), fault);
    }
}

#[test]
fn a_malformed_url_is_refused_and_not_quoted() {
    for url in [
        "redis://:sesame@",
        "redis://:sesame@192.0.2.30:port",
        "redis://:sesame@192.0.2.30/first",
        "redis://:open/sesame@192.0.2.30",
        "redis://sesame#open@192.0.2.30",
        "redis://sesame?open@192.0.2.30",
        "redis:sesame@192.0.2.30",
        "redis//sesame@192.0.2.30",
        "reddis://:sesame@192.0.2.30",
        "sesame@192.0.2.30",
        "/run/redis.sock?pass=sesame",
    ] {
        assert_says(&check(2, &format!("store = '{url}'")), "URL");
    }
}

#[test]
fn a_line_that_is_not_toml_is_not_quoted() {
    let url = "redis://:sesame@192.0.2.30";
    for line in [
        "store = URL",
        "store = \"URL",
        "store: 'URL'",
        "store = “URL”",
        "store = 'URL' 'URL'",
        "store = \"URL\\sesame\"",
        "URL",
        "store = 'URL'\nstore = 'URL'",
    ] {
        assert_says(&check(2, &line.replace("URL", url)), "lineid.toml:");
    }
}

#[test]
fn a_changed_password_is_not_shown() {
    let with = |password| format!("{CONFIG}recovery.store = 'redis://:{password}@192.0.2.30'");
    let daemon = Daemon::prepare(&with("open-sesame"));
    for other in [with("shut-sesame"), config(), CONFIG.into()] {
        fs::write(daemon.path("other.toml"), other).unwrap();
        for arguments in [
            "check --against other.toml",
            "check --json --against other.toml",
        ] {
            let said = daemon.exits(0, arguments);
            assert!(
                said.contains("recovery.store") && !said.contains(SECRET),
                "{said}"
            );
        }
    }
}

#[test]
fn a_password_that_the_server_refuses_and_quotes_shows_nowhere() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = server.local_addr().unwrap();
    let with = |password| {
        format!("{CONFIG}log.level = 'trace'\nrecovery.store = 'redis://:{password}@{address}'")
    };
    thread::spawn(move || {
        for mut client in server.incoming().flatten() {
            // So Redis answers where AUTH has been renamed.
            let refusal =
                "-ERR unknown command 'AUTH', with args beginning with: 'open-sesame'\r\n";
            let _ = client.read(&mut [0; 1024]);
            let _ = client.write_all(refusal.repeat(4).as_bytes());
        }
    });
    let daemon = Daemon::start(&with("open-sesame"));
    daemon.await_log("store_failed");
    Network::join(&daemon).call_out("80");
    let reloaded = daemon.reload(&with("shut-sesame"));
    assert_says(&reloaded, "[recovery]");
    daemon.configure(&with("'sesame"));
    let refused = daemon.exits(2, "ctl reload");
    let pages = ["/", "/metrics", "/status.json"].map(|it| daemon.get(it));
    let texts = [
        reloaded,
        refused,
        daemon.exits(0, "status"),
        daemon.read("log"),
    ];
    for text in texts.iter().chain(&pages) {
        assert!(!text.contains(SECRET), "{text}");
    }
}
