//! The fields of the status. They are only ever added to.

use std::collections::BTreeMap;
use std::net::SocketAddr;

use serde::{Deserialize, Serialize};

use super::discards::{Alarm, Discarded};
use super::problems::Problem;
use super::routing::{CircuitGroup, MediaGateway, Route};
use super::traffic::{Calls, Messages};
use crate::daemon::state::blocking::Blocked;

#[derive(Serialize, Deserialize)]
pub struct Status {
    pub version: String,
    pub state: String,
    pub uptime_seconds: f64,
    pub call_attempts: u64,
    pub warnings: Vec<String>,
    /// Whether a restart would now leave answered calls up. An earlier release does not say.
    #[serde(default)]
    pub keeps_calls: bool,
    pub links: Vec<Link>,
    pub trunks: Vec<Trunk>,
    pub agreements: Vec<Agreement>,
    pub relays: Vec<Relay>,
    pub accesses: Vec<Access>,
    /// These three are absent from the reply of an earlier release.
    #[serde(default)]
    pub circuits: Vec<CircuitGroup>,
    #[serde(default)]
    pub routes: Vec<Route>,
    #[serde(default)]
    pub media: Vec<MediaGateway>,
    /// So are these, and the other fields that have a default.
    #[serde(default)]
    pub host: String,
    #[serde(default)]
    pub problems: Vec<Problem>,
    #[serde(default)]
    pub alarms: Vec<Alarm>,
    #[serde(default)]
    pub calls: Calls,
    #[serde(default)]
    pub discarded: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Link {
    pub name: String,
    pub protocol: String,
    pub role: String,
    pub state: String,
    pub as_state: Option<String>,
    /// Absent from the reply of an earlier release.
    #[serde(default)]
    pub routing_contexts: Vec<RoutingContext>,
    pub blocked: bool,
    pub standby: bool,
    pub withdrawn: bool,
    pub listening: Option<SocketAddr>,
    pub associations: Vec<Association>,
    #[serde(default)]
    pub connecting_to: Vec<SocketAddr>,
    /// All the traffic that has come of late has been refused.
    #[serde(default)]
    pub refuses_traffic: bool,
    #[serde(default)]
    pub messages: Messages,
    #[serde(default)]
    pub discards: Vec<Discarded>,
}

#[derive(Serialize, Deserialize)]
pub struct RoutingContext {
    pub routing_context: u32,
    pub state: String,
    pub as_state: Option<String>,
}

#[derive(Serialize, Deserialize)]
pub struct Association {
    pub id: u64,
    pub peer: SocketAddr,
    pub state: String,
    pub queued_bytes: usize,
}

#[derive(Serialize, Deserialize)]
pub struct Trunk {
    pub name: String,
    pub available: bool,
    pub route: String,
    pub congested: bool,
    pub user_part_available: bool,
    pub links: Vec<String>,
    pub agreement: Option<String>,
    /// Both as the configuration writes them.
    #[serde(default)]
    pub local_point_code: String,
    #[serde(default)]
    pub remote_point_code: String,
    #[serde(default)]
    pub network_indicator: String,
    #[serde(default)]
    pub calls: Calls,
    #[serde(default)]
    pub discards: Vec<Discarded>,
}

#[derive(Serialize, Deserialize)]
pub struct Agreement {
    pub name: String,
    /// Those that have fired, the most frequent first.
    pub rules: Vec<Fired>,
}

#[derive(Serialize, Deserialize)]
pub struct Fired {
    pub party: String,
    pub rule: String,
    pub meaning: String,
    pub count: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Relay {
    pub name: String,
    pub between: [String; 2],
    pub available: bool,
    pub circuits: usize,
    #[serde(default)]
    pub calls: Calls,
}

#[derive(Serialize, Deserialize)]
pub struct Access {
    pub name: String,
    pub link: String,
    /// `None` for a routed access, as is `first_cic`.
    pub trunk: Option<String>,
    pub line: String,
    pub first_cic: Option<u16>,
    /// Only a routed access has this and `endpoint`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub media: Option<String>,
    /// That of its lowest channel.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub endpoint: Option<String>,
    pub data_link_up: bool,
    /// Each channel is under exactly one state.
    pub channels: BTreeMap<String, Vec<u16>>,
    pub blocked: Blocked,
}
