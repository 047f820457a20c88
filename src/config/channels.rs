//! Sets of B-channels, and of the circuits of one span.

use std::marker::PhantomData;
use std::ops::{BitAnd, BitOr, BitOrAssign, Sub, SubAssign};

use crate::wire::q931::Channel;

pub type ChannelSet = SmallSet<Channel>;
pub type CircuitSet = SmallSet<RelativeCic>;

/// A place in a span: a CIC or a B-channel, counted from the span's first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RelativeCic(pub u8);

impl RelativeCic {
    pub fn wired_to(channel: Channel) -> Self {
        Self(channel.0 - 1)
    }

    pub fn channel(self) -> Channel {
        Channel(self.0 + 1)
    }
}

/// Something that is numbered below 32.
pub trait Member: Copy + Eq {
    /// The lowest number.
    const FIRST: u8;
    fn numbered(number: u8) -> Self;
    fn number(self) -> u8;
}

macro_rules! members {
    ($($member:ident from $first:literal),*) => {$(
        impl Member for $member {
            const FIRST: u8 = $first;

            fn numbered(number: u8) -> Self {
                Self(number)
            }

            fn number(self) -> u8 {
                self.0
            }
        }
    )*};
}

members!(Channel from 1, RelativeCic from 0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SmallSet<M>(u32, PhantomData<M>);

impl<M: Member> Default for SmallSet<M> {
    fn default() -> Self {
        Self::NONE
    }
}

impl<M: Member> SmallSet<M> {
    pub const NONE: Self = Self::of(0);

    pub const ALL: Self = Self::of(u32::MAX);

    const fn of(bits: u32) -> Self {
        Self(bits, PhantomData)
    }

    /// The same places in the other numbering: the first channel becomes the first circuit.
    pub fn renumbered<N: Member>(self) -> SmallSet<N> {
        SmallSet::of(self.0 >> M::FIRST << N::FIRST)
    }

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn contains(self, member: M) -> bool {
        self.meets(member.into())
    }

    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn set(&mut self, members: impl Into<Self>, included: bool) {
        match included {
            true => *self |= members,
            false => *self -= members,
        }
    }

    pub fn first(self) -> Option<M> {
        let lowest = u8::try_from(self.0.trailing_zeros()).ok();
        lowest.filter(|_| !self.is_empty()).map(M::numbered)
    }

    /// The member, if there is exactly one.
    pub fn only(self) -> Option<M> {
        self.first().filter(|_| self.0.is_power_of_two())
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub fn iter(mut self) -> impl Iterator<Item = M> + Clone {
        std::iter::from_fn(move || self.first().inspect(|first| self -= *first))
    }

    /// The runs of consecutive members, which are those that a group message can address.
    pub fn runs(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let lowest = Self::from(self.first()?);
            // The carry runs through the lowest run of ones, and clears it.
            let run = Self::of(self.0 & !self.0.wrapping_add(lowest.0));
            self -= run;
            Some(run)
        })
    }
}

impl<M: Member> From<M> for SmallSet<M> {
    fn from(member: M) -> Self {
        Self::of(1_u32.checked_shl(member.number().into()).unwrap_or(0))
    }
}

impl<M: Member> FromIterator<M> for SmallSet<M> {
    fn from_iter<I: IntoIterator<Item = M>>(members: I) -> Self {
        members.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}

impl<M: Member, T: Into<Self>> BitOr<T> for SmallSet<M> {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        Self::of(self.0 | other.into().0)
    }
}

impl<M: Member, T: Into<Self>> Sub<T> for SmallSet<M> {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        Self::of(self.0 & !other.into().0)
    }
}

impl<M: Member> BitAnd for SmallSet<M> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self::of(self.0 & other.0)
    }
}

impl<M: Member, T: Into<Self>> BitOrAssign<T> for SmallSet<M> {
    fn bitor_assign(&mut self, other: T) {
        *self = *self | other;
    }
}

impl<M: Member, T: Into<Self>> SubAssign<T> for SmallSet<M> {
    fn sub_assign(&mut self, other: T) {
        *self = *self - other;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signalling_slot_parts_an_e1_into_two_runs() {
        let runs: Vec<_> = ChannelSet::of(0xfffe_fffe).runs().collect();
        let expected = [1..=15, 17..=31].map(|run| run.map(Channel).collect::<ChannelSet>());
        assert_eq!(runs, expected);
    }
}
