//! An answered call in the store: JSON that names what the configuration names, and has no number but
//! the called one unmasked. Within one version, fields are only ever added.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::store::{Key, Value};
use crate::config::{AccessId, Config, Interface, RouteId, TrunkId};
use crate::daemon::observe::records::{History, Record, Subject, kept_decisions};
use crate::switch::{
    AnsweredCall, AnsweredLeg, Circuit, Codec, IndexedConfig, KeptConnection, KeptReference, LegId,
};
use crate::wire::digits::Digits;
use crate::wire::isup::Cic;
use crate::wire::iua::Tei;
use crate::wire::mgcp::{CallId, ConnectionId};
use crate::wire::q931::{CallReference, Channel, Origin, Width};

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
    pub record: Option<Record>,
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
    #[error("at odds with the configuration")]
    AtOdds,
    #[error("on a bearer that has another call, is blocked, or has been reset")]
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
        decisions: record.as_ref().map(kept_decisions).unwrap_or_default(),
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

/// Reads calls for one configuration.
pub struct Reader<'a> {
    indexed: &'a IndexedConfig,
    accesses: FxHashMap<&'a str, AccessId>,
    trunks: FxHashMap<&'a str, TrunkId>,
    routes: FxHashMap<&'a str, RouteId>,
    now: SystemTime,
}

impl<'a> Reader<'a> {
    pub fn new(indexed: &'a IndexedConfig) -> Self {
        let config = &indexed.config;
        Self {
            indexed,
            accesses: config
                .accesses
                .iter()
                .map(|(id, it)| (&*it.name, id))
                .collect(),
            trunks: config
                .trunks
                .iter()
                .map(|(id, it)| (&*it.name, id))
                .collect(),
            routes: config
                .routes
                .iter()
                .map(|(id, it)| (&*it.name, id))
                .collect(),
            now: SystemTime::now(),
        }
    }

    pub fn read(&self, given: &Key, value: &[u8]) -> Result<Restored, Unusable> {
        #[derive(Deserialize)]
        struct Versioned {
            version: u32,
        }
        let stored = serde_json::from_slice(value)
            .ok()
            .filter(|it: &Call| it.version == VERSION);
        let stored = stored.ok_or_else(|| match serde_json::from_slice(value) {
            Ok(Versioned { version }) if version > VERSION => Unusable::Newer,
            _ => Unusable::Damaged,
        })?;
        // The clock of another machine may be ahead of ours.
        let time = |millis| {
            UNIX_EPOCH
                + Duration::from_millis(millis)
                    .min(self.now.duration_since(UNIX_EPOCH).unwrap_or_default())
        };
        let answered = time(stored.answered);
        let call = AnsweredCall {
            legs: [self.leg(&stored.from)?, self.leg(&stored.to)?],
            called: Digits::dialled(stored.called.as_bytes()).ok_or(Unusable::Damaged)?,
            is_emergency: stored.emergency,
            route: stored.route.and_then(|it| self.routes.get(&*it).copied()),
            attempts: stored.attempts,
            age: self.now.duration_since(answered).unwrap_or_default(),
        };
        let deflection =
            |(by, to): &(String, String)| Some((*self.accesses.get(&**by)?, to.parse().ok()?));
        let history = History {
            began: stored.began.map(time),
            answered: Some(answered),
            deflections: stored.deflections.iter().filter_map(deflection).collect(),
            // A line break would end the record's line.
            kept_decisions: stored
                .decisions
                .into_iter()
                .filter(|it| !it.get().contains(['\n', '\r']))
                .collect(),
            omitted_decisions: stored.decisions_omitted,
        };
        (key(&call, &self.indexed.config) == *given)
            .then_some(Restored { call, history })
            .ok_or(Unusable::AtOdds)
    }

    fn leg(&self, leg: &Leg) -> Result<AnsweredLeg, Unusable> {
        let (id, reference) = self.bearer(&leg.bearer).ok_or(Unusable::AtOdds)?;
        let endpoint = id.endpoint(&self.indexed.config).map(|it| it.to_string());
        let connection = match (&leg.connection, endpoint) {
            (None, None) => None,
            (Some(it), Some(endpoint)) if it.endpoint.eq_ignore_ascii_case(&endpoint) => {
                Some(KeptConnection {
                    call: CallId(u64::from_str_radix(&it.call, 16).map_err(|_| Unusable::Damaged)?),
                    id: ConnectionId::parse(it.id.as_bytes()).ok_or(Unusable::Damaged)?,
                    codec: it.codec,
                    was_repeated: it.was_repeated,
                })
            }
            _ => return Err(Unusable::AtOdds),
        };
        Ok(AnsweredLeg {
            id,
            reference,
            connection,
        })
    }

    fn bearer(&self, bearer: &Bearer) -> Option<(LegId, Option<KeptReference>)> {
        let config = &self.indexed.config;
        match *bearer {
            Bearer::Channel {
                ref access,
                ref interface,
                channel,
                tei,
                call_reference,
                is_short,
                is_chosen_by_user,
                user_to_user,
            } => {
                let id = *self.accesses.get(&**access)?;
                let (access, channel) = (config.accesses.get(id)?, Channel(channel));
                let reference = CallReference {
                    width: if is_short { Width::One } else { Width::Two },
                    origin: if is_chosen_by_user {
                        Origin::Receiver
                    } else {
                        Origin::Sender
                    },
                    value: call_reference,
                };
                let fits = interface_name(&access.interface) == *interface
                    && access.line.has(channel)
                    && access.channels.contains(channel)
                    && (1..=reference.width.max_value()).contains(&call_reference)
                    && tei < Tei::BROADCAST.0;
                let kept = KeptReference {
                    tei: Tei(tei),
                    reference,
                    has_user_to_user: user_to_user,
                };
                fits.then_some((LegId::Dss1(id, channel), Some(kept)))
            }
            Bearer::Circuit {
                ref trunk,
                point_codes: given,
                cic,
            } => {
                let trunk = *self.trunks.get(&**trunk)?;
                let leg = self
                    .indexed
                    .owner(Circuit::new(trunk, Cic::new(cic)?))?
                    .leg()?;
                (point_codes(trunk, config) == Some(given)).then_some((leg, None))
            }
        }
    }
}
