//! A value for each B-channel of a line, or each circuit of a group.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};

use crate::config::{Member, SmallSet};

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

/// For what a leg needs only until its call is answered or cleared. Few legs are being set up at any
/// time, so they pass the values on, which saves memory and keeps the values in the cache.
///
/// A member that holds no value reads the default.
pub struct Pool<M, T> {
    /// The first is the default, and is never written.
    values: Vec<T>,
    places: [u8; u32::BITS as usize],
    /// Those whose value another may take.
    finished: SmallSet<M>,
}

impl<M: Member, T: Default> Default for Pool<M, T> {
    fn default() -> Self {
        Self {
            values: vec![T::default()],
            places: Default::default(),
            finished: SmallSet::NONE,
        }
    }
}

impl<M: Member, T: Default> Pool<M, T> {
    /// The value may be an earlier call's, with its buffers, and is to be overwritten.
    pub fn begin(&mut self, member: M) -> &mut T {
        if self.places[place(member)] == 0
            && let Some(other) = self.finished.first()
        {
            self.swap(member, other);
        }
        self.finished -= member;
        &mut self[member]
    }

    /// The value can still be read until another member begins.
    pub fn finish(&mut self, member: M) {
        (self.finished).set(member, self.places[place(member)] != 0);
    }

    pub fn swap(&mut self, one: M, other: M) {
        self.places.swap(place(one), place(other));
        let were_finished = [one, other].map(|it| self.finished.contains(it));
        self.finished.set(other, were_finished[0]);
        self.finished.set(one, were_finished[1]);
    }

    #[cold]
    fn grow_for(&mut self, member: M) {
        // Each value has one holder, so there are at most 33.
        self.places[place(member)] = u8::try_from(self.values.len()).unwrap_or(u8::MAX);
        self.values.push(T::default());
    }
}

impl<M: Member, T> Index<M> for Pool<M, T> {
    type Output = T;

    fn index(&self, member: M) -> &T {
        &self.values[usize::from(self.places[place(member)])]
    }
}

impl<M: Member, T: Default> IndexMut<M> for Pool<M, T> {
    fn index_mut(&mut self, member: M) -> &mut T {
        if self.places[place(member)] == 0 {
            self.grow_for(member);
        }
        &mut self.values[usize::from(self.places[place(member)])]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::config::RelativeCic;

    #[test]
    fn a_pool_passes_on_only_what_is_finished() {
        let [first, second, third] = [0, 17, 31].map(RelativeCic);
        let mut pool = Pool::<RelativeCic, char>::default();
        *pool.begin(first) = 'a';
        *pool.begin(second) = 'b';
        pool.finish(first);
        pool.finish(third);
        assert_eq!([first, second, third].map(|it| pool[it]), ['a', 'b', '\0']);

        *pool.begin(third) = 'c';
        assert_eq!([first, second, third].map(|it| pool[it]), ['\0', 'b', 'c']);
        assert_eq!(pool.values.len(), 3);

        pool.finish(second);
        *pool.begin(second) = 'd';
        *pool.begin(first) = 'e';
        assert_eq!([first, second, third].map(|it| pool[it]), ['e', 'd', 'c']);
    }
}
