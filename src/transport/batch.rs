//! Several messages in one buffer.

use std::cell::RefCell;

use crate::wire::sctp::Stream;

/// As many as are in use at once while a few links are busy.
const MAX_SPARE: usize = 16;

thread_local! {
    static SPARE: RefCell<Vec<Batch>> = const { RefCell::new(Vec::new()) };
}

#[derive(Default, derive_more::Debug)]
// Leaves the octets out: they hold restricted numbers.
#[debug("Batch({} messages)", bounds.len())]
pub struct Batch {
    octets: Vec<u8>,
    bounds: Vec<Bound>,
}

struct Bound {
    stream: Option<Stream>,
    end: usize,
}

impl Batch {
    /// An empty one, with the buffers of one that has been given back if there is any.
    pub(super) fn spare() -> Self {
        SPARE.with_borrow_mut(Vec::pop).unwrap_or_default()
    }

    /// Lets a later read use its buffers, so that steady traffic allocates nothing.
    pub fn give_back(mut self) {
        self.clear();
        SPARE.with_borrow_mut(|spare| spare.extend((spare.len() < MAX_SPARE).then_some(self)));
    }

    /// Each message with the stream it came on; TCP has none.
    pub fn iter(&self) -> impl Iterator<Item = (Option<Stream>, &[u8])> {
        self.iter_from(0)
    }

    /// The messages from the one that starts at this offset into [`Self::octets`].
    pub(super) fn iter_from(&self, offset: usize) -> impl Iterator<Item = (Option<Stream>, &[u8])> {
        let first = self.bounds.partition_point(|bound| bound.end <= offset);
        self.bounds[first..].iter().scan(offset, |start, bound| {
            let message = &self.octets[*start..bound.end];
            *start = bound.end;
            Some((bound.stream, message))
        })
    }

    pub(super) fn octets(&self) -> &[u8] {
        &self.octets
    }

    pub(super) fn is_empty(&self) -> bool {
        self.octets.is_empty()
    }

    pub(super) fn reserve(&mut self, octets: usize) {
        self.octets.reserve(octets);
    }

    /// An empty message is left out, as no transport can carry one.
    pub(super) fn push(&mut self, stream: Option<Stream>, message: &[u8]) {
        if !message.is_empty() {
            self.octets.extend_from_slice(message);
            let end = self.octets.len();
            self.bounds.push(Bound { stream, end });
        }
    }

    pub(super) fn clear(&mut self) {
        self.octets.clear();
        self.bounds.clear();
    }
}
