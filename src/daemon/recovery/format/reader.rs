//! A stored call, checked against the configuration.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::{Bearer, Call, Leg, Restored, Unusable, VERSION, interface_name, key, point_codes};
use crate::config::{AccessId, RouteId, TrunkId};
use crate::daemon::observe::records::History;
use crate::daemon::recovery::store::Key;
use crate::switch::{
    AnsweredCall, AnsweredLeg, Circuit, IndexedConfig, KeptConnection, KeptReference, LegId,
};
use crate::wire::digits::Digits;
use crate::wire::isup::Cic;
use crate::wire::iua::Tei;
use crate::wire::mgcp::{CallId, ConnectionId};
use crate::wire::q931::{CallReference, Channel, Origin, Width};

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
        let [from, to] = call.legs.map(|it| (it.id.span(), it.id.place()));
        let is_joined = call.routed().is_some() || from == to;
        (is_joined && key(&call, &self.indexed.config) == *given)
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
