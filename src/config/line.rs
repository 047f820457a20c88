//! The kinds of ISDN line, and how their channels are wired to circuits.

use std::ops::RangeInclusive;

use strum::{IntoStaticStr, VariantArray};

use super::{ChannelSet, TrunkId};
use crate::wire::isup::Cic;
use crate::wire::q931::{Channel, Rate, Width};

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case", const_into_str)]
pub enum Line {
    E1,
    T1,
    Bri,
    BriMultipoint,
}

/// Time slot 16 of an E1 carries the D-channel.
const E1_SIGNALLING: u8 = 16;

impl Line {
    pub fn last_channel(self) -> Channel {
        Channel(match self {
            Self::E1 => 31,
            Self::T1 => 23,
            Self::Bri | Self::BriMultipoint => 2,
        })
    }

    pub fn has(self, channel: Channel) -> bool {
        (Channel(1)..=self.last_channel()).contains(&channel)
            && (self, channel.0) != (Self::E1, E1_SIGNALLING)
    }

    pub fn channels(self) -> impl DoubleEndedIterator<Item = Channel> + Clone {
        (1..=self.last_channel().0)
            .map(Channel)
            .filter(move |channel| self.has(*channel))
    }

    pub fn rate(self) -> Rate {
        match self {
            Self::E1 | Self::T1 => Rate::Primary,
            Self::Bri | Self::BriMultipoint => Rate::Basic,
        }
    }

    /// Q.931 4.3.
    pub fn reference_width(self) -> Width {
        match self.rate() {
            Rate::Primary => Width::Two,
            Rate::Basic => Width::One,
        }
    }
}

/// Which circuit each channel of a wired access leads to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wiring {
    pub trunk: TrunkId,
    channels: ChannelSet,
    first_cic: Cic,
}

impl Wiring {
    /// The last channel of the line must not lie beyond the last CIC.
    pub fn new(trunk: TrunkId, channels: ChannelSet, first_cic: Cic) -> Self {
        Self {
            trunk,
            channels,
            first_cic,
        }
    }

    /// That of channel 1, even if that is not in use.
    pub fn first_cic(self) -> Cic {
        self.first_cic
    }

    pub fn cic(self, channel: Channel) -> Option<Cic> {
        let cic = self.first_cic.offset(i32::from(channel.0) - 1);
        cic.filter(|_| self.channels.contains(channel))
    }

    pub fn has_cic(self, cic: Cic) -> bool {
        self.circuits().any(|(_, own)| own == cic)
    }

    /// The ranges of consecutive CICs, in order.
    pub fn runs(self) -> Vec<RangeInclusive<Cic>> {
        let ends = |run: ChannelSet| Some(self.cic(run.first()?)?..=self.cic(run.iter().last()?)?);
        self.channels.runs().filter_map(ends).collect()
    }

    pub fn circuits(self) -> impl Iterator<Item = (Channel, Cic)> + Clone {
        self.channels
            .iter()
            .filter_map(move |channel| Some((channel, self.cic(channel)?)))
    }
}
