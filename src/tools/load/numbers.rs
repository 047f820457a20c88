//! The numbers that each call of a load is given, and the check of those that it showed.

use crate::config::{Config, TrunkId};
use crate::identity::{Boundary, Parties, Party};
use crate::tools::far_ends::{Caller, Failure, Far, Finished, Script};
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

pub fn script(caller: Caller, near: TrunkId, far: Far, serial: u64, config: &Config) -> Script {
    let near = subscriber(near, serial, config);
    let (far, caller) = match far {
        Far::Exchange(circuit) => (
            subscriber(circuit.trunk, serial + 1, config),
            Caller::Exchange,
        ),
        Far::Pbx(id, _) => {
            let own = (config.accesses.get(id)).map(|access| access.subscription.default_number);
            let own = own.unwrap_or_default();
            (Number::e164(Nature::NATIONAL, own), caller)
        }
    };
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
    let far = Far::Pbx(access, crate::wire::q931::Channel(1));
    for party in Party::BOTH {
        let script = script(Caller::Exchange, trunk, far, 0, &config);
        let shown = crate::tools::far_ends::Shown([script.numbers[party]].into_iter().collect());
        let outcome = Ok(Parties::from_fn(|_| shown.clone()));
        assert_eq!(
            check(Finished { script, outcome }),
            Err(Failure::WrongNumber)
        );
    }
}
