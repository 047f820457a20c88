//! A value for each B-channel of a line.

use std::ops::{Index, IndexMut};

use crate::config::Line;
use crate::wire::q931::Channel;

/// Indexed only by channels of the line that it was made for.
pub struct PerChannel<T>(Box<[T]>);

impl<T: Default> PerChannel<T> {
    pub fn new(line: Line) -> Self {
        Self((0..line.last_channel().0).map(|_| T::default()).collect())
    }
}

impl<T> PerChannel<T> {
    pub fn swap(&mut self, one: Channel, other: Channel) {
        self.0
            .swap(usize::from(one.0) - 1, usize::from(other.0) - 1);
    }
}

impl<T> Index<Channel> for PerChannel<T> {
    type Output = T;

    fn index(&self, channel: Channel) -> &T {
        &self.0[usize::from(channel.0) - 1]
    }
}

impl<T> IndexMut<Channel> for PerChannel<T> {
    fn index_mut(&mut self, channel: Channel) -> &mut T {
        &mut self.0[usize::from(channel.0) - 1]
    }
}
