//! Every message in every state, on each point-to-point line (Q.931 5.1 to 5.3, 5.8.3, 5.8.4).
//!
//! A state lists the messages that it expects. The rules of 5.8 give the rest.

use super::*;

const SETUP: &str = "05 04 03 80 90 a3";
const PROGRESS: &str = "03 1e 02 81 82";
const DISCONNECT: &str = "45 08 02 80 90";
const RELEASE_WITH_CAUSE: &str = "4d 08 02 80 90";
const RELEASE_COMPLETE_WITH_CAUSE: &str = "5a 08 02 80 90";
const INFORMATION: &str = "7b";
const NOTIFY: &str = "6e 27 01 82";
const STATUS_NULL: &str = "7d 08 02 80 e5 14 01 00";
const FACILITY: &str = "62 1c 01 91";
const USER_INFORMATION: &str = "20 7e 01 00";
const SEGMENT: &str = "60";
const UNKNOWN: &str = "7f";
const SUSPEND_ACKNOWLEDGE: &str = "2d";
const RESTART: &str = "46 79 01 87";

const EVERY_MESSAGE: [&str; 20] = [
    SETUP,
    SETUP_ACKNOWLEDGE,
    CALL_PROCEEDING,
    ALERTING,
    PROGRESS,
    CONNECT,
    CONNECT_ACKNOWLEDGE,
    DISCONNECT,
    RELEASE_WITH_CAUSE,
    RELEASE_COMPLETE_WITH_CAUSE,
    INFORMATION,
    NOTIFY,
    STATUS_ENQUIRY,
    STATUS_NULL,
    FACILITY,
    USER_INFORMATION,
    SEGMENT,
    UNKNOWN,
    SUSPEND_ACKNOWLEDGE,
    RESTART,
];

/// A message, what the user and the exchange get for it, and the next state.
type Row<'a> = (&'a str, Option<&'a str>, Option<&'a str>, u8);

const ACM_WITH_PROGRESS: &str = "06 12 14 01 03 04 1e 02 81 82 00";

/// What the exchange knows of the call in a state, and so whether it must hear of its end.
#[derive(Clone, Copy, PartialEq)]
enum Circuit {
    Idle,
    Outgoing,
    Incoming,
}

fn check(state: u8, circuit: Circuit, reach: fn(Ladder) -> Ladder, expected: &[Row<'_>]) {
    let here = if circuit == Circuit::Incoming {
        At::Remote
    } else {
        At::Local
    };
    let [cleared, failed] = [rel(At::User, 16), rel(here, 41)];
    let [cleared, failed] =
        [&*cleared, &*failed].map(|rel| (circuit != Circuit::Idle).then_some(rel));
    let answer = status(At::Local, 30, state);
    for line in ["e1", "t1", "bri"] {
        let mut ladder = Ladder::with(&format!("line = '{line}'\ncheck_called = false"));
        for message in EVERY_MESSAGE {
            println!("{line}: {message}");
            let kind = crate::wire::octets(message)[0];
            let [unknown, misplaced] = [97, 101].map(|cause| status_about(cause, kind, state));
            let by_rule = match message {
                SETUP | INFORMATION | NOTIFY | FACILITY | USER_INFORMATION => (None, None, state),
                DISCONNECT => (Some(RELEASE), cleared, 19),
                RELEASE_WITH_CAUSE => (Some(RELEASE_COMPLETE), cleared, 0),
                RELEASE_COMPLETE_WITH_CAUSE => (None, cleared, 0),
                STATUS_ENQUIRY => (Some(&*answer), None, state),
                STATUS_NULL => (None, failed, 0),
                SEGMENT | UNKNOWN => (Some(&*unknown), None, state),
                _ => (Some(&*misplaced), None, state),
            };
            let listed = expected.iter().find(|row| row.0 == message);
            let (to_user, to_exchange, next) = listed.map_or(by_rule, |row| (row.1, row.2, row.3));

            ladder = reach(ladder).state_is(state).user_sends(message);
            ladder = to_user.into_iter().fold(ladder, Ladder::user_gets);
            ladder = to_exchange.into_iter().fold(ladder, Ladder::exchange_gets);
            ladder = ladder
                .nothing_happens()
                .state_is(next)
                .user_sends(RELEASE_COMPLETE_WITH_CAUSE);
            if let Some(rel) = cleared.filter(|_| !matches!(next, 0 | 19)) {
                ladder = ladder.exchange_gets(rel);
            }
            ladder = ladder.exchange_sends(RLC);
        }
        ladder.finish();
    }
}

#[test]
fn n0_null() {
    let mut ladder = Ladder::e1();
    for reference in [Reference::User(9), Reference::Network(9)] {
        for message in EVERY_MESSAGE {
            let reply = match (message, reference) {
                (SETUP, Reference::User(_)) => continue,
                (SETUP | RELEASE_COMPLETE_WITH_CAUSE | STATUS_NULL, _) => None,
                (STATUS_ENQUIRY, _) => Some(status(At::Local, 30, 0)),
                _ => Some(release_complete(At::Local, 81)),
            };
            ladder = ladder.call(reference).user_sends(message);
            ladder = reply.into_iter().fold(ladder, Ladder::user_gets);
        }
    }
    ladder.finish();
}

#[test]
fn n1_call_initiated() {
    check(1, Circuit::Outgoing, Ladder::movable_call_out, &[]);
}

#[test]
fn n2_overlap_sending() {
    check(2, Circuit::Idle, Ladder::user_lifts_handset, &[]);
}

#[test]
fn n3_outgoing_call_proceeding() {
    check(3, Circuit::Outgoing, Ladder::call_out, &[]);
}

#[test]
fn n4_call_delivered() {
    check(4, Circuit::Outgoing, Ladder::call_out_ringing, &[]);
}

#[test]
fn n6_call_present() {
    let expected = [
        (SETUP_ACKNOWLEDGE, None, None, 25),
        (CALL_PROCEEDING, None, None, 9),
        (ALERTING, None, Some(ACM), 7),
        (CONNECT, Some(CONNECT_ACKNOWLEDGE), Some(CON), 10),
    ];
    check(6, Circuit::Incoming, Ladder::call_in, &expected);
}

#[test]
fn n7_call_received() {
    let expected = [
        (PROGRESS, None, Some("2c 02 01 03 04 1e 02 81 82 00"), 7),
        (CONNECT, Some(CONNECT_ACKNOWLEDGE), Some(ANM), 10),
    ];
    check(7, Circuit::Incoming, Ladder::call_in_ringing, &expected);
}

#[test]
fn n9_incoming_call_proceeding() {
    let expected = [
        (PROGRESS, None, Some(ACM_WITH_PROGRESS), 9),
        (ALERTING, None, Some(ACM), 7),
        (CONNECT, Some(CONNECT_ACKNOWLEDGE), Some(CON), 10),
    ];
    check(
        9,
        Circuit::Incoming,
        |ladder| ladder.call_in().user_sends(CALL_PROCEEDING),
        &expected,
    );
}

#[test]
fn n10_active() {
    let expected = [(CONNECT_ACKNOWLEDGE, None, None, 10)];
    check(10, Circuit::Outgoing, Ladder::call_out_answered, &expected);
    check(10, Circuit::Incoming, Ladder::call_in_answered, &expected);
}

#[test]
fn n12_disconnect_indication() {
    let reach = |ladder: Ladder| {
        ladder
            .call_in_answered()
            .exchange_releases(At::User, 16)
            .user_gets(DISCONNECT)
    };
    check(
        12,
        Circuit::Idle,
        reach,
        &[(CONNECT_ACKNOWLEDGE, None, None, 12)],
    );
}

#[test]
fn n19_release_request() {
    let reach = |ladder: Ladder| {
        ladder
            .call_out_answered()
            .user_sends(DISCONNECT)
            .user_gets(RELEASE)
            .exchange_is_released(At::User, 16)
    };
    let expected = [
        (CONNECT_ACKNOWLEDGE, None, None, 19),
        (DISCONNECT, None, None, 19),
        (RELEASE_WITH_CAUSE, None, None, 0),
    ];
    check(19, Circuit::Idle, reach, &expected);
}

#[test]
fn n25_overlap_receiving() {
    let expected = [
        (CALL_PROCEEDING, None, Some(ACM_NO_INDICATION), 9),
        (PROGRESS, None, Some(ACM_WITH_PROGRESS), 25),
        (ALERTING, None, Some(ACM), 7),
        (CONNECT, Some(CONNECT_ACKNOWLEDGE), Some(CON), 10),
    ];
    check(
        25,
        Circuit::Incoming,
        Ladder::call_in_overlapping,
        &expected,
    );
}
