//! The sending half of an association: its owner's handle, and the queue behind it.

use std::cell::{Cell, RefCell};
use std::mem;
use std::net::SocketAddr;
use std::rc::Rc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use tokio::sync::Notify;

use super::Batch;
use crate::wire::sctp::{AssociationId, Stream, Streams};

pub const QUEUE_OCTETS: usize = 4 * 1024 * 1024;
/// How long a closing association may take to deliver its queue before it is aborted.
pub const LINGER: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the send queue is full")]
pub struct QueueFull;

/// Dropping it delivers what is queued, for at most [`LINGER`], and closes the association.
#[derive(derive_more::Debug)]
#[debug("Association({id} with {peer})")]
pub struct Association {
    id: AssociationId,
    peer: SocketAddr,
    streams: Streams,
    outbox: Rc<Outbox>,
}

impl Association {
    pub(super) fn new(peer: SocketAddr, streams: Streams, outbox: Rc<Outbox>) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(1);
        Self {
            id: AssociationId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            peer,
            streams,
            outbox,
        }
    }

    pub fn id(&self) -> AssociationId {
        self.id
    }

    pub fn peer(&self) -> SocketAddr {
        self.peer
    }

    pub fn streams(&self) -> Streams {
        self.streams
    }

    /// Queues one message. A stream beyond the negotiated count means the last one.
    ///
    /// Once the association has ended the message is discarded: its `Down` is on the way.
    pub fn send(&self, stream: Stream, message: &[u8]) -> Result<(), QueueFull> {
        let last = self.streams.outbound.0.saturating_sub(1);
        self.outbox.push(Stream(stream.0.min(last)), message)
    }

    /// Octets that the stack has not taken yet.
    pub fn queued(&self) -> usize {
        self.outbox.queued.get()
    }
}

impl Drop for Association {
    fn drop(&mut self) {
        self.outbox.close();
    }
}

/// Belongs to one association and ends with it, so nothing stale reaches the next.
pub struct Outbox {
    waiting: RefCell<Batch>,
    /// Counts `waiting`, and what the writer has taken but not yet written.
    queued: Cell<usize>,
    closed: Cell<bool>,
    writer: Rc<Notify>,
    closing: Notify,
}

impl Outbox {
    /// `writer` is notified when there is something to write, and on closing.
    pub fn new(writer: Rc<Notify>) -> Rc<Self> {
        Rc::new(Self {
            waiting: RefCell::default(),
            queued: Cell::new(0),
            closed: Cell::new(false),
            writer,
            closing: Notify::new(),
        })
    }

    fn push(&self, stream: Stream, message: &[u8]) -> Result<(), QueueFull> {
        if self.is_closed() {
            return Ok(());
        }
        let queued = self.queued.get() + message.len();
        if queued > QUEUE_OCTETS {
            return Err(QueueFull);
        }
        self.queued.set(queued);
        let mut waiting = self.waiting.borrow_mut();
        if waiting.is_empty() {
            self.writer.notify_one();
        }
        waiting.push(Some(stream), message);
        Ok(())
    }

    /// Swaps a written batch for the waiting one, so that both buffers are used again.
    pub fn refill(&self, batch: &mut Batch) {
        batch.clear();
        mem::swap(batch, &mut self.waiting.borrow_mut());
    }

    pub fn written(&self, octets: usize) {
        self.queued.set(self.queued.get().saturating_sub(octets));
    }

    pub fn is_drained(&self) -> bool {
        self.queued.get() == 0
    }

    /// Takes no more messages; those already queued are still to be written.
    pub fn close(&self) {
        self.closed.set(true);
        self.writer.notify_one();
        self.closing.notify_one();
    }

    pub fn discard(&self) {
        self.close();
        self.waiting.take();
        self.queued.set(0);
    }

    pub fn is_closed(&self) -> bool {
        self.closed.get()
    }

    pub async fn closed(&self) {
        self.closing.notified().await;
    }

    pub async fn changed(&self) {
        self.writer.notified().await;
    }
}
