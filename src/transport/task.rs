//! A task whose work is dropped together with its handle.
//!
//! tokio drops an aborted task on a later turn, too late for a reload that closes a port and
//! opens it again in one step.

use std::cell::RefCell;
use std::future::poll_fn;
use std::pin::Pin;
use std::rc::Rc;
use std::task::Poll;

use tokio::sync::oneshot;

use super::event::Reporter;

type Work = Pin<Box<dyn Future<Output = ()>>>;

pub struct Task {
    _work: Rc<RefCell<Work>>,
    _alive: oneshot::Sender<()>,
}

impl Task {
    /// What `work` leaves in the reporter's backlog when it is dropped is still delivered.
    pub fn spawn<T: Copy + 'static>(
        reporter: Reporter<T>,
        work: impl Future<Output = ()> + 'static,
    ) -> Self {
        let work: Rc<RefCell<Work>> = Rc::new(RefCell::new(Box::pin(work)));
        let borrowed = Rc::downgrade(&work);
        let running = poll_fn(move |context| match borrowed.upgrade() {
            Some(work) => work.borrow_mut().as_mut().poll(context),
            None => Poll::Ready(()),
        });
        let (alive, dropped) = oneshot::channel();
        tokio::task::spawn_local(async move {
            tokio::select! {
                () = running => {}
                _ = dropped => {}
            }
            reporter.flush().await;
        });
        Self {
            _work: work,
            _alive: alive,
        }
    }
}
