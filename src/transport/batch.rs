//! Several messages in one buffer.

use crate::wire::sctp::Stream;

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
