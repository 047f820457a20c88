//! Counts that every message adds to, kept in flat tables that cost no hashing.

use crate::config::{Id, Table};
use crate::switch::Way;

/// By owner, message type and way, since they were last taken.
pub struct Frequent<I>(Table<I, Vec<[u64; 2]>>);

impl<I> Default for Frequent<I> {
    fn default() -> Self {
        Self(Table::default())
    }
}

impl<I: Id> Frequent<I> {
    pub fn add(&mut self, id: I, code: u8, way: Way) {
        let counts = self.0.get_or_insert_with(id, Vec::new);
        if counts.len() <= code.into() {
            counts.resize(usize::from(code) + 1, [0; 2]);
        }
        counts[usize::from(code)][way as usize] += 1;
    }

    pub fn take(&mut self, mut each: impl FnMut(I, u8, Way, u64)) {
        for (id, counts) in std::mem::take(&mut self.0).iter() {
            for (code, counts) in (0..=u8::MAX).zip(counts) {
                let both = [Way::Received, Way::Sent].map(|way| (way, counts[way as usize]));
                for (way, count) in both.into_iter().filter(|(_, count)| *count > 0) {
                    each(id, code, way, count);
                }
            }
        }
    }
}
