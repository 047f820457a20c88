//! What routed calls add to a configuration: media gateways, circuit groups and routes.

mod prefix_tree;
mod table;

use std::net::SocketAddr;
use std::ops::RangeInclusive;

use strum::{IntoStaticStr, VariantArray};

pub use table::{Called, Destination, RoutingTable};

use super::{AccessId, CircuitsId, MediaId, Name, TrunkId};
use crate::wire::digits::Digits;
use crate::wire::isup::Cic;
use crate::wire::mgcp::{EndpointName, EndpointPattern, Timeslot};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MediaGateway {
    pub name: Name,
    pub address: SocketAddr,
    /// Several gateways may share it.
    pub bind: SocketAddr,
    /// Whether to ask it for tones.
    pub tones: bool,
}

/// Where the bearers of an access or a circuit group end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Endpoints {
    pub media: MediaId,
    pub pattern: EndpointPattern,
    /// What is added to the number of a B-channel, or to a CIC, to give its timeslot.
    pub offset: i32,
}

impl Endpoints {
    pub fn name(&self, number: impl Into<i32>) -> EndpointName<'_> {
        let timeslot = u16::try_from(number.into() + self.offset).unwrap_or_default();
        self.pattern.name(Timeslot(timeslot))
    }
}

/// A circuit group.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Circuits {
    pub name: Name,
    pub trunk: TrunkId,
    /// In order, not overlapping, and not empty.
    pub cics: Vec<RangeInclusive<Cic>>,
    pub endpoints: Endpoints,
    pub hunt: Hunt,
}

impl Circuits {
    pub fn all(&self) -> impl DoubleEndedIterator<Item = Cic> + Clone {
        let runs = self.cics.iter();
        (runs.flat_map(|run| run.start().value()..=run.end().value())).filter_map(Cic::new)
    }

    pub fn has(&self, cic: Cic) -> bool {
        self.cics.iter().any(|run| run.contains(&cic))
    }
}

/// The order in which free circuits are taken (Q.764 2.9.1.3).
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case", const_into_str)]
pub enum Hunt {
    /// First those that we win in a dual seizure.
    Controlled,
    Ascending,
    Descending,
    LeastRecent,
}

/// Where a routed call comes in or goes out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, derive_more::From)]
pub enum Port {
    Access(AccessId),
    Circuits(CircuitsId),
}

impl Port {
    /// As the configuration and `lineid ctl` call it.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Access(_) => "access",
            Self::Circuits(_) => "circuits",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Route {
    pub name: Name,
    /// Empty for the route of every other number.
    pub called: Vec<CalledPrefix>,
    /// At least one. An access among them is a routed one.
    pub to: Vec<Port>,
    /// In order. Empty for all.
    pub from: Vec<Port>,
}

impl Route {
    pub fn allows(&self, origin: Port) -> bool {
        self.from.is_empty() || self.from.binary_search(&origin).is_ok()
    }
}

/// The start of some called numbers. It may have no digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CalledPrefix {
    National(Digits),
    /// Of any country but ours.
    International(Digits),
    /// Written with no prefix, so it starts both national numbers and short codes.
    Bare(Digits),
    /// Matches nothing but that emergency number.
    Emergency(Digits),
}
