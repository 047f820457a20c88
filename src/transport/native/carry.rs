//! Moves the messages of one established connection, in a task of its own.

use std::cell::{Cell, RefCell};
use std::future::pending;
use std::io;
use std::net::{Shutdown, SocketAddr};
use std::rc::Rc;

use tokio::io::Interest;
use tokio::task::{JoinHandle, spawn_local, yield_now};

use super::{Connection, abort_on_close};
use crate::transport::association::{LINGER, Outbox};
use crate::transport::event::{Event, Reporter};
use crate::transport::{Association, Batch, Reason};
use crate::wire::sctp::{AssociationId, Streams};

/// Reading stops here to give the engine and the other links their turn.
const BATCH_OCTETS: usize = 32 * 1024;

/// Dropping it closes the association gracefully.
pub struct Carried {
    /// Replaced when the peer restarts.
    outbox: Rc<RefCell<Rc<Outbox>>>,
    task: JoinHandle<()>,
}

impl Carried {
    pub fn start<C: Connection, T: Copy + 'static>(
        connection: C,
        peer: SocketAddr,
        reporter: Reporter<T>,
    ) -> io::Result<Self> {
        let streams = connection.streams()?;
        let outbox = Rc::new(RefCell::new(Outbox::new(Rc::default())));
        let task = spawn_local(run(connection, peer, streams, outbox.clone(), reporter));
        Ok(Self { outbox, task })
    }

    pub fn is_running(&self) -> bool {
        !self.task.is_finished()
    }

    pub async fn ended(mut self) {
        // The task is never aborted, and the panic hook has reported any other error.
        let _ = (&mut self.task).await;
    }
}

impl Drop for Carried {
    fn drop(&mut self) {
        self.outbox.borrow().close();
    }
}

async fn run<C: Connection, T: Copy>(
    connection: C,
    peer: SocketAddr,
    mut streams: Streams,
    current: Rc<RefCell<Rc<Outbox>>>,
    reporter: Reporter<T>,
) {
    loop {
        let outbox = current.borrow().clone();
        let handle = Association::new(peer, streams, outbox.clone());
        let association = handle.id();
        reporter.report(Event::Up(handle)).await;
        let reason = exchange(&connection, association, &outbox, &reporter).await;

        // RFC 9260 5.2.4.1: after a restart the same socket holds the peer's new association.
        let restarted = matches!(reason, Reason::Restarted) && !outbox.is_closed();
        let graceful = matches!(reason, Reason::Closed | Reason::ClosedByPeer);
        outbox.discard();
        reporter.backlog().push(Event::Down {
            association,
            reason,
        });
        if restarted && let Ok(negotiated) = connection.streams() {
            streams = negotiated;
            current.replace(Outbox::new(Rc::default()));
            continue;
        }
        if !graceful {
            abort_on_close(connection.socket().get_ref());
        }
        break;
    }
    drop(connection);
    reporter.flush().await;
}

async fn exchange<C: Connection, T: Copy>(
    connection: &C,
    association: AssociationId,
    outbox: &Outbox,
    reporter: &Reporter<T>,
) -> Reason {
    let writer_verdict = Cell::new(None);
    // However the writer ends, the reader goes on, so that the peer's last messages arrive.
    let writing = async {
        let outcome = write(connection, outbox).await;
        writer_verdict.set(Some(outcome.map_or_else(Reason::from, |()| Reason::Closed)));
        outbox.close();
        pending().await
    };
    let lingering = async {
        outbox.closed().await;
        tokio::time::sleep(LINGER).await;
        Reason::Abandoned
    };
    // Reading comes first, so that a restart is seen before more is written.
    let reason = tokio::select! {
        biased;
        reason = read(connection, association, reporter) => reason,
        reason = writing => reason,
        reason = lingering => reason,
    };
    match (reason, writer_verdict.take()) {
        (Reason::ClosedByPeer, Some(verdict)) => verdict,
        (reason, _) => reason,
    }
}

async fn read<C: Connection, T: Copy>(
    connection: &C,
    association: AssociationId,
    reporter: &Reporter<T>,
) -> Reason {
    let interest = Interest::READABLE | Interest::ERROR;
    loop {
        let mut ready = match connection.socket().ready(interest).await {
            Ok(ready) => ready,
            Err(error) => return error.into(),
        };
        let mut messages = Batch::spare();
        let mut end = None;
        while end.is_none() && messages.octets().len() < BATCH_OCTETS {
            match ready.try_io(|_| connection.read(&mut messages)) {
                Ok(outcome) => end = outcome.unwrap_or_else(|error| Some(error.into())),
                Err(_would_block) => break,
            }
        }
        let more_waiting = messages.octets().len() >= BATCH_OCTETS;
        if messages.is_empty() {
            messages.give_back();
        } else {
            reporter.backlog().push(Event::Received {
                association,
                messages,
            });
        }
        if let Some(reason) = end {
            return reason;
        }
        reporter.flush().await;
        if more_waiting {
            yield_now().await;
        }
    }
}

/// Ends when the outbox is closed and all of it is written.
async fn write<C: Connection>(connection: &C, outbox: &Outbox) -> io::Result<()> {
    let socket = connection.socket();
    let mut batch = Batch::default();
    loop {
        outbox.refill(&mut batch);
        if batch.is_empty() {
            if outbox.is_closed() {
                return socket.get_ref().shutdown(Shutdown::Write);
            }
            outbox.changed().await;
        }
        let mut offset = 0;
        while offset < batch.octets().len() {
            let writing = socket.async_io(Interest::WRITABLE, |_| connection.write(&batch, offset));
            let octets = writing.await?;
            outbox.written(octets);
            offset += octets;
        }
    }
}
