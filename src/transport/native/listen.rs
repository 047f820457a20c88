//! Accepts the associations of one listening endpoint.

use std::io;
use std::net::SocketAddr;
use std::time::Duration;

use socket2::Socket;
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

use super::carry::Carried;
use super::{Connection, Plan, abort_on_close, ip_address};
use crate::transport::admission::Admission;
use crate::transport::event::{Event, Reporter};
use crate::transport::{Reason, sys};

const BACKLOG: i32 = 128;
/// Out of descriptors, `accept` fails for as long as the peer waits; retrying at once would spin.
const PAUSE_AFTER_ERROR: Duration = Duration::from_millis(500);

/// Returns the listener and its real port.
pub fn start(socket: Socket) -> io::Result<(AsyncFd<Socket>, u16)> {
    // Accepted sockets inherit this, and so do not keep the port from the next listener.
    socket.set_reuse_address(true)?;
    socket.listen(BACKLOG)?;
    let port = ip_address(&socket.local_addr()?)?.port();
    Ok((sys::register(socket)?, port))
}

pub async fn run<C: Connection, T: Copy + 'static>(
    listener: AsyncFd<Socket>,
    plan: Plan,
    admission: Admission,
    reporter: Reporter<T>,
) {
    let mut associations: Vec<Carried> = Vec::new();
    loop {
        let (socket, peer) = match listener.async_io(Interest::READABLE, accept).await {
            Ok(accepted) => accepted,
            Err(error) => {
                tracing::warn!(%error, "cannot accept an association");
                tokio::time::sleep(PAUSE_AFTER_ERROR).await;
                continue;
            }
        };
        associations.retain(Carried::is_running);
        let carried = admit::<C>(socket, peer, &plan, &admission, associations.len())
            .and_then(|connection| Ok(Carried::start(connection, peer, reporter.clone())?));
        match carried {
            Ok(carried) => associations.push(carried),
            Err(reason) => reporter.report(Event::Refused { peer, reason }).await,
        }
    }
}

fn accept(listener: &Socket) -> io::Result<(Socket, SocketAddr)> {
    let (socket, peer) = listener.accept4(libc::SOCK_CLOEXEC | libc::SOCK_NONBLOCK)?;
    Ok((socket, ip_address(&peer)?))
}

fn admit<C: Connection>(
    socket: Socket,
    peer: SocketAddr,
    plan: &Plan,
    admission: &Admission,
    associations: usize,
) -> Result<C, Reason> {
    let connection = C::established(socket, plan)?;
    let listed = || {
        Ok(connection
            .other_addresses()?
            .iter()
            .map(SocketAddr::ip)
            .collect())
    };
    admission
        .admit(peer.ip(), listed, associations)
        .inspect_err(|_| abort_on_close(connection.socket().get_ref()))?;
    Ok(connection)
}
