//! Links that do not become active, and trunks without a route. The codes are from RFC 4666 3.8.1.

use std::net::TcpListener;

use super::{ASP_ACTIVE_ACK, ASP_UP_ACK, HOME, config, listening, mute_peer, next_second, since};
use crate::assert_says;
use crate::peer::{ASP_ACTIVE, Peer};
use crate::process::Daemon;

const ASP_UP: [u8; 2] = [3, 1];
const ERROR: [u8; 2] = [0, 0];
const FAR_END: &str = "local_point_code = 100, remote_point_code = 300";

fn connecting_to(other: &Daemon, keys: &str) -> Daemon {
    let link = format!("connect = '{}', {keys}", other.address_of("stp"));
    Daemon::start(&config(&link, FAR_END))
}

#[test]
fn a_refused_connection_is_given_with_its_address() {
    // The port stays ours, and nothing listens on it.
    let socket = socket2::Socket::new(socket2::Domain::IPV4, socket2::Type::STREAM, None).unwrap();
    let any: std::net::SocketAddr = "127.0.0.1:0".parse().unwrap();
    socket.bind(&any.into()).unwrap();
    let address = socket.local_addr().unwrap().as_socket().unwrap();
    let daemon = Daemon::start(&config(&format!("connect = '{address}'"), FAR_END));
    let reason = format!("no association with {address}: the peer refused the connection");
    daemon.await_problem(
        "link stp",
        "no_association",
        &reason,
        "listens on that port",
    );
    daemon.await_problem("trunk core", "no_active_link", "is active: stp", "links");

    socket.listen(1).unwrap();
    let _silent = TcpListener::from(socket).accept().unwrap();
    let reason = format!("ASP Up is unanswered by {address}");
    daemon.await_problem("link stp", "asp_up_unanswered", &reason, "asp_identifier");
}

#[test]
fn each_step_to_an_active_link_is_named_and_its_loss_is_dated() {
    let daemon = listening("heartbeat = 'off'");
    let reason = format!("no peer is connected to {}", daemon.address_of("stp"));
    let first = daemon.await_problem("link stp", "no_association", &reason, "`transport`");
    next_second();
    assert_eq!(since(&daemon.problems_of("link stp")[0]), since(&first));

    let peer = mute_peer(&daemon);
    peer.expect_kind(ASP_UP);
    peer.send_raw(ASP_UP_ACK, "");
    let inactive = daemon.await_problem(
        "link stp",
        "asp_active_unanswered",
        "ASP Active is unanswered",
        "routing_context",
    );
    assert_eq!(since(&inactive), since(&first));
    peer.send_raw(ASP_ACTIVE_ACK, "");
    daemon.await_no_problem("link stp");

    let cut = next_second();
    peer.close();
    daemon.await_log("association down");
    let noticed = next_second();
    let lost = daemon.await_problem(
        "link stp",
        "no_association",
        "the association was lost",
        "peer's log",
    );
    assert!((cut..noticed).contains(&since(&lost)), "{lost}");
}

#[test]
fn two_asps_are_told_so() {
    let one = listening("role = 'asp'");
    let other = connecting_to(&one, "role = 'asp'");
    for daemon in [&one, &other] {
        daemon.await_problem(
            "link stp",
            "both_asps",
            "both ends are ASPs",
            "role = \"sg\"",
        );
    }
}

#[test]
fn a_gateway_says_which_request_it_awaits() {
    let daemon = listening("role = 'sg'");
    let peer = mute_peer(&daemon);
    daemon.await_problem(
        "link stp",
        "awaiting_asp_up",
        "has not sent ASP Up",
        "role = \"asp\"",
    );
    peer.send_raw(ASP_UP, "");
    daemon.await_problem(
        "link stp",
        "awaiting_asp_active",
        "has not sent ASP Active",
        "activate",
    );
}

#[test]
fn both_ends_name_the_value_that_they_differ_in() {
    for (key, [ours, theirs], refused, error) in [
        (
            "routing_context",
            ["5", "7"],
            "routing context 7, but link stp expects 5",
            "\"invalid routing context\" for routing context 7",
        ),
        (
            "traffic_mode",
            ["'override'", "'loadshare'"],
            "traffic mode loadshare, but link stp expects override",
            "\"unsupported traffic mode\"",
        ),
    ] {
        let gateway = listening(&format!("role = 'sg', {key} = {ours}"));
        let asp = connecting_to(&gateway, &format!("{key} = {theirs}"));
        gateway.await_problem(
            "link stp",
            "peer_refused",
            &format!("ASP Active with {refused}"),
            key,
        );
        let reason = format!("the peer answers ASP Active with Error {error}");
        asp.await_problem("link stp", "peer_error", &reason, key);
    }
}

#[test]
fn an_error_that_quotes_no_message_is_put_beside_our_request() {
    let daemon = listening("role = 'asp'");
    let peer = mute_peer(&daemon);
    peer.expect_kind(ASP_UP);
    peer.send_raw(ERROR, "000c 0008 0000000e 0007 000e '2079460123' 0000");
    let reason = "ASP Up is unanswered, and the peer sends Error \"asp identifier required\"";
    daemon.await_problem("link stp", "peer_error", reason, "asp_identifier");
    assert!(!daemon.status().to_string().contains("2079460"));
    peer.close();
    daemon.await_problem(
        "link stp",
        "peer_error",
        "before that, the peer sends Error",
        "asp_identifier",
    );
}

#[test]
fn an_active_link_whose_data_the_peer_refuses_has_a_problem() {
    let daemon = listening("routing_context = 5");
    let peer = Peer::connect(daemon.address_of("stp"), HOME);
    daemon.await_no_problem("link stp");
    peer.send_raw(
        ERROR,
        "000c 0008 00000019 0006 0008 00000005 0007 000c 01000101 00000030",
    );
    let reason =
        "the peer answers DATA with Error \"invalid routing context\" for routing context 5";
    daemon.await_problem("link stp", "peer_error", reason, "routing_context");
}

#[test]
fn a_stranger_and_unanswered_heartbeats_are_named() {
    let daemon = listening("allow = '127.0.0.2'");
    let _peer = mute_peer(&daemon);
    daemon.await_problem(
        "link stp",
        "no_association",
        "add 127.0.0.1 to allow",
        "`allow`",
    );

    let daemon = listening("heartbeat = '200ms'");
    let _peer = Peer::connect(daemon.address_of("stp"), HOME);
    daemon.await_problem(
        "link stp",
        "no_association",
        "heartbeats went unanswered",
        "firewall",
    );
}

#[test]
fn an_order_is_not_counted_as_a_fault() {
    let daemon = listening("role = 'asp'");
    assert_says(&daemon.exits(0, "status"), "not ready, 2 problems, up");
    daemon.ctl("block link stp");
    let problem = daemon.await_problem("link stp", "blocked", "operator", "unblock link \"stp\"");
    assert_eq!(problem["deliberate"], true);
    assert_says(&daemon.exits(0, "status"), "not ready, up");
}

#[test]
fn a_trunk_says_what_the_peer_has_reported_of_its_far_end() {
    let codes = "local_point_code = 300, remote_point_code = '0-12-4'";
    // A DUPU counts only on a trunk that has circuits of our own.
    let more = "timers.t30 = '1m'
        link.gateway = { protocol = 'iua', transport = 'tcp', listen = '127.0.0.1:0' }
        access.shop = { link = 'gateway', interface = 1, trunk = 'core', first_cic = 1, default_number = '020 7946 0000' }";
    let daemon =
        Daemon::start(&(config("listen = '127.0.0.1:0', heartbeat = 'off'", codes) + more));
    let peer = Peer::connect(daemon.address_of("stp"), HOME);
    daemon.await_no_problem("trunk core");
    let affected = "0012 0008 00000064";
    peer.send_raw([2, 1], affected);
    daemon.await_problem(
        "trunk core",
        "destination_unavailable",
        "reports 0-12-4 as unavailable (DUNA)",
        "remote_point_code",
    );
    peer.send_raw([2, 2], affected);
    daemon.await_no_problem("trunk core");
    peer.send_raw([2, 4], affected);
    daemon.await_problem("trunk core", "congested", "0-12-4 is congested", "SCON");
    peer.send_raw([2, 5], &format!("{affected} 0204 0008 0002 0005"));
    daemon.await_problem("trunk core", "no_user_part", "0-12-4 has no ISUP", "ISUP");
}

#[test]
fn a_routing_context_that_is_left_inactive_is_named() {
    let first = "local_point_code = 300, remote_point_code = 100, routing_context = 5";
    let second = "trunk.edge = { links = 'stp', local_point_code = 300, remote_point_code = 101, routing_context = 6 }";
    let daemon =
        Daemon::start(&(config("listen = '127.0.0.1:0', heartbeat = 'off'", first) + second));
    let peer = Peer::ignoring(daemon.address_of("stp"), HOME, |kind, _| kind == ASP_ACTIVE);
    peer.expect_kind(ASP_ACTIVE);
    peer.send_raw(ASP_ACTIVE_ACK, "0006 0008 00000005");
    daemon.await_problem(
        "trunk edge",
        "context_inactive",
        "routing context 6 is not active on stp",
        "routing_context",
    );
    daemon.await_no_problem("trunk core");
}

#[test]
fn a_standby_and_a_withdrawn_link_say_so() {
    let daemon = listening("standby = true, heartbeat = 'off'");
    let peer = Peer::connect(daemon.address_of("stp"), HOME);
    peer.expect_kind(ASP_UP);
    // Notify, AS-Active.
    peer.send_raw([0, 1], "000d 0008 00010003");
    for subject in ["link stp", "trunk core"] {
        let problem = daemon.await_problem(subject, "standby", "another instance", "no action");
        assert_eq!(problem["deliberate"], true);
    }

    let daemon =
        Daemon::start(&crate::CONFIG.replacen("heartbeat", "withdraw = true, heartbeat", 1));
    let _peer = Peer::connect(daemon.address_of("stp"), HOME);
    daemon.await_problem(
        "link stp",
        "withdrawn",
        "no destination for its traffic",
        "restore the links",
    );
}
