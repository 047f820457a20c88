//! The accesses and the relay that a call passes, and how it is addressed at each.

use super::place::listed;
use super::{End, Problem};
use crate::config::{self, AccessId, Config, TrunkId};
use crate::switch::{Circuit, IndexedConfig, Owner};
use crate::wire::isup::{self, Cic};
use crate::wire::q931::{self, CallReference};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Caller = 0,
    Called = 1,
}

/// One side of an access or a relay, and how the far end there addresses the call.
#[derive(Clone, Copy)]
enum Port {
    Line(AccessId, Option<CallReference>),
    Circuit(Circuit),
}

impl Port {
    fn end(self) -> End {
        match self {
            Self::Line(id, _) => End::Access(id),
            Self::Circuit(circuit) => End::Trunk(circuit.trunk),
        }
    }
}

/// By [`Side`].
type Stage = [Port; 2];

#[derive(Clone, Copy)]
pub(super) struct Position {
    stage: usize,
    side: Side,
}

pub(super) struct Route {
    /// At least one. Between two, an exchange routes the call.
    stages: Vec<Stage>,
    called: Called,
}

/// How the called end is found.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Called {
    Configured,
    /// The call is routed. Until its set-up has left, both sides of its one stage are the caller's.
    Awaited,
    Chosen,
}

impl Route {
    pub fn routed(
        origin: config::Port,
        hint: Option<Cic>,
        config: &Config,
    ) -> Result<Self, Problem> {
        let caller = match origin {
            config::Port::Access(id) => Some(Port::Line(id, None)),
            config::Port::Circuits(id) => config.circuits.get(id).and_then(|group| {
                let cic = hint.filter(|it| group.has(*it)).or(group.all().next())?;
                Some(Port::Circuit(Circuit::new(group.trunk, cic)))
            }),
        };
        let caller = caller.ok_or_else(|| Problem("the circuit group has no circuit".into()))?;
        Ok(Self {
            stages: vec![[caller; 2]],
            called: Called::Awaited,
        })
    }

    /// That of a routed call, once its set-up has left.
    pub fn chosen_end(&self) -> Option<End> {
        (self.called == Called::Chosen).then(|| self.end(Side::Called))
    }

    /// `hint` is the CIC of a message that was given, which is kept where it fits.
    pub fn find(
        indexed: &IndexedConfig,
        from: End,
        to: Option<End>,
        hint: Option<Cic>,
    ) -> Result<Self, Problem> {
        let config = &indexed.config;
        let to = to.map_or_else(|| only_way(indexed, from, hint), Ok)?;
        let no_way = || {
            let [from, to] = [from, to].map(|end| format!("{} {}", end.noun(), end.name(config)));
            Problem(format!(
                "no call goes from {from} to {to}, since no relay joins their trunks"
            ))
        };
        if from == to {
            return Err(Problem(
                "--from and --to are the same; name two different ones".into(),
            ));
        }
        let trunk_of = |end| match end {
            End::Trunk(id) => Some(id),
            End::Access(id) => config.accesses.get(id)?.trunk(),
        };
        let (first, last) = trunk_of(from).zip(trunk_of(to)).ok_or_else(no_way)?;
        let line = |end| {
            let End::Access(id) = end else { return None };
            let wiring = config.accesses.get(id)?.wiring()?;
            let own = hint.filter(|cic| wiring.has_cic(*cic));
            let circuit = Circuit::new(
                wiring.trunk,
                own.or(wiring.circuits().next().map(|(_, cic)| cic))?,
            );
            Some([Port::Line(id, None), Port::Circuit(circuit)])
        };
        let (origin, destination) = (line(from), line(to).map(|[line, circuit]| [circuit, line]));
        let relay = circuits_of(first, hint).find_map(|near| match indexed.owner(near)? {
            Owner::Relay(_, far) if far.trunk == last => Some([near, far].map(Port::Circuit)),
            _ => None,
        });
        // Two accesses may reach each other by way of exchanges that lineid knows nothing of.
        if first != last && relay.is_none() && (origin.is_none() || destination.is_none()) {
            return Err(no_way());
        }
        Ok(Self {
            stages: [origin, relay, destination].into_iter().flatten().collect(),
            called: Called::Configured,
        })
    }

    pub fn outermost(&self, side: Side) -> Position {
        let stage = match side {
            Side::Caller => 0,
            Side::Called => self.stages.len() - 1,
        };
        Position { stage, side }
    }

    pub fn end(&self, side: Side) -> End {
        self.stages[self.outermost(side).stage][side as usize].end()
    }

    pub fn accesses(&self) -> impl Iterator<Item = AccessId> {
        self.stages.iter().flatten().filter_map(|port| match port {
            Port::Line(id, _) => Some(*id),
            Port::Circuit(_) => None,
        })
    }

    /// Where a message that leaves here comes back in, if it does.
    pub fn across(&self, Position { stage, side }: Position) -> Option<Position> {
        let (stage, side) = match side {
            Side::Caller => (stage.checked_sub(1)?, Side::Called),
            Side::Called => (stage + 1, Side::Caller),
        };
        (stage < self.stages.len()).then_some(Position { stage, side })
    }

    /// Gives a message the CIC or the call reference that the call has here.
    pub fn address(&mut self, position: Position, mut octets: Vec<u8>) -> (End, Vec<u8>) {
        let port = &mut self.stages[position.stage][position.side as usize];
        match (&mut *port, q931::Message::parse(&octets)) {
            (Port::Circuit(circuit), _) => circuit.cic.write_over(&mut octets),
            (Port::Line(_, known), Ok(message)) => {
                let reference = *known.get_or_insert(message.reference);
                let mut addressed = Vec::new();
                q931::Message {
                    reference,
                    ..message
                }
                .encode(&mut addressed);
                octets = addressed;
            }
            (Port::Line(..), Err(_)) => {}
        }
        (port.end(), octets)
    }

    /// Finds where lineid has sent a message, and learns the address that it chose there.
    pub fn note_sent(
        &mut self,
        end: End,
        octets: &[u8],
        indexed: &IndexedConfig,
    ) -> Option<Position> {
        let sent = match end {
            End::Access(id) => {
                let reference = q931::Message::parse(octets).ok()?.reference;
                Port::Line(id, Some(reference.reversed()))
            }
            End::Trunk(trunk) => {
                let cic = isup::Message::parse(octets).ok()?.cic;
                Port::Circuit(Circuit { trunk, cic })
            }
        };
        if self.called != Called::Configured {
            if end.sets_up(octets) {
                self.stages[0][Side::Called as usize] = sent;
                self.called = Called::Chosen;
            }
            return None;
        }
        let is_here = |port: Port, other: Port| match (sent, other) {
            _ if port.end() != end => false,
            (Port::Circuit(circuit), _) => match (indexed.owner(circuit), other) {
                (Some(Owner::Access(owner, _)), Port::Line(id, _)) => owner == id,
                (Some(Owner::Relay(_, joined)), Port::Circuit(far)) => joined == far,
                _ => false,
            },
            (Port::Line(..), _) => true,
        };
        self.stages
            .iter_mut()
            .enumerate()
            .find_map(|(stage, ports)| {
                let side = match *ports {
                    [port, other] if is_here(port, other) => Side::Caller,
                    [other, port] if is_here(port, other) => Side::Called,
                    _ => return None,
                };
                ports[side as usize] = sent;
                Some(Position { stage, side })
            })
    }
}

fn circuits_of(trunk: TrunkId, first: Option<Cic>) -> impl Iterator<Item = Circuit> {
    let all = first
        .into_iter()
        .chain((0..Cic::COUNT).filter_map(Cic::new));
    all.map(move |cic| Circuit { trunk, cic })
}

/// Where a call from here goes, if the CIC or the configuration leaves no choice.
fn only_way(indexed: &IndexedConfig, from: End, hint: Option<Cic>) -> Result<End, Problem> {
    let config = &indexed.config;
    let mut ways = Vec::new();
    match from {
        End::Access(id) => ways.extend(
            config
                .accesses
                .get(id)
                .and_then(|it| it.trunk().map(End::Trunk)),
        ),
        End::Trunk(trunk) => {
            for circuit in circuits_of(trunk, hint) {
                let way = match indexed.owner(circuit) {
                    Some(Owner::Access(id, _)) => End::Access(id),
                    Some(Owner::Relay(_, far)) => End::Trunk(far.trunk),
                    Some(Owner::Circuits(..)) | None => continue,
                };
                if Some(circuit.cic) == hint {
                    return Ok(way);
                } else if !ways.contains(&way) {
                    ways.push(way);
                }
            }
        }
    }
    match ways[..] {
        [only] => Ok(only),
        [] => Err(Problem(format!(
            "no access or relay uses trunk {}",
            from.name(config)
        ))),
        _ => Err(Problem(format!(
            "give --to with one of these names: {}",
            listed(ways.into_iter(), config)
        ))),
    }
}
