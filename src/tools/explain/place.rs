//! What `--from` and `--to` name.

use super::Problem;
use crate::config::{AccessId, CircuitsId, Config, Port, TrunkId};

/// How many names a problem lists.
const MAX_LISTED: usize = 12;

/// Who sends and receives the messages at one end of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Access(AccessId),
    Trunk(TrunkId),
}

impl End {
    pub fn noun(self) -> &'static str {
        Place::from(self).noun()
    }

    pub fn name(self, config: &Config) -> &str {
        Place::from(self).name(config)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Access(AccessId),
    Trunk(TrunkId),
    Circuits(CircuitsId),
}

impl From<End> for Place {
    fn from(end: End) -> Self {
        match end {
            End::Access(id) => Self::Access(id),
            End::Trunk(id) => Self::Trunk(id),
        }
    }
}

impl From<Port> for Place {
    fn from(port: Port) -> Self {
        match port {
            Port::Access(id) => Self::Access(id),
            Port::Circuits(id) => Self::Circuits(id),
        }
    }
}

impl Place {
    /// A name, behind `access:`, `trunk:` or `circuits:` where several have it.
    pub fn named(text: &str, config: &Config) -> Result<Self, Problem> {
        let with_name = |name| {
            let all = [
                config.accesses.find(name).map(|(id, _)| Self::Access(id)),
                config.trunks.find(name).map(|(id, _)| Self::Trunk(id)),
                config.circuits.find(name).map(|(id, _)| Self::Circuits(id)),
            ];
            all.into_iter().flatten()
        };
        let qualified = (text.split_once(':'))
            .and_then(|(noun, name)| with_name(name).find(|it| it.noun() == noun));
        match (qualified, &Vec::from_iter(with_name(text))[..]) {
            (Some(place), _) | (None, &[place]) => Ok(place),
            (None, []) => {
                let trunks = config.trunks.iter().map(|(id, _)| Self::Trunk(id));
                let groups = config.circuits.iter().map(|(id, _)| Self::Circuits(id));
                let accesses = config.accesses.iter().map(|(id, _)| Self::Access(id));
                let all = listed(trunks.chain(groups).chain(accesses), config);
                let kinds = match config.circuits.values().next() {
                    Some(_) => "access, trunk or circuit group",
                    None => "access or trunk",
                };
                Err(Problem(format!(
                    "no {kinds} is named {text:?}; there are: {all}"
                )))
            }
            (None, several) => {
                let kinds = Vec::from_iter(several.iter().map(|it| it.kind())).join(" and ");
                let nouns = Vec::from_iter(several.iter().map(|it| it.noun())).join(": or ");
                Err(Problem(format!(
                    "{text:?} is {kinds}; put {nouns}: in front"
                )))
            }
        }
    }

    pub fn noun(self) -> &'static str {
        match self {
            Self::Access(_) => "access",
            Self::Trunk(_) => "trunk",
            Self::Circuits(_) => "circuits",
        }
    }

    fn kind(self) -> &'static str {
        match self {
            Self::Access(_) => "an access",
            Self::Trunk(_) => "a trunk",
            Self::Circuits(_) => "a circuit group",
        }
    }

    pub fn name(self, config: &Config) -> &str {
        match self {
            Self::Access(id) => config.accesses.name(id),
            Self::Trunk(id) => config.trunks.name(id),
            Self::Circuits(id) => config.circuits.name(id),
        }
    }

    /// `None` unless the calls that come in here are routed.
    pub(super) fn port(self, config: &Config) -> Option<Port> {
        let port = match self {
            Self::Access(id) => Port::Access(id),
            Self::Circuits(id) => Port::Circuits(id),
            Self::Trunk(_) => return None,
        };
        config.endpoints(port).map(|_| port)
    }

    /// `None` for a circuit group.
    pub(super) fn end(self) -> Option<End> {
        match self {
            Self::Access(id) => Some(End::Access(id)),
            Self::Trunk(id) => Some(End::Trunk(id)),
            Self::Circuits(_) => None,
        }
    }
}

pub(super) fn listed(places: impl Iterator<Item = impl Into<Place>>, config: &Config) -> String {
    let mut names: Vec<_> = places
        .map(|place| place.into().name(config))
        .take(MAX_LISTED + 1)
        .collect();
    if let Some(last) = names.get_mut(MAX_LISTED) {
        *last = "and more";
    }
    match names.is_empty() {
        true => "none".into(),
        false => names.join(", "),
    }
}
