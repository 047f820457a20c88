//! A value for each B-channel of a line, or each circuit of a group.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use crate::config::Member;

/// Indexed only up to the last that it was made for.
pub struct Slots<M, T>(Box<[T]>, PhantomData<M>);

impl<M: Member, T: Default> Slots<M, T> {
    pub fn up_to(last: M) -> Self {
        let all = (M::FIRST..=last.number()).map(|_| T::default());
        Self(all.collect(), PhantomData)
    }

    pub fn swap(&mut self, one: M, other: M) {
        self.0.swap(place(one), place(other));
    }
}

fn place<M: Member>(member: M) -> usize {
    usize::from(member.number()) - usize::from(M::FIRST)
}

impl<M: Member, T> Index<M> for Slots<M, T> {
    type Output = T;

    fn index(&self, member: M) -> &T {
        &self.0[place(member)]
    }
}

impl<M: Member, T> IndexMut<M> for Slots<M, T> {
    fn index_mut(&mut self, member: M) -> &mut T {
        &mut self.0[place(member)]
    }
}
