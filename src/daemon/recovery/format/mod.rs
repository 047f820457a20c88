//! An answered call in the store: JSON that names what the configuration names, and has no number but
//! the called one unmasked. Within one version, fields are only ever added.

mod reader;

use std::time::{SystemTime, UNIX_EPOCH};

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

pub use reader::Reader;

use super::store::{Key, Value};
use crate::config::{Config, Interface, TrunkId};
use crate::daemon::observe::records::{History, Record, Subject, kept_decisions};
use crate::switch::{AnsweredCall, AnsweredLeg, Codec, IndexedConfig, LegId};
use crate::wire::q931::{Origin, Width};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Call {
    version: u32,
    /// In milliseconds of Unix time.
    began: Option<u64>,
    answered: u64,
    called: String,
    emergency: bool,
    route: Option<String>,
    attempts: u8,
    from: Leg,
    to: Leg,
    /// The access and the number of each.
    deflections: Vec<(String, String)>,
    /// As the record will have them.
    decisions: Vec<Box<RawValue>>,
    decisions_omitted: u64,
}

#[derive(Serialize, Deserialize)]
struct Leg {
    bearer: Bearer,
    connection: Option<Connection>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Bearer {
    Channel {
        access: String,
        interface: String,
        channel: u8,
        tei: u8,
        call_reference: u16,
        is_short: bool,
        is_chosen_by_user: bool,
        user_to_user: bool,
    },
    Circuit {
        trunk: String,
        /// Ours and the exchange's.
        point_codes: [u32; 2],
        cic: u16,
    },
}

#[derive(Serialize, Deserialize)]
struct Connection {
    endpoint: String,
    call: String,
    id: String,
    #[serde(with = "CodecName")]
    codec: Codec,
    was_repeated: bool,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Codec", rename_all = "snake_case")]
enum CodecName {
    ALaw,
    MuLaw,
    Clear,
}

/// A call as the engine's thread has it to keep.
pub struct Kept {
    pub call: AnsweredCall,
    pub answered: SystemTime,
    /// So far, if records are written.
    pub record: Option<Box<Record>>,
}

pub struct Restored {
    pub call: AnsweredCall,
    pub history: History,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, thiserror::Error)]
pub enum Unusable {
    #[error("damaged")]
    Damaged,
    #[error("of a newer version")]
    Newer,
    #[error("inconsistent with the configuration")]
    AtOdds,
    #[error("on a circuit or channel that has another call, is blocked, or has been reset")]
    Refused,
}

pub fn key(call: &AnsweredCall, config: &Config) -> Key {
    let leg = call.legs[0].id;
    Key::new(leg.span().port(), leg.bearer(), config)
}

/// `None` if a reload has taken away what the call was on.
pub fn write(
    Kept {
        call,
        answered,
        record,
    }: &Kept,
    indexed: &IndexedConfig,
) -> Option<Value> {
    let config = &indexed.config;
    let history = record.as_ref().and_then(|it| match &it.subject {
        Subject::Call(_, history, _) => Some(history),
        Subject::Relay(_) => None,
    });
    let deflections = history.into_iter().flat_map(|it| &it.deflections);
    let stored = Call {
        version: VERSION,
        began: history.and_then(|it| it.began).map(millis),
        answered: millis(history.and_then(|it| it.answered).unwrap_or(*answered)),
        called: call.called.keypad().map(char::from).collect(),
        emergency: call.is_emergency,
        route: call
            .route
            .and_then(|it| Some(config.routes.get(it)?.name.to_string())),
        attempts: call.attempts,
        from: Leg::new(call.legs[0], indexed)?,
        to: Leg::new(call.legs[1], indexed)?,
        deflections: deflections
            .map(|(by, to)| (config.accesses.name(*by).into(), to.reveal().into()))
            .collect(),
        decisions: record.as_deref().map(kept_decisions).unwrap_or_default(),
        decisions_omitted: record.as_ref().map_or(0, |it| it.decisions.omitted),
    };
    serde_json::to_vec(&stored).ok().map(Value::from)
}

fn millis(at: SystemTime) -> u64 {
    u64::try_from(
        at.duration_since(UNIX_EPOCH)
            .unwrap_or_default()
            .as_millis(),
    )
    .unwrap_or_default()
}

fn interface_name(interface: &Interface) -> String {
    match interface {
        Interface::Integer(integer) => integer.to_string(),
        Interface::Text(text) => text.to_string(),
    }
}

fn point_codes(trunk: TrunkId, config: &Config) -> Option<[u32; 2]> {
    let relation = config.trunks.get(trunk)?.relation;
    Some([relation.local.0, relation.remote.0].map(u32::from))
}

impl Leg {
    fn new(leg: AnsweredLeg, indexed: &IndexedConfig) -> Option<Self> {
        let config = &indexed.config;
        let bearer = match leg.id {
            LegId::Dss1(id, channel) => {
                let (access, kept) = (config.accesses.get(id)?, leg.reference?);
                Bearer::Channel {
                    access: access.name.to_string(),
                    interface: interface_name(&access.interface),
                    channel: channel.0,
                    tei: kept.tei.0,
                    call_reference: kept.reference.value,
                    is_short: kept.reference.width == Width::One,
                    is_chosen_by_user: kept.reference.origin == Origin::Receiver,
                    user_to_user: kept.has_user_to_user,
                }
            }
            LegId::Isup(span, place) => {
                let group = indexed.groups.get(span)?;
                Bearer::Circuit {
                    trunk: config.trunks.name(group.trunk).into(),
                    point_codes: point_codes(group.trunk, config)?,
                    cic: group.first.offset(place.0)?.value(),
                }
            }
        };
        let connection = leg
            .connection
            .zip(leg.id.endpoint(config))
            .map(|(it, endpoint)| Connection {
                endpoint: endpoint.to_string(),
                call: it.call.to_string(),
                id: it.id.to_string(),
                codec: it.codec,
                was_repeated: it.was_repeated,
            });
        Some(Self { bearer, connection })
    }
}
