//! A whole configuration, checked: every identifier in it names something that exists.

use std::net::SocketAddr;
use std::num::{NonZeroU8, NonZeroU32};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::time::Duration;

use strum::{IntoStaticStr, VariantArray};

use super::endpoint::Endpoint;
use super::point_code::PointCodeStyles;
use super::{
    AccessId, AgreementId, Called, ChannelSet, Circuits, CircuitsId, Destination, Endpoints, Line,
    LinkId, MediaGateway, MediaId, Name, Port, RelayId, Route, RouteId, RoutingTable, Table,
    Timers, TrunkId, Wiring,
};
use crate::identity::{self, Network, Subscription};
use crate::wire::isup::{Cic, Variant};
use crate::wire::iua;
use crate::wire::m3ua::{
    Label, NetworkAppearance, NetworkIndicator, PointCode, RoutingContext, Sls, UserPart,
};
use crate::wire::sctp::PayloadProtocol;
use crate::wire::ua::TrafficMode;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Config {
    pub network: Network,
    /// The main country of the country code, as ISO 3166 names it.
    pub region: Option<&'static str>,
    pub http: Option<SocketAddr>,
    pub control: Option<Control>,
    pub log: Log,
    pub records: Option<Records>,
    /// The register of malicious calls.
    pub mcid: Option<PathBuf>,
    pub recovery: Option<Recovery>,
    /// How long a stop waits for the calls of accesses to end.
    pub drain: Duration,
    pub timers: Timers,
    pub links: Table<LinkId, Link>,
    pub trunks: Table<TrunkId, Trunk>,
    pub agreements: Table<AgreementId, Agreement>,
    pub relays: Table<RelayId, Relay>,
    pub accesses: Table<AccessId, Access>,
    pub media: Table<MediaId, MediaGateway>,
    pub circuits: Table<CircuitsId, Circuits>,
    pub routes: Table<RouteId, Route>,
    pub routing_table: RoutingTable,
}

impl Config {
    pub fn routed_accesses(&self) -> impl Iterator<Item = (AccessId, &Access)> + Clone {
        self.accesses.iter().filter(|(_, it)| it.wiring().is_none())
    }

    pub fn destination(&self, called: Called<'_>) -> Destination {
        (self.routing_table).find(called, &self.routes, &self.network)
    }

    /// `None` for a wired access.
    pub fn endpoints(&self, port: Port) -> Option<&Endpoints> {
        match port {
            Port::Access(id) => self.accesses.get(id)?.endpoints(),
            Port::Circuits(id) => Some(&self.circuits.get(id)?.endpoints),
        }
    }

    /// `None` for a routed access.
    pub fn trunk_of(&self, port: Port) -> Option<TrunkId> {
        match port {
            Port::Access(id) => self.accesses.get(id)?.trunk(),
            Port::Circuits(id) => Some(self.circuits.get(id)?.trunk),
        }
    }

    pub fn name_of(&self, port: Port) -> &str {
        match port {
            Port::Access(id) => self.accesses.name(id),
            Port::Circuits(id) => self.circuits.name(id),
        }
    }

    pub fn agreement_of(&self, trunk: &Trunk) -> Option<&identity::Agreement> {
        Some(&self.agreements.get(trunk.agreement?)?.terms)
    }

    pub fn agreement_name(&self, trunk: TrunkId) -> Option<&str> {
        Some(self.agreements.name(self.trunks.get(trunk)?.agreement?))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Control {
    pub socket: PathBuf,
    /// Where the operator's blocking is kept.
    pub state_file: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Log {
    pub format: LogFormat,
    pub level: tracing::Level,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LogFormat {
    Text,
    Json,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Records {
    pub file: PathBuf,
    pub restricted_digits: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Recovery {
    pub store: Store,
    /// The start of every key in Redis.
    pub name: Box<str>,
}

/// Where answered calls are kept.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Store {
    File(PathBuf),
    Redis(RedisUrl),
}

/// It may hold a password, so it has no `Display`.
#[derive(Clone, PartialEq, Eq, derive_more::Debug)]
#[debug("{place}")]
pub struct RedisUrl {
    pub secret: Box<str>,
    /// The server and the database, which may be shown.
    pub place: Box<str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Link {
    pub name: Name,
    pub protocol: Protocol,
    pub role: Role,
    pub endpoint: Endpoint,
    pub routing_context: Option<RoutingContext>,
    pub network_appearance: Option<NetworkAppearance>,
    pub traffic_mode: Option<TrafficMode>,
    pub asp_identifier: Option<AspIdentifier>,
    /// The interval of Heartbeat messages.
    pub heartbeat: Option<Duration>,
    /// Go inactive while nothing that this link serves can be reached.
    pub withdraw: bool,
    /// Go active only when the peer says that no other ASP is.
    pub standby: bool,
}

impl Link {
    /// Only one instance has its traffic at a time.
    pub fn is_exclusive(&self) -> bool {
        self.standby || self.traffic_mode == Some(TrafficMode::OVERRIDE)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AspIdentifier(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case", const_into_str)]
pub enum Protocol {
    M3ua,
    Iua,
}

impl Protocol {
    pub fn payload(self) -> PayloadProtocol {
        match self {
            Self::M3ua => PayloadProtocol::M3UA,
            Self::Iua => PayloadProtocol::IUA,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Asp,
    Sg,
    /// Single exchange (RFC 4666 4.3): one end sends ASP Up and ASP Active for both.
    Ipsp {
        initiates: bool,
    },
}

impl Role {
    /// Whether this end sends ASP Up and ASP Active.
    pub fn initiates(self) -> bool {
        matches!(self, Self::Asp | Self::Ipsp { initiates: true })
    }
}

/// New calls a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CallRate(pub NonZeroU32);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trunk {
    pub name: Name,
    /// At least one, at most [`Trunk::MAX_LINKS`], and all M3UA.
    pub links: Vec<LinkId>,
    pub relation: Relation,
    pub point_code_styles: PointCodeStyles,
    /// In place of that of each of its links.
    pub routing_context: Option<RoutingContext>,
    pub agreement: Option<AgreementId>,
    pub variant: Variant,
    /// Answer a message for an unequipped circuit with UCIC, which is for national use.
    pub send_ucic: bool,
    /// Send INR when a call to an access comes without a calling number.
    pub request_calling_number: bool,
    pub max_call_rate: Option<CallRate>,
}

impl Trunk {
    /// One for each value of the link selection.
    pub const MAX_LINKS: usize = 16;

    /// As the file writes this trunk's: ours as ours is written, and any other as the far end's is.
    pub fn format_point_code(&self, code: PointCode) -> String {
        let PointCodeStyles { local, remote } = self.point_code_styles;
        let style = if code == self.relation.local {
            local
        } else {
            remote
        };
        style.format(code)
    }

    /// On one link, either every trunk has a routing context or none has.
    pub fn routing_context_on(&self, link: &Link) -> Option<RoutingContext> {
        self.routing_context.or(link.routing_context)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relation {
    pub local: PointCode,
    pub remote: PointCode,
    pub network: NetworkIndicator,
}

impl Relation {
    /// Of a message that comes to us.
    pub fn of_received(label: Label) -> Self {
        Self {
            local: label.destination,
            remote: label.origin,
            network: label.network,
        }
    }

    /// Of a message that we send.
    pub fn of_sent(label: Label) -> Self {
        Self {
            local: label.origin,
            remote: label.destination,
            network: label.network,
        }
    }

    /// What the far end puts on the ISUP that it sends to us.
    pub fn far_ends_label(self, sls: Sls) -> Label {
        Label {
            origin: self.remote,
            destination: self.local,
            user_part: UserPart::ISUP,
            network: self.network,
            priority: 0,
            sls,
        }
    }

    /// Q.764 2.9.1.4: in a dual seizure the higher point code keeps the even circuits.
    pub fn controls(self, cic: Cic) -> bool {
        (self.local > self.remote) == cic.value().is_multiple_of(2)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Agreement {
    pub name: Name,
    pub terms: identity::Agreement,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Relay {
    pub name: Name,
    /// Two different trunks.
    pub between: [TrunkId; 2],
    /// On the first trunk; in order, and not overlapping.
    pub cics: Vec<RangeInclusive<Cic>>,
    /// What is added to a CIC of the first trunk to give that of the second. The sum is a valid CIC.
    pub offset: i32,
}

impl Relay {
    /// Each circuit, by its code on the first and on the second trunk.
    pub fn circuits(&self) -> impl Iterator<Item = [Cic; 2]> {
        self.cics
            .iter()
            .flat_map(|range| range.start().value()..=range.end().value())
            .filter_map(Cic::new)
            .filter_map(|cic| Some([cic, cic.offset(self.offset)?]))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Access {
    pub name: Name,
    /// An IUA link.
    pub link: LinkId,
    pub interface: Interface,
    pub line: Line,
    /// Those of the line that are in use. There is at least one.
    pub channels: ChannelSet,
    pub bearers: Bearers,
    pub subscription: Subscription,
    pub diversion_as: DiversionCoding,
    pub check_called: bool,
    /// `None` delivers the whole called number.
    pub called_digits: Option<NonZeroU8>,
    /// Send RESTART when the data link first comes up, since the user may remember calls that we do not.
    pub restart_at_start: bool,
    /// Its calls carry the priority category.
    pub priority: bool,
    pub max_call_rate: Option<CallRate>,
}

/// How a user is told of a diversion. What a user says of one is understood in either form.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "kebab-case")]
pub enum DiversionCoding {
    Both,
    Elements,
    Facility,
}

/// Where the B-channels of an access lead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bearers {
    Wired(Wiring),
    Routed(Endpoints),
}

impl Access {
    pub fn wiring(&self) -> Option<Wiring> {
        match self.bearers {
            Bearers::Wired(wiring) => Some(wiring),
            Bearers::Routed(_) => None,
        }
    }

    pub fn trunk(&self) -> Option<TrunkId> {
        self.wiring().map(|wiring| wiring.trunk)
    }

    pub fn endpoints(&self) -> Option<&Endpoints> {
        match &self.bearers {
            Bearers::Wired(_) => None,
            Bearers::Routed(endpoints) => Some(endpoints),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Interface {
    Integer(u32),
    Text(Box<str>),
}

impl Interface {
    pub fn on_the_wire(&self) -> iua::Interface<'_> {
        match self {
            Self::Integer(integer) => iua::Interface::Integer(*integer),
            Self::Text(text) => iua::Interface::Text(text.as_bytes()),
        }
    }
}

macro_rules! named {
    ($($noun:ty),*) => {$(
        impl AsRef<Name> for $noun {
            fn as_ref(&self) -> &Name {
                &self.name
            }
        }
    )*};
}

named!(
    Link,
    Trunk,
    Agreement,
    Relay,
    Access,
    MediaGateway,
    Circuits,
    Route
);
