//! A routed call. Its called end is known only once the engine has chosen it.

use super::place::listed;
use super::route::{Route, Side};
use super::{Call, End, Explanation, Place, Problem, Question, Typed, compose, notes};
use crate::config::{AccessId, Config, Port, RouteId};
use crate::switch::{Circuit, Ending, IndexedConfig, Outcome, Owner};
use crate::tools::far_ends::dialling;
use crate::wire::cause::CauseValue;
use crate::wire::isup::{Cic, Nature};

/// What the engine made of the called number.
#[derive(Clone, Copy)]
pub struct Routing {
    pub choice: Choice,
    /// Why the call never left.
    pub cause: Option<CauseValue>,
}

#[derive(Clone, Copy)]
pub enum Choice {
    Route(RouteId),
    OwnNumber,
    None,
}

impl Routing {
    fn of(ending: Ending) -> Option<Self> {
        let routed = ending.routed?;
        let choice = match (routed.route, routed.outgoing) {
            (Some(id), _) => Choice::Route(id),
            (None, Some(_)) => Choice::OwnNumber,
            (None, None) => Choice::None,
        };
        let cause = (ending.outcome == Outcome::Refused).then_some(ending.cause);
        Some(Self { choice, cause })
    }
}

/// The port that the call comes in by, if it is a routed one. A trunk stands for its circuit group
/// where the CIC, the access that has the called number, or the lack of anything else on the trunk,
/// leaves no choice.
pub(super) fn origin(
    indexed: &IndexedConfig,
    from: Place,
    hint: Option<Cic>,
    called: Option<AccessId>,
) -> Result<Option<Port>, Problem> {
    let config = &indexed.config;
    let Place::Trunk(trunk) = from else {
        return Ok(from.port(config));
    };
    let owner = |cic| indexed.owner(Circuit { trunk, cic });
    if let Some(Owner::Circuits(id, _)) = hint.and_then(owner) {
        return Ok(Some(Port::Circuits(id)));
    }
    let mut owners = (0..Cic::COUNT).filter_map(Cic::new).filter_map(owner);
    let is_routed = called
        .and_then(|id| Place::Access(id).port(config))
        .is_some();
    if (!is_routed || hint.is_some()) && owners.any(|it| !matches!(it, Owner::Circuits(..))) {
        return Ok(None);
    }
    let groups = config.circuits.iter().filter(|(_, it)| it.trunk == trunk);
    match Vec::from_iter(groups.map(|(id, _)| Port::Circuits(id)))[..] {
        [] => Ok(None),
        [only] => Ok(Some(only)),
        ref several => Err(Problem(format!(
            "name one of the trunk's circuit groups in --from: {}",
            listed(several.iter().copied(), config)
        ))),
    }
}

pub(super) fn explain(
    config: Config,
    origin: Port,
    hint: Option<Cic>,
    question: &Question,
) -> Result<Explanation, Problem> {
    let mut call = Call::new(Route::routed(origin, hint, &config)?, config);
    let indexed = call.indexed();
    let (config, description) = (&indexed.config, &question.description);
    let caller = call.route.end(Side::Caller);
    let first =
        (question.messages.first()).and_then(|it| it.place(caller, caller, Side::Caller).ok());
    let has_setup = first.is_some_and(|(_, octets)| caller.sets_up(&octets));
    description.check_against_pasted(has_setup)?;
    if !has_setup {
        let called = match &description.called {
            Some(typed) => typed.clone(),
            None => fitting_number(origin, question.to, config)?,
        };
        call.receive(Side::Caller, description.setup_to(caller, &called, config)?);
    }

    let mut notes = notes::on_numbers(question, config);
    let mut previous = Side::Caller;
    for message in &question.messages {
        // More digits or a segment may be what decides the route, so no timer runs before them.
        let (side, octets) = match message.place(caller, caller, previous) {
            Ok(placed @ (Side::Caller, _)) => placed,
            _ => match called_end(&mut call) {
                Some(called) => message.place(caller, called, previous)?,
                None => break,
            },
        };
        if side == Side::Called {
            notes.extend(notes::on_direction(call.route.end(side), &octets, config));
        }
        previous = side;
        call.receive(side, octets);
    }
    if let Some(called) = called_end(&mut call) {
        for response in description.responses(called, config)? {
            call.receive(Side::Called, response);
        }
    }

    // The engine says where a call went when it ends. That step is no part of the question.
    let steps = std::mem::take(&mut call.steps);
    if call.ending.is_none() {
        call.receive(Side::Caller, compose::release(caller)?);
    }
    let outgoing = call.ending.and_then(|it| it.routed?.outgoing);
    let unrouted = Routing {
        choice: Choice::None,
        cause: None,
    };
    Ok(Explanation {
        from: origin.into(),
        to: outgoing.map(|leg| leg.span().port().into()),
        routing: Some(call.ending.and_then(Routing::of).unwrap_or(unrouted)),
        notes,
        steps,
        indexed,
    })
}

/// `None` if the call gets to none.
fn called_end(call: &mut Call) -> Option<End> {
    call.settle();
    call.route.chosen_end()
}

/// One that leads to `to`, or else anywhere but back.
fn fitting_number(origin: Port, to: Option<Place>, config: &Config) -> Result<Typed, Problem> {
    let routes = config.routes.values().flat_map(dialling::numbers_for);
    let accesses = (config.routed_accesses()).map(|(_, it)| dialling::number_of(it));
    let named = match to {
        Some(Place::Access(id)) => config.accesses.get(id).map(dialling::number_of),
        _ => None,
    };
    let fits = |port: Port| match to {
        Some(Place::Trunk(trunk)) => config.trunk_of(port) == Some(trunk),
        Some(place) => place == port.into(),
        None => port != origin,
    };
    let leads_there = |it: &_| dialling::first_choice(config, origin, *it).is_some_and(fits);
    match (
        named.or_else(|| routes.chain(accesses).find(leads_there)),
        to,
    ) {
        (Some(number), _) => Ok(Typed(match number.nature {
            Nature::INTERNATIONAL => format!("international:{}", number.digits.reveal()),
            _ => format!("national:{}", number.digits.reveal()),
        })),
        (None, None) => Ok(Typed(compose::CALLED_AT_HOME.into())),
        (None, Some(to)) => Err(Problem(format!(
            "no route from {} has {} {} as its first choice; give --called in place of --to",
            config.name_of(origin),
            to.noun(),
            to.name(config)
        ))),
    }
}
