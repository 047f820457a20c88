//! The numbers that each call of a load is given, and the check of those that it showed.

use super::targets::Target;
use crate::config::{Config, Port, TrunkId};
use crate::identity::{Boundary, Parties, Party};
use crate::tools::far_ends::{Caller, End, Failure, Finished, Script, dialling};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
use crate::wire::number::Screening;

/// The form of a number may change on its way, but not this many digits at its end.
const COMPARED_DIGITS: usize = 6;

/// The configuration may withhold a number, but one that is shown must be that of its party.
/// Says whose were shown.
pub fn check(Finished { script, outcome }: Finished) -> Result<Parties<bool>, Failure> {
    let shown = outcome?;
    let with_digits = |party| shown[party].0.iter().filter(|it| !it.digits.is_empty());
    for party in Party::BOTH {
        let ending = script.numbers[party].digits.tail(COMPARED_DIGITS);
        if !with_digits(party).all(|number| number.digits.ends_with(&ending)) {
            return Err(Failure::WrongNumber);
        }
    }
    Ok(Parties::from_fn(|party| with_digits(party).count() > 0))
}

/// For a wired or a relayed call.
pub fn script(caller: Caller, near: End, far: End, serial: u64, config: &Config) -> Script {
    let caller = match far {
        End::Exchange(_) => Caller::Exchange,
        End::Pbx(..) => caller,
    };
    let (near, far) = (
        party_at(near, serial, config),
        party_at(far, serial + 1, config),
    );
    let (calling, connected) = match caller {
        Caller::Exchange => (near, far),
        Caller::User => (far, near),
    };
    let called = Number::e164(connected.nature, connected.digits);
    Script {
        caller,
        called,
        numbers: Parties { calling, connected },
        additional: None,
    }
}

pub fn routed_script(near: End, target: Target, serial: u64, config: &Config) -> Script {
    let connected = match (target.port, config.trunk_of(target.port)) {
        (Port::Access(id), _) => config.accesses.get(id).map(dialling::number_of),
        (Port::Circuits(_), trunk) => trunk.map(|it| subscriber(it, serial + 1, config)),
    };
    Script {
        caller: match near {
            End::Exchange(_) => Caller::Exchange,
            End::Pbx(..) => Caller::User,
        },
        called: target.called,
        numbers: Parties {
            calling: party_at(near, serial, config),
            connected: connected.unwrap_or(target.called),
        },
        additional: None,
    }
}

fn party_at(end: End, serial: u64, config: &Config) -> Number {
    match end {
        End::Exchange(circuit) => subscriber(circuit.trunk, serial, config),
        End::Pbx(id, _) => (config.accesses.get(id).map(dialling::number_of))
            .unwrap_or(Number::e164(Nature::NATIONAL, Digits::EMPTY)),
    }
}

/// A fictional number behind this trunk, which differs from that of the calls around it.
fn subscriber(trunk: TrunkId, serial: u64, config: &Config) -> Number {
    let agreement = (config.trunks.get(trunk)).and_then(|trunk| config.agreement_of(trunk));
    let (nature, stem) = match agreement.map(|agreement| agreement.boundary) {
        Some(Boundary::International) => (Nature::INTERNATIONAL, &b"120255501"[..]),
        _ => (Nature::NATIONAL, &b"16329600"[..]),
    };
    let ending = [serial / 10 % 10, serial % 10].map(|digit| b'0' + digit.to_le_bytes()[0]);
    let digits = Digits::decimal(stem)
        .zip(Digits::decimal(&ending))
        .and_then(|(stem, ending)| stem.followed_by(&ending));
    Number {
        screening: Screening::NetworkProvided,
        ..Number::e164(nature, digits.unwrap_or_default())
    }
}

#[cfg(test)]
#[test]
fn either_party_shown_with_the_others_number_fails_the_call() {
    let config = crate::config::from_text(crate::testkit::scenarios::ACCESS, None);
    let config = config.unwrap().config;
    let (access, trunk) = (
        config.accesses.find("acme").unwrap().0,
        config.trunks.find("core").unwrap().0,
    );
    let near = End::Exchange(crate::switch::Circuit::new(
        trunk,
        crate::wire::isup::Cic::ZERO,
    ));
    let far = End::Pbx(access, crate::wire::q931::Channel(1));
    for party in Party::BOTH {
        let script = script(Caller::Exchange, near, far, 0, &config);
        let shown = crate::tools::far_ends::Shown([script.numbers[party]].into_iter().collect());
        let outcome = Ok(Parties::from_fn(|_| shown.clone()));
        assert_eq!(
            check(Finished { script, outcome }),
            Err(Failure::WrongNumber)
        );
    }
}
