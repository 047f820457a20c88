//! Counts that every message adds to, kept in flat tables that cost no hashing.

use crate::config::{Id, Table};
use crate::switch::Way;

/// By message type and way, since they were last taken.
#[derive(Default)]
pub struct ByType(Vec<[u64; 2]>);

impl ByType {
    #[inline(always)]
    pub fn add(&mut self, code: u8, way: Way) {
        match self.0.get_mut(usize::from(code)) {
            Some(counts) => counts[way as usize] += 1,
            None => self.add_first(code, way),
        }
    }

    #[cold]
    fn add_first(&mut self, code: u8, way: Way) {
        self.0.resize(usize::from(code) + 1, [0; 2]);
        self.0[usize::from(code)][way as usize] = 1;
    }

    /// The table stays, so that the next message allocates nothing.
    pub fn take(&mut self, mut each: impl FnMut(u8, Way, u64)) {
        for (code, counts) in (0..=u8::MAX).zip(self.0.iter_mut().map(std::mem::take)) {
            let both = [Way::Received, Way::Sent].map(|way| (way, counts[way as usize]));
            for (way, count) in both.into_iter().filter(|(_, count)| *count > 0) {
                each(code, way, count);
            }
        }
    }
}

/// The same by owner.
pub struct Frequent<I>(Table<I, ByType>);

impl<I> Default for Frequent<I> {
    fn default() -> Self {
        Self(Table::default())
    }
}

impl<I: Id> Frequent<I> {
    #[inline(always)]
    pub fn add(&mut self, id: I, code: u8, way: Way) {
        (self.0.get_or_insert_with(id, ByType::default)).add(code, way);
    }

    pub fn take(&mut self, mut each: impl FnMut(I, u8, Way, u64)) {
        for (id, counts) in self.0.iter_mut() {
            counts.take(|code, way, count| each(id, code, way, count));
        }
    }
}
