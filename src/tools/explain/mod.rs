//! Follows one call through the real engine, and keeps what each message came to. It does no I/O.

mod call;
mod compose;
mod diversion;
mod hex_text;
mod notes;
mod owner;
mod paste;
mod person;
mod place;
mod route;
mod routed;
mod ruling;
mod services;
mod typed;
mod words;

use std::sync::Arc;

pub use compose::Description;
pub use diversion::{Diversion, DivertedTo, User};
pub use paste::Pasted;
pub use person::Person;
pub use place::{End, Place};
pub use routed::{Choice, Routing};
pub use ruling::Ruling;
pub use typed::Typed;
pub use words::Shown;

use crate::config::{AccessId, Config};
use crate::switch::{Discard, IndexedConfig};
use crate::wire::{isup, q931};
use call::Call;
use route::{Route, Side};

/// None of these repeats a digit of what was given.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Problem(String);

pub struct Question {
    pub from: Place,
    /// May be left out where there is one way only. For a routed call, it only chooses a called number.
    pub to: Option<Place>,
    pub description: Description,
    /// They take the place of the description's messages, or follow its first.
    pub messages: Vec<Pasted>,
}

pub struct Explanation {
    pub indexed: Arc<IndexedConfig>,
    pub from: Place,
    /// `None` for a routed call that never left.
    pub to: Option<Place>,
    /// `None` for a wired or a relayed call.
    pub routing: Option<Routing>,
    /// What may not have been meant, in sentences.
    pub notes: Vec<String>,
    pub steps: Vec<Step>,
}

/// One stimulus, and all that lineid made of it.
pub struct Step {
    pub cause: Cause,
    /// Only those in which a rule fired.
    pub decisions: Vec<Ruling>,
    pub discards: Vec<Discard>,
    pub sent: Vec<Passage>,
}

pub enum Cause {
    Received(Passage),
    /// A message of the step before, which the exchange has routed back to lineid unchanged.
    Returned(Passage),
    Waited {
        seconds: u32,
    },
}

pub struct Passage {
    pub end: End,
    pub octets: Vec<u8>,
}

pub fn explain(config: Config, question: &Question) -> Result<Explanation, Problem> {
    let indexed = IndexedConfig::new(config);
    let hint = question.messages.first().and_then(Pasted::cic);
    let owner = owner::of_called(question, &indexed.config).filter(|_| question.to.is_none());
    if let Some(origin) = routed::origin(&indexed, question.from, hint, owner)? {
        return routed::explain(indexed.config, origin, hint, question);
    }
    let unrouted = |place: Place| {
        let end = place
            .end()
            .filter(|_| place.port(&indexed.config).is_none());
        end.ok_or_else(|| {
            let name = place.name(&indexed.config);
            Problem(format!(
                "only a routed call can reach {name}; name a routed access or a circuit group in --from"
            ))
        })
    };
    let (from, to) = (
        unrouted(question.from)?,
        question.to.map(unrouted).transpose()?,
    );
    let mut notes = notes::on_numbers(question, &indexed.config);
    let by_number = owner
        .map(End::Access)
        .and_then(|it| Route::find(&indexed, from, Some(it), hint).ok());
    let route = match (Route::find(&indexed, from, to, hint), by_number) {
        (Ok(route), Some(other)) if route.end(Side::Called) != other.end(Side::Called) => {
            let name = other.end(Side::Called).name(&indexed.config);
            notes.push(format!(
                "Access {name} has the called number. Add --to {name} to follow the call there."
            ));
            route
        }
        (Ok(route), _) | (Err(_), Some(route)) => route,
        (Err(problem), None) => return Err(problem),
    };
    let script = script(&route, question, &indexed.config, &mut notes)?;
    let config = only_for(&route, indexed.config);
    let mut call = Call::new(route, config);
    let opens_with_setup = script
        .first()
        .is_some_and(|(_, octets)| call.route.end(Side::Caller).sets_up(octets));
    for (side, octets) in script {
        if side == Side::Called {
            call.settle();
        }
        call.receive(side, octets);
    }
    if opens_with_setup {
        call.settle();
    }
    Ok(Explanation {
        indexed: call.indexed(),
        from: call.route.end(Side::Caller).into(),
        to: Some(call.route.end(Side::Called).into()),
        routing: None,
        notes,
        steps: call.steps,
    })
}

/// Each message, and who sends it.
fn script(
    route: &Route,
    question: &Question,
    config: &Config,
    notes: &mut Vec<String>,
) -> Result<Vec<(Side, Vec<u8>)>, Problem> {
    let [caller, called] = [Side::Caller, Side::Called].map(|side| route.end(side));
    let mut script: Vec<(Side, Vec<u8>)> = Vec::new();
    for message in &question.messages {
        let previous = script.last().map_or(Side::Caller, |(side, _)| *side);
        let (side, octets) = message.place(caller, called, previous)?;
        if side == Side::Called {
            notes.extend(notes::on_direction(called, &octets, config));
        }
        script.push((side, octets));
    }
    let description = &question.description;
    let has_setup = script
        .first()
        .is_some_and(|(side, octets)| *side == Side::Caller && caller.sets_up(octets));
    description.check_against_pasted(has_setup)?;
    // A relay judges a message without its call; an access knows none that it did not set up.
    let needs_call =
        script.is_empty() || description.tells_of_setup() || route.accesses().next().is_some();
    if needs_call && !has_setup {
        script.insert(
            0,
            (Side::Caller, description.setup(caller, called, config)?),
        );
    }
    let responses = description.responses(called, config)?;
    script.extend(responses.into_iter().map(|it| (Side::Called, it)));
    Ok(script)
}

/// Other accesses would only have to be reset.
fn only_for(route: &Route, mut config: Config) -> Config {
    let used: Vec<AccessId> = route.accesses().collect();
    let accesses = used
        .into_iter()
        .filter_map(|id| Some((id, config.accesses.remove(id)?)));
    config.accesses = accesses.collect();
    config
}

impl End {
    fn sets_up(self, octets: &[u8]) -> bool {
        self.is_one_of(
            octets,
            &[isup::MessageType::IAM],
            &[q931::MessageType::SETUP],
        )
    }

    fn releases(self, octets: &[u8]) -> bool {
        use q931::MessageType as M;
        let clearing = [M::DISCONNECT, M::RELEASE, M::RELEASE_COMPLETE];
        self.is_one_of(octets, &[isup::MessageType::REL], &clearing)
    }

    fn is_one_of(
        self,
        octets: &[u8],
        isup: &[isup::MessageType],
        dss1: &[q931::MessageType],
    ) -> bool {
        match self {
            Self::Trunk(_) => isup::Message::parse(octets).is_ok_and(|it| isup.contains(&it.kind)),
            Self::Access(_) => q931::Message::parse(octets).is_ok_and(|it| dss1.contains(&it.kind)),
        }
    }
}
