//! An explanation with names in place of identifiers. Its JSON form is part of the interface.

use serde::Serialize;

use crate::config::{AccessId, Config};
use crate::identity::{NumberTermsId, Party, Rules};
use crate::switch::{Decided, Discard, Owner};
use crate::tools::explain::{self, Cause, Choice, Explanation, Passage, Place, Ruling};
use crate::wire::isup::Variant;

pub const BY_ACCESS: &str = "subscription";

#[derive(Serialize)]
pub struct Report<'a> {
    pub from: End<'a>,
    /// `None` for a routed call that never left.
    pub to: Option<End<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub routing: Option<Routing<'a>>,
    pub notes: &'a [String],
    pub steps: Vec<Step<'a>>,
}

#[derive(Serialize)]
pub struct Routing<'a> {
    pub by: RoutedBy,
    pub route: Option<&'a str>,
    /// Those of the route, in their order.
    pub choices: Vec<End<'a>>,
    /// Why the call never left.
    pub cause: Option<u8>,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum RoutedBy {
    Route,
    OwnNumber,
    None,
}

#[derive(Serialize)]
pub struct End<'a> {
    pub kind: &'static str,
    pub name: &'a str,
}

#[derive(Serialize)]
pub struct Step<'a> {
    /// `None` where a timer ran out.
    pub received: Option<Message<'a>>,
    /// The message is one that lineid sent, and that the exchange routes back to it.
    pub routed_back: bool,
    pub waited_seconds: u32,
    pub decisions: Vec<Decision<'a>>,
    pub discarded: Vec<String>,
    pub sent: Vec<Message<'a>>,
}

#[derive(Serialize)]
pub struct Message<'a> {
    pub end: End<'a>,
    pub message: String,
    pub hex: String,
    pub contents: Vec<String>,
}

#[derive(Serialize)]
pub struct Decision<'a> {
    /// `subscription`, `import` or `export`.
    pub by: &'static str,
    /// Of the access, or of the agreement.
    pub name: &'a str,
    /// The subscription whose terms a number chose, if it is not that of the whole access.
    pub subscription: Option<&'a str>,
    pub party: &'static str,
    pub rules: Vec<Rule>,
}

#[derive(Serialize)]
pub struct Rule {
    pub rule: &'static str,
    pub clause: &'static str,
    pub meaning: &'static str,
}

impl<'a> Report<'a> {
    pub fn new(explanation: &'a Explanation) -> Self {
        let config = &explanation.indexed.config;
        Self {
            from: end(explanation.from, config),
            to: explanation.to.map(|it| end(it, config)),
            routing: explanation.routing.map(|it| routing(it, config)),
            notes: &explanation.notes,
            steps: explanation
                .steps
                .iter()
                .map(|it| step(it, config))
                .collect(),
        }
    }
}

fn routing(routing: explain::Routing, config: &Config) -> Routing<'_> {
    let (by, route) = match routing.choice {
        Choice::Route(id) => (RoutedBy::Route, config.routes.get(id)),
        Choice::OwnNumber => (RoutedBy::OwnNumber, None),
        Choice::None => (RoutedBy::None, None),
    };
    let choices = route.into_iter().flat_map(|it| &it.to);
    Routing {
        by,
        route: route.map(|it| &*it.name),
        choices: choices.map(|it| end(*it, config)).collect(),
        cause: routing.cause.map(|it| it.0),
    }
}

fn end(place: impl Into<Place>, config: &Config) -> End<'_> {
    let end = place.into();
    End {
        kind: end.noun(),
        name: end.name(config),
    }
}

fn step<'a>(step: &explain::Step, config: &'a Config) -> Step<'a> {
    let (received, waited_seconds) = match &step.cause {
        Cause::Received(passage) | Cause::Returned(passage) => (Some(message(passage, config)), 0),
        Cause::Waited { seconds } => (None, *seconds),
    };
    let reason = |discard: &Discard| match discard {
        Discard::Malformed(error) => error.to_string(),
        _ => discard.into_str().replace('_', " "),
    };
    Step {
        received,
        routed_back: matches!(step.cause, Cause::Returned(_)),
        waited_seconds,
        decisions: step
            .decisions
            .iter()
            .map(|it| decision(it, config))
            .collect(),
        discarded: step.discards.iter().map(reason).collect(),
        sent: step.sent.iter().map(|it| message(it, config)).collect(),
    }
}

fn message<'a>(passage: &Passage, config: &'a Config) -> Message<'a> {
    let explain::Shown { kind, lines } = passage.shown(variant(passage.end, config));
    let octets: Vec<_> = passage.octets.chunks(1).map(hex::encode).collect();
    Message {
        end: end(passage.end, config),
        message: kind,
        hex: octets.join(" "),
        contents: lines,
    }
}

fn variant(end: explain::End, config: &Config) -> Variant {
    match end {
        explain::End::Trunk(id) => config
            .trunks
            .get(id)
            .map(|it| it.variant)
            .unwrap_or_default(),
        explain::End::Access(_) => Variant::Itu,
    }
}

fn decision<'a>(ruling: &Ruling, config: &'a Config) -> Decision<'a> {
    match *ruling {
        Ruling::OnIdentity(ref decided) => on_identity(decided, config),
        Ruling::Other(id, terms, party, fired) => Decision {
            by: BY_ACCESS,
            name: config.accesses.name(id),
            subscription: subscription(id, terms, config),
            party: party.into_str(),
            rules: rules(fired, party),
        },
    }
}

fn subscription(id: AccessId, terms: Option<NumberTermsId>, config: &Config) -> Option<&str> {
    config.accesses.get(id)?.subscription.name_of(terms?)
}

fn rules(fired: Rules, party: Party) -> Vec<Rule> {
    let all = fired.iter().map(|rule| Rule {
        rule: rule.name(),
        clause: rule.clause(party),
        meaning: rule.meaning(),
    });
    all.collect()
}

fn on_identity<'a>(decided: &Decided, config: &'a Config) -> Decision<'a> {
    let name = match (decided.crossed, decided.owner) {
        (Some(crossed), _) => config
            .agreement_name(crossed.circuit.trunk)
            .unwrap_or_default(),
        (None, Owner::Access(id, _)) => config.accesses.name(id),
        (None, Owner::Circuits(id, _)) => config.circuits.name(id),
        (None, Owner::Relay(id, _)) => config.relays.name(id),
    };
    let subscription = match decided.owner {
        Owner::Access(id, _) => subscription(id, decided.decision.terms, config),
        Owner::Circuits(..) | Owner::Relay(..) => None,
    };
    Decision {
        by: decided
            .crossed
            .map_or(BY_ACCESS, |it| it.direction.into_str()),
        name,
        subscription,
        party: decided.party.into_str(),
        rules: rules(decided.decision.fired, decided.party),
    }
}
