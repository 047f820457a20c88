//! The built-in SCTP stack, dcsctp, over UDP (RFC 6951) or raw IP.
//!
//! dcsctp runs one association on one path and does no I/O. This module adds the socket, the
//! sorting of packets by peer, and the answers to packets that belong to no association.

mod carrier;
mod invitations;
mod machine;
mod packet;
mod peer;
mod port;

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use tokio::time::sleep;

use self::carrier::Carrier;
use self::port::Port;
use super::admission::Admission;
use super::backoff::Backoff;
use super::event::{Event, Reporter};
use super::task::Task;
use super::{OpenError, Socket, Stack};
use crate::config::endpoint::{Endpoint, Mode, SctpSettings};
use crate::wire::sctp::PayloadProtocol;

/// All that is needed to open the port of one endpoint again.
#[derive(Clone)]
struct Plan {
    stack: Stack,
    local: SocketAddr,
    settings: SctpSettings,
    protocol: PayloadProtocol,
}

impl Plan {
    fn bind(&self) -> io::Result<Carrier> {
        match self.stack {
            Stack::RawIp => Carrier::raw_ip(self.local),
            _ => Carrier::udp(self.local, self.settings.udp_port),
        }
    }

    fn bind_first(&self) -> Result<Carrier, OpenError> {
        self.bind().map_err(|error| match error.raw_os_error() {
            Some(libc::EPERM) if self.stack == Stack::RawIp => OpenError::NeedsRawSockets,
            _ => OpenError::Bind {
                stack: self.stack,
                address: self.local,
                error,
            },
        })
    }
}

pub fn open<T: Copy + 'static>(
    stack: Stack,
    endpoint: &Endpoint,
    protocol: PayloadProtocol,
    reporter: Reporter<T>,
) -> Result<Socket, OpenError> {
    let plan_for = |local| Plan {
        stack,
        local,
        settings: endpoint.sctp.clone(),
        protocol,
    };
    let (listening_on, task) = match &endpoint.mode {
        Mode::Connect { remote, local } => {
            let &remote = remote.first().ok_or(OpenError::NoAddress)?;
            let plan = plan_for(local.first().copied().unwrap_or(any_address_for(remote)));
            let work = dial(plan.bind_first()?, plan, remote, reporter.clone());
            (None, Task::spawn(reporter, work))
        }
        Mode::Listen { local, allow } => {
            let plan = plan_for(*local.first().ok_or(OpenError::NoAddress)?);
            let carrier = plan.bind_first()?;
            let bound = carrier.local();
            let port = Port::listening(carrier, plan, Admission::new(allow), reporter.backlog());
            (
                Some(bound),
                Task::spawn(reporter.clone(), listen(port, reporter)),
            )
        }
    };
    Ok(Socket {
        stack,
        listening_on,
        _task: task,
    })
}

fn any_address_for(remote: SocketAddr) -> SocketAddr {
    let any = match remote {
        SocketAddr::V4(_) => IpAddr::from(Ipv4Addr::UNSPECIFIED),
        SocketAddr::V6(_) => IpAddr::from(Ipv6Addr::UNSPECIFIED),
    };
    SocketAddr::new(any, 0)
}

async fn listen<T: Copy>(mut port: Port, reporter: Reporter<T>) {
    loop {
        port.turn().await;
        reporter.flush().await;
    }
}

/// Each attempt binds anew, so that without a fixed source port it meets no stale NAT entry.
async fn dial<T: Copy>(first: Carrier, plan: Plan, remote: SocketAddr, reporter: Reporter<T>) {
    let mut backoff = Backoff::new();
    let mut carrier = Ok(first);
    loop {
        let port = carrier.and_then(|carrier| {
            Port::connecting(carrier, plan.clone(), remote, reporter.backlog())
        });
        let mut uptime = Duration::ZERO;
        match port {
            Ok(mut port) => {
                while port.has_peers() {
                    reporter.flush().await;
                    port.turn().await;
                }
                uptime = port.uptime();
            }
            Err(error) => reporter.backlog().push(Event::ConnectFailed(error.into())),
        }
        reporter.flush().await;
        sleep(backoff.delay_after(uptime)).await;
        carrier = plan.bind();
    }
}
