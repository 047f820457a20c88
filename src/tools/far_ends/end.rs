//! A B-channel or a circuit, named by who is at its far end.

use crate::config::{AccessId, Config, Port};
use crate::switch::Circuit;
use crate::wire::q931::Channel;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    Pbx(AccessId, Channel),
    Exchange(Circuit),
}

impl End {
    /// Those of the routed accesses and the circuit groups, each port's together and in order.
    pub fn all_routed(config: &Config) -> impl Iterator<Item = (Port, Self)> {
        let channels = config.routed_accesses().flat_map(|(id, access)| {
            (access.channels.iter()).map(move |it| (Port::Access(id), Self::Pbx(id, it)))
        });
        let circuits = config.circuits.iter().flat_map(|(id, group)| {
            let end = |cic| Self::Exchange(Circuit::new(group.trunk, cic));
            group.all().map(move |cic| (Port::Circuits(id), end(cic)))
        });
        channels.chain(circuits)
    }

    pub fn circuit(self) -> Option<Circuit> {
        match self {
            Self::Exchange(circuit) => Some(circuit),
            Self::Pbx(..) => None,
        }
    }
}
