//! Keeps one outgoing association up.

use std::io;
use std::time::Duration;

use socket2::Socket;
use tokio::io::Interest;
use tokio::time::{Instant, sleep, timeout};

use super::carry::Carried;
use super::{Connection, Plan, ip_address};
use crate::transport::backoff::Backoff;
use crate::transport::event::{Event, Reporter};
use crate::transport::sys;

pub async fn run<C: Connection, T: Copy + 'static>(
    first: Socket,
    plan: Plan,
    reporter: Reporter<T>,
) {
    let mut backoff = Backoff::new();
    let mut socket = Ok(first);
    loop {
        let uptime = match connect::<C, T>(socket, &plan, &reporter).await {
            Ok(carried) => {
                let since = Instant::now();
                carried.ended().await;
                since.elapsed()
            }
            Err(error) => {
                reporter.report(Event::ConnectFailed(error.into())).await;
                Duration::ZERO
            }
        };
        sleep(backoff.delay_after(uptime)).await;
        socket = plan.socket::<C>();
    }
}

async fn connect<C: Connection, T: Copy + 'static>(
    socket: io::Result<Socket>,
    plan: &Plan,
    reporter: &Reporter<T>,
) -> io::Result<Carried> {
    let socket = socket?;
    match C::start_connecting(&socket, &plan.remote) {
        Err(error) if error.raw_os_error() != Some(libc::EINPROGRESS) => return Err(error),
        _ => {}
    }
    let socket = sys::register(socket)?;
    let outcome = socket.ready(Interest::WRITABLE | Interest::ERROR);
    timeout(plan.patience(), outcome).await??.retain_ready();
    let socket = socket.into_inner();
    if let Some(error) = socket.take_error()? {
        return Err(error);
    }
    let peer = ip_address(&socket.peer_addr()?)?;
    // Dialling a closed port of this host can draw that very port as the source, and connect.
    if peer == ip_address(&socket.local_addr()?)? {
        super::abort_on_close(&socket);
        return Err(io::ErrorKind::ConnectionRefused.into());
    }
    Carried::start(C::established(socket, plan)?, peer, reporter.clone())
}
