//! Sets of B-channels.

use std::ops::{BitAnd, BitOr, BitOrAssign, Sub, SubAssign};

use crate::wire::q931::Channel;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ChannelSet(u32);

impl ChannelSet {
    pub const NONE: Self = Self(0);

    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    pub fn contains(self, channel: Channel) -> bool {
        self.meets(channel.into())
    }

    pub fn meets(self, other: Self) -> bool {
        !(self & other).is_empty()
    }

    pub fn set(&mut self, channels: impl Into<Self>, included: bool) {
        match included {
            true => *self |= channels,
            false => *self -= channels,
        }
    }

    pub fn first(self) -> Option<Channel> {
        let lowest = u8::try_from(self.0.trailing_zeros()).ok();
        lowest.filter(|_| !self.is_empty()).map(Channel)
    }

    /// The channel, if there is exactly one.
    pub fn only(self) -> Option<Channel> {
        self.first().filter(|_| self.0.is_power_of_two())
    }

    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    pub fn iter(mut self) -> impl Iterator<Item = Channel> + Clone {
        std::iter::from_fn(move || self.first().inspect(|first| self -= *first))
    }

    /// The stretches of consecutive channels, which are those that a group message can address.
    pub fn runs(mut self) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let lowest = Self::from(self.first()?);
            // The carry runs through the lowest stretch of ones, and clears it.
            let run = Self(self.0 & !self.0.wrapping_add(lowest.0));
            self -= run;
            Some(run)
        })
    }
}

impl From<Channel> for ChannelSet {
    fn from(channel: Channel) -> Self {
        Self(1_u32.checked_shl(channel.0.into()).unwrap_or(0))
    }
}

impl FromIterator<Channel> for ChannelSet {
    fn from_iter<I: IntoIterator<Item = Channel>>(channels: I) -> Self {
        channels.into_iter().fold(Self::NONE, BitOr::bitor)
    }
}

impl<T: Into<Self>> BitOr<T> for ChannelSet {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        Self(self.0 | other.into().0)
    }
}

impl<T: Into<Self>> Sub<T> for ChannelSet {
    type Output = Self;

    fn sub(self, other: T) -> Self {
        Self(self.0 & !other.into().0)
    }
}

impl BitAnd for ChannelSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl<T: Into<Self>> BitOrAssign<T> for ChannelSet {
    fn bitor_assign(&mut self, other: T) {
        *self = *self | other;
    }
}

impl<T: Into<Self>> SubAssign<T> for ChannelSet {
    fn sub_assign(&mut self, other: T) {
        *self = *self - other;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_signalling_slot_parts_an_e1_into_two_runs() {
        let runs: Vec<_> = ChannelSet(0xfffe_fffe).runs().collect();
        let expected = [1..=15, 17..=31].map(|run| run.map(Channel).collect::<ChannelSet>());
        assert_eq!(runs, expected);
    }
}
