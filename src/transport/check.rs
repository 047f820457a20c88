//! Refuses an endpoint that its stack could not honour.

use std::net::SocketAddr;
use std::time::Duration;

use super::{OpenError, Stack};
use crate::config::endpoint::{Endpoint, Mode, SctpSettings};

/// The kernel counts in milliseconds, and takes zero to mean "leave as it is".
const SHORTEST_TIMER: Duration = Duration::from_millis(1);
const LONGEST_TIMER: Duration = Duration::from_secs(3600);

pub fn honours(stack: Stack, endpoint: &Endpoint) -> Result<(), OpenError> {
    match &endpoint.mode {
        Mode::Connect { remote, local } => {
            addresses(stack, remote)?;
            if !local.is_empty() {
                addresses(stack, local)?;
                common_family(local, remote)?;
            }
        }
        Mode::Listen { local, .. } => addresses(stack, local)?,
    }
    udp_ports(stack, endpoint)?;
    limits(stack, &endpoint.sctp).map_err(OpenError::Setting)
}

fn addresses(stack: Stack, addresses: &[SocketAddr]) -> Result<(), OpenError> {
    match addresses {
        [] => Err(OpenError::NoAddress),
        [_, _, ..] if stack != Stack::Kernel => Err(OpenError::SeveralAddresses(stack)),
        [first, rest @ ..] if rest.iter().any(|other| other.port() != first.port()) => {
            Err(OpenError::SeveralPorts)
        }
        _ => Ok(()),
    }
}

fn common_family(local: &[SocketAddr], remote: &[SocketAddr]) -> Result<(), OpenError> {
    let reachable = |remote: &&SocketAddr| local.iter().any(|l| l.is_ipv4() == remote.is_ipv4());
    match (local.first(), remote.iter().find(|r| !reachable(r))) {
        (Some(&local), Some(&remote)) => Err(OpenError::MixedFamilies { local, remote }),
        _ => Ok(()),
    }
}

fn udp_ports(stack: Stack, endpoint: &Endpoint) -> Result<(), OpenError> {
    let settings = &endpoint.sctp;
    if stack != Stack::Udp && settings.udp_port.or(settings.peer_udp_port).is_some() {
        return Err(OpenError::UdpPortWithoutUdp(stack));
    }
    if matches!(endpoint.mode, Mode::Listen { .. }) && settings.peer_udp_port.is_some() {
        return Err(OpenError::PeerUdpPortOnListener);
    }
    Ok(())
}

fn limits(stack: Stack, settings: &SctpSettings) -> Result<(), &'static str> {
    let in_range = |timer| (SHORTEST_TIMER..=LONGEST_TIMER).contains(timer);
    let timers = [settings.rto_min, settings.rto_max, settings.heartbeat];
    if !timers.iter().all(in_range) {
        return Err("the RTO and heartbeat times must be from 1 ms to 1 hour");
    }
    if !(settings.rto_min..=settings.rto_max).contains(&settings.rto_initial) {
        return Err("the initial RTO must lie between the minimum and the maximum RTO");
    }
    if settings.streams.0 == 0 {
        return Err("an association needs at least one stream");
    }
    if settings.max_retransmissions == 0 {
        return Err("the retransmission limit must be at least 1");
    }
    if stack == Stack::Kernel && settings.path_max_retransmissions == 0 {
        return Err("the retransmission limit of a path must be at least 1");
    }
    Ok(())
}
