//! The numbers that each call of a load is given, and the check of those that it showed.

use crate::config::{Config, TrunkId};
use crate::identity::{Boundary, Parties, Party};
use crate::tools::far_ends::{Caller, Failure, Far, Finished, Script, Shown};
use crate::wire::digits::Digits;
use crate::wire::isup::{Nature, Number};
use crate::wire::number::Screening;

/// The form of a number may change on its way, but not this many digits at its end.
const COMPARED_DIGITS: usize = 6;

/// The configuration may withhold a number, but one that is shown must be that of its party.
/// Says whether the caller's was shown.
pub fn check(Finished { script, outcome }: Finished) -> Result<bool, Failure> {
    let shown = outcome?;
    let with_digits =
        |Shown(numbers): &Shown| numbers.iter().any(|number| !number.digits.is_empty());
    for party in Party::BOTH {
        let ending = script.numbers[party].digits.tail(COMPARED_DIGITS);
        if !shown[party]
            .0
            .iter()
            .all(|number| number.digits.is_empty() || number.digits.ends_with(&ending))
        {
            return Err(Failure::WrongNumber);
        }
    }
    Ok(with_digits(&shown.calling))
}

pub fn script(caller: Caller, near: TrunkId, far: Far, serial: u64, config: &Config) -> Script {
    let near = subscriber(near, serial, config);
    let (far, caller) = match far {
        Far::Exchange(circuit) => (
            subscriber(circuit.trunk, serial + 1, config),
            Caller::Exchange,
        ),
        Far::Pbx(id, _) => {
            let own = config
                .accesses
                .get(id)
                .map(|access| access.subscription.default_number);
            (
                Number::e164(Nature::NATIONAL, own.unwrap_or_default()),
                caller,
            )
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
    let agreement = config
        .trunks
        .get(trunk)
        .and_then(|trunk| config.agreement_of(trunk));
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
