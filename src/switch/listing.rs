//! The calls that are up, as plain data. They come a page at a time, so that traffic goes on between.

use std::time::Duration;

use super::Engine;
use super::notice::Ending;
use super::signal::CallId;
use super::timer::Time;
use crate::config::Port;

/// A part of the table of calls. A call never moves, so it is on one page for all its life.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Page(usize);

#[derive(Clone, Copy)]
pub struct ListedCall {
    pub id: CallId,
    /// The access or the circuit group that has it, or that it came in by.
    pub port: Port,
    /// What would be reported if it were cleared now.
    pub so_far: Ending,
    /// Since its answer, or else since it began.
    pub age: Duration,
}

impl Page {
    pub fn next(self) -> Self {
        Self(self.0 + 1)
    }
}

impl Engine {
    /// `None` after the last page.
    pub fn calls_on(&self, page: Page, now: Time) -> Option<impl Iterator<Item = ListedCall>> {
        let calls = self.owners.calls.in_block(page.0)?;
        Some(calls.map(move |(id, call)| ListedCall {
            id,
            port: call.route.origin(),
            so_far: call.so_far(id),
            age: call.age(now),
        }))
    }
}
