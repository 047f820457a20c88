//! What a socket tells its owner.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::net::SocketAddr;
use std::rc::Rc;

use tokio::sync::mpsc;

use super::{Association, Batch, Reason};
use crate::wire::sctp::AssociationId;

#[derive(Debug)]
pub enum Event {
    Up(Association),
    Received {
        association: AssociationId,
        messages: Batch,
    },
    Down {
        association: AssociationId,
        reason: Reason,
    },
    /// One attempt failed; another follows.
    ConnectFailed(Reason),
    /// A listener turned a peer away.
    Refused {
        peer: SocketAddr,
        reason: Reason,
    },
}

/// Events on their way to the channel, so that code that cannot wait never loses one.
#[derive(Clone, Default)]
pub struct Backlog(Rc<RefCell<VecDeque<Event>>>);

impl Backlog {
    pub fn push(&self, event: Event) {
        self.0.borrow_mut().push_back(event);
    }

    fn pop(&self) -> Option<Event> {
        self.0.borrow_mut().pop_front()
    }

    fn is_empty(&self) -> bool {
        self.0.borrow().is_empty()
    }
}

#[derive(Clone)]
pub struct Reporter<T> {
    tag: T,
    events: mpsc::Sender<(T, Event)>,
    backlog: Backlog,
}

impl<T: Copy> Reporter<T> {
    pub fn new(tag: T, events: mpsc::Sender<(T, Event)>) -> Self {
        Self {
            tag,
            events,
            backlog: Backlog::default(),
        }
    }

    pub fn backlog(&self) -> Backlog {
        self.backlog.clone()
    }

    pub async fn report(&self, event: Event) {
        self.backlog.push(event);
        self.flush().await;
    }

    /// Waits for room in the channel, which is what slows a peer that sends too fast.
    /// Cancelling it loses nothing.
    pub async fn flush(&self) {
        while !self.backlog.is_empty() {
            let room = self.events.reserve().await;
            if let (Some(event), Ok(room)) = (self.backlog.pop(), room) {
                room.send((self.tag, event));
            }
        }
    }
}
