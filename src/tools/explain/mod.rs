//! Follows one call through the real engine, and keeps what each message came to. It does no I/O.

mod compose;
mod paste;
mod place;
mod route;
mod routed;
mod words;

use std::collections::VecDeque;
use std::sync::Arc;

pub use compose::{Description, Person, Typed};
pub use paste::Pasted;
pub use place::{End, Place};
pub use routed::{Choice, Routing};
pub use words::Shown;

use super::far_ends::MediaGateways;
use super::harness::{Harness, Queue};
use crate::config::{AccessId, Config, Line};
use crate::switch::{Decided, Discard, Ending, IndexedConfig, PortNotice, Report};
use crate::wire::iua::Tei;
use crate::wire::ua::{Kind, Tag};
use crate::wire::{isup, q931};
use route::{Position, Route, Side};

/// The seconds for which a call may wait for digits or for a further message; longer than T35.
const PATIENCE: u32 = 60;
/// The first that a network assigns (Q.921 3.3.4).
const TERMINAL: Tei = Tei(64);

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
    pub steps: Vec<Step>,
}

/// One stimulus, and all that lineid made of it.
pub struct Step {
    pub cause: Cause,
    /// Only those in which a rule fired.
    pub decisions: Vec<Decided>,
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
    if let Some(origin) = routed::origin(&indexed, question.from, hint)? {
        return routed::explain(indexed.config, origin, hint, question);
    }
    let unrouted = |place: Place| {
        let end = place
            .end()
            .filter(|_| place.port(&indexed.config).is_none());
        end.ok_or_else(|| {
            let name = place.name(&indexed.config);
            Problem(format!(
                "only a routed call goes to {name}; give --from a routed access or a circuit group"
            ))
        })
    };
    let (from, to) = (
        unrouted(question.from)?,
        question.to.map(unrouted).transpose()?,
    );
    let route = Route::find(&indexed, from, to, hint)?;
    let script = script(&route, question, &indexed.config)?;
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
        steps: call.steps,
    })
}

/// Each message, and who sends it.
fn script(
    route: &Route,
    question: &Question,
    config: &Config,
) -> Result<Vec<(Side, Vec<u8>)>, Problem> {
    let [caller, called] = [Side::Caller, Side::Called].map(|side| route.end(side));
    let mut script: Vec<(Side, Vec<u8>)> = Vec::new();
    for message in &question.messages {
        let previous = script.last().map_or(Side::Caller, |(side, _)| *side);
        script.push(message.place(caller, called, previous)?);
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
    if let Some(answer) = description.answer(called, config)? {
        script.push((Side::Called, answer));
    }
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

struct Call {
    harness: Harness,
    media: MediaGateways,
    route: Route,
    steps: Vec<Step>,
    /// The call has been offered to the called end, or released.
    is_settled: bool,
    ending: Option<Ending>,
}

impl Call {
    fn new(route: Route, mut config: Config) -> Self {
        // No other instance has the traffic.
        let links: Vec<_> = config.links.iter().map(|(id, _)| id).collect();
        for id in links {
            if let Some(link) = config.links.get_mut(id) {
                (link.standby, link.withdraw) = (false, false);
            }
        }
        Self {
            media: MediaGateways::new(&config),
            harness: Harness::serving(config),
            route,
            steps: Vec::new(),
            is_settled: false,
            ending: None,
        }
    }

    fn indexed(&self) -> Arc<IndexedConfig> {
        Arc::clone(self.harness.engine.indexed())
    }

    /// The media gateways carry out every command at once.
    fn serve_media(&mut self) {
        while let Some((id, command)) = self.harness.datagrams.pop_front() {
            self.media.receive(id, &command);
            for (id, response) in self.media.outgoing() {
                self.harness.hand_to_agent(id, &response);
            }
        }
    }

    fn receive(&mut self, side: Side, octets: Vec<u8>) {
        let passage = self.feed(self.route.outermost(side), octets);
        self.follow(Cause::Received(passage));
    }

    /// Lets the timers run until the call has got to the called end, or cannot.
    fn settle(&mut self) {
        let mut seconds = 0;
        for _ in 0..PATIENCE {
            if self.is_settled {
                return;
            }
            self.harness.wait(1.0);
            self.serve_media();
            seconds += 1;
            if self
                .harness
                .sent
                .keys()
                .any(|queue| !matches!(queue, Queue::Link(_)))
            {
                self.follow(Cause::Waited { seconds });
                seconds = 0;
            }
        }
    }

    /// Takes down what the engine has done, and hands on whatever has further to go.
    fn follow(&mut self, cause: Cause) {
        let mut onward = VecDeque::from(self.take_down(cause));
        while let Some((position, octets)) = onward.pop_front() {
            let passage = self.feed(position, octets);
            onward.extend(self.take_down(Cause::Returned(passage)));
        }
    }

    fn feed(&mut self, position: Position, octets: Vec<u8>) -> Passage {
        let (end, octets) = self.route.address(position, octets);
        match end {
            End::Trunk(id) => self.harness.hand_to_trunk(id, &octets),
            End::Access(id) => {
                let access = self.harness.config().accesses.get(id);
                let tei = match access.map(|access| access.line) {
                    Some(Line::BriMultipoint) => TERMINAL,
                    _ => Tei::POINT_TO_POINT,
                };
                let data = Some((Tag::IUA_PROTOCOL_DATA, &octets[..]));
                self.harness
                    .hand_to_access(id, tei, Kind::DATA_INDICATION, data)
            }
        };
        self.serve_media();
        Passage { end, octets }
    }

    fn take_down(&mut self, cause: Cause) -> Vec<(Position, Vec<u8>)> {
        let mut step = Step {
            cause,
            decisions: Vec::new(),
            discards: Vec::new(),
            sent: Vec::new(),
        };
        for report in self.harness.reports.drain(..) {
            match report {
                Report::Decided(it) if !it.decision.fired.is_empty() => step.decisions.push(*it),
                Report::Discarded(_, reason) => step.discards.push(reason),
                Report::Port(_, PortNotice::Ended(ending)) => self.ending = Some(ending),
                _ => {}
            }
        }
        let (indexed, mut onward) = (self.indexed(), Vec::new());
        for (queue, all) in std::mem::take(&mut self.harness.sent) {
            let config = &indexed.config;
            let end = match &queue {
                Queue::Trunk(name) => config.trunks.find(name).map(|(id, _)| End::Trunk(id)),
                Queue::Access(name) => config.accesses.find(name).map(|(id, _)| End::Access(id)),
                Queue::Link(_) => None,
            };
            for (end, octets) in all.into_iter().filter_map(|sent| Some((end?, sent.octets))) {
                let position = self.route.note_sent(end, &octets, &indexed);
                match position.and_then(|position| self.route.across(position)) {
                    Some(next) => onward.push((next, octets.clone())),
                    None => self.is_settled |= end.sets_up(&octets) || end.releases(&octets),
                }
                step.sent.push(Passage { end, octets });
            }
        }
        self.steps.push(step);
        onward
    }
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
