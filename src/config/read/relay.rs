//! `[relay.NAME]`.

use super::circuits::{self, Owners};
use super::section::{Checked, Section};
use super::trunk::Trunks;
use crate::config::{Name, Relay, TrunkId};

pub fn relay(
    name: Name,
    section: &Section<'_>,
    trunks: &Trunks<'_>,
    owners: &mut Owners,
) -> Checked<Relay> {
    let between = between(section, trunks);
    let cics = circuits::listed(section);
    let first_cic = section.optional("first_cic", circuits::cic);
    let cics = cics?;
    if let Ok([first, _]) = between {
        owners.claim(section, "cics", first, cics.iter().cloned());
    }
    let offset = first_cic?.zip(cics.first()).map_or(0, |(there, here)| {
        i32::from(there.value()) - i32::from(here.start().value())
    });
    let moved: Option<Vec<_>> = cics
        .iter()
        .map(|run| Some(run.start().offset(offset)?..=run.end().offset(offset)?))
        .collect();
    let moved = moved.ok_or_else(|| {
        let problem = "the circuits would run past CIC 4095 on the second trunk";
        section.fault(
            "first_cic",
            problem,
            "start at a lower CIC, or relay fewer circuits",
        )
    })?;
    let relay = Relay {
        name,
        between: between?,
        cics,
        offset,
    };
    let key = if section.has("first_cic") {
        "first_cic"
    } else {
        "cics"
    };
    owners.claim(section, key, relay.between[1], moved);
    warn_of_dual_seizure(section, &relay, trunks);
    Ok(relay)
}

fn between(section: &Section<'_>, trunks: &Trunks<'_>) -> Checked<[TrunkId; 2]> {
    let named = section
        .list("between", |name| trunks.names.resolve(name))?
        .ok_or_else(|| section.missing("between", r#"["core", "abroad"]"#))?;
    let problem = match named[..] {
        [first, second] if first? != second? => return Ok([first?, second?]),
        [_, _] => "joins a trunk to itself",
        _ => "does not name two trunks",
    };
    Err(section.fault("between", problem, "name two different trunks"))
}

/// Each exchange judges by the point codes and the CIC that it sees (Q.764 2.9.1.4), and exactly
/// one of them must find that it controls the circuit.
fn warn_of_dual_seizure(section: &Section<'_>, relay: &Relay, trunks: &Trunks<'_>) {
    let relations = relay.between.map(|trunk| trunks.relations.get(trunk));
    if let ([Some(first), Some(second)], Some([here, there])) = (relations, relay.circuits().next())
        && first.controls(here) == second.controls(there)
    {
        section.warn(
            "between",
            "in a dual seizure both exchanges would continue their calls, or both would back off",
            "move first_cic by one, or give each trunk the other's remote point code as its local one",
        );
    }
}
