//! The keys of a link that say where and how it meets the network.

use std::net::SocketAddr;

use ipnet::IpNet;

use super::address::{self, Listeners};
use super::scalar::{duration, within, word};
use super::section::{Checked, Parsed, Section};
use super::unit;
use crate::config::endpoint::{Allow, Endpoint, Mode, SctpSettings, Transport};
use crate::config::fault::Objection;
use crate::config::limits;
use crate::wire::sctp::StreamCount;

pub fn endpoint(section: &Section<'_>, listeners: &mut Listeners) -> Checked<Endpoint> {
    let transport = section.or("transport", Transport::Sctp, word);
    let connect = addresses(section, "connect", transport, address::remote);
    let bind = addresses(section, "bind", transport, address::local);
    let listen = addresses(section, "listen", transport, address::local);
    let allow = section.short_list("allow", limits::SEARCHED_ENTRIES, address::network);
    let sctp = section.section("sctp", |sctp| sctp_settings(sctp, transport));
    if transport == Ok(Transport::Tcp) {
        section.forbid("sctp", "has no effect on TCP");
    }
    let mode = match (connect.transpose(), listen.transpose()) {
        (Some(remote), None) => {
            section.forbid("allow", "is for a link that listens");
            connecting(section, remote?, bind?.unwrap_or_default())
        }
        (None, Some(local)) => {
            section.forbid("bind", "is for a link that connects");
            let local = local?;
            let udp_port = sctp.as_ref().ok().and_then(|sctp| sctp.udp_port);
            let taken = local
                .iter()
                .map(|home| SocketAddr::new(home.ip(), udp_port.unwrap_or(home.port())));
            if let Ok(transport) = transport {
                listeners.claim(section, transport, taken);
            }
            listening(section, local, allow?)
        }
        (Some(_), Some(_)) => Err(section.fault(
            "listen",
            "a link either connects or listens",
            "remove connect or listen",
        )),
        (None, None) => {
            let hint = r#"add connect = "ADDRESS:PORT", or listen = "ADDRESS:PORT""#;
            Err(section.lacks(&["connect", "listen"], Objection::new("is missing", hint)))
        }
    };
    Ok(Endpoint {
        transport: transport?,
        mode: mode?,
        sctp: sctp?,
    })
}

fn addresses<'a>(
    section: &Section<'a>,
    key: &'a str,
    transport: Checked<Transport>,
    parse: fn(&str) -> Parsed<SocketAddr>,
) -> Checked<Option<Vec<SocketAddr>>> {
    let Some(addresses) = section.short_list(key, limits::ADDRESSES, parse)? else {
        return Ok(None);
    };
    let is_repeated = |home| addresses.iter().filter(|other| *other == home).count() > 1;
    let (problem, hint) = match addresses.as_slice() {
        [] if key != "bind" => ("is empty", "give an address"),
        [_, _, ..] if transport.is_ok_and(|transport| transport != Transport::Sctp) => (
            r#"only transport = "sctp" can use several addresses"#,
            "give one, or make a link for each",
        ),
        [first, rest @ ..] if rest.iter().any(|home| home.port() != first.port()) => (
            "the addresses of one SCTP endpoint share one port",
            "give them the same port, or make a link for each",
        ),
        [_, _, ..] if addresses.iter().any(|home| home.ip().is_unspecified()) => (
            "a wildcard address is listed together with other addresses",
            "give it alone, or name each address",
        ),
        _ if addresses.iter().any(is_repeated) => ("has an address twice", "give each once"),
        _ => return Ok(Some(addresses)),
    };
    Err(section.fault(key, problem, hint))
}

fn connecting(
    section: &Section<'_>,
    remote: Vec<SocketAddr>,
    local: Vec<SocketAddr>,
) -> Checked<Mode> {
    let reaches = |from: &SocketAddr| remote.iter().any(|to| to.is_ipv4() == from.is_ipv4());
    if !local.is_empty() && !local.iter().any(reaches) {
        return Err(section.fault(
            "bind",
            "has a different IP version from connect",
            "use IPv4 for both, or IPv6 for both",
        ));
    }
    Ok(Mode::Connect { remote, local })
}

fn listening(
    section: &Section<'_>,
    local: Vec<SocketAddr>,
    allow: Option<Vec<IpNet>>,
) -> Checked<Mode> {
    const HINT: &str = r#"name the peers that may connect, as in allow = ["203.0.113.8/30"]"#;
    let allow = match allow {
        Some(allow) if allow.is_empty() => return Err(section.fault("allow", "is empty", HINT)),
        Some(allow) => Allow::EveryAddress(allow),
        None if local.iter().all(|home| home.ip().is_loopback()) => {
            let loopback = ["127.0.0.0/8", "::1/128"];
            Allow::Source(loopback.into_iter().flat_map(str::parse).collect())
        }
        None => {
            let problem = "is required unless the link listens only on loopback, because SIGTRAN has no authentication";
            return Err(section.lacks(&["allow"], Objection::new(problem, HINT)));
        }
    };
    Ok(Mode::Listen { local, allow })
}

fn sctp_settings(section: &Section<'_>, transport: Checked<Transport>) -> Checked<SctpSettings> {
    let usual = SctpSettings::default();
    let positive = within(1..=u16::MAX);
    // RFC 4666 1.4.7 keeps traffic off stream 0.
    let streams = section.or("streams", usual.streams.0, within(2..=u16::MAX));
    let rto_initial = section.optional("rto_initial", duration);
    let rto_min = section.or("rto_min", usual.rto_min, duration);
    let rto_max = section.or("rto_max", usual.rto_max, duration);
    let heartbeat = section.or("heartbeat", usual.heartbeat, duration);
    let defaults = [
        ("rto_initial", usual.rto_initial),
        ("rto_min", usual.rto_min),
        ("rto_max", usual.rto_max),
        ("heartbeat", usual.heartbeat),
    ];
    let doubts = defaults.map(|(key, default)| unit::doubt(section, key, Some(default)));
    let most = section.optional("max_retransmissions", &positive);
    let path_most = section.optional("path_max_retransmissions", &positive);
    let [udp_port, peer_udp_port] = ["udp_port", "peer_udp_port"].map(|key| {
        let port = section.optional(key, &positive);
        if transport == Ok(Transport::Sctp) {
            section.forbid(key, r#"is for transport = "sctp-udp""#);
        }
        port
    });

    let (rto_min, rto_max) = (rto_min?, rto_max?);
    let disorder = |key| {
        let [least, most] = [rto_min, rto_max].map(humantime::format_duration);
        let problem = format!(
            "conflicts with the other RTO values: rto_min is {least} and rto_max is {most}"
        );
        let hint = match doubts.contains(&true) {
            true => {
                r#"did you mean milliseconds? A number without a unit is read as seconds, so write, for example, "300ms""#
            }
            false => "keep rto_min <= rto_initial <= rto_max",
        };
        section.fault(key, problem, hint)
    };
    if rto_min > rto_max {
        let given = if section.has("rto_min") {
            "rto_min"
        } else {
            "rto_max"
        };
        return Err(disorder(given));
    }
    let rto_initial = rto_initial?.unwrap_or(usual.rto_initial.clamp(rto_min, rto_max));
    if !(rto_min..=rto_max).contains(&rto_initial) {
        return Err(disorder("rto_initial"));
    }
    Ok(SctpSettings {
        streams: StreamCount(streams?),
        rto_initial,
        rto_min,
        rto_max,
        heartbeat: heartbeat?,
        max_retransmissions: most?.unwrap_or(usual.max_retransmissions),
        path_max_retransmissions: path_most?.unwrap_or(usual.path_max_retransmissions),
        udp_port: udp_port?,
        peer_udp_port: peer_udp_port?,
    })
}
