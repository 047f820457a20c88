//! The one source of chance in a run.

use std::ops::Range;
use std::time::Duration;

pub struct Rng(fastrand::Rng);

impl Rng {
    pub fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    pub fn one_in(&mut self, count: u32) -> bool {
        self.0.u32(..count) == 0
    }

    pub fn toss(&mut self) -> bool {
        self.0.bool()
    }

    pub fn below(&mut self, limit: u8) -> u8 {
        self.0.u8(..limit)
    }

    pub fn octet(&mut self) -> u8 {
        self.0.u8(..)
    }

    pub fn any(&mut self) -> u64 {
        self.0.u64(..)
    }

    pub fn index(&mut self, length: usize) -> usize {
        self.0.usize(..length)
    }

    pub fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.index(all.len())]
    }

    pub fn shuffle<T>(&mut self, all: &mut [T]) {
        self.0.shuffle(all);
    }

    pub fn millis(&mut self, range: Range<u64>) -> Duration {
        Duration::from_millis(self.0.u64(range))
    }

    /// Mostly short enough to cross a message in flight, and sometimes long enough to outlast a timer.
    pub fn pause(&mut self) -> Duration {
        let limit = self.pick(&[20, 20, 100, 100, 500, 500, 3_000, 20_000]);
        self.millis(0..limit)
    }
}
